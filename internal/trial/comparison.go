package trial

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// LeastPairs is the fewest from which an interval is worth giving.
const LeastPairs = 3

// A Comparison is a paired t interval on the differences within pairs of blocks.
type Comparison struct {
	Pairs        int
	Stock, Tuned float64
	// Measured says that there were pairs enough for the rest.
	Measured bool
	// Change, Low and High are shares of Stock: the estimate and its 95% interval.
	Change, Low, High float64
	// Clear says that the change is beyond chance, though two figures are looked at.
	Clear bool
}

// A trial looks at round trips and at goodput. With each at claimLevel, it claims a
// difference that is not there in under one trial of twenty.
const claimLevel = 0.98

func compare(stock, tuned []float64) Comparison {
	c := Comparison{Pairs: len(stock)}
	if c.Pairs == 0 {
		return c
	}
	c.Stock, c.Tuned = stat.Mean(stock, nil), stat.Mean(tuned, nil)
	if c.Pairs < LeastPairs || c.Stock == 0 {
		return c
	}
	changes := make([]float64, c.Pairs)
	for i := range changes {
		changes[i] = (tuned[i] - stock[i]) / c.Stock
	}
	change, deviation := stat.MeanStdDev(changes, nil)
	pairs := float64(c.Pairs)
	marginAt := func(level float64) float64 {
		return distuv.StudentsT{Sigma: 1, Nu: pairs - 1}.Quantile((1+level)/2) * stat.StdErr(deviation, pairs)
	}
	margin := marginAt(0.95)
	c.Clear = math.Abs(change) > marginAt(claimLevel)
	// A t interval knows no bounds, but nothing can fall by more than all of it.
	c.Measured, c.Change, c.Low, c.High = true, change, max(-1, change-margin), change+margin
	return c
}
