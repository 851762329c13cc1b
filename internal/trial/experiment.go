// Package trial compares stock with tuning by a randomised experiment.
package trial

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/pipeline"
)

// SettleSteps of each block are left out, while beacons go out and queues adjust.
const SettleSteps = 2

// An Experiment is a trial's procedure and data, apart from the clock and the radio.
type Experiment struct {
	// Step runs one turn of the loop, and applies stock if holdStock is set.
	Step       func(holdStock bool) pipeline.Step
	BlockSteps int
	Coin       *rand.Rand
	Wait       func() error

	pairs     []pair
	contended bool
}

type pair struct{ stock, tuned block }

// A block holds what was measured once it had settled. Its goodput is NaN if no interval could be.
type block struct {
	from, to time.Time
	mbps     float64
	tripsMS  []float64
}

func (e *Experiment) step(holdStock bool) (pipeline.Step, error) {
	if err := e.Wait(); err != nil {
		return pipeline.Step{}, err
	}
	s := e.Step(holdStock)
	e.contended = s.Contended()
	return s, s.Problem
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
		var p pair
		order := []*block{&p.stock, &p.tuned}
		if e.Coin.IntN(2) != 0 {
			slices.Reverse(order)
		}
		for _, b := range order {
			if err := e.measure(b, b == &p.stock); err != nil {
				return err
			}
		}
		steps -= 2 * e.BlockSteps
		if !math.IsNaN(p.stock.mbps + p.tuned.mbps) {
			e.pairs = append(e.pairs, p)
			progress()
		}
	}
	return nil
}

func (e *Experiment) measure(b *block, holdStock bool) error {
	var sum, count float64
	for i := range e.BlockSteps {
		s, err := e.step(holdStock)
		if err != nil {
			return err
		}
		b.to = time.Now()
		if i < SettleSteps {
			b.from = b.to
			continue
		}
		if s.MeasuredMbps != nil {
			sum, count = sum+*s.MeasuredMbps, count+1
		}
		for _, r := range s.Lag.Readings {
			if r.Light() {
				b.tripsMS = append(b.tripsMS, r.TripsMS...)
			}
		}
	}
	b.mbps = sum / count
	return nil
}

// Goodput compares the pairs so far, in Mbit/s.
func (e *Experiment) Goodput() Comparison {
	var stock, tuned []float64
	for _, p := range e.pairs {
		stock, tuned = append(stock, p.stock.mbps), append(tuned, p.tuned.mbps)
	}
	return compare(stock, tuned)
}
