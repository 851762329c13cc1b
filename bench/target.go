package main

import (
	"cmp"
	"fmt"
)

// A target is what a situation asks of goodput.
type target struct {
	// ofBest is a share of the best fixed setting's goodput. It binds the full
	// driver only, unless everyDriver is set.
	ofBest      float64
	everyDriver bool
	// onGrid seeks the best among all settings, and not the clients' windows alone.
	onGrid bool
	// ofStock replaces noHarm, and ofEachAP binds each AP.
	ofStock, ofEachAP float64
}

var targets = map[situation]target{
	saturated: {ofBest: 0.97, everyDriver: true}, ccod: {ofBest: 0.97, everyDriver: true},
	tcpUplink: {ofBest: 0.95}, hidden: {ofBest: 0.90}, fewBusy: {ofBest: 0.97}, crowd: {ofBest: 0.97},
	nearAndFar: {ofBest: 0.97}, mixed: {ofBest: 0.97}, oddCounters: {ofBest: 0.97}, neighbour: {ofStock: 0.95},
	crowdedCalls: {onGrid: true, ofStock: leastGoodput}, easyCalls: {ofStock: leastGoodput},
	siteUploads: {onGrid: true, ofBest: 0.95, ofEachAP: 0.95}, siteCalls: {onGrid: true, ofStock: leastGoodput},
	siteLossy: {onGrid: true, ofBest: 0.90}, siteAwkward: {ofStock: 0.95, ofEachAP: 0.95},
	siteBroken: {ofStock: 0.95, ofEachAP: 0.95},
}

const (
	// noHarm is the share of stock's goodput that every case must keep.
	noHarm = 0.98
	// A run must last steadySeconds for its changes a minute to mean anything.
	steadySeconds = 45
)

// A checklist gathers the targets that are missed.
type checklist []string

func (c *checklist) atLeast(what string, share, target float64) {
	if !(share >= target) {
		*c = append(*c, fmt.Sprintf("%s %.1f%%, target %.0f%%", what, 100*share, 100*target))
	}
}

func (c *checklist) atMost(what string, value, target float64) {
	if !(value <= target) {
		*c = append(*c, fmt.Sprintf("%s %.1f, target %.1f", what, value, target))
	}
}

// misses lists the targets that a driver's outcome falls short of.
func (r *result) misses(sc scenario, d driver) []string {
	if sc.hasPeople() {
		return r.peopleMisses(r.Agent[d])
	}
	var c checklist
	o, stock, t := r.Agent[d], r.Stock, targets[sc.situation]
	c.atLeast("of stock", o.total()/stock.total(), cmp.Or(t.ofStock, noHarm))
	if t.ofBest > 0 && (d == full || t.everyDriver) {
		c.atLeast("of best", o.total()/r.Best.total(), t.ofBest)
	}
	for cell, mbps := range o.CellMbps {
		c.atLeast(fmt.Sprintf("AP %d, of stock", cell+1), mbps/stock.CellMbps[cell], t.ofEachAP)
		if r.Alone != nil && d == full {
			c.atLeast(fmt.Sprintf("AP %d, of what it gets alone", cell+1), mbps/r.Alone.CellMbps[cell], 0.97)
		}
	}
	if sc.hasCalls() {
		if c.atMost("% late", o.LatePercent, stock.LatePercent+2); t.onGrid && d == full {
			c.atMost("% late", o.LatePercent, r.Best.LatePercent+3)
		}
	}
	switch sc.situation {
	case neighbour:
		c.atLeast("neighbour", o.NeighbourMbps/stock.NeighbourMbps, 0.90)
	case unruly:
		c.atLeast("the others", o.othersKeep(stock), 0.97)
	case quiet:
		c.atMost("delay in ms", o.DelayMS, 1.5*stock.DelayMS+1)
	case bothUDP, bothTCP:
		if sc.situation == bothUDP && d == full {
			c.atLeast("of stock", o.total()/stock.total(), 1.2)
		}
		c.atLeast("uplink", o.UpMbps/stock.UpMbps, 0.8)
		c.atLeast("downlink", o.DownMbps/stock.DownMbps, 0.8)
	}
	if sc.seconds >= steadySeconds {
		c.atMost("changes a minute", o.ChangesPerMinute, 4)
	}
	if t.everyDriver && d == full {
		c.atMost("prediction error in %", 100*o.PredictionError, 5)
	}
	return c
}

func (o outcome) othersKeep(stock outcome) float64 {
	return (o.total() - o.UnrulyMbps) / (stock.total() - stock.UnrulyMbps)
}
