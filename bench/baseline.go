package main

import (
	"context"
	"math"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// baselines are the policies that the agent is compared with.
type baselines struct {
	Stock outcome `json:"stock"`
	// The first two are peers for goodput, and the third for calls.
	Formula *outcome `json:"formula,omitempty"`
	CCOD    *outcome `json:"ccod,omitempty"`
	TXOP94  *outcome `json:"txop_94,omitempty"`
	// Best is sought only where a target refers to it.
	Best        *outcome       `json:"best,omitempty"`
	BestCW      radio.CW       `json:"best_cw,omitempty"`
	BestSetting *radio.Windows `json:"best_setting,omitempty"`
}

// inheritedSeconds of stock precede a fixed setting on the grid, since an agent
// too inherits the queues that stock has built.
const inheritedSeconds = 3

// fixed holds every AP at one setting, from the given second on.
func (s simulator) fixed(ctx context.Context, sc scenario, w radio.Windows, from, seeds int) (outcome, error) {
	r := sc.run()
	if sc.fixedSeconds > 0 {
		r.network, r.countFrom, r.seconds = sc.fixedNetwork, 1, sc.fixedSeconds
		if sc.situation == tcpUplink {
			r.countFrom = 3 // slow start
		}
	}
	return s.measure(ctx, r, seeds, func(int) (policy, func() error, error) {
		return func(_ second, elapsed int) (radio.Decision, error) {
			if elapsed < from {
				return radio.Decision{Windows: radio.DefaultStock()}, nil
			}
			return radio.Decision{Windows: w}, nil
		}, func() error { return nil }, nil
	})
}

// window holds the clients at one window, and the AP at stock.
func (s simulator) window(ctx context.Context, sc scenario, clients radio.Window) (*outcome, error) {
	o, err := s.fixed(ctx, sc, radio.Windows{Clients: clients, AP: radio.DefaultStock().AP}, 0, sc.seeds())
	return &o, err
}

func (s simulator) baselines(ctx context.Context, sc scenario) (b baselines, err error) {
	if b.Stock, err = s.fixed(ctx, sc, radio.DefaultStock(), 0, sc.seeds()); err != nil {
		return b, err
	}
	if sc.hasCalls() && sc.cells() == 1 {
		// A recipe from OpenWrt's forum: 94 units on both sides.
		w := radio.DefaultStock()
		w.Clients.TXOPLimit, w.AP.TXOPLimit = 94*radio.TXOPUnit, 94*radio.TXOPUnit
		o, err := s.fixed(ctx, sc, w, 0, sc.seeds())
		b.TXOP94 = &o
		if err != nil {
			return b, err
		}
	}
	switch {
	case sc.hasPeople():
		err = s.searchFew(ctx, sc, &b)
	case targets[sc.situation].onGrid:
		err = s.searchGrid(ctx, sc, &b)
	case !sc.hasCalls() && sc.cells() == 1:
		err = s.searchWindows(ctx, sc, &b)
	}
	return b, err
}

func (s simulator) searchWindows(ctx context.Context, sc scenario, b *baselines) error {
	first, err := s.firstSnapshot(ctx, sc)
	if err != nil {
		return err
	}
	formula, err := formulaWindow(sc, first)
	if err != nil {
		return err
	}
	if b.Formula, err = s.window(ctx, sc, startingAt(formula)); err != nil {
		return err
	}
	if b.CCOD, err = s.window(ctx, sc, ccodWindow(len(first.Stations))); err != nil || targets[sc.situation].ofBest == 0 {
		return err
	}

	// Goodput has one peak, so climbing from the formula's window finds it. Hidden
	// stations and capture can give it two, so there every window is tried.
	everyWindow := sc.situation == hidden || sc.situation == nearAndFar
	b.Best, b.BestCW = b.Formula, formula
	for _, step := range []func(radio.CW) radio.CW{radio.CW.Doubled, func(cw radio.CW) radio.CW { return cw / 2 }} {
		for cw := step(formula); cw >= 15 && cw <= radio.MaxCW && (everyWindow || b.BestCW <= max(cw, formula)); cw = step(cw) {
			o, err := s.window(ctx, sc, startingAt(cw))
			if err != nil {
				return err
			}
			if o.total() > b.Best.total() {
				b.Best, b.BestCW = o, cw
			} else if !everyWindow {
				break
			}
		}
	}
	if b.Stock.total() > b.Best.total() {
		b.Best, b.BestCW = new(b.Stock), radio.DefaultStock().Clients.Min
	}
	return nil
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
