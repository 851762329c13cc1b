package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
	"github.com/spf13/cobra"
)

func newReplay() *cobra.Command {
	c := &cobra.Command{
		Use:   "replay FILE|-",
		Short: "Show what cwtune decides on a recorded trace",
		Long: `Writes one decision for each snapshot, before it reads the next. The same trace
always gives the same decisions.`,
		Example: `  cwtune replay trace.jsonl
  cat trace.jsonl.1 trace.jsonl | cwtune replay --json -`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("replay takes one trace: name its file, or - for standard input")
			}
			return nil
		},
	}
	asJSON := c.Flags().Bool("json", false, "write JSON Lines")
	settings := addSettings(c, "", goalFlag, modelFlag, maxCWFlag, assumeFlag, dryRunFlag)

	c.RunE = func(c *cobra.Command, args []string) error {
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		trace, name := c.InOrStdin(), "standard input"
		if args[0] != "-" {
			file, err := os.Open(args[0])
			if err != nil {
				return fmt.Errorf("%w; name a trace written by `cwtune run --record`", err)
			}
			defer file.Close()
			trace, name = file, args[0]
		}

		write := timeline(c.OutOrStdout())
		if *asJSON {
			write = func(d radio.Decision) error { return printJSON(c.OutOrStdout(), d) }
		}
		empty := true
		err = agent.Replay(trace, cfg, func(d radio.Decision) error {
			empty = false
			return write(d)
		})
		switch {
		case err == nil && empty:
			warn(c, name+" holds no snapshots")
		case errors.Is(err, radio.ErrCutShort):
			warn(c, fmt.Sprintf("%s, %v; everything before it was replayed", name, err))
		case err != nil:
			return fmt.Errorf("%s, %w", name, err)
		}
		return nil
	}
	return c
}

// timeline writes decisions for people, with the time since the first.
func timeline(out io.Writer) func(radio.Decision) error {
	var startMS *int64
	return func(d radio.Decision) error {
		if startMS == nil {
			startMS = &d.TimeMS
		}
		line := agent.Describe(&d)
		if d.Estimate != nil && len(d.Estimate.Assumptions) > 0 {
			line += " [assuming " + strings.Join(d.Estimate.Assumptions, "; ") + "]"
		}
		_, err := fmt.Fprintf(out, "%6.1fs %s: %s\n", float64(d.TimeMS-*startMS)/1000, plain.Text(d.Interface), line)
		return err
	}
}
