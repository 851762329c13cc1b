package history

const (
	// Loads that are alike still differ, and the model errs, so goodput must move by leastGain.
	leastGain = 0.05
	// Light devices gain or lose if leastLateCut of their trips change sides. The tuner may pay
	// 15% of the goodput for a gain, and mostPrice allows for the error in measuring it.
	leastLateCut, mostPrice = 0.03, 0.17
	// The crowd matters in a spell if it makes leastCrowded of the light devices' trips late, and leastLate at least.
	leastCrowded, leastLate = 0.015, 5
	// Light devices count as measured from leastTripRate round trips a second.
	leastTripRate = 0.1
	// LeastSeconds is what a figure needs: a try that fails is shorter.
	LeastSeconds = 5
)

// An Effect is what tuning did in one spell, or would have done.
type Effect int

// The effects.
const (
	NoEffect Effect = iota
	Gained
	Lost
	// In a dry run the crowd made devices lag, or else the model promised more goodput.
	Lagged
	Promised
)

func ratio(chosen, stock float64) float64 {
	if stock <= 0 {
		return 0
	}
	return chosen/stock - 1
}

// benefit returns the measured change that counts most, as a share. It is zero if there is none to speak of.
func (f *Finding) benefit() float64 {
	goodput, lateCut := ratio(f.TunedMegabits, f.StockMegabits), (f.DryLate-f.TunedLate)/max(1, f.ComparedProbed)
	switch {
	case f.Compared < LeastSeconds:
		return 0
	case lateCut <= -leastLateCut, lateCut >= leastLateCut && goodput > -mostPrice:
		return lateCut
	case max(goodput, -goodput) >= leastGain:
		return goodput
	}
	return 0
}

// CrowdedShare is the share of the light devices' time that the crowd made late, while a setting was only advised.
func (f *Finding) CrowdedShare() float64 { return f.Crowded / max(1, f.Probed) }

func (f *Finding) effect() Effect {
	// Where light devices were measured and did not lag, the crowd is not what the model takes it for.
	credible := f.Light < f.Contended/2 || f.Trips < f.Light*leastTripRate
	switch benefit := f.benefit(); {
	case benefit > 0:
		return Gained
	case benefit < 0:
		return Lost
	case f.Compared >= LeastSeconds:
		return NoEffect
	case f.CrowdedShare() >= max(leastCrowded, leastLate/max(1, f.Trips)):
		return Lagged
	case credible && f.Advised >= LeastSeconds && ratio(f.PredictedChosen, f.PredictedStock) >= leastGain:
		return Promised
	}
	return NoEffect
}

// A Group sums up the spells that had one effect.
type Group struct {
	Finding
	Spells int
	// Worth is the sum of each one's benefit, times its length.
	Worth float64
}

func (g *Group) add(f *Finding) {
	g.Finding.add(f)
	g.Spells++
	g.Worth += f.benefit() * f.Compared
}
