package trial

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// A span is the measured part of a block.
type span struct{ from, to time.Time }

// Delay compares a quantile of the round trips, block by block, over the pairs so far.
func (e *Experiment) Delay(trips func(from, to time.Time) []float64, quantile float64) Comparison {
	var stock, tuned []float64
	for _, pair := range e.spans {
		atStock, withTuning := trips(pair[true].from, pair[true].to), trips(pair[false].from, pair[false].to)
		if len(atStock) == 0 || len(withTuning) == 0 {
			continue
		}
		slices.Sort(atStock)
		slices.Sort(withTuning)
		stock = append(stock, stat.Quantile(quantile, stat.Empirical, atStock, nil))
		tuned = append(tuned, stat.Quantile(quantile, stat.Empirical, withTuning, nil))
	}
	return compare(stock, tuned)
}
