package history

import "github.com/cwtune/cwtune/internal/lag"

// A sample is the dry or the tuned part of a spell. Its trips are as in totals, and the rest is summed over its Seconds.
type sample[F float32 | float64] struct {
	Seconds, Megabits F
	// These describe the devices in use, in ways that no setting changes.
	Heavy, Light, RateMbps F
	Trips, Probed, Late    F
}

func (s *sample[F]) sums() [8]*F {
	return [...]*F{&s.Seconds, &s.Megabits, &s.Heavy, &s.Light, &s.RateMbps, &s.Trips, &s.Probed, &s.Late}
}

func pool[To, From float32 | float64](to *sample[To], from *sample[From]) {
	sums := to.sums()
	for i, value := range from.sums() {
		*sums[i] += To(*value)
	}
}

func sampleOf(t *Totals, met lag.Poll) sample[float64] {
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
		return sample[float64]{}
	}
	return sample[float64]{t.Watched, t.Megabits, heavy * t.Watched, (all - heavy) * t.Watched, rates / all * t.Watched, t.Trips, t.Probed, t.Late}
}

const (
	// Two loads are alike if their counts differ by likeCount and one at most, and their rates by likeRate.
	likeCount, likeRate = 1.25, 1.1
	// Goodput swings by a sixth from second to second, so each side needs sampleSeconds, and sampleTrips for a share of them.
	sampleSeconds, sampleTrips = 60, 100
)

func (s *sample[F]) isLike(other *sample[F]) bool {
	within := func(a, b, factor, slack F) bool {
		a, b = a/s.Seconds, b/other.Seconds
		return max(a, b) <= factor*min(a, b)+slack
	}
	return within(s.Heavy, other.Heavy, likeCount, 1) && within(s.Light, other.Light, likeCount, 1) && within(s.RateMbps, other.RateMbps, likeRate, 0)
}

// A finding is one spell or several, as a report reads them.
type finding struct {
	Span
	Totals
	// alike is the part of Compared for which stock is that of a dry run.
	alike float64
	// Of the light devices' comparedProbed seconds, tunedLate were late, and dryLate would have been at the dry run's share.
	comparedProbed, tunedLate, dryLate float64
}

func (f *finding) add(other *finding) {
	merge(&f.Totals, &other.Totals)
	f.alike, f.comparedProbed = f.alike+other.alike, f.comparedProbed+other.comparedProbed
	f.tunedLate, f.dryLate = f.tunedLate+other.tunedLate, f.dryLate+other.dryLate
}

// compare sets a spell's tuned part against the dry parts that were alike. It returns only what that adds.
func compare(s *spell[float64], all []spell[float64]) (f finding) {
	tuned := &s.Tuned
	if tuned.Seconds < sampleSeconds {
		return f
	}
	var dry sample[float64]
	for i := range all {
		if other := &all[i].Dry; other.Seconds > 0 && tuned.isLike(other) {
			pool(&dry, other)
		}
	}
	if dry.Seconds < sampleSeconds {
		return f
	}
	f.alike, f.Compared, f.TunedMegabits, f.StockMegabits = tuned.Seconds, tuned.Seconds, tuned.Megabits, tuned.Seconds*dry.Megabits/dry.Seconds
	if min(tuned.Trips, dry.Trips) >= sampleTrips {
		f.comparedProbed, f.tunedLate, f.dryLate = tuned.Probed, tuned.Late, tuned.Probed*dry.Late/dry.Probed
	}
	return f
}
