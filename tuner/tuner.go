// Package tuner chooses contention windows from estimates. The model proposes,
// and measured goodput decides whether a change stays. It is pure: it reads no
// clock and does no I/O.
package tuner

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// Limits are the largest windows that the tuner may choose. A limit at or below
// stock leaves that side at stock.
type Limits struct{ Clients, AP radio.CW }

// Config sets a tuner's bounds.
type Config struct {
	Limits Limits
	// Unguarded follows the model alone, without the checks for load and harm.
	Unguarded bool
}

// A Choice is the windows for the next interval, and why.
type Choice struct {
	Windows radio.Windows
	Reason  string
	// Predicted is nil while there is nothing to predict from.
	Predicted *radio.Prediction
	// Doubtful marks windows that are only a test, and unfit to set by hand.
	Doubtful bool
}

// A Tuner decides for one radio. Its zero value always chooses stock.
type Tuner struct {
	Config Config

	stock   radio.Windows
	last    Choice
	inForce int // the rung that the last sound interval ran under
	ledger  ledger
	pacing  pacing
	// gaps counts the unusable intervals in a row.
	gaps int
	// trialMbps is what a failed trial delivered, for the one interval after it.
	trialMbps   float64
	justShifted bool
}

const (
	// leastContenders is where collisions between clients begin.
	leastContenders = 1.5
	// leastUplink is the uplink's share of our airtime below which its frames are
	// acknowledgements and requests, which a larger window would only delay.
	leastUplink = 0.2
	// mostGaps is how many unusable intervals the last choice outlasts.
	mostGaps = 2

	// A window is raised for raiseGain over stock and kept down to keepGain.
	// Moving between tuned windows takes moveGain.
	raiseGain, keepGain, moveGain = 0.015, 0.003, 0.008

	// A gain of tooGood times the model's is checked against stock at once.
	tooGood = 1.4

	// Beyond foreignAirtime a neighbour may be present, to whom a large window would
	// hand the channel. The first trial then goes only cautiousRung above stock.
	foreignAirtime = 0.1
	cautiousRung   = 2
)

// Decide returns the windows that should follow the interval that e describes.
func (t *Tuner) Decide(e *estimator.Estimate, stock radio.Windows) Choice {
	if stock != t.stock {
		t.stock, t.last, t.ledger = stock, Choice{Windows: stock}, ledger{}
	}
	t.pacing.advance(e.Interval)
	t.last = t.decide(e)
	return t.last
}

func (t *Tuner) decide(e *estimator.Estimate) Choice {
	limits := Limits{Clients: min(t.Config.Limits.Clients, radio.MaxCW), AP: min(t.Config.Limits.AP, radio.MaxCW)}
	if e.Problem != "" {
		return t.withoutEstimate(e, limits)
	}
	t.gaps = 0
	t.reviewFailure(e)
	if reason := uncontended(e); reason != "" && !t.Config.Unguarded {
		t.forget()
		return t.unloaded(e, reason)
	}

	shifted := !t.Config.Unguarded && t.record(e)
	if !e.Saturated && t.last.Windows == t.stock {
		return t.unloaded(e, unsaturated(e)) // the usual case, which needs no model
	}

	s := situation{Tuner: t, e: e, ladder: buildLadder(e, t.stock, limits)}
	s.chosen = min(t.rungOf(t.last.Windows), len(s.ladder)-1)
	s.outlook = newOutlook(s.ladder, &t.ledger)
	switch {
	case t.Config.Unguarded:
		return s.byModel()
	case s.chosen == 0:
		return s.fromStock()
	case t.inForce == 0:
		return s.advise()
	default:
		return s.guard(shifted)
	}
}

func (t *Tuner) withoutEstimate(e *estimator.Estimate, limits Limits) Choice {
	t.gaps++
	w := t.last.Windows
	if t.gaps <= mostGaps && w != t.stock &&
		w.Clients.Min <= limits.Clients && w.AP.Max <= max(limits.AP, t.stock.AP.Max) {
		return Choice{Windows: w, Reason: "holding for now: " + e.Problem, Doubtful: t.last.Doubtful}
	}
	t.forget()
	return Choice{Windows: t.stock, Reason: "stock: " + e.Problem}
}

// reviewFailure pardons a failed trial if stock does no better after it: then it
// was the load that fell.
func (t *Tuner) reviewFailure(e *estimator.Estimate) {
	if t.trialMbps > 0 && t.ledger.entries[0].surprisedBy(e) && e.Measured.Total() < t.trialMbps*(1+shiftShare) {
		t.pacing.misread()
	}
	t.trialMbps = 0
}

func (t *Tuner) forget() {
	t.ledger, t.justShifted = ledger{}, false
	t.pacing.loadChanged()
}

// uncontended returns why no window could help, or nothing if one might.
func uncontended(e *estimator.Estimate) string {
	switch {
	case e.Contenders == 0 || e.Measured.Total() == 0:
		return "hardly anything is being uploaded"
	case e.UplinkShare < leastUplink:
		return "the traffic is mostly download, which does not collide with itself"
	case e.Contenders < leastContenders:
		return "only one station is uploading, so nothing collides"
	}
	return ""
}

func unsaturated(e *estimator.Estimate) string {
	if e.BusyAirtime == nil {
		return "our traffic does not fill the channel, and without a survey nothing shows what else does"
	}
	return "the channel has room to spare"
}

// unloaded chooses stock for a channel that delivers all it is offered.
func (t *Tuner) unloaded(e *estimator.Estimate, reason string) Choice {
	offered := e.Measured.Total()
	return Choice{Windows: t.stock, Reason: "stock: " + reason, Predicted: &radio.Prediction{Stock: offered, Chosen: offered}}
}

func (t *Tuner) rungOf(w radio.Windows) int {
	return min(max(0, int(w.Clients.Min.Exponent())-int(t.stock.Clients.Min.Exponent())), maxRungs-1)
}

// record enters the interval in the ledger, and reports whether goodput shifted
// for a cause other than a change of window or of crowd.
func (t *Tuner) record(e *estimator.Estimate) (shifted bool) {
	l, rung := &t.ledger, t.rungOf(e.InForce)
	if l.follow(e, rung != t.inForce) {
		t.pacing.loadChanged()
	}

	entry := &l.entries[rung]
	// Two shifts in a row are more likely a load that scatters widely.
	if shifted = entry.surprisedBy(e) && !t.justShifted; shifted {
		t.pacing.loadChanged()
		entry.samples = 0
	}
	if t.justShifted = shifted && rung == 0; t.justShifted {
		l.forgetTuned()
	}
	entry.add(e)
	if stock := &l.entries[0]; rung > 0 && stock.samples > 0 {
		lost := 1 - e.Measured.Total()/stock.goodput.Total()
		t.pacing.cost = max(0, t.pacing.cost+time.Duration(lost*float64(e.Interval)))
	}
	t.inForce = rung
	return shifted
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
