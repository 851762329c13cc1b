package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/demo"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
)

func newDemo() *cobra.Command {
	c := &cobra.Command{
		Use:   "demo",
		Short: "Watch cwtune tune a simulated classroom",
		Long: `Runs the agent against the built-in simulator, beside the same network at stock:
first a crowd uploads, and then people watch a lesson and browse while others back their
files up. It then names the cause of each device's lag in a dry run of another room.
It needs no radio and no root.`,
		Example: `  cwtune demo
  cwtune demo --serve
  cwtune demo --site
  cwtune demo --record demo.jsonl && cwtune-plot trace demo.jsonl -o demo.svg`,
	}
	site := c.Flags().Bool("site", false, "show three access points on one channel, alone and together")
	serve := c.Flags().String("serve", "", "serve the live page of that room on `ADDRESS`, until interrupted")
	c.Flags().Lookup("serve").NoOptDefVal = ":9754"
	c.Args = func(c *cobra.Command, args []string) error {
		if len(args) == 1 && *serve != "" { // pflag takes an optional value only after "="
			return c.Flags().Set("serve", args[0])
		}
		return cobra.NoArgs(c, args)
	}
	settings := addSettings(c, "", goalFlag, modelFlag, maxCWFlag)
	seed := c.Flags().Uint64("seed", 1, "seed of the simulation")
	record := c.Flags().String("record", "", "write the snapshots to the new trace `FILE`")

	c.RunE = func(c *cobra.Command, _ []string) (err error) {
		d := demo.Demo{Seed: *seed, Trace: io.Discard}
		if d.Config, err = settings.load(); err != nil {
			return err
		}
		if *serve != "" {
			if *site || *record != "" {
				return errors.New("--serve shows a room of its own, and records nothing: leave out --site and --record")
			}
			return serveDemo(c, d, *serve)
		}
		if *record != "" {
			file, openErr := os.OpenFile(*record, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
			if openErr != nil {
				return fmt.Errorf("%w; give --record a new file in a writable folder", openErr)
			}
			defer func() { err = errors.Join(err, file.Close()) }()
			d.Trace = file
		}
		play := d.Classroom
		if *site {
			play = d.Site
		}
		text, err := play()
		if err != nil {
			return err
		}
		p := newPage(c.OutOrStdout())
		p.WriteString(text)
		if !*site {
			p.WriteString("\nWho lags, and why? A few minutes of a dry run in another simulated room:\n")
			week := demo.Source("", d.School(true)).Report(report.Query{Span: when.Always}).Radios[0]
			deviceRows(p, week.Stations, week.IdleStations, true)
			p.row("verdict", week.Words)
			p.WriteString("\nTo see that room on the live page, at stock and tuned, run `cwtune demo --serve`.\n")
		}
		return p.print(c.OutOrStdout())
	}
	return c
}

func serveDemo(c *cobra.Command, d demo.Demo, address string) error {
	if err := d.Config.Override("metrics-listen", address); err != nil {
		return fmt.Errorf("--serve: %w", errors.Unwrap(err))
	}
	address = d.Config.Shared().MetricsListen
	start := time.Now()
	stock, tuned := d.SchoolWithAPast(true, start), d.SchoolWithAPast(false, start)
	source := demo.Source(currentVersion(), stock, tuned)
	ctx, stop := untilStopped(c)
	defer stop()
	stopServing, err := source.ServeWeb(address, true) // its names are made up
	if err != nil {
		return fmt.Errorf("%w; give another address, as in --serve :8080", errors.Unwrap(err))
	}
	defer stopServing()
	fmt.Fprintf(c.OutOrStdout(), "The built-in simulator's room is at http://%s, at stock and with cwtune. Press Ctrl-C to stop.\n", address)
	// Each second is played when it is due, or at once if the machine has fallen behind.
	for due := start.Add(time.Second); ; due = due.Add(time.Second) {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Until(due)):
			stock.Advance()
			tuned.Advance()
		}
	}
}
