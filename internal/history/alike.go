package history

import (
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
)

// A Sample is the dry or the tuned part of a spell. Its trips are as in Sums, and the rest is summed over its Seconds.
type Sample[F float32 | float64] struct {
	Seconds  F `json:"seconds"`
	Megabits F `json:"megabits"`
	// These describe the devices in use, in ways that no setting changes.
	Heavy    F `json:"heavy"`
	Light    F `json:"light"`
	RateMbps F `json:"rate_mbps"`

	Trips  F `json:"round_trips"`
	Probed F `json:"probed_s"`
	Late   F `json:"late_s"`
}

func (s *Sample[F]) sums() [8]*F {
	return [...]*F{&s.Seconds, &s.Megabits, &s.Heavy, &s.Light, &s.RateMbps, &s.Trips, &s.Probed, &s.Late}
}

func pool[To, From float32 | float64](to *Sample[To], from *Sample[From]) {
	sums := to.sums()
	for i, value := range from.sums() {
		*sums[i] += To(*value)
	}
}

func sampleOf(t *Totals, met lag.Poll) Sample[float64] {
	var heavy, all, rates float64
	for i := range met.Readings {
		if r := &met.Readings[i]; r.InUse {
			all, rates = all+1, rates+r.RateMbps
			if r.Heavy {
				heavy++
			}
		}
	}
	if all == 0 {
		return Sample[float64]{}
	}
	return Sample[float64]{t.Watched, t.Megabits, heavy * t.Watched, (all - heavy) * t.Watched, rates / all * t.Watched, t.Trips, t.Probed, t.Late}
}

const (
	// Two loads are alike if their counts differ by likeCount and one at most, and their rates by likeRate.
	likeCount, likeRate = 1.25, 1.1
	// Goodput swings by a sixth from second to second, so each side needs sampleSeconds, and sampleTrips for a share of them.
	sampleSeconds, sampleTrips = 60, 100
)

func (s *Sample[F]) isLike(other *Sample[F]) bool {
	within := func(a, b, factor, slack F) bool {
		a, b = a/s.Seconds, b/other.Seconds
		return max(a, b) <= factor*min(a, b)+slack
	}
	return within(s.Heavy, other.Heavy, likeCount, 1) && within(s.Light, other.Light, likeCount, 1) && within(s.RateMbps, other.RateMbps, likeRate, 0)
}

// A Finding is one spell or several, as a report reads them.
type Finding struct {
	when.Span
	Totals
	// Alike is the part of Compared for which stock is that of a dry run.
	Alike float64
	// Of the light devices' ComparedProbed seconds, TunedLate were late, and DryLate would have been at the dry run's share.
	ComparedProbed, TunedLate, DryLate float64
}

func (f *Finding) add(other *Finding) {
	merge(&f.Totals, &other.Totals)
	f.Alike, f.ComparedProbed = f.Alike+other.Alike, f.ComparedProbed+other.ComparedProbed
	f.TunedLate, f.DryLate = f.TunedLate+other.TunedLate, f.DryLate+other.DryLate
}

// compare sets a spell's tuned part against the dry parts that were alike. It returns only what that adds.
func compare(s *Spell[float64], all []Spell[float64]) (f Finding) {
	tuned := &s.Tuned
	if tuned.Seconds < sampleSeconds {
		return f
	}
	var dry Sample[float64]
	for i := range all {
		if other := &all[i].Dry; other.Seconds > 0 && tuned.isLike(other) {
			pool(&dry, other)
		}
	}
	if dry.Seconds < sampleSeconds {
		return f
	}
	f.Alike, f.Compared, f.TunedMegabits, f.StockMegabits = tuned.Seconds, tuned.Seconds, tuned.Megabits, tuned.Seconds*dry.Megabits/dry.Seconds
	if min(tuned.Trips, dry.Trips) >= sampleTrips {
		f.ComparedProbed, f.TunedLate, f.DryLate = tuned.Probed, tuned.Late, tuned.Probed*dry.Late/dry.Probed
	}
	return f
}
