package tuner

import "math"

// An outlook is the goodput, in Mbit/s, to expect of each rung: the model's curve,
// bent to pass through what has been measured.
type outlook []float64

// modelDoubt is how far the model may drift from the truth per rung, as a share,
// until a measurement shows that it drifts further.
const modelDoubt = 0.012

// newOutlook treats the log of measured over modelled goodput as a Gaussian process
// along the ladder: an unknown level, a trend, and a random walk. So a precise
// measurement overrules the model, a noisy one only nudges it, and a miss that
// grows with the window is expected to keep growing.
func newOutlook(ladder []rung, l *ledger) outlook {
	var miss, mean [maxRungs]float64
	doubt, previous := modelDoubt, -1
	for i, r := range ladder {
		n := &l.entries[i]
		if n.samples == 0 {
			continue
		}
		miss[i] = math.Log(n.goodput.Total() / r.model.Total())
		if previous >= 0 {
			chance := math.Sqrt(n.variance() + l.entries[previous].variance())
			doubt = max(doubt, (math.Abs(miss[i]-miss[previous])-chance)/float64(i-previous))
		}
		previous = i
	}

	var covariance [maxRungs][maxRungs]float64
	for i := range ladder {
		for j := range ladder {
			covariance[i][j] = 1 + doubt*doubt*float64(i*j+min(i, j))
		}
	}
	for k := range ladder {
		n := &l.entries[k]
		if n.samples == 0 {
			continue
		}
		row, spread, surprise := covariance[k], covariance[k][k]+n.variance(), miss[k]-mean[k]
		for i := range ladder {
			mean[i] += row[i] / spread * surprise
			for j := range ladder {
				covariance[i][j] -= row[i] * row[j] / spread
			}
		}
	}

	o := make(outlook, len(ladder))
	for i, r := range ladder {
		o[i] = r.model.Total() * math.Exp(mean[i])
	}
	return o
}

// gain returns how much more rung i should deliver than rung j, as a share.
func (o outlook) gain(i, j int) float64 { return o[i]/o[j] - 1 }

// tieMargin is the goodput that is not worth the delay of one more doubling.
const tieMargin = 0.002

// best returns the rung to prefer among 0 to highest.
func (o outlook) best(highest int) int {
	best := 0
	for i := 1; i <= min(highest, len(o)-1); i++ {
		if o.gain(i, best) > tieMargin {
			best = i
		}
	}
	return best
}
