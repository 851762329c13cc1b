package main

import (
	"context"
	"math"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// baselines are the policies that the agent is compared with.
type baselines struct {
	Stock   outcome `json:"stock"`
	Formula outcome `json:"formula"`
	CCOD    outcome `json:"ccod"`
	// Best is sought only where a target refers to it.
	Best   *outcome `json:"best,omitempty"`
	BestCW radio.CW `json:"best_cw,omitempty"`
}

// fixed holds the clients at one window, and the AP at stock.
func (s simulator) fixed(ctx context.Context, sc scenario, clients radio.Window) (outcome, error) {
	r := run{network: sc.network, countFrom: sc.countFrom, seconds: sc.seconds}
	if sc.fixedSeconds > 0 {
		r = run{network: sc.fixedNetwork, countFrom: 1, seconds: sc.fixedSeconds}
		if sc.situation == tcpUplink {
			r.countFrom = 3 // slow start
		}
	}
	decision := radio.Decision{Windows: radio.Windows{Clients: clients, AP: radio.DefaultStock().AP}}
	hold := func(radio.Snapshot) (radio.Decision, error) { return decision, nil }
	var o outcome
	for r.seed = 1; r.seed <= seeds; r.seed++ {
		if err := s.play(ctx, r, hold, &o); err != nil {
			return o, err
		}
	}
	return o, nil
}

func (s simulator) baselines(ctx context.Context, sc scenario) (b baselines, err error) {
	first, err := s.firstSnapshot(ctx, sc)
	if err != nil {
		return b, err
	}
	formula, err := formulaWindow(sc, first)
	if err != nil {
		return b, err
	}
	if b.Stock, err = s.fixed(ctx, sc, radio.DefaultStock().Clients); err != nil {
		return b, err
	}
	if b.Formula, err = s.fixed(ctx, sc, startingAt(formula)); err != nil {
		return b, err
	}
	if b.CCOD, err = s.fixed(ctx, sc, ccodWindow(len(first.Stations))); err != nil {
		return b, err
	}
	if _, wanted := shareOfBest[sc.situation]; !wanted {
		return b, nil
	}

	// Goodput has one peak, so climbing from the formula's window finds it. Hidden
	// stations can give it two, so there every window is tried.
	best, bestCW := b.Formula, formula
	for _, step := range []func(radio.CW) radio.CW{radio.CW.Doubled, func(cw radio.CW) radio.CW { return cw / 2 }} {
		for cw := step(formula); cw >= 15 && cw <= radio.MaxCW; cw = step(cw) {
			o, err := s.fixed(ctx, sc, startingAt(cw))
			if err != nil {
				return b, err
			}
			if o.total() > best.total() {
				best, bestCW = o, cw
			} else if sc.situation != hidden {
				break
			}
		}
	}
	if b.Stock.total() > best.total() {
		best, bestCW = b.Stock, radio.DefaultStock().Clients.Min
	}
	b.Best, b.BestCW = &best, bestCW
	return b, nil
}

func (s simulator) firstSnapshot(ctx context.Context, sc scenario) (radio.Snapshot, error) {
	n, err := s.open(sc.network, 1)
	if err != nil {
		return radio.Snapshot{}, err
	}
	first, err := n.next(ctx)
	if err != nil {
		return radio.Snapshot{}, err
	}
	return first.Snapshot, n.close()
}

func startingAt(cw radio.CW) radio.Window { return radio.Window{Min: cw, Max: radio.MaxCW} }

// ccodWindow is the look-up table that Wydmański and Szott published with CCOD.
func ccodWindow(associated int) radio.Window {
	for _, row := range []struct {
		from int
		cw   radio.CW
	}{{25, 255}, {15, 127}, {10, 63}, {5, 31}} {
		if associated >= row.from {
			return radio.Window{Min: row.cw, Max: row.cw}
		}
	}
	return radio.DefaultStock().Clients
}

// formulaWindow is the paper's corrected optimum for the associated stations and
// one packet per access, rounded to the nearest legal window.
func formulaWindow(sc scenario, s radio.Snapshot) (radio.CW, error) {
	first := s.Stations[0]
	link := csma.Link{
		Standard: csma.Standard(sc.setting("standard", "")), RateMbps: float64(first.RxRate.Kbps) / 1000,
		FrameBytes: float64(sc.number("bytes", 1472) + 66), Frames: 1, AIFSN: 3,
	}
	timing, err := link.Timing()
	if err != nil {
		return 0, err
	}
	best, err := csma.Network{
		Receiver: csma.Collision, Nodes: len(s.Stations), Timing: timing,
		SNR:       csma.Decibels(*first.SignalDBm - *s.Survey.NoiseDBm).Linear(),
		Threshold: csma.ThresholdFor(link.RateMbps / float64(s.WidthMHz)),
	}.Optimum(csma.Doubling(6))
	return radio.Exponent(min(10, max(4, math.Round(math.Log2(best.Window))))).CW(), err
}
