package tuner

import (
	"math"

	"github.com/cwtune/cwtune/radio"
)

// An expectation is what a setting should deliver.
type expectation struct {
	setting    radio.Windows
	mbps, late float64
}

// An outlook is the model's expectations, with goodput bent to pass through what
// has been measured.
type outlook struct {
	*turn
	// candidates starts with stock, and is not bent yet.
	candidates []expectation
	// The bend is a Gaussian process: weights go with the records.
	records []*record
	weights [mostRecords]float64
	doubt   float64
}

// The model may drift from the truth by modelDoubt for each doubling, as a share, until
// a measurement shows that it drifts further. A TXOP limit of 1 ms adds txopDoubt.
const modelDoubt, txopDoubt = 0.012, 0.08

func (t *turn) look() *outlook {
	if t.outlook == nil {
		t.outlook = &outlook{turn: t, candidates: t.candidates(), doubt: modelDoubt}
		t.outlook.bend()
	}
	return t.outlook
}

// model returns what the model alone expects.
func (t *turn) model(w radio.Windows) expectation {
	if !t.calls {
		return expectation{setting: w, mbps: t.e.Predict(w).Total()}
	}
	goodput, delay := t.e.Forecast(w)
	return expectation{setting: w, mbps: goodput.Total(), late: delay.Late}
}

// promise returns the gain in goodput that the model alone expects, as a share.
func (t *turn) promise(w radio.Windows) float64 { return t.model(w).mbps/t.model(t.stock).mbps - 1 }

func (t *turn) doublings(w radio.Windows) float64 {
	return max(0, float64(w.Clients.Min.Exponent())-float64(t.stock.Clients.Min.Exponent()))
}

// covariance is that of the log of measured over modelled goodput: an unknown level,
// a trend and a random walk. So a precise measurement overrules the model, a noisy
// one only nudges it, and a miss that grows with the window is expected to keep growing.
func (o *outlook) covariance(a, b radio.Windows) float64 {
	cut := func(w radio.Windows) float64 {
		if w.Clients.TXOPLimit == o.stock.Clients.TXOPLimit {
			return 0
		}
		return txopDoubt * 1000 / max(1000, float64(w.Clients.TXOPLimit))
	}
	i, j := o.doublings(a), o.doublings(b)
	return 1 + o.doubt*o.doubt*(i*j+min(i, j)) + cut(a)*cut(b)
}

func (o *outlook) bend() {
	for _, r := range o.ledger.records {
		if !r.outgrown {
			o.records = append(o.records, r)
		}
	}
	for i, r := range o.records {
		o.weights[i] = math.Log(max(1e-9, r.goodput.Total()) / o.model(r.setting).mbps)
		for j, other := range o.records[:i] {
			chance := math.Sqrt(r.variance() + other.variance())
			apart := max(1, math.Abs(o.doublings(r.setting)-o.doublings(other.setting)))
			o.doubt = max(o.doubt, (math.Abs(o.weights[i]-o.weights[j])-chance)/apart)
		}
	}
	// Gauss–Jordan turns the misses into weights. The matrix is positive definite.
	var matrix [mostRecords][mostRecords]float64
	for i, r := range o.records {
		for j, other := range o.records {
			matrix[i][j] = o.covariance(r.setting, other.setting)
		}
		matrix[i][i] += r.variance() + 1e-9
	}
	for pivot := range o.records {
		for i := range o.records {
			if factor := matrix[i][pivot] / matrix[pivot][pivot]; i != pivot {
				for j := range o.records {
					matrix[i][j] -= factor * matrix[pivot][j]
				}
				o.weights[i] -= factor * o.weights[pivot]
			}
		}
	}
	for i := range o.records {
		o.weights[i] /= matrix[i][i]
	}
}

func (o *outlook) bent(x expectation) expectation {
	var miss float64
	for i, r := range o.records {
		miss += o.weights[i] * o.covariance(x.setting, r.setting)
	}
	x.mbps *= math.Exp(max(-50, min(miss, 50)))
	return x
}

func (o *outlook) expect(w radio.Windows) expectation { return o.bent(o.model(w)) }
