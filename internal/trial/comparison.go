package trial

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// LeastPairs is the fewest from which an interval is worth giving.
const LeastPairs = 3

// A trial looks at two figures after every pair, and each look is another chance to err. With each interval
// at lookLevel, all of them hold the truth together in 95% of trials: a repeated confidence interval, with Pocock's boundary.
const lookLevel = 0.997

// A comparison is a paired t interval on the log of the ratio of tuned to stock. Loads differ
// tenfold from one busy spell to the next, and a ratio lets each count alike.
type comparison struct {
	pairs int
	// stock and tuned are geometric means.
	stock, tuned float64
	// change, low and high are shares of stock: the estimate and its interval. They are zero unless it was measured.
	change, low, high float64
}

// compare passes over the pairs that lack the figure.
func compare(pairs []Pair, figure func(*Block) float64) comparison {
	var logStock, logRatios []float64
	for i := range pairs {
		if stock, tuned := figure(&pairs[i].Stock), figure(&pairs[i].Tuned); stock > 0 && tuned > 0 {
			logStock, logRatios = append(logStock, math.Log(stock)), append(logRatios, math.Log(tuned/stock))
		}
	}
	c := comparison{pairs: len(logRatios)}
	if c.pairs == 0 {
		return c
	}
	mean, deviation := stat.MeanStdDev(logRatios, nil)
	c.stock = math.Exp(stat.Mean(logStock, nil))
	c.tuned = c.stock * math.Exp(mean)
	if c.measured() {
		count := float64(c.pairs)
		margin := distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile((1+lookLevel)/2) * stat.StdErr(deviation, count)
		c.change, c.low, c.high = math.Expm1(mean), math.Expm1(mean-margin), math.Expm1(mean+margin)
	}
	return c
}

func (c comparison) measured() bool { return c.pairs >= LeastPairs }

// clear reports whether the change is beyond chance.
func (c comparison) clear() bool { return c.low > 0 || c.high < 0 }
