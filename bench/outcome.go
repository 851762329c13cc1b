package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/cwtune/cwtune/radio"
	"gonum.org/v1/gonum/stat"
)

// A policy answers one AP's poll, the given seconds after the load began.
type policy func(poll second, elapsed int) (radio.Decision, error)

// An outcome is what a policy delivered, as the mean over the seeds.
type outcome struct {
	UpMbps        float64 `json:"up_mbps"`
	DownMbps      float64 `json:"down_mbps"`
	NeighbourMbps float64 `json:"neighbour_mbps,omitempty"`
	// UnrulyMbps is the part of the total that went to unruly stations.
	UnrulyMbps float64 `json:"unruly_mbps,omitempty"`
	// CellMbps divides the total among the APs, if there are several.
	CellMbps         []float64 `json:"cell_mbps,omitempty"`
	LatePercent      float64   `json:"late_percent,omitempty"`
	CallUpMS         float64   `json:"call_up_ms,omitempty"`
	CallDownMS       float64   `json:"call_down_ms,omitempty"`
	DelayMS          float64   `json:"delay_p95_ms,omitempty"`
	ChangesPerMinute float64   `json:"changes_per_minute,omitempty"`
	OffStockPercent  float64   `json:"off_stock_percent,omitempty"`
	PredictionError  float64   `json:"prediction_error,omitempty"`
	// People is by kind.
	People map[string]experience `json:"people,omitempty"`
}

func (o outcome) total() float64 { return o.UpMbps + o.DownMbps }

// A run is a network under one policy. It is scored from the second countFrom on.
type run struct {
	network                   string
	cells, countFrom, seconds int
}

// A score gathers the polls of a run, over its seeds.
type score struct {
	outcome
	calls                    struct{ up, down tally }
	people                   map[string]tally
	delays, predictionErrors []float64
	changes, offStock        int
}

// add counts what followed a decision.
func (s *score) add(poll second, d radio.Decision) {
	var delivered float64
	for _, t := range poll.Truth {
		up, down := megabits(t.Up.Bytes), megabits(t.Down.Bytes)
		if t.Neighbour {
			s.NeighbourMbps += up + down
			continue
		}
		if t.Unruly {
			s.UnrulyMbps += up + down
		}
		s.UpMbps, s.DownMbps, delivered = s.UpMbps+up, s.DownMbps+down, delivered+up+down
		s.delays = append(s.delays, t.Up.DelaysUS...)
		s.calls.up.add(t.Up)
		s.calls.down.add(t.Down)
		if sum := s.people[t.Person]; t.Person != "" {
			sum.add(t.Up)
			sum.add(t.Down)
			s.people[t.Person] = sum
		}
	}
	s.CellMbps[poll.Cell] += delivered
	if d.Windows != radio.DefaultStock() {
		s.offStock++
	}
	if d.PredictedMbps != nil && d.PredictedMbps.Chosen > 0 && delivered > 0 {
		s.predictionErrors = append(s.predictionErrors, math.Abs(d.PredictedMbps.Chosen/delivered-1))
	}
}

func (t *tally) add(more tally) {
	t.Bytes, t.WaitedUS, t.Done = t.Bytes+more.Bytes, t.WaitedUS+more.WaitedUS, t.Done+more.Done
	t.Due, t.OnTime = t.Due+more.Due, t.OnTime+more.OnTime
	t.Arrived, t.DelaySumUS = t.Arrived+more.Arrived, t.DelaySumUS+more.DelaySumUS
}

func (s *score) mean(seconds int) outcome {
	o, up, down := s.outcome, s.calls.up, s.calls.down
	for _, sum := range []*float64{&o.UpMbps, &o.DownMbps, &o.NeighbourMbps, &o.UnrulyMbps} {
		*sum /= float64(seconds)
	}
	for cell := range o.CellMbps {
		o.CellMbps[cell] /= float64(seconds)
	}
	o.ChangesPerMinute = float64(60*s.changes) / float64(seconds*len(o.CellMbps))
	o.OffStockPercent = float64(100*s.offStock) / float64(seconds*len(o.CellMbps))
	if len(o.CellMbps) == 1 {
		o.CellMbps = nil
	}
	o.People = map[string]experience{}
	for person, t := range s.people {
		o.People[person] = experienceOf(t, seconds)
	}
	if up.Due > 0 {
		o.LatePercent = 100 * (1 - (up.OnTime+down.OnTime)/(up.Due+down.Due))
		o.CallUpMS, o.CallDownMS = up.DelaySumUS/max(1, up.Arrived)/1000, down.DelaySumUS/max(1, down.Arrived)/1000
	}
	o.DelayMS, o.PredictionError = quantile(0.95, s.delays)/1000, quantile(0.5, s.predictionErrors)
	return o
}

// A player makes a fresh policy for each seed, and the function that ends it.
type player func(seed int) (decide policy, stop func() error, err error)

// measure plays the first few seeds of a run.
func (s simulator) measure(ctx context.Context, r run, seeds int, newPolicy player) (outcome, error) {
	total := score{outcome: outcome{CellMbps: make([]float64, r.cells)}, people: map[string]tally{}}
	for seed := 1; seed <= seeds; seed++ {
		decide, stop, err := newPolicy(seed)
		if err == nil {
			err = s.play(ctx, r, seed, decide, &total)
			err = errors.Join(err, stop())
		}
		if err != nil {
			return outcome{}, err
		}
	}
	return total.mean(seeds * r.seconds), nil
}

// play runs the closed loop.
func (s simulator) play(ctx context.Context, r run, seed int, decide policy, total *score) (err error) {
	n, err := s.open(r.network, seed)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.close()) }()

	last := slices.Repeat([]radio.Decision{{Windows: radio.DefaultStock()}}, r.cells)
	end := r.countFrom + r.seconds
	for i := range r.cells * (end + 1) {
		poll, err := n.next(ctx)
		if err != nil {
			return err
		}
		elapsed, d := i/r.cells, &last[poll.Cell]
		if elapsed > r.countFrom {
			total.add(poll, *d)
		}
		if before := d.Windows; elapsed < end {
			poll.InForce = &before
			if *d, err = decide(poll, elapsed); err != nil {
				return err
			}
			if d.Windows != before && elapsed >= r.countFrom {
				total.changes++
			}
		}
		n.Windows = append(n.Windows, d.Windows)
	}
	return nil
}

func megabits(bytes float64) float64 { return bytes * 8e-6 }

func quantile(p float64, values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
