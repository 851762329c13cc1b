package trial

import (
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
}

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
	margin := distuv.StudentsT{Sigma: 1, Nu: pairs - 1}.Quantile(0.975) * stat.StdErr(deviation, pairs)
	// A t interval knows no bounds, but nothing can fall by more than all of it.
	c.Measured, c.Change, c.Low, c.High = true, change, max(-1, change-margin), change+margin
	return c
}
