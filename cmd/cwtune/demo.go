package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/sim"
	"github.com/spf13/cobra"
)

// The demo's timeline, in simulated seconds.
const (
	demoSeconds         = 30
	crowdArrives        = 6
	crowdLeaves         = 22
	regulars, crowdSize = 2, 28
)

func newDemo() *cobra.Command {
	c := &cobra.Command{
		Use:   "demo",
		Short: "Watch cwtune tune a simulated classroom",
		Long: `Runs the agent against the built-in simulator, beside the same network at stock.
It needs no radio and no root.`,
		Example: `  cwtune demo
  cwtune demo --record demo.jsonl && cwtune-plot trace demo.jsonl -o demo.svg`,
	}
	settings := addSettings(c, "", goalFlag, modelFlag, maxCWFlag)
	seed := c.Flags().Uint64("seed", 1, "seed of the simulation")
	record := c.Flags().String("record", "", "write the snapshots to the new trace `FILE`")

	c.RunE = func(c *cobra.Command, _ []string) (err error) {
		cfg, err := settings.load()
		if err != nil {
			return err
		}
		trace := io.Discard
		if *record != "" {
			file, openErr := os.OpenFile(*record, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
			if openErr != nil {
				return fmt.Errorf("%w; give --record a new file in a writable folder", openErr)
			}
			defer func() { err = errors.Join(err, file.Close()) }()
			trace = file
		}
		return demo(c.OutOrStdout(), trace, cfg, *seed)
	}
	return c
}

// A recordedChannel writes each snapshot to a trace.
type recordedChannel struct {
	*sim.Channel
	trace io.Writer
}

func (r recordedChannel) Read() (*radio.Snapshot, error) {
	snapshot, err := r.Channel.Read()
	return snapshot, errors.Join(err, printJSON(r.trace, snapshot))
}

func classroom(seed uint64) *sim.Channel {
	group := sim.Group{Stations: regulars, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: sim.Saturated}
	crowd := group
	crowd.Stations, crowd.Active = crowdSize, sim.Between(crowdArrives*time.Second, crowdLeaves*time.Second)
	return sim.New(sim.Config{Seed: seed, Groups: []sim.Group{group, crowd}})
}

func demo(out, trace io.Writer, cfg *agent.Config, seed uint64) error {
	tuned, stock := classroom(seed), classroom(seed)
	loop := agent.NewLoop(recordedChannel{Channel: tuned, trace: trace}, cfg)
	last, err := loop.Step()
	if err != nil {
		return err
	}

	var b strings.Builder
	fmt.Fprintf(&b, "Built-in simulator, 802.11ac at 135 Mbit/s: %d stations upload throughout,\nand %d more from second %d to %d.\n\n",
		regulars, crowdSize, crowdArrives, crowdLeaves)
	const heading = "second  contending  client CWmin  AP CWmin  stock Mbit/s  cwtune Mbit/s\n"
	b.WriteString(heading)
	var crowdStock, crowdTuned float64
	for second := 1; second <= demoSeconds; second++ {
		atStock, withTuning := stock.Run(time.Second), tuned.Run(time.Second)
		stockMbps, tunedMbps := atStock.Mbps(atStock.Up), withTuning.Mbps(withTuning.Up)
		if second > crowdArrives && second <= crowdLeaves {
			crowdStock += stockMbps / (crowdLeaves - crowdArrives)
			crowdTuned += tunedMbps / (crowdLeaves - crowdArrives)
		}
		d, err := loop.Step()
		if err != nil {
			return err
		}
		changed := d.Windows != last.Windows
		if d.Estimate != nil && (changed || second%5 == 0) {
			fmt.Fprintf(&b, "%6d  %10.1f  %12d  %8d  %12.1f  %13.1f\n",
				second, d.Estimate.Contenders, last.Clients.Min, last.AP.Min, stockMbps, tunedMbps)
		}
		if changed {
			fmt.Fprintf(&b, "     -> %s\n", d.Reason)
		}
		last = d
	}
	fmt.Fprintf(&b, "\nWith the crowd: %.1f Mbit/s at stock, %.1f with cwtune (%+.0f%%).\n", crowdStock, crowdTuned, 100*(crowdTuned/crowdStock-1))
	_, err = io.WriteString(out, b.String())
	return err
}
