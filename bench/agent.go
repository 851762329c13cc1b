package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
)

// A driver is how much of a snapshot the agent gets to see.
type driver string

const (
	full   driver = "full"
	survey driver = "survey" // no airtime, backlog, counts per access category or receive time
	bare   driver = "bare"   // no survey either
	// offload is as ath11k: the backlog reads 0, all is counted as best effort, and a header has 14 bytes.
	offload driver = "offload"
)

func offloaded(st radio.Station) radio.Station {
	const headerDifference = 34 - 14
	st.TxBacklogPackets = new(uint64(0))
	st.RxMSDUs = &radio.Categories{BestEffort: st.RxMSDUs.BestEffort + st.RxMSDUs.Video}
	st.RxBytes = new(*st.RxBytes - headerDifference**st.RxPackets)
	return st
}

func (d driver) report(s radio.Snapshot) radio.Snapshot {
	switch d {
	case bare:
		s.Survey = nil
	case survey:
		s.Survey = &radio.Survey{NoiseDBm: s.Survey.NoiseDBm, ActiveMS: s.Survey.ActiveMS, BusyMS: s.Survey.BusyMS}
	}
	if d != full {
		s.Stations = slices.Clone(s.Stations)
		for i := range s.Stations {
			if st := &s.Stations[i]; d == offload {
				*st = offloaded(*st)
			} else {
				st.RxDurationUS, st.TxDurationUS, st.TxBacklogPackets, st.RxMSDUs = nil, nil, nil, nil
			}
		}
	}
	return s
}

// A question and an answer carry announcements unread, as any simulator must.
type (
	question struct {
		radio.Snapshot
		Peers []json.RawMessage `json:"peers,omitempty"`
	}
	answer struct {
		radio.Decision
		Announce json.RawMessage `json:"announce"`
	}
)

// tuned runs the shipped binary in closed loop, once for each AP, and writes each
// decision to log.
func (s simulator) tuned(ctx context.Context, cwtune string, sc scenario, d driver, log io.Writer) (outcome, error) {
	return s.measure(ctx, sc.run(), sc.seeds(), func(seed int) (policy, func() error, error) {
		var agents []*child
		stop := func() (err error) {
			for _, a := range agents {
				err = errors.Join(err, a.stop())
			}
			return err
		}
		for cell := range sc.cells() {
			process, err := start(ctx, cwtune, append(sc.carrier.flags(cell), "replay", "--json", "-")...)
			if err != nil {
				return nil, nil, errors.Join(err, stop())
			}
			agents = append(agents, process)
		}
		post := newPost(sc.carrier, len(agents), seed)
		return func(poll second, elapsed int) (radio.Decision, error) {
			if sc.carrier.dead(poll.Cell, elapsed) {
				return radio.Decision{Windows: radio.DefaultStock()}, nil
			}
			process := agents[poll.Cell]
			if err := json.NewEncoder(process.in).Encode(question{d.report(poll.Snapshot), post.collect(poll.Cell, elapsed)}); err != nil {
				return radio.Decision{}, err
			}
			a, err := receive[answer](process)
			post.send(poll.Cell, a.Announce)
			fmt.Fprintf(log, "%s %s seed %d, AP %d, %d s: %s\n", sc.name, d, seed, poll.Cell, elapsed, a.State+"; "+report.Describe(&a.Decision))
			if sc.carrier.dry(poll.Cell) {
				a.Windows = radio.DefaultStock()
			}
			return a.Decision, err
		}, stop, nil
	})
}
