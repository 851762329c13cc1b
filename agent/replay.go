package agent

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/radio"
)

// These bound the memory that a trace can claim. Real ones have a handful of interfaces.
const mostInterfaces, mostStations = 256, 32768

// Replay decides on each snapshot of a trace in turn, and hands over each decision
// before it reads on. Every interface in the trace is followed on its own.
func Replay(trace io.Reader, cfg *Config, decided func(radio.Decision) error) error {
	return ReplaySnapshots(trace, cfg, func(_ *radio.Snapshot, d radio.Decision) error { return decided(d) })
}

// ReplaySnapshots is Replay with each snapshot too, whose Stock and InForce are filled in.
func ReplaySnapshots(trace io.Reader, cfg *Config, decided func(*radio.Snapshot, radio.Decision) error) error {
	type follower struct {
		pipeline
		clock    traceClock
		stations int
	}
	reader, followers := radio.NewTraceReader(trace), map[string]*follower{}
	for stations := 0; ; {
		snapshot, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		f := followers[snapshot.Interface]
		if f == nil {
			f = &follower{}
			followers[snapshot.Interface] = f
		}
		stations += max(0, len(snapshot.Stations)-f.stations)
		if f.stations = max(f.stations, len(snapshot.Stations)); len(followers) > mostInterfaces || stations > mostStations {
			return fmt.Errorf("the trace has more than %d interfaces, or %d stations among them: split it", mostInterfaces, mostStations)
		}
		if err := f.clock.check(snapshot); err != nil {
			return err
		}
		settings := cfg.inner().ForTrace(snapshot)
		snapshot.Stock = cmp.Or(snapshot.Stock, &settings.Stock)
		snapshot.InForce = cmp.Or(snapshot.InForce, snapshot.Stock)
		if err := decided(snapshot, f.decide(snapshot, settings)); err != nil {
			return err
		}
	}
}

// A traceClock notices times that are not in milliseconds.
type traceClock struct {
	lastMS int64
	// bytes is the sum of the stations' counts, and sound says that some interval was long enough to be true.
	bytes        uint64
	begun, sound bool
}

// check refuses the first intervals if they are too short both for a poll and for their
// traffic. A true one can be short too, after a late poll, but then holds little.
func (c *traceClock) check(s *radio.Snapshot) error {
	// Polls are 100 ms apart at least, and 60 s at most, so shortestPollMS lies between the two numbers.
	const shortestPollMS, leeway = 80, 2
	var bytes, kbps uint64
	for _, station := range s.Stations {
		bytes += *cmp.Or(station.RxBytes, new(uint64)) + *cmp.Or(station.TxBytes, new(uint64))
		kbps = max(kbps, cmp.Or(station.RxRate, &radio.Rate{}).Kbps, cmp.Or(station.TxRate, &radio.Rate{}).Kbps)
	}
	stepMS, bits := float64(s.TimeMS)-float64(c.lastMS), 8*(float64(bytes)-float64(c.bytes))
	c.sound = c.sound || (c.begun && stepMS >= shortestPollMS)
	if c.begun && !c.sound && stepMS > 0 && bits > leeway*stepMS*float64(cmp.Or(kbps, 54_000)) {
		return fmt.Errorf("time_ms goes from %d to %d, which is too short a time for the traffic counted in it: if that is in seconds, multiply it by 1000", c.lastMS, s.TimeMS)
	}
	c.lastMS, c.bytes, c.begun = s.TimeMS, bytes, true
	return nil
}
