package trial

import (
	"fmt"
	"math"
	"strings"
)

// A Figure is one of those by which a trial is judged. Change, Low and High are shares of Stock.
type Figure struct {
	Name, Unit        string
	Stock, Tuned      float64
	Change, Low, High float64
}

// Figures returns goodput, and before it the mean round trip if that was measured.
func (r *Result) Figures() (figures []Figure) {
	if d := r.LightMean; d != nil && d.StockMS > 0 {
		figures = append(figures, Figure{"the light devices' mean round trip", "ms", d.StockMS, d.TunedMS, d.ChangeMS / d.StockMS, d.LowMS / d.StockMS, d.HighMS / d.StockMS})
	}
	return append(figures, Figure{"goodput", "Mbit/s", r.StockMbps, r.TunedMbps, r.Gain, r.Low, r.High})
}

// Amount words one of its values.
func (f Figure) Amount(value float64) string { return fmt.Sprintf("%.1f %s", value, f.Unit) }

// Difference words its change, with the interval.
func (f Figure) Difference() string {
	return fmt.Sprintf("%s; 95%% interval %s to %s", signedPercent(f.Change), signedPercent(f.Low), signedPercent(f.High))
}

// signedPercent has a decimal where whole numbers would hide which side of zero a share is on.
func signedPercent(share float64) string {
	if math.Abs(share) < 0.0095 {
		return fmt.Sprintf("%+.1f%%", 100*share)
	}
	return fmt.Sprintf("%+.0f%%", 100*share)
}

func (r *Result) words() string {
	if r.Verdict == TooFewPairs {
		return "There was not enough contention to tell, so try again while several devices upload at once."
	}
	var facts []string
	if r.LightMean == nil {
		facts = append(facts, "too few light round trips were measured")
	}
	for _, f := range r.Figures() {
		facts = append(facts, fmt.Sprintf("%s was %s at stock and %s tuned (%s)", f.Name, f.Amount(f.Stock), f.Amount(f.Tuned), f.Difference()))
	}
	opening := map[Verdict]string{Gain: "Tuning helps here", Loss: "Tuning does not pay here", NoDifference: "Tuning made no clear difference"}[r.Verdict]
	if !r.isConclusive() {
		opening = "The figures varied too much to tell"
	}
	return opening + ": " + strings.Join(facts, ", and ") + "."
}
