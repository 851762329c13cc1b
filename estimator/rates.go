package estimator

// mostOverhead is the most airtime, in seconds, that a driver adds to a frame's payload.
const mostOverhead = 120e-6

// correctRates replaces uplink rates, which are only the last frame's, where
// other counters contradict them.
func correctRates(stations []*station, notes *assumptions) {
	var byRate, byDriver, byReverse float64
	for _, s := range stations {
		byRate += s.up.payloadTime()
		byDriver += s.up.airtime
		byReverse += s.up.bytes * 8e-6 / megabits(s.reverseRate)
	}
	// A rate found too low is also likely to be a management frame's format.
	speedUp := func(s *station, kbps float64) {
		if kbps > rateDrop*float64(s.up.rate.Kbps) {
			s.up.rate = s.reverseRate
		}
		s.up.rate.Kbps = uint64(clamp(kbps, slowestRate*1000, fastestRate*1000))
	}

	switch {
	case byDriver <= 1 && byDriver > min(1, byRate)/4:
		for _, s := range stations {
			if f := &s.up; f.airtime > 0 && f.bytes > 0 {
				payloadTime := clamp(f.payloadTime(), f.airtime-f.packets*mostOverhead, f.airtime)
				speedUp(s, f.bytes*8e-3/payloadTime)
			}
		}
	case byRate > 1 && byReverse <= 1 && byReverse > 0.25:
		notes.addIf(true, rateFromReverse)
		for _, s := range stations {
			speedUp(s, float64(s.reverseRate.Kbps))
		}
	}
}
