package report

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/trial"
)

// A WordedChange is a new choice of setting, in words. Its time is in Unix seconds.
type WordedChange struct {
	Time   int64  `json:"time"`
	Words  string `json:"words"`
	Reason string `json:"reason"`
}

func changesOf(saved []history.Change) (changes []WordedChange) {
	for _, c := range saved {
		verb := "chose"
		if c.Advised {
			verb = "only advised"
		}
		changes = append(changes, WordedChange{c.Time, fmt.Sprintf("cwtune %s %v", verb, c.Windows), c.Reason})
	}
	return changes
}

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
