package trial

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// Delay compares a quantile of the light devices' round trips, block by block, over the pairs so far.
func (e *Experiment) Delay(quantile float64) Comparison {
	return e.compareTrips(func(b *block) []float64 { return b.tripsMS }, quantile)
}

// PingDelay is Delay for round trips that were measured apart from the loop.
func (e *Experiment) PingDelay(trips func(from, to time.Time) []float64, quantile float64) Comparison {
	return e.compareTrips(func(b *block) []float64 { return trips(b.from, b.to) }, quantile)
}

func (e *Experiment) compareTrips(trips func(*block) []float64, quantile float64) Comparison {
	var stock, tuned []float64
	for _, p := range e.pairs {
		atStock, withTuning := trips(&p.stock), trips(&p.tuned)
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
