package main

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/spf13/cobra"
)

func newTrial() *cobra.Command {
	c := &cobra.Command{
		Use:   "trial",
		Short: "Measure what tuning gains on this access point",
		Long: `Alternates stock and tuned windows in randomised blocks, and reports the gain
with a 95% confidence interval. Run it while the network is busy. It changes the
windows even if the configuration asks for a dry run, and restores stock when it
ends or is interrupted.`,
		Example: "  sudo cwtune trial --duration 3m --ping 192.168.1.23",
	}
	var trial agent.Trial
	c.Flags().DurationVar(&trial.Duration, "duration", 3*time.Minute, "how long to run")
	c.Flags().DurationVar(&trial.Block, "block", 0, "length of one block (default 10s, less in a short trial)")
	c.Flags().StringVar(&trial.Ping, "ping", "", "measure the round trip to this radio's client at `ADDRESS` too")
	asJSON := c.Flags().Bool("json", false, "write the result as JSON")
	settings := addSettings(c, config.Locate(), interfaceFlag, intervalFlag, goalFlag, modelFlag, maxCWFlag, hostapdConfigFlag)

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		ctx, stop := untilStopped(c, syscall.SIGHUP)
		defer stop()
		defer neverBlock(c)()
		trial.Progress = func(r agent.TrialResult) {
			if r.Pairs == 0 {
				fmt.Fprintf(c.ErrOrStderr(), "Running for %v. Blocks start once several stations fill the channel.\n", trial.Duration)
			} else {
				fmt.Fprintf(c.ErrOrStderr(), "pair %d: so far %.1f Mbit/s at stock, %.1f tuned\n", r.Pairs, r.StockMbps, r.TunedMbps)
			}
		}
		result, err := trial.Run(ctx, cfg)
		// What was measured before a fault is still worth having.
		if err != nil && result.Pairs == 0 {
			return err
		}
		if *asJSON {
			return errors.Join(err, printJSON(c.OutOrStdout(), result))
		}
		fmt.Fprintln(c.OutOrStdout(), describeTrial(result))
		return err
	}
	return c
}

func describeTrial(r agent.TrialResult) string {
	if r.Verdict == agent.TrialUncontended {
		return fmt.Sprintf("Result: %s (%d pairs of blocks).\nTry again while several stations upload at once.", r.Verdict, r.Pairs)
	}
	text := fmt.Sprintf("Result: %s. Tuning changed goodput by %+.1f%%\n(95%% confidence interval %+.1f%% to %+.1f%%): %.1f Mbit/s at stock and %.1f tuned,\nover %d pairs of blocks.",
		r.Verdict, 100*r.Gain, 100*r.Low, 100*r.High, r.StockMbps, r.TunedMbps, r.Pairs)
	return text + describeDelay("Median", r.Median) + describeDelay("95th-percentile", r.P95)
}

func describeDelay(name string, d *agent.TrialDelay) string {
	if d == nil {
		return ""
	}
	return fmt.Sprintf("\n%s round trip: %.1f ms at stock and %.1f tuned,\na change of %+.1f ms (95%% confidence interval %+.1f to %+.1f).",
		name, d.StockMS, d.TunedMS, d.ChangeMS, d.LowMS, d.HighMS)
}
