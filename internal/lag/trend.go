package lag

import (
	"math"
	"slices"
)

// A trend has a point for each trendStep seconds of the last few minutes.
const trendPoints, trendStep = 30, 5

// trends hold the longest round trip of each step, by address, for the status's recent_ms. Zero is none.
type trends struct {
	points map[string]*[trendPoints]uint16
	step   int64
}

// add takes in a poll at a time in Unix seconds. It follows only the devices that are in the ledger.
func (t *trends) add(now int64, p *Poll, l *ledger) {
	if t.points == nil {
		t.points = map[string]*[trendPoints]uint16{}
	}
	passed := now/trendStep - t.step
	t.step += passed
	if passed != 0 {
		for mac, points := range t.points {
			if passed < 0 || passed >= trendPoints || l.accounts[mac] == nil {
				delete(t.points, mac)
				continue
			}
			clear(points[copy(points[:], points[passed:]):])
			if *points == [trendPoints]uint16{} {
				delete(t.points, mac)
			}
		}
	}
	for i := range p.Readings {
		r := &p.Readings[i]
		if len(r.TripsMS) == 0 || l.accounts[r.MAC] == nil {
			continue
		}
		if t.points[r.MAC] == nil {
			t.points[r.MAC] = new([trendPoints]uint16)
		}
		latest := &t.points[r.MAC][trendPoints-1]
		*latest = max(*latest, 1, uint16(math.Round(slices.Max(r.TripsMS))))
	}
}

// of returns a device's points, the oldest first, or nil.
func (t *trends) of(mac string) []uint16 {
	if points := t.points[mac]; points != nil {
		return slices.Clone(points[:])
	}
	return nil
}
