package verify

import (
	"cmp"
	"slices"

	"github.com/cwtune/cwtune/radio"
)

// A CounterState says how a driver's counter moved while pings were answered.
type CounterState string

// A counter that counts grew by at least half of what the pings alone would add.
const (
	Counts      CounterState = "counts"
	TooLittle   CounterState = "counts too little"
	Stuck       CounterState = "does not move"
	NotReported CounterState = "not reported"
)

// A ping and its answer each have leastBytes, and take leastUS of air for their preamble alone.
const leastBytes, leastUS = 36, 16

var stationCounters = []struct {
	name    string
	perPing uint64
	of      func(*radio.Station) *uint64
}{
	{"rx_packets", 1, func(s *radio.Station) *uint64 { return s.RxPackets }},
	{"tx_packets", 1, func(s *radio.Station) *uint64 { return s.TxPackets }},
	{"rx_bytes", leastBytes, func(s *radio.Station) *uint64 { return s.RxBytes }},
	{"tx_bytes", leastBytes, func(s *radio.Station) *uint64 { return s.TxBytes }},
	{"rx_duration_us", leastUS, func(s *radio.Station) *uint64 { return s.RxDurationUS }},
	{"tx_duration_us", leastUS, func(s *radio.Station) *uint64 { return s.TxDurationUS }},
	{"rx_msdus", 1, func(s *radio.Station) *uint64 {
		if c := s.RxMSDUs; c != nil {
			return new(c.BestEffort + c.Background + c.Video + c.Voice)
		}
		return nil
	}},
}

// A tally holds a counter's growth against the least that the pings should have added.
type tally struct {
	reported    bool
	grew, least uint64
}

// add passes over a counter that fell, as when it wraps or its station joins again.
func (t *tally) add(before, after *uint64, least uint64) {
	if before == nil || after == nil {
		return
	}
	t.reported = true
	if *after >= *before {
		t.grew += *after - *before
		t.least += least
	}
}

func (t *tally) state() CounterState {
	switch {
	case !t.reported:
		return NotReported
	case 2*t.grew >= t.least:
		return Counts
	case t.grew == 0:
		return Stuck
	}
	return TooLittle
}

// judgeCounters takes the number of answers by station. It returns nil if none that answered is in both snapshots.
func judgeCounters(first, last *radio.Snapshot, answers map[string]int) map[string]CounterState {
	tallies := make([]tally, len(stationCounters))
	var allPings uint64
	for i := range first.Stations {
		before := &first.Stations[i]
		at := slices.IndexFunc(last.Stations, func(s radio.Station) bool { return s.MAC == before.MAC })
		pings := uint64(answers[before.MAC])
		if at < 0 || pings == 0 {
			continue
		}
		allPings += pings
		for j, counter := range stationCounters {
			tallies[j].add(counter.of(before), counter.of(&last.Stations[at]), pings*counter.perPing)
		}
	}
	if allPings == 0 {
		return nil
	}
	var busy tally
	busy.add(cmp.Or(first.Survey, &radio.Survey{}).BusyMS, cmp.Or(last.Survey, &radio.Survey{}).BusyMS, allPings*2*leastUS/1000)
	states := map[string]CounterState{"busy_ms": busy.state()}
	for j, counter := range stationCounters {
		states[counter.name] = tallies[j].state()
	}
	return states
}
