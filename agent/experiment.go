package agent

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// An experiment is a trial's procedure and data, apart from the clock and the radio.
type experiment struct {
	loop       *Loop
	blockSteps int
	coin       *rand.Rand
	wait       func() error

	stock, tuned []float64
	contended    bool
}

func (e *experiment) step(holdStock bool) (mbps *float64, err error) {
	if err := e.wait(); err != nil {
		return nil, err
	}
	s := e.loop.step(holdStock)
	e.contended = s.Windows != s.stock || (s.Estimate != nil && s.Estimate.Saturated && s.Estimate.Contenders >= 2)
	return s.MeasuredMbps, s.problem
}

func (e *experiment) run(steps int, progress func(TrialResult)) error {
	if progress == nil {
		progress = func(TrialResult) {}
	}
	if _, err := e.step(true); err != nil {
		return err
	}
	progress(e.result())
	// One more step gives the first estimate.
	for steps++; steps > 0; {
		// Whether a pair counts is settled before its order is drawn, so that
		// tuning cannot pick the pairs that flatter it.
		if !e.contended || steps < 2*e.blockSteps {
			if _, err := e.step(true); err != nil {
				return err
			}
			steps--
			continue
		}
		stockFirst := e.coin.IntN(2) == 0
		means := map[bool]float64{}
		for _, holdStock := range []bool{stockFirst, !stockFirst} {
			var err error
			if means[holdStock], err = e.block(holdStock); err != nil {
				return err
			}
		}
		steps -= 2 * e.blockSteps
		if !math.IsNaN(means[true] + means[false]) {
			e.stock, e.tuned = append(e.stock, means[true]), append(e.tuned, means[false])
			progress(e.result())
		}
	}
	return nil
}

// block returns the mean goodput, or NaN if no interval could be measured.
func (e *experiment) block(holdStock bool) (float64, error) {
	var sum, count float64
	for i := range e.blockSteps {
		mbps, err := e.step(holdStock)
		if err != nil {
			return 0, err
		}
		if i >= settleSteps && mbps != nil {
			sum, count = sum+*mbps, count+1
		}
	}
	return sum / count, nil
}

// result is a paired t interval on the differences within pairs.
func (e *experiment) result() TrialResult {
	r := TrialResult{Verdict: TrialUncontended, Pairs: len(e.stock)}
	if r.Pairs == 0 {
		return r
	}
	r.StockMbps, r.TunedMbps = stat.Mean(e.stock, nil), stat.Mean(e.tuned, nil)
	if r.Pairs < leastPairs || r.StockMbps == 0 {
		return r
	}
	gains := make([]float64, r.Pairs)
	for i := range gains {
		gains[i] = (e.tuned[i] - e.stock[i]) / r.StockMbps
	}
	gain, deviation := stat.MeanStdDev(gains, nil)
	pairs := float64(r.Pairs)
	margin := distuv.StudentsT{Sigma: 1, Nu: pairs - 1}.Quantile(0.975) * stat.StdErr(deviation, pairs)
	r.Gain, r.Low, r.High = gain, gain-margin, gain+margin
	switch {
	case r.Low > 0:
		r.Verdict = TrialGain
	case r.High < 0:
		r.Verdict = TrialLoss
	default:
		r.Verdict = TrialNoEffect
	}
	return r
}
