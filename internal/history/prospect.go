package history

const (
	// The model errs, so it must promise leastGain more goodput.
	leastGain = 0.05
	// The crowd matters in a spell if it makes leastCrowded of the light devices' trips late, and leastLate at least.
	leastCrowded, leastLate = 0.015, 5
	// Light devices count as measured from leastTripRate round trips a second.
	leastTripRate = 0.1
	// LeastSeconds is what a figure needs: a try that fails is shorter.
	LeastSeconds = 5
)

// A Prospect is what a dry run saw to gain in one spell.
type Prospect int

// A crowded channel made devices lag, or else the model promised more goodput.
const (
	NoProspect Prospect = iota
	Lagged
	Promised
)

func ratio(chosen, stock float64) float64 {
	if stock <= 0 {
		return 0
	}
	return chosen/stock - 1
}

// CrowdedShare is the share of the light devices' time that the crowd made late, while a setting was only advised.
func (f *Finding) CrowdedShare() float64 { return f.Crowded / max(1, f.Probed) }

func (f *Finding) prospect() Prospect {
	// Where light devices were measured and did not lag, the crowd is not what the model takes it for.
	credible := f.Light < f.Contended/2 || f.Trips < f.Light*leastTripRate
	switch {
	case f.CrowdedShare() >= max(leastCrowded, leastLate/max(1, f.Trips)):
		return Lagged
	case credible && f.Advised >= LeastSeconds && ratio(f.PredictedChosen, f.PredictedStock) >= leastGain:
		return Promised
	}
	return NoProspect
}

// A Group sums up the spells that had one prospect.
type Group struct {
	Finding
	Spells int
}
