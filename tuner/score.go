package tuner

import (
	"math"

	"github.com/cwtune/cwtune/radio"
)

const (
	// One call packet in a hundred that is late weighs as much as 18% of the goodput,
	// beyond negligibleLate, which a codec conceals.
	lateWeight, negligibleLate = 18, 0.004
	// Calls may cost goodput down to callsFloor of stock's. The score aims
	// floorMargin above that, and falls by shortfallWeight for what is missing.
	callsFloor, floorMargin, shortfallWeight = 0.9, 0.02, 400
	// txopPrice keeps the second lever for when it is needed.
	txopPrice = 0.02

	// Leaving stock takes raiseGain in score, a move moveGain, and preferring the
	// larger of two candidates tieMargin. Lateness is less sure than goodput, so a
	// change must also remove lateDoubt of it.
	raiseGain, moveGain, tieMargin, lateDoubt = 0.015, 0.008, 0.002, 0.25
	// Calls feel each change, and their model is the coarser, so they add callsMargin.
	callsMargin = 0.04
)

func lateness(x expectation) float64 { return lateWeight * max(0, x.late-negligibleLate) }

// score is the one measure of a candidate. Without calls it is the log of its
// goodput over stock's, and so peaks at the paper's optimum.
func (t *turn) score(x, stock expectation) float64 {
	kept := math.Log(x.mbps / stock.mbps)
	score := kept - lateness(x)
	if t.calls {
		score -= shortfallWeight * max(0, math.Log(callsFloor+floorMargin)-kept)
	}
	if x.setting.Clients.TXOPLimit != t.stock.Clients.TXOPLimit {
		score -= txopPrice
	}
	return score
}

func anySetting(radio.Windows) bool { return true }

// preferred returns the eligible candidate with the best score, unless the present
// setting is about as good.
func (t *turn) preferred(present radio.Windows, eligible func(radio.Windows) bool) radio.Windows {
	o := t.look()
	stock := o.bent(o.candidates[0])
	best, bestScore := stock, t.score(stock, stock)
	for _, candidate := range o.candidates[1:] {
		x := o.bent(candidate)
		if score := t.score(x, stock); score > bestScore+tieMargin && eligible(x.setting) {
			best, bestScore = x, score
		}
	}
	beats := func(x expectation, margin float64) bool {
		if t.calls {
			margin += callsMargin
		}
		return bestScore-t.score(x, stock) >= margin+lateDoubt*min(lateness(x), 1)
	}
	if present != t.stock && best.setting != t.stock && t.allows(present) && eligible(present) {
		// Without calls, the AP's window is not worth a change of its own.
		if !beats(o.expect(present), moveGain) || (!t.calls && present.Clients == best.setting.Clients && near(present.AP, best.setting.AP)) {
			return present
		}
	}
	if !beats(stock, raiseGain) {
		return t.stock
	}
	return best.setting
}

func near(a, b radio.Window) bool { return a.Min <= b.Min.Doubled() && b.Min <= a.Min.Doubled() }
