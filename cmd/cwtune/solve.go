package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/internal/text"
)

// macOverheadBytes is a QoS header, an LLC header and the FCS.
const macOverheadBytes = 38

func newSolve() *cobra.Command {
	c := &cobra.Command{
		Use:   "solve",
		Short: "Solve the CSMA model for a network that you describe",
		Long: `Prints the best window and its throughput under Sun and Dai's large-n equations.
The defaults are the paper's case study. Give the timing in slots with --tau-t
and --tau-f, or let --phy derive it. --phy brings defaults of its own: a good
signal, a usual rate and full aggregates.`,
		Example: `  cwtune solve --stations 30 --phy 802.11ax
  cwtune solve --model capture --mu 0.1 --snr-db -10 --json`,
	}
	q := question{network: csma.Network{Timing: csma.PaperTiming()}}
	link := csma.Link{AIFSN: 3}
	f := c.Flags()
	f.SortFlags = false
	f.StringVar((*string)(&q.network.Receiver), "model", string(csma.Collision), "receiver: collision or capture")
	f.IntVar(&q.network.Nodes, "stations", 20, "stations that always have a frame waiting")
	snr := f.Float64("snr-db", 10, "mean signal-to-noise ratio in dB")
	f.Float64Var((*float64)(&q.network.Threshold), "mu", 10, "linear SNR needed to decode")
	f.Float64Var(&q.network.Timing.Success, "tau-t", 40.44, "slots that a success takes")
	f.Float64Var(&q.network.Timing.Failure, "tau-f", 34.36, "slots that a failure takes")
	f.IntVar(&q.cutoff, "cutoff", 6, "times that the window can double")
	f.Float64Var(&q.window, "window", 16, "a first window W = CWmin + 1 to evaluate")
	f.StringVar((*string)(&link.Standard), "phy", string(csma.N), "standard: b, a, g, n, ac, ax or be")
	f.Float64Var(&link.RateMbps, "rate", 65, "bit rate in Mbit/s")
	packetBytes := f.Float64("frame-bytes", csma.PaperPayloadBytes, "payload of one frame")
	f.Float64Var(&link.Frames, "frames", 1, "frames in one A-MPDU")
	f.BoolVar(&link.RTS, "rts", false, "use RTS/CTS")
	asJSON := f.Bool("json", false, "write JSON")

	c.RunE = func(c *cobra.Command, _ []string) (err error) {
		if slices.ContainsFunc([]string{"phy", "rate", "frame-bytes", "frames", "rts"}, f.Changed) {
			if f.Changed("tau-t") || f.Changed("tau-f") {
				return errors.New("the timing is given twice: use either --tau-t and --tau-f, or --phy, --rate, --frame-bytes, --frames and --rts")
			}
			link.Standard = csma.Standard(strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(string(link.Standard), " ", "")), "802.11"))
			if f.Changed("phy") {
				suitPHY(f.Changed, &link, packetBytes, snr)
			}
			if !(*packetBytes >= 1) {
				return fmt.Errorf("--frame-bytes is %g: use 1 or more", *packetBytes)
			}
			link.FrameBytes = *packetBytes + macOverheadBytes
			if q.network.Timing, err = link.Timing(); err != nil {
				return err
			}
			q.link = &link
		}
		q.network.SNR, q.payloadBytes = csma.Decibels(*snr).Linear(), *packetBytes*link.Frames
		a, err := q.solve()
		if err != nil {
			return err
		}
		a.SNRdB = *snr
		if *asJSON {
			return text.WriteJSON(c.OutOrStdout(), a)
		}
		return q.explain(c.OutOrStdout(), a)
	}
	return c
}

// usualRates are in Mbit/s: one stream at MCS 7, on the width that came with the standard.
var usualRates = map[csma.Standard]float64{csma.B: 11, csma.A: 54, csma.G: 54, csma.N: 65, csma.AC: 292.5, csma.AX: 360.3, csma.BE: 360.3}

// suitPHY replaces the paper's defaults, whose 10 dB would lose two frames in three.
func suitPHY(given func(flag string) bool, link *csma.Link, packetBytes, snrDB *float64) {
	fill := func(flag string, value *float64, usual float64) {
		if !given(flag) {
			*value = usual
		}
	}
	fill("snr-db", snrDB, 35)
	fill("rate", &link.RateMbps, usualRates[link.Standard])
	fill("frame-bytes", packetBytes, 1500)
	link.FrameBytes = *packetBytes + macOverheadBytes
	fill("frames", &link.Frames, min(64, link.MaxFrames()))
}
