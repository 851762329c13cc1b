package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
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
	settings := addSettings(c, "", goalFlag, modelFlag, maxCWFlag, assumeFlag, dryRunFlag, replayTrialFlag, probeFlag)

	c.RunE = func(c *cobra.Command, args []string) error {
		write := timeline(c.OutOrStdout())
		if *asJSON {
			write = func(d radio.Decision) error { return text.WriteJSON(c.OutOrStdout(), d) }
		}
		return settings.replay(args[0], func(s *pipeline.Step) error { return write(s.Decision) })
	}
	return c
}

// replay decides on a trace in a file, or on standard input.
func (s *source) replay(name string, decided func(*pipeline.Step) error) error {
	cfg, err := s.load()
	if err != nil {
		return err
	}
	c := s.command
	trace := c.InOrStdin()
	if name == "-" {
		name = "standard input"
	} else {
		file, err := text.Open(name)
		if err != nil {
			return fmt.Errorf("%w; name a trace written by `cwtune run --record`", err)
		}
		defer file.Close()
		trace = file
	}
	var radios []nl80211.Radio
	err = pipeline.Replay(trace, cfg, func(step *pipeline.Step) error {
		if !slices.ContainsFunc(radios, func(r nl80211.Radio) bool { return r.BSSes[0].Name == step.Interface }) {
			radios = append(radios, config.Named(step.Interface))
		}
		return decided(step)
	})
	for _, warning := range cfg.Warnings(radios) {
		warn(c, warning)
	}
	switch {
	case err == nil && len(radios) == 0:
		warn(c, name+" holds no snapshots")
	case errors.Is(err, radio.ErrCutShort):
		warn(c, fmt.Sprintf("%s, %v; everything before it was read", name, err))
	case err != nil:
		return fmt.Errorf("%s, %w", name, err)
	}
	return nil
}

// timeline writes decisions for people, with the time since the first.
func timeline(out io.Writer) func(radio.Decision) error {
	var startMS *int64
	return func(d radio.Decision) error {
		if startMS == nil {
			startMS = &d.TimeMS
		}
		line := report.Describe(&d)
		if d.Estimate != nil && len(d.Estimate.Assumptions) > 0 {
			line += " [assuming " + strings.Join(d.Estimate.Assumptions, "; ") + "]"
		}
		_, err := fmt.Fprintf(out, "%6.1fs %s: %s\n", float64(d.TimeMS-*startMS)/1000, text.Plain(d.Interface), line)
		return err
	}
}
