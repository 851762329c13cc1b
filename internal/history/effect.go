package history

import "fmt"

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
	// A figure needs leastSeconds: a try that fails is shorter.
	leastSeconds = 5
)

// An effect is what tuning did in one spell, or would have done.
type effect int

const (
	noEffect effect = iota
	gained
	lost
	// In a dry run the crowd made devices lag, or else the model promised more goodput.
	lagged
	promised
)

func ratio(chosen, stock float64) float64 {
	if stock <= 0 {
		return 0
	}
	return chosen/stock - 1
}

// benefit returns the measured change that counts most, as a share. It is zero if there is none to speak of.
func (f *finding) benefit() float64 {
	goodput, lateCut := ratio(f.TunedMegabits, f.StockMegabits), (f.dryLate-f.tunedLate)/max(1, f.comparedProbed)
	switch {
	case f.Compared < leastSeconds:
		return 0
	case lateCut <= -leastLateCut, lateCut >= leastLateCut && goodput > -mostPrice:
		return lateCut
	case max(goodput, -goodput) >= leastGain:
		return goodput
	}
	return 0
}

func (f *finding) crowdedShare() float64 { return f.Crowded / max(1, f.Probed) }

func (f *finding) effect() effect {
	// Where light devices were measured and did not lag, the crowd is not what the model takes it for.
	credible := f.Light < f.Contended/2 || f.Trips < f.Light*leastTripRate
	switch benefit := f.benefit(); {
	case benefit > 0:
		return gained
	case benefit < 0:
		return lost
	case f.Compared >= leastSeconds:
		return noEffect
	case f.crowdedShare() >= max(leastCrowded, leastLate/max(1, f.Trips)):
		return lagged
	case credible && f.Advised >= leastSeconds && ratio(f.PredictedChosen, f.PredictedStock) >= leastGain:
		return promised
	}
	return noEffect
}

// A group sums up the spells that had one effect.
type group struct {
	finding
	spells int
	// worth is the sum of each one's benefit, times its length.
	worth float64
}

func (g *group) add(f *finding) {
	g.finding.add(f)
	g.spells, g.worth = g.spells+1, g.worth+f.benefit()*f.Compared
}

func (g *group) describe() string {
	spells := "one busy spell of " + Duration(whole(g.Contended))
	if g.spells > 1 {
		spells = fmt.Sprintf("%d busy spells, of %s in all", g.spells, Duration(whole(g.Contended)))
	}
	return fmt.Sprintf("In %s, %s.", spells, g.effects().Summary())
}
