package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/cwtune/cwtune/internal/demo"
	"github.com/spf13/cobra"
)

func newDemo() *cobra.Command {
	c := &cobra.Command{
		Use:   "demo",
		Short: "Watch cwtune tune a simulated classroom",
		Long: `Runs the agent against the built-in simulator, beside the same network at stock:
first a crowd uploads, and then people watch a lesson and browse while others back their
files up. It needs no radio and no root.`,
		Example: `  cwtune demo
  cwtune demo --site
  cwtune demo --record demo.jsonl && cwtune-plot trace demo.jsonl -o demo.svg`,
	}
	site := c.Flags().Bool("site", false, "show three access points on one channel, alone and together")
	settings := addSettings(c, "", goalFlag, modelFlag, maxCWFlag)
	seed := c.Flags().Uint64("seed", 1, "seed of the simulation")
	record := c.Flags().String("record", "", "write the snapshots to the new trace `FILE`")

	c.RunE = func(c *cobra.Command, _ []string) (err error) {
		d := demo.Demo{Seed: *seed, Trace: io.Discard}
		if d.Config, err = settings.load(); err != nil {
			return err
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
		if err == nil {
			_, err = io.WriteString(c.OutOrStdout(), text)
		}
		return err
	}
	return c
}
