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
