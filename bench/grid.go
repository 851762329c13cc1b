package main

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/cwtune/cwtune/radio"
)

// A point is a place on the grid of fixed settings: an index into each of its axes.
type point [4]int

var (
	gridWindows = []radio.CW{15, 31, 63, 127, 255, 511, 1023}
	gridAP      = []radio.Window{{Min: 15, Max: 63}, {Min: 31, Max: 63}, {Min: 63, Max: 127}, {Min: 127, Max: 255}}
	gridTXOP    = []radio.Micros{0, 3008, 1504}
	// Where the AP has a TXOP limit, the clients' window is flat too.
	gridAPTXOP = []radio.Micros{0, 4096}
)

func (p point) setting() radio.Windows {
	w := radio.Windows{Clients: radio.Window{Min: gridWindows[p[0]], Max: radio.MaxCW, TXOPLimit: gridTXOP[p[2]]}, AP: gridAP[p[1]]}
	if w.AP.TXOPLimit = gridAPTXOP[p[3]]; w.AP.TXOPLimit > 0 {
		w.Clients.Max = w.Clients.Min
	}
	return w
}

// neighbours lie one step away. The two windows also move together, since it is
// their ratio that divides the air.
func (p point) neighbours(withCalls bool) (near []point) {
	steps := []point{{1, 0, 0}, {-1, 0, 0}}
	if withCalls {
		steps = []point{{0, 0, 2}, {1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}, {0, 1, 0}, {-1, 0, 0}, {1, 1, 0}, {-1, -1, 0}, {0, 0, 0, -1}}
	}
	for _, step := range steps {
		q := point{p[0] + step[0], p[1] + step[1], p[2] + step[2], p[3] + step[3]}
		if slices.Min(q[:]) >= 0 && q[0] < len(gridWindows) && q[1] < len(gridAP) && q[2] < len(gridTXOP) {
			near = append(near, q)
		}
	}
	return near
}

const (
	// leastGoodput is the share of stock's goodput that the best fixed setting for light traffic must keep.
	leastGoodput = 0.9
	// The search ends at fewLate per cent, since no setting can be much better.
	fewLate = 0.7
	// finalists are the points that are measured on every seed.
	finalists = 2
)

// searchGrid climbs on the first seed to the setting with the fewest late packets,
// or without calls the most goodput.
func (s simulator) searchGrid(ctx context.Context, sc scenario, b *baselines) error {
	cost := func(o outcome) float64 {
		switch {
		case !sc.hasCalls():
			return 100 + 100*b.Stock.total()/o.total()
		case o.total() < leastGoodput*b.Stock.total():
			return 200 - o.total()/b.Stock.total()
		}
		return o.LatePercent
	}
	costs := map[point]float64{}
	at := point{4, 2, 0}
	if !sc.aggregates() {
		at = point{3, 0, 0} // single frames need the AP to win far more often
	}
	if sc.hasCalls() {
		at[3] = 1
	}
	for queue := []point{at}; len(queue) > 0; {
		p := queue[0]
		queue = queue[1:]
		if _, seen := costs[p]; seen {
			continue
		}
		o, err := s.fixed(ctx, sc, p.setting(), inheritedSeconds, 1)
		if err != nil {
			return err
		}
		costs[p] = cost(o)
		if costs[p] <= fewLate {
			break
		}
		if p == at || costs[p] < costs[at] {
			at, queue = p, p.neighbours(sc.hasCalls())
		}
	}

	b.Best, b.BestSetting = new(b.Stock), new(radio.DefaultStock())
	ranked := slices.SortedFunc(maps.Keys(costs), func(p, q point) int {
		return cmp.Or(cmp.Compare(costs[p], costs[q]), slices.Compare(p[:], q[:]))
	})
	for _, p := range ranked[:min(finalists, len(ranked))] {
		o, err := s.fixed(ctx, sc, p.setting(), inheritedSeconds, sc.seeds())
		if err != nil {
			return err
		}
		if cost(o) < cost(*b.Best) {
			b.Best, b.BestSetting = &o, new(p.setting())
		}
		if cost(*b.Best) <= fewLate {
			break
		}
	}
	b.BestCW = b.BestSetting.Clients.Min
	return nil
}
