package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
	"github.com/spf13/cobra"
)

// A question is the input of solve.
type question struct {
	network csma.Network
	cutoff  int
	window  float64
	// payloadBytes is what one success carries.
	payloadBytes float64
}

// An answer is the paper's large-n results. P to SumRate hold at Window.
type answer struct {
	Model     csma.Receiver `json:"model"`
	Stations  int           `json:"stations"`
	SNRdB     float64       `json:"snr_db"`
	Mu        csma.Ratio    `json:"mu"`
	TauT      float64       `json:"tau_t"`
	TauF      float64       `json:"tau_f"`
	Cutoff    int           `json:"cutoff"`
	Window    float64       `json:"window"`
	LambdaMax float64       `json:"lambda_max"`
	WOpt      float64       `json:"w_opt"`
	P         float64       `json:"p"`
	Lambda    float64       `json:"lambda"`
	Alpha     float64       `json:"alpha"`
	SumRate   float64       `json:"sum_rate"`
}

// macOverheadBytes is a QoS header, an LLC header and the FCS.
const macOverheadBytes = 38

func newSolve() *cobra.Command {
	c := &cobra.Command{
		Use:   "solve",
		Short: "Solve the CSMA model for a network that you describe",
		Long: `Prints the best window and its throughput under Sun and Dai's large-n equations.
The defaults are the paper's case study. Give the timing in slots with --tau-t
and --tau-f, or let --phy, --rate and --frame-bytes derive it.`,
		Example: `  cwtune solve --stations 30 --snr-db 35 --phy ac --rate 135 --frames 42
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
		q.network.SNR, q.payloadBytes = csma.Decibels(*snr).Linear(), *packetBytes*link.Frames
		if slices.ContainsFunc([]string{"phy", "rate", "frame-bytes", "frames", "rts"}, f.Changed) {
			if f.Changed("tau-t") || f.Changed("tau-f") {
				return errors.New("the timing is given twice: use either --tau-t and --tau-f, or --phy, --rate, --frame-bytes, --frames and --rts")
			}
			if usual, ok := legacyRates[link.Standard]; ok && !f.Changed("rate") {
				link.RateMbps = usual
			}
			if !(*packetBytes >= 1) {
				return fmt.Errorf("--frame-bytes is %g: use 1 or more", *packetBytes)
			}
			link.FrameBytes = *packetBytes + macOverheadBytes
			if q.network.Timing, err = link.Timing(); err != nil {
				return err
			}
		}
		a, err := q.solve()
		if err != nil {
			return err
		}
		if a.SNRdB = *snr; *asJSON {
			return printJSON(c.OutOrStdout(), a)
		}
		return q.explain(c.OutOrStdout(), a)
	}
	return c
}

var legacyRates = map[csma.Standard]float64{csma.B: 11, csma.A: 54, csma.G: 54}

func (q question) solve() (answer, error) {
	n := q.network
	best, err := n.Optimum(csma.Doubling(q.cutoff))
	if err != nil {
		return answer{}, err
	}
	at, err := n.AtWindow(q.window, csma.Doubling(q.cutoff))
	return answer{
		Model: n.Receiver, Stations: n.Nodes, Mu: n.Threshold, TauT: n.Timing.Success, TauF: n.Timing.Failure,
		Cutoff: q.cutoff, Window: q.window, LambdaMax: best.Throughput, WOpt: best.Window,
		P: at.Success, Lambda: at.Throughput, Alpha: at.Idle, SumRate: at.SumRate,
	}, err
}

func (q question) explain(out io.Writer, a answer) error {
	n := q.network
	mbps := func(throughput float64) float64 { return n.Timing.Mbps(throughput, q.payloadBytes) }
	var b strings.Builder
	fmt.Fprintf(&b, "Model: %s, %d stations, SNR %g dB, mu %g, tau_T %.2f, tau_F %.2f\n\n", a.Model, a.Stations, a.SNRdB, a.Mu, a.TauT, a.TauF)
	fmt.Fprintf(&b, "Large-n equations, %d doublings, %g bytes per success:\n", q.cutoff, q.payloadBytes)
	fmt.Fprintf(&b, "  best     W = %-8.2f lambda %.4f  %6.1f Mbit/s\n", a.WOpt, a.LambdaMax, mbps(a.LambdaMax))
	fmt.Fprintf(&b, "  given    W = %-8.2f lambda %.4f  %6.1f Mbit/s  p %.4f\n", a.Window, a.Lambda, mbps(a.Lambda), a.P)
	if a.Model == csma.Capture && a.Mu < 1 {
		b.WriteString("  This decodes several frames at once. No 802.11 receiver does.\n")
	}

	const stockExponent = 4
	var rows [11]float64
	for k := range rows {
		slots, err := csma.Cell{
			Receiver: n.Receiver, Nodes: float64(n.Nodes), SNR: n.SNR, Threshold: n.Threshold, Timing: n.Timing,
			Clients: csma.Contender{Window: math.Ldexp(1, k), Cutoff: len(rows) - 1 - k},
		}.Solve()
		if err != nil {
			return err
		}
		rows[k] = mbps(slots.Throughput())
	}
	best := stockExponent + slices.Index(rows[stockExponent:], slices.Max(rows[stockExponent:]))
	b.WriteString("\nLegal windows, finite-n form, CWmax 1023:\n  CWmin    Mbit/s  vs stock\n")
	for k := stockExponent; k < len(rows); k++ {
		fmt.Fprintf(&b, "  %5d  %8.1f", radio.Exponent(k).CW(), rows[k])
		if k == stockExponent {
			b.WriteString("     stock")
		} else if rows[stockExponent] > 0 {
			fmt.Fprintf(&b, "  %+7.1f%%", 100*(rows[k]/rows[stockExponent]-1))
		}
		if k == best {
			b.WriteString("  best")
		}
		b.WriteString("\n")
	}
	_, err := io.WriteString(out, b.String())
	return err
}
