package tuner

import (
	"math"
	"slices"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A windowModel chooses where there is no light traffic. It is the paper's model, with its
// goodput corrected by what has been measured.
type windowModel struct {
	*tick
	crowd   estimator.Estimate
	ladder  []rung
	records []*record
	// miss is the log of measured over modelled goodput to expect, by doublings from stock.
	miss [mostDoublings + 1]float64
	// doubt is by how much the model drifts from the truth for each doubling, as a share.
	// rough says that it surely drifts by roughDoubt.
	doubt float64
	rough bool
}

const (
	// mostDoublings lead from a window of 0 to one of 1023.
	mostDoublings = 10
	// modelDoubt is that drift until a measurement shows more: 5% over four doublings.
	modelDoubt = 0.012
	// From roughDoubt the model's peak can be a doubling off, since the windows beside a peak lie 3% below it.
	roughDoubt = 0.03
	// A window gets explorePolls before its neighbour is tried, to be known to about that 3%.
	explorePolls = 3
	// Leaving stock takes raiseGain, which is the model's error. A move takes half of that, and
	// preferring the larger of two windows tieMargin, since it costs delay.
	raiseGain, moveGain, tieMargin = 0.015, 0.008, 0.002
)

func (t *tick) windowModel() *windowModel {
	if t.windows == nil {
		m := &windowModel{tick: t, crowd: *t.e, doubt: modelDoubt}
		m.ladder = m.buildLadder()
		m.correct()
		t.windows = m
	}
	return t.windows
}

func (m *windowModel) model(w radio.Windows) float64 {
	if i := slices.IndexFunc(m.ladder, func(r rung) bool { return r.windows == w }); i >= 0 {
		return m.ladder[i].model.Total()
	}
	return m.crowd.Predict(w).Total()
}

// promise returns the log of the gain in goodput that the model alone expects.
func (m *windowModel) promise(w radio.Windows) float64 {
	return math.Log(m.model(w) / m.model(m.stock))
}

// correct takes the miss for an unknown level, a trend and a random walk, and lets each record
// refine it as a Kalman filter would. So a precise measurement overrules the model, a noisy
// one only nudges it, and a miss that grows with the window is expected to keep growing.
func (m *windowModel) correct() {
	if m.records = m.ledger.all(); m.ledger.movedAt > 0 {
		m.records = m.ledger.tuned // stock's is of another load
	}
	var misses [mostRecords]float64
	for i, r := range m.records {
		misses[i] = math.Log(max(1e-9, r.goodput.Total()) / m.model(r.setting))
		for j, other := range m.records[:i] {
			apart := max(1, math.Abs(float64(m.doublings(r.setting)-m.doublings(other.setting))))
			drift, chance := math.Abs(misses[i]-misses[j]), math.Sqrt(r.variance()+other.variance())
			m.doubt, m.rough = max(m.doubt, (drift-chance)/apart), m.rough || (drift-sure*chance)/apart >= roughDoubt
		}
	}
	var covariance [len(m.miss)][len(m.miss)]float64
	for i := range covariance {
		for j := range covariance {
			covariance[i][j] = 1 + m.doubt*m.doubt*float64(i*j+min(i, j))
		}
	}
	for k, r := range m.records {
		at := m.doublings(r.setting)
		row, surprise := covariance[at], misses[k]-m.miss[at]
		for i := range row {
			gain := row[i] / (row[at] + r.variance() + 1e-9)
			m.miss[i] += gain * surprise
			for j := range row {
				covariance[i][j] -= gain * row[j]
			}
		}
	}
}

// expect returns the log of the corrected goodput.
func (m *windowModel) expect(w radio.Windows) float64 {
	return math.Log(m.model(w)) + max(-50, min(m.miss[m.doublings(w)], 50))
}

// worthFindingOut returns what an untried window beside the present one may be better than expected.
func (m *windowModel) worthFindingOut(w, present radio.Windows) float64 {
	r, apart := m.ledger.find(present), m.doublings(w)-m.doublings(present)
	tried := slices.ContainsFunc(m.records, func(r *record) bool { return r.setting.Clients == w.Clients })
	// Without a survey, the model's misses are mostly those of its inputs.
	if !m.rough || m.e.BusyAirtime == nil || present == m.stock || r == nil || r.samples < explorePolls || apart*apart != 1 || tried {
		return 0
	}
	return likely * m.doubt
}

func (m *windowModel) best(present radio.Windows) radio.Windows {
	atStock := m.expect(m.stock)
	best, most := m.stock, atStock
	for _, r := range m.ladder[1:] {
		if hope := m.expect(r.windows) + m.worthFindingOut(r.windows, present); hope > most+tieMargin {
			best, most = r.windows, hope
		}
	}
	if present != m.stock && best != m.stock && m.allows(present) {
		// It is the windows' ratio that divides the air. Stations come and go, and it need not follow each.
		off := doublingsBetween(present.AP.Min, present.Clients.Min) - doublingsBetween(best.AP.Min, best.Clients.Min)
		apFits := off*off <= 1 || present.AP == best.AP
		if !apFits && m.splitsAfresh() {
			return best
		}
		if most-m.expect(present) < moveGain || (present.Clients == best.Clients && apFits) {
			return present
		}
	}
	if most-atStock < raiseGain {
		return m.stock
	}
	return best
}
