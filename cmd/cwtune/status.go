package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/spf13/cobra"
)

func newStatus() *cobra.Command {
	c := &cobra.Command{
		Use:     "status",
		Short:   "Show what the running daemon is doing, and why",
		Long:    "Asks the daemon over a local socket. It changes nothing and needs no privileges.",
		Example: "  cwtune status --watch",
		Args:    cobra.NoArgs,
	}
	asJSON := c.Flags().Bool("json", false, "write JSON")
	watch := c.Flags().Bool("watch", false, "show it again every second")
	load := addSettings(c, agent.DefaultConfigPath, socketFlag)

	c.RunE = func(c *cobra.Command, _ []string) error {
		config, err := load()
		if err != nil {
			return err
		}
		out := c.OutOrStdout()
		show := func() error {
			status, err := agent.QueryStatus(config)
			if err != nil {
				return err
			}
			if *asJSON {
				return printJSON(out, status)
			}
			return printStatus(out, status)
		}
		if !*watch {
			return show()
		}
		for ; ; time.Sleep(time.Second) {
			if isTerminal(out) && !*asJSON {
				fmt.Fprint(out, "\x1b[H\x1b[2J")
			}
			// The daemon may only be restarting.
			if err := show(); err != nil {
				fmt.Fprintln(c.ErrOrStderr(), err)
			}
		}
	}
	return c
}

var modeStyles = map[agent.Mode]string{agent.ModeTuning: green, agent.ModeDryRun: yellow, agent.ModeBlocked: red}

func printStatus(out io.Writer, status agent.Status) error {
	p := newPage(out)
	if len(status.Radios) == 0 || status.Waiting != "" {
		p.heading("cwtune", yellow, "waiting", "version "+status.Version)
		p.row("reason", cmp.Or(status.Waiting, "the first poll is under way"))
	}
	for i := range status.Radios {
		radioStatus(p, &status.Radios[i])
	}
	return p.print(out)
}

func radioStatus(p *page, r *agent.RadioStatus) {
	p.heading(r.Interface, modeStyles[r.Mode], string(r.Mode), fmt.Sprintf("%s, %s, %d MHz", r.Radio, r.Driver, r.FreqMHz))
	e := r.Estimate
	if e == nil {
		p.row("stations", fmt.Sprintf("%d associated", r.Associated))
	} else {
		p.row("stations", fmt.Sprintf("%d associated, %.1f contending, SNR %.0f dB", r.Associated, e.Contenders, e.SNRdB))
		airtime := fmt.Sprintf("%.0f%% our frames", 100*e.OwnAirtime)
		if e.BusyAirtime != nil {
			airtime += fmt.Sprintf(", %.0f%% busy", 100**e.BusyAirtime)
		}
		if e.Saturated {
			airtime += ", saturated"
		}
		p.row("airtime", airtime)
	}
	p.row("in force", r.InForce.String())
	p.row("stock", r.Stock.String())
	if r.Chosen != r.InForce {
		p.row("would set", r.Chosen.String())
	}
	if r.MeasuredMbps != nil && r.PredictedMbps != nil {
		p.row("Mbit/s", fmt.Sprintf("%.1f measured; predicted %.1f as chosen, %.1f at stock", *r.MeasuredMbps, r.PredictedMbps.Chosen, r.PredictedMbps.Stock))
	}
	p.row("reason", r.Reason)
	if e != nil {
		for _, assumption := range e.Assumptions {
			p.row("assuming", assumption)
		}
	}
	label := "changes"
	for _, change := range r.Changes {
		p.row(label, fmt.Sprintf("%s %v", change.Time.Local().Format(time.Stamp), change.Windows))
		p.row("", change.Reason)
		label = ""
	}
}
