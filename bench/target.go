package main

import "fmt"

// shareOfBest is the share of the best fixed window's goodput that each situation asks for.
var shareOfBest = map[situation]float64{
	saturated: 0.97, ccod: 0.97, tcpUplink: 0.95, hidden: 0.90, fewBusy: 0.97, crowd: 0.97,
}

const (
	// noHarm is the share of stock's goodput that every case must keep.
	noHarm = 0.98
	// A run must last steadySeconds for its changes a minute to mean anything.
	steadySeconds = 45
)

// misses lists the targets that a driver's outcome falls short of.
func (r *result) misses(sc scenario, d driver) []string {
	var missed []string
	atLeast := func(what string, share, target float64) {
		if !(share >= target) {
			missed = append(missed, fmt.Sprintf("%s %.1f%%, target %.0f%%", what, 100*share, 100*target))
		}
	}
	atMost := func(what string, value, target float64) {
		if !(value <= target) {
			missed = append(missed, fmt.Sprintf("%s %.1f, target %.1f", what, value, target))
		}
	}

	o, stock := r.Agent[d], r.Stock
	plain := sc.situation == saturated || sc.situation == ccod
	if target, ok := shareOfBest[sc.situation]; ok && (d == full || plain) {
		atLeast("of best", o.total()/r.Best.total(), target)
	}
	switch sc.situation {
	case neighbour:
		atLeast("of stock", o.total()/stock.total(), 0.95)
		atLeast("neighbour", o.NeighbourMbps/stock.NeighbourMbps, 0.90)
	case quiet:
		atMost("delay in ms", o.DelayMS, 1.5*stock.DelayMS+1)
	case bothUDP, bothTCP:
		if sc.situation == bothUDP && d == full {
			atLeast("of stock", o.total()/stock.total(), 1.2)
		}
		atLeast("uplink", o.UpMbps/stock.UpMbps, 0.8)
		atLeast("downlink", o.DownMbps/stock.DownMbps, 0.8)
	}
	if sc.situation != neighbour {
		atLeast("of stock", o.total()/stock.total(), noHarm)
	}
	if sc.seconds >= steadySeconds {
		atMost("changes a minute", o.ChangesPerMinute, 4)
	}
	if plain && d == full {
		atMost("prediction error in %", 100*o.PredictionError, 5)
	}
	return missed
}
