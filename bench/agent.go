package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/radio"
)

// A driver is how much of a snapshot the agent gets to see.
type driver string

const (
	full   driver = "full"
	survey driver = "survey" // no per-station airtime
	bare   driver = "bare"   // no survey either
)

var drivers = []driver{full, survey, bare}

func (d driver) report(s radio.Snapshot) radio.Snapshot {
	if d == bare {
		s.Survey = nil
	}
	if d != full {
		s.Stations = slices.Clone(s.Stations)
		for i := range s.Stations {
			s.Stations[i].RxDurationUS, s.Stations[i].TxDurationUS = nil, nil
		}
	}
	return s
}

// tuned runs the shipped binary in closed loop, and writes each decision to log.
func (s simulator) tuned(ctx context.Context, cwtune string, sc scenario, d driver, log io.Writer) (outcome, error) {
	var o outcome
	for seed := 1; seed <= seeds; seed++ {
		process, err := start(ctx, cwtune, "replay", "--json", "-")
		if err != nil {
			return o, err
		}
		decide := func(snapshot radio.Snapshot) (radio.Decision, error) {
			if err := json.NewEncoder(process.in).Encode(d.report(snapshot)); err != nil {
				return radio.Decision{}, err
			}
			decision, err := receive[radio.Decision](process)
			fmt.Fprintf(log, "%s %s seed %d, %d ms: %s\n", sc.name, d, seed, decision.TimeMS, agent.Describe(&decision))
			return decision, err
		}
		err = s.play(ctx, run{network: sc.network, seed: seed, countFrom: sc.countFrom, seconds: sc.seconds}, decide, &o)
		if err = errors.Join(err, process.stop()); err != nil {
			return o, err
		}
	}
	return o, nil
}
