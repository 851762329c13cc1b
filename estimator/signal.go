package estimator

import (
	"cmp"
	"math"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

const (
	usualNoiseDBm = -94 // in 20 MHz: thermal noise and a 7 dB noise figure
	usualSNR      = 30
)

func plausibleWidth(mhz int) int {
	if mhz < 5 || mhz > 320 {
		return 0
	}
	return mhz
}

// meanSNR returns ρ: the mean over the contenders, or over everyone when idle.
// It averages decibels, since a linear mean would follow the nearest station alone.
func meanSNR(stations []*station, snapshot *radio.Snapshot, assumed *assumptions) csma.Decibels {
	var sum, weights float64
	for _, s := range stations {
		if s.signalDBm != 0 {
			weight := s.weight + 1e-6
			sum += weight * float64(s.signalDBm)
			weights += weight
		}
	}
	if weights == 0 {
		assumed.addIf(len(stations) > 0, noSignal)
		return usualSNR
	}
	noise := usualNoiseDBm + 10*math.Log10(float64(cmp.Or(plausibleWidth(snapshot.WidthMHz), 20))/20)
	if s := snapshot.Survey; s != nil && s.NoiseDBm != nil && *s.NoiseDBm >= lowestNoise && *s.NoiseDBm <= highestNoise {
		noise = float64(*s.NoiseDBm)
	} else {
		assumed.addIf(true, noNoise)
	}
	return csma.Decibels(sum/weights - noise)
}

// threshold returns μ for the link's rate per stream and hertz.
func threshold(link csma.Link, format radio.Rate, channelMHz int) csma.Ratio {
	width := cmp.Or(plausibleWidth(format.WidthMHz), plausibleWidth(channelMHz), 20)
	const densestCoding = 10 // bit/s/Hz of 4096-QAM at rate 5/6
	return csma.ThresholdFor(min(densestCoding, link.RateMbps/float64(link.Streams*width)))
}

// Plausible levels in dBm. Drivers report 0, −95 or even +75 for "unknown".
const (
	weakestSignal, strongestSignal = -94, -5
	lowestNoise, highestNoise      = -115, -50
)
