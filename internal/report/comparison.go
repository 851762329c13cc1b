package report

import (
	"github.com/cwtune/cwtune/internal/trial"
)

// A Comparison is one of the two figures by which a trial is judged, for a page to draw.
type Comparison struct {
	Label      string  `json:"label"`
	Stock      float64 `json:"stock"`
	Tuned      float64 `json:"tuned"`
	StockWords string  `json:"stock_words"`
	TunedWords string  `json:"tuned_words"`
	// Change has its interval.
	Change string `json:"change"`
}

func comparisonsOf(o *trial.Outcome) (comparisons []Comparison) {
	if o == nil || o.Result.Verdict == trial.TooFewPairs {
		return nil
	}
	for _, f := range o.Result.Figures() {
		comparisons = append(comparisons, Comparison{f.Name, f.Stock, f.Tuned, f.Amount(f.Stock), f.Amount(f.Tuned), f.Difference()})
	}
	return comparisons
}
