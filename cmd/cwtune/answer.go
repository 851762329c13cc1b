package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// A question is the input of solve.
type question struct {
	network csma.Network
	cutoff  int
	window  float64
	// payloadBytes is what one success carries.
	payloadBytes float64
	// link is nil if the timing is given in slots.
	link *csma.Link
}

// An answer is the paper's large-n results. P to SumRate hold at Window.
type answer struct {
	Model     csma.Receiver `json:"model"`
	Stations  int           `json:"stations"`
	SNRdB     float64       `json:"snr_db"`
	Mu        csma.Ratio    `json:"mu"`
	TauT      float64       `json:"tau_t"`
	TauF      float64       `json:"tau_f"`
	A         float64       `json:"a"`
	X         float64       `json:"x"`
	Cutoff    int           `json:"cutoff"`
	Window    float64       `json:"window"`
	LambdaMax float64       `json:"lambda_max"`
	WOpt      float64       `json:"w_opt"`
	P         float64       `json:"p"`
	Lambda    float64       `json:"lambda"`
	Alpha     float64       `json:"alpha"`
	SumRate   float64       `json:"sum_rate"`
	// Legal holds the finite-n results, from stock up.
	Legal []legalWindow `json:"legal_windows"`
	Notes []string      `json:"notes,omitempty"`
}

type legalWindow struct {
	CWMin radio.CW `json:"cwmin"`
	Mbps  float64  `json:"mbps"`
}

func (q question) solve() (answer, error) {
	n := q.network
	best, err := n.Optimum(csma.Doubling(q.cutoff))
	if err != nil {
		return answer{}, err
	}
	at, err := n.AtWindow(q.window, csma.Doubling(q.cutoff))
	a := answer{
		Model: n.Receiver, Stations: n.Nodes, Mu: n.Threshold, TauT: n.Timing.Success, TauF: n.Timing.Failure, A: n.Timing.A(), X: n.Timing.X(),
		Cutoff: q.cutoff, Window: q.window, LambdaMax: best.Throughput, WOpt: best.Window,
		P: at.Success, Lambda: at.Throughput, Alpha: at.Idle, SumRate: at.SumRate,
	}
	for cw := radio.DefaultStock().Clients.Min; cw <= radio.MaxCW && err == nil; cw = cw.Doubled() {
		var row legalWindow
		row, err = q.at(cw)
		a.Legal = append(a.Legal, row)
	}
	a.Notes = q.notes(a)
	return a, err
}

func (q question) at(cw radio.CW) (legalWindow, error) {
	n, clients := q.network, csma.Contender{Window: float64(cw + 1), Cutoff: int(radio.MaxCW.Exponent() - cw.Exponent())}
	slots, err := csma.Cell{Receiver: n.Receiver, Nodes: float64(n.Nodes), SNR: n.SNR, Threshold: n.Threshold, Timing: n.Timing, Clients: clients}.Solve()
	return legalWindow{CWMin: cw, Mbps: n.Timing.Mbps(slots.Throughput(), q.payloadBytes)}, err
}

func (q question) notes(a answer) (notes []string) {
	const noticeable = 0.05
	if lost := -math.Expm1(-float64(q.network.Threshold / q.network.SNR)); lost > noticeable {
		notes = append(notes, fmt.Sprintf("%.0f%% of frames are lost to noise, and no window helps with those: see --snr-db.", 100*lost))
	}
	if stock := radio.DefaultStock().Clients.Min; a.WOpt > float64(radio.MaxCW+1) {
		notes = append(notes, fmt.Sprintf("The optimum is out of reach: CWmin can be %d at most.", radio.MaxCW))
	} else if a.WOpt < float64(stock+1) {
		notes = append(notes, fmt.Sprintf("The optimum is out of reach: cwtune never goes below stock's CWmin of %d.", stock))
	}
	if a.Model == csma.Capture && a.Mu < 1 {
		notes = append(notes, "This decodes several frames at once. No 802.11 receiver does.")
	}
	return notes
}

func (q question) explain(out io.Writer, a answer) error {
	mbps := func(throughput float64) float64 { return q.network.Timing.Mbps(throughput, q.payloadBytes) }
	var b strings.Builder
	fmt.Fprintf(&b, "Model: %s, %d stations, SNR %g dB, mu %g, tau_T %.2f, tau_F %.2f\n", a.Model, a.Stations, a.SNRdB, a.Mu, a.TauT, a.TauF)
	fmt.Fprintf(&b, "So a is %.3g, and x is %.4g.\n", a.A, a.X)
	if l := q.link; l != nil {
		fmt.Fprintf(&b, "802.11%s at %g Mbit/s; frames per access: %g\n", l.Standard, l.RateMbps, l.Frames)
	}
	fmt.Fprintf(&b, "\nLarge-n equations, %d doublings, %g bytes per success:\n", q.cutoff, q.payloadBytes)
	fmt.Fprintf(&b, "  best     W = %-8.2f lambda %.4f  %6.1f Mbit/s\n", a.WOpt, a.LambdaMax, mbps(a.LambdaMax))
	fmt.Fprintf(&b, "  given    W = %-8.2f lambda %.4f  %6.1f Mbit/s  p %.4f\n", a.Window, a.Lambda, mbps(a.Lambda), a.P)
	for _, note := range a.Notes {
		fmt.Fprintf(&b, "  %s\n", note)
	}

	b.WriteString("\nLegal windows, finite-n form, CWmax 1023:\n  CWmin    Mbit/s  vs stock\n")
	stock, best := a.Legal[0], slices.MaxFunc(a.Legal, func(x, y legalWindow) int { return cmp.Compare(x.Mbps, y.Mbps) })
	for _, row := range a.Legal {
		fmt.Fprintf(&b, "  %5d  %8.1f", row.CWMin, row.Mbps)
		if row == stock {
			b.WriteString("     stock")
		} else if stock.Mbps > 0 {
			fmt.Fprintf(&b, "  %+7.1f%%", 100*(row.Mbps/stock.Mbps-1))
		}
		if row == best {
			b.WriteString("  best")
		}
		b.WriteString("\n")
	}
	_, err := io.WriteString(out, b.String())
	return err
}
