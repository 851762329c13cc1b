package lag

import "math"

const (
	// Until priorTrips have shown otherwise, a radio is taken to have priorShare of its trips late by chance.
	// What it showed counts for half after each halfLifeTrips.
	priorShare, priorTrips, halfLifeTrips = 0.003, 1000, 100_000
	// Lag is more than chance from leastLate trips, once that is e^leastSurprise times likelier.
	leastLate, leastSurprise = 4, 10
)

// A background counts a radio's round trips, and the late ones that came to no episode.
type background struct{ trips, strays float64 }

func (b *background) add(p *Poll) {
	for i := range p.Readings {
		b.trips += float64(len(p.Readings[i].TripsMS))
	}
	if b.trips > 2*halfLifeTrips {
		b.trips, b.strays = b.trips/2, b.strays/2
	}
}

func (b *background) addStrays(piece *Episode) {
	if piece.Cause != Line {
		b.strays += float64(piece.LateTrips)
	}
}

// exceededBy compares two Poisson rates by their log-likelihood ratio.
func (b *background) exceededBy(lateTrips int, lateShare float32) bool {
	ratio := float64(lateShare) / ((b.strays + priorShare*priorTrips) / (b.trips + priorTrips))
	return lateTrips >= leastLate && ratio > 1 && float64(lateTrips)*(math.Log(ratio)-1+1/ratio) >= leastSurprise
}
