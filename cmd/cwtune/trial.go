package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
)

func newTrial() *cobra.Command {
	c := &cobra.Command{
		Use:   "trial",
		Short: "Measure what tuning gains on this access point",
		Long: `Alternates stock and tuned windows in randomised blocks, and compares the light
devices' round trips and the goodput, each with a 95% confidence interval. Run it
while the network is busy. It changes the windows even if the configuration asks
for a dry run, and restores stock when it ends or is interrupted.

The service runs the same trial by itself. --afresh has it
forget the last result and begin again, and changes nothing else.`,
		Example: "  sudo cwtune trial\n  sudo cwtune trial --duration 10m --ping 192.168.1.23\n  sudo cwtune trial --afresh",
	}
	var byHand agent.Trial
	c.Flags().DurationVar(&byHand.Duration, "duration", 3*time.Minute, "how long to run")
	c.Flags().DurationVar(&byHand.Block, "block", 0, "length of one block (default 10s, less in a short trial)")
	c.Flags().StringVar(&byHand.Ping, "ping", "", "measure the round trip to this radio's client at `ADDRESS` too")
	afresh := c.Flags().Bool("afresh", false, "run no trial, and have the service forget its last")
	asJSON := c.Flags().Bool("json", false, "write the result as JSON")
	settings := addSettings(c, config.Locate(), interfaceFlag, probeFlag, intervalFlag, goalFlag, modelFlag, maxCWFlag, hostapdConfigFlag)

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		if *afresh {
			return forgetTrials(c.OutOrStdout(), cfg)
		}
		ctx, stop := untilStopped(c, syscall.SIGHUP)
		defer stop()
		defer neverBlock(c)()
		byHand.Progress = func(r trial.Result) {
			if r.Pairs == 0 {
				fmt.Fprintf(c.ErrOrStderr(), "Running for %v. Blocks start once the load calls for tuning.\n", byHand.Duration)
			} else {
				fmt.Fprintf(c.ErrOrStderr(), "pair %d: so far %.1f Mbit/s at stock, %.1f tuned\n", r.Pairs, r.StockMbps, r.TunedMbps)
			}
		}
		result, err := byHand.Run(ctx, cfg)
		// What was measured before a fault is still worth having.
		if err != nil && result.Pairs == 0 {
			return err
		}
		if result.ProbeProblem != "" {
			warn(c, result.ProbeProblem)
		}
		if result.Unsaved != "" {
			warn(c, "the service may not learn of this result: "+result.Unsaved)
		}
		if *asJSON {
			return errors.Join(err, printTrialJSON(c.OutOrStdout(), &result))
		}
		fmt.Fprintln(c.OutOrStdout(), describeTrial(&result.Result))
		return err
	}
	return c
}

// forgetTrials has the service start afresh on every selected radio.
func forgetTrials(out io.Writer, cfg *config.Config) error {
	sys := control.ThisSystem()
	defer sys.Close()
	radios, err := sys.SomeRadios(cfg)
	for _, r := range radios {
		err := agent.ForgetTrial(cfg, r)
		if errors.Is(err, fs.ErrPermission) {
			return fmt.Errorf("%w: run this as root", err)
		}
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s: the last trial is forgotten. The service begins another when it next tunes.\n", text.Plain(r.BSSes[0].Name))
	}
	return err
}

// printTrialJSON writes null, and not zero, for what was not measured.
func printTrialJSON(out io.Writer, r *agent.TrialReport) error {
	reply := struct {
		*agent.TrialReport
		StockMbps *float64 `json:"stock_mbps"`
		TunedMbps *float64 `json:"tuned_mbps"`
		Gain      *float64 `json:"gain"`
		Low       *float64 `json:"gain_low"`
		High      *float64 `json:"gain_high"`
	}{TrialReport: r}
	if r.Pairs > 0 {
		reply.StockMbps, reply.TunedMbps = &r.StockMbps, &r.TunedMbps
	}
	if r.Verdict != trial.TooFewPairs {
		reply.Gain, reply.Low, reply.High = &r.Gain, &r.Low, &r.High
	}
	return text.WriteJSON(out, reply)
}

func describeTrial(r *trial.Result) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Result: %s (%d pairs of blocks).\n", r.Verdict, r.Pairs)
	if r.Verdict == trial.TooFewPairs {
		return b.String() + r.Words
	}
	const row = "%-29s %7.1f %7.1f  %s\n"
	fmt.Fprintf(&b, "\n%-29s %7s %7s  %s\n", "measured", "stock", "tuned", "change (95% confidence interval)")
	delay := func(name string, d *trial.Delay) {
		if d != nil {
			fmt.Fprintf(&b, row, name, d.StockMS, d.TunedMS, fmt.Sprintf("%+.1f (%+.1f to %+.1f)", d.ChangeMS, d.LowMS, d.HighMS))
		}
	}
	delay("light round trip, mean, ms", r.LightMean)
	delay("  median", r.LightMedian)
	delay("  95th percentile", r.LightP95)
	delay("--ping round trip, median, ms", r.PingMedian)
	delay("  95th percentile", r.PingP95)
	fmt.Fprintf(&b, row, "goodput, Mbit/s", r.StockMbps, r.TunedMbps, fmt.Sprintf("%+.1f%% (%+.1f%% to %+.1f%%)", 100*r.Gain, 100*r.Low, 100*r.High))
	return b.String() + "\n" + r.Words
}
