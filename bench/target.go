package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// A target is what a situation asks for.
type target struct {
	// ofBest is a share of the best fixed setting's goodput, and ofStock one of stock's, which is leastKept unless given.
	ofBest, ofStock float64
	// onGrid seeks the best among all settings, and not the clients' windows alone.
	onGrid bool
	// lateRise replaces mostLateRise.
	lateRise float64
}

const (
	// Where no other figure is given, those who obey the window keep leastKept of stock's
	// goodput. Where there is nothing to gain, they keep unharmed, and while the light are served, forTheLight.
	leastKept, unharmed, forTheLight = 0.95, 0.98, 0.85
	// No stream may be later than at stock by more than so many points.
	mostLateRise, mostLateRiseBesideNeighbour = 3, 5
)

var targets = map[situation]target{
	saturated: {ofBest: 0.97}, ccod: {ofBest: 0.97}, fewBusy: {ofBest: 0.97}, crowd: {ofBest: 0.97},
	mixed: {ofBest: 0.97}, oddCounters: {ofBest: 0.97}, spread: {ofBest: 0.94}, nearAndFar: {ofBest: 0.94},
	hidden: {ofBest: 0.85, ofStock: 0.85}, tcpUplink: {ofBest: 0.95},
	twoUploaders: {ofBest: 0.97, ofStock: unharmed}, quiet: {ofStock: unharmed},
	siteUploads: {onGrid: true, ofBest: 0.95}, siteLossy: {onGrid: true, ofBest: 0.95},

	people: {ofStock: forTheLight}, easyCalls: {ofStock: forTheLight},
	crowdedCalls: {onGrid: true, ofStock: forTheLight}, siteCalls: {onGrid: true, ofStock: forTheLight},
	peopleBesideNeighbour: {lateRise: mostLateRiseBesideNeighbour}, callsBesideNeighbour: {lateRise: mostLateRiseBesideNeighbour},
}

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

// files checks the most that a heavy upload may be asked to give.
func (c *checklist) files(o, stock outcome) {
	if was := stock.People[uploader].Seconds; was != nil {
		c.atMost("seconds for a file", *o.People[uploader].Seconds, 2**was)
	}
}

// stream checks one kind of stream against stock, and against the best fixed setting if there is one.
func (c *checklist) stream(who string, t target, late, stock float64, best *float64) {
	c.atMost(who+"% late, against stock", late, stock+cmp.Or(t.lateRise, mostLateRise))
	if best != nil {
		c.atMost(who+"% late", late, *best+max(5, (stock-*best)/5))
	}
}

// misses lists the targets that a driver's outcome falls short of.
func (r *result) misses(sc scenario, d driver) (c checklist) {
	o, t := r.Agent[d], targets[sc.situation]
	c.atLeast("of stock", o.othersKeep(r.Stock), cmp.Or(t.ofStock, leastKept))
	if t.ofBest > 0 {
		c.atLeast("of best", o.total()/r.Best.total(), t.ofBest)
	}
	c.files(o, r.Stock)
	if sc.hasCalls() && !sc.hasPeople() {
		var best *float64
		if r.Best != nil {
			best = &r.Best.LatePercent
		}
		c.stream("", t, o.LatePercent, r.Stock.LatePercent, best)
	}
	for _, person := range slices.Sorted(maps.Keys(o.People)) {
		switch x, fixed := o.People[person], r.Best.People[person]; {
		case x.LatePercent != nil:
			c.stream(person+"s' ", t, *x.LatePercent, *r.Stock.People[person].LatePercent, fixed.LatePercent)
		case x.Seconds != nil && person != uploader:
			c.atMost(person+"s' ms", 1000**x.Seconds, 1000*(1.5**fixed.Seconds+0.2))
		}
	}
	return c
}

// othersKeep is the share of stock's goodput that the stations which obey the window keep.
func (o outcome) othersKeep(stock outcome) float64 {
	return (o.total() - o.UnrulyMbps) / (stock.total() - stock.UnrulyMbps)
}
