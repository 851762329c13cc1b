package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/cwtune/cwtune/radio"
	"gonum.org/v1/gonum/stat"
)

// seeds is how many runs each figure is the mean of.
const seeds = 3

// A policy answers each snapshot with the windows for the next second.
type policy func(radio.Snapshot) (radio.Decision, error)

// An outcome is what a policy delivered, as the mean over the seeds.
type outcome struct {
	UpMbps           float64 `json:"up_mbps"`
	DownMbps         float64 `json:"down_mbps"`
	NeighbourMbps    float64 `json:"neighbour_mbps,omitempty"`
	DelayMS          float64 `json:"delay_p95_ms,omitempty"`
	ChangesPerMinute float64 `json:"changes_per_minute,omitempty"`
	PredictionError  float64 `json:"prediction_error,omitempty"`
	// changes is counted whole, so that rounding cannot carry its rate over the target.
	changes int
}

func (o outcome) total() float64 { return o.UpMbps + o.DownMbps }

// A run is one seed under one policy. It is scored from the second countFrom on.
type run struct {
	network                  string
	seed, countFrom, seconds int
}

// play runs the closed loop and adds the run's share to the mean in o.
func (s simulator) play(ctx context.Context, r run, decide policy, o *outcome) (err error) {
	n, err := s.open(r.network, r.seed)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.close()) }()

	now, err := n.next(ctx)
	if err != nil {
		return err
	}
	var delays, predictionErrors []float64
	inForce := radio.DefaultStock()
	weight := 1 / float64(seeds*r.seconds)
	for elapsed := range r.countFrom + r.seconds {
		now.InForce = new(inForce)
		decision, err := decide(now.Snapshot)
		if err != nil {
			return err
		}
		changed := decision.Windows != inForce
		inForce = decision.Windows
		n.Windows = append(n.Windows, inForce)
		if now, err = n.next(ctx); err != nil {
			return err
		}
		if elapsed < r.countFrom {
			continue
		}
		o.UpMbps += weight * megabits(now.Truth.Up)
		o.DownMbps += weight * megabits(now.Truth.Down)
		o.NeighbourMbps += weight * megabits(now.Truth.Neighbour)
		delays = append(delays, now.Truth.DelaysUS...)
		if changed {
			o.changes++
		}
		if delivered := megabits(now.Truth.Up + now.Truth.Down); decision.PredictedMbps != nil && delivered > 0 {
			predictionErrors = append(predictionErrors, math.Abs(decision.PredictedMbps.Chosen/delivered-1))
		}
	}
	o.ChangesPerMinute = float64(60*o.changes) / float64(seeds*r.seconds)
	o.DelayMS += quantile(0.95, delays) / 1000 / seeds
	o.PredictionError += quantile(0.5, predictionErrors) / seeds
	return nil
}

func megabits(bytes float64) float64 { return bytes * 8e-6 }

func quantile(p float64, values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
