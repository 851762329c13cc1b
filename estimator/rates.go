package estimator

// mostOverhead is the most airtime, in seconds, that a driver adds to a frame's payload.
const mostOverhead = 120e-6

// surveyLeeway is the factor by which payload may seem to exceed the busy time.
const surveyLeeway = 1.25

// correctRates replaces rates, which are only the last frame's, where other counters
// contradict them. Rates, airtime and survey each say how full the
// air was, and one that is stuck must not pass for a full channel.
func correctRates(stations []*station, busy *float64, assumed *assumptions) {
	var byRate, byDriver, byReverse, timed float64
	for _, s := range stations {
		byRate += s.up.payloadTime()
		byDriver += s.up.airtime
		if s.up.airtime > 0 {
			timed += s.up.payloadTime()
		}
		byReverse += s.up.bytes * 8e-6 / megabits(s.reverseRate)
	}
	// A rate found too low is also likely to be a management frame's format.
	speedUp := func(s *station, kbps float64) {
		if kbps > rateDrop*float64(s.up.rate.Kbps) {
			s.up.rate = s.reverseRate
		}
		s.up.rate.Kbps = uint64(clamp(kbps, slowestRate*1000, fastestRate*1000))
	}

	// Airtime far below the rates' is believed if it covers the traffic, and the survey does not side with the rates.
	undercuts := timed > 0.8*byRate && byDriver > leastAirtime && (busy == nil || *busy < byRate/surveyLeeway)
	agrees := byDriver > min(1, byRate)/4
	switch {
	case byDriver <= 1 && (agrees || undercuts):
		for _, s := range stations {
			if f := &s.up; f.airtime > 0 && f.bytes > 0 {
				payloadTime := clamp(f.payloadTime(), f.airtime-f.packets*mostOverhead, f.airtime)
				speedUp(s, f.bytes*8e-3/payloadTime)
			}
			// The AP's airtime takes in its retries, so it only ever shows a rate to be far too low.
			if f := &s.down; f.airtime > 0 && f.payloadTime() > rateDrop*f.airtime {
				f.rate.Kbps = uint64(min(fastestRate*1000, f.bytes*8e-3/f.airtime))
			}
		}
	case byRate > 1 && byReverse <= 1 && byReverse > 0.25:
		assumed.addIf(true, rateFromReverse)
		for _, s := range stations {
			speedUp(s, float64(s.reverseRate.Kbps))
		}
	}
	if busy != nil {
		fitToSurvey(stations, *busy, assumed)
	}
}

// fitToSurvey raises the rates if they would keep the air busier than the survey
// saw it, unless the driver's airtime says the same.
func fitToSurvey(stations []*station, busy float64, assumed *assumptions) {
	var byRate, byDriver float64
	for _, s := range stations {
		byRate += s.up.payloadTime() + s.down.payloadTime()
		byDriver += s.up.airtime + s.down.airtime
	}
	if min(1, byRate) <= surveyLeeway*busy || byDriver > surveyLeeway*busy {
		return
	}
	assumed.addIf(true, rateFromSurvey)
	for _, s := range stations {
		for _, f := range []*flow{&s.up, &s.down} {
			f.rate.Kbps = uint64(min(fastestRate*1000, float64(f.rate.Kbps)*byRate/busy))
		}
	}
}
