package tuner

import (
	"math"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// maxRungs covers every CWmin from 0 to radio.MaxCW.
const maxRungs = 11

// An entry is what one rung has delivered under the present load.
type entry struct {
	windows radio.Windows
	goodput estimator.Goodput
	samples float64
	// chance and scatter are variances of one sample's log: in theory, and as seen.
	chance, scatter float64
	// staleness is the variance added by carrying the entry over to another crowd.
	staleness float64
	accesses  float64 // per sample
}

// memory is the number of samples that an entry averages over.
const memory = 8

func (n *entry) add(e *estimator.Estimate) {
	if n.samples > 0 {
		miss := math.Log(e.Measured.Total() / n.goodput.Total())
		n.scatter += (miss*miss*n.samples/(n.samples+1) - n.scatter) / (n.samples + 1)
	}
	n.samples = min(n.samples+1, memory)
	blend := func(mean *float64, value float64) { *mean += (value - *mean) / n.samples }
	blend(&n.goodput.Up, e.Measured.Up)
	blend(&n.goodput.Down, e.Measured.Down)
	blend(&n.chance, e.Noise*e.Noise)
	blend(&n.accesses, e.Accesses)
	blend(&n.staleness, 0)
	n.windows = e.InForce
}

// variance is that of the log of the mean goodput.
func (n *entry) variance() float64 { return max(n.chance, n.scatter)/n.samples + n.staleness }

// The load has shifted if goodput moves, at the same windows, by more than both of these.
const (
	shiftShare      = 0.10
	shiftDeviations = 3.5
)

func (n *entry) surprisedBy(e *estimator.Estimate) bool {
	if n.samples == 0 {
		return false
	}
	deviation := math.Sqrt(n.variance() + max(n.chance, n.scatter))
	return math.Abs(math.Log(e.Measured.Total()/n.goodput.Total())) > max(shiftShare, shiftDeviations*deviation)
}

// starves reports whether a direction that mattered at stock has clearly lost too much.
func (n *entry) starves(stock *entry) bool {
	const mattering = 0.05 // of the goodput; below it lie acknowledgements
	lost := func(before, after float64) bool {
		share := before / stock.goodput.Total()
		deviation := math.Sqrt((1/stock.samples + 1/n.samples) / (share * stock.accesses))
		return min(share, 1-share) > mattering && math.Log(after/(leastKept*before)) < -deviation
	}
	return n.samples > 0 && stock.samples > 0 &&
		(lost(stock.goodput.Up, n.goodput.Up) || lost(stock.goodput.Down, n.goodput.Down))
}

// A ledger holds the measurements that can be compared with each other.
type ledger struct {
	entries [maxRungs]entry
	// contenders is the crowd that the entries describe.
	contenders float64
	// fewest and most span the sizes near that one which the crowd has had.
	fewest, most float64
}

const (
	// crowdChange is the factor by which n must move to be more than noise.
	crowdChange = 1.3
	// A window changes who gets through, which can move n by up to windowEffect.
	windowEffect = 2
	// carryDoubt is the part of a carried-over correction that may be wrong.
	carryDoubt = 0.3
)

// settle makes the entries those of n contenders, and reports whether that size is
// new. A count that swings between the same sizes is one load, not many.
func (l *ledger) settle(n float64) (isNew bool) {
	isNew = n >= l.most*crowdChange || n <= l.fewest/crowdChange
	if l.contenders == 0 {
		l.fewest = n
	}
	l.contenders = n
	l.fewest, l.most = min(n, max(l.fewest, n/windowEffect)), max(n, min(l.most, n*windowEffect))
	return isNew
}

// follow carries the entries over to a crowd of another size, by the model's ratio,
// and reports whether that is a new load. Without it a growing crowd would cost a
// return to stock at each step.
func (l *ledger) follow(e *estimator.Estimate, windowChanged bool) bool {
	ratio := max(e.Contenders/l.contenders, l.contenders/e.Contenders)
	// Hidden stations take turns at being heard, so beside them n says little of the crowd.
	if l.contenders == 0 || (windowChanged && ratio < windowEffect) || e.ForeignAirtime >= foreignAirtime {
		l.settle(e.Contenders)
		return false
	}
	if ratio < crowdChange {
		return false
	}
	before := *e
	before.Contenders = l.contenders
	for i := range l.entries {
		n := &l.entries[i]
		if n.samples == 0 {
			continue
		}
		scale := e.Predict(n.windows).Total() / before.Predict(n.windows).Total()
		n.goodput = estimator.Goodput{Up: scale * n.goodput.Up, Down: scale * n.goodput.Down}
		n.staleness += math.Pow(carryDoubt*math.Log(scale), 2)
		n.samples = min(n.samples, 2)
	}
	return l.settle(e.Contenders)
}

// forgetTuned keeps only what stock delivered.
func (l *ledger) forgetTuned() { clear(l.entries[1:]) }

func (l *ledger) triedTuning() bool {
	for i := 1; i < maxRungs; i++ {
		if l.entries[i].samples > 0 {
			return true
		}
	}
	return false
}
