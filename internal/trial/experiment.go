// Package trial compares stock with tuning by a randomised experiment.
package trial

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/cwtune/cwtune/internal/report"
)

// SettleSteps of each block are left out, while beacons go out and queues adjust.
const SettleSteps = 2

// An Experiment is a trial's procedure and data, apart from the clock and the radio.
type Experiment struct {
	// Step runs one turn of the loop, and applies stock if holdStock is set.
	Step       func(holdStock bool) report.Step
	BlockSteps int
	Coin       *rand.Rand
	Wait       func() error

	stock, tuned []float64
	// spans are those of each pair, by whether stock was held.
	spans     []map[bool]span
	contended bool
}

func (e *Experiment) step(holdStock bool) (mbps *float64, err error) {
	if err := e.Wait(); err != nil {
		return nil, err
	}
	s := e.Step(holdStock)
	e.contended = s.Contended()
	return s.MeasuredMbps, s.Problem
}

// Run takes about the given number of steps, and calls progress at the start and after each pair.
func (e *Experiment) Run(steps int, progress func()) error {
	if _, err := e.step(true); err != nil {
		return err
	}
	progress()
	// One more step gives the first estimate.
	for steps++; steps > 0; {
		// Whether a pair counts is settled before its order is drawn, so that
		// tuning cannot pick the pairs that flatter it.
		if !e.contended || steps < 2*e.BlockSteps {
			if _, err := e.step(true); err != nil {
				return err
			}
			steps--
			continue
		}
		stockFirst := e.Coin.IntN(2) == 0
		means, spans := map[bool]float64{}, map[bool]span{}
		for _, holdStock := range []bool{stockFirst, !stockFirst} {
			var err error
			if means[holdStock], spans[holdStock], err = e.block(holdStock); err != nil {
				return err
			}
		}
		steps -= 2 * e.BlockSteps
		if !math.IsNaN(means[true] + means[false]) {
			e.stock, e.tuned = append(e.stock, means[true]), append(e.tuned, means[false])
			e.spans = append(e.spans, spans)
			progress()
		}
	}
	return nil
}

// block returns the mean goodput, or NaN if no interval could be measured.
func (e *Experiment) block(holdStock bool) (mbps float64, measured span, _ error) {
	var sum, count float64
	for i := range e.BlockSteps {
		mbps, err := e.step(holdStock)
		if err != nil {
			return 0, measured, err
		}
		if measured.to = time.Now(); i < SettleSteps {
			measured.from = measured.to
		}
		if i >= SettleSteps && mbps != nil {
			sum, count = sum+*mbps, count+1
		}
	}
	return sum / count, measured, nil
}

// Goodput compares the pairs so far, in Mbit/s.
func (e *Experiment) Goodput() Comparison { return compare(e.stock, e.tuned) }
