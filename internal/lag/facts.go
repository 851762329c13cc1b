package lag

import (
	"maps"
	"slices"
	"sort"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A Fact has one of its parts. The history's files hold facts under these keys.
type Fact struct {
	when.Span
	Run      *Run      `json:"lag,omitempty"`
	Use      *Use      `json:"use,omitempty"`
	Presence *Presence `json:"presence,omitempty"`
}

// A Presence tells of devices that were associated at a moment.
type Presence struct {
	Event   PresenceEvent    `json:"event"`
	Devices []radio.Identity `json:"devices,omitempty"`
}

// A PresenceEvent is what a Presence tells.
type PresenceEvent string

// A Roll lists every device that is there. Named gives a device's name or address from then on.
const (
	Roll   PresenceEvent = "roll"
	Joined PresenceEvent = "joined"
	Left   PresenceEvent = "left"
	Named  PresenceEvent = "named"
)

// A Use is how a device spent some minutes in which it was in use.
type Use struct {
	MAC    string `json:"mac"`
	States States `json:"states"`
	// Trips are those of the polls in which none was late. Dozed of them were slowed by waking.
	Trips Trips `json:"trips,omitzero"`
	Dozed int   `json:"dozed,omitempty"`
	// Of its time in use, HeavySeconds is when it took all that it could, and LineSeconds when Pinged was measured beyond the AP.
	HeavySeconds int64        `json:"heavy_s,omitempty"`
	LineSeconds  int64        `json:"line_s,omitempty"`
	Pinged       radio.Target `json:"pinged,omitempty"`
	RateMbps     float32      `json:"rate_mbps,omitzero"`
	SignalDBm    int          `json:"signal_dbm,omitempty"`
	// Untimed stands in for States where a history of version 3 or 4 kept only sums. Trips then has the late ones too.
	Untimed *Untimed `json:"-"`
}

// Untimed is what an earlier release kept of a device. Version 3 had a Cause and its Evidence, but no episodes.
type Untimed struct {
	// It was in use for Seconds, mostly in State.
	State                State
	Seconds, LateSeconds float32
	Cause                Cause
	Evidence             string
}

// A Run is a stretch of one device's lag, with one cause.
type Run struct {
	when.Span `json:"-"`
	MAC       string `json:"mac"`
	Cause     Cause  `json:"cause"`
	// LateSeconds count towards its cause. SharedSeconds were late too, but count towards another that held at once.
	LateSeconds   float32 `json:"late_s"`
	SharedSeconds float32 `json:"shared_s,omitzero"`
	// StarvedSeconds are those of them in which it had too little traffic to count as in use.
	StarvedSeconds float32 `json:"starved_s,omitzero"`
	// Trips are those of the polls in which any was late, and LateTrips were.
	LateTrips int     `json:"late_round_trips,omitempty"`
	Trips     Trips   `json:"trips,omitzero"`
	Figures   Figures `json:"figures"`
	Takers    Takers  `json:"takers,omitempty"`
	// Episode is set if a history of version 4 had it in one, which came Count times.
	Episode *when.Span `json:"-"`
	Count   int        `json:"-"`

	// weight is the time over which Figures and Takers are means.
	weight float32
}

// with returns the two as one. The first may be nil.
func (r *Run) with(next *Run) *Run {
	if r == nil {
		return next
	}
	both := *r
	both.Span, both.weight = r.Join(next.Span), r.weight+next.weight
	both.LateSeconds, both.SharedSeconds = r.LateSeconds+next.LateSeconds, r.SharedSeconds+next.SharedSeconds
	both.StarvedSeconds, both.LateTrips = r.StarvedSeconds+next.StarvedSeconds, r.LateTrips+next.LateTrips
	both.Trips.Add(&next.Trips, 1)
	share := next.weight / max(1e-6, both.weight)
	both.Figures.Blend(&next.Figures, share)
	both.Takers = r.Takers.Blend(next.Takers, share)
	return &both
}

// Certain reports whether it is more than chance by itself. The meter has weighed the line's pings.
func (r *Run) Certain() bool { return r.Cause == Line || r.Figures.Dropped > 0 || r.Episode != nil }

// Shared reports whether its cause hits devices together.
func (r *Run) Shared() bool {
	switch r.Cause {
	case Crowd, Neighbour, Multicast, Stall, Line:
		return true
	case Unknown:
		return mostly(r.Figures.Peers) && !r.Figures.alone()
	default:
		return false
	}
}

// Takers are those who took the air or the line, by address: each one's share of the air, or its Mbit/s. They are never changed in place.
type Takers map[string]float32

// mostTakers are named. One with under leastTaken of what the first has is not.
const mostTakers, leastTaken = 5, 1.0 / 3

// Blend returns the means of both, in which other has this share of the weight.
func (t Takers) Blend(other Takers, share float32) Takers {
	if len(t)+len(other) == 0 {
		return nil
	}
	means := Takers{}
	for mac, amount := range t {
		means[mac] = amount * (1 - share)
	}
	for mac, amount := range other {
		means[mac] += amount * share
	}
	return means
}

// withoutSlight changes it in place.
func (t Takers) withoutSlight() Takers {
	var most float32
	for _, amount := range t {
		most = max(most, amount)
	}
	maps.DeleteFunc(t, func(_ string, amount float32) bool { return amount <= leastTaken*most })
	return t
}

// Heaviest returns the few who took much, the largest first.
func (t Takers) Heaviest() []string {
	macs := slices.Sorted(maps.Keys(maps.Clone(t).withoutSlight()))
	sort.SliceStable(macs, func(i, j int) bool { return t[macs[i]] > t[macs[j]] })
	return macs[:min(len(macs), mostTakers)]
}

func (t Takers) trimmed() Takers {
	few := Takers{}
	for _, mac := range t.Heaviest() {
		few[mac] = rounded(t[mac])
	}
	return few
}
