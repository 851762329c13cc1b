package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
)

// These bound the memory that a trace can claim. Real ones have a handful of interfaces.
const mostInterfaces, mostStations = 256, 32768

// Replay decides on each snapshot of a trace in turn, and hands over each result before it reads
// on. The snapshot's Stock and InForce are filled in. Every interface is followed on its own.
func Replay(trace io.Reader, cfg *config.Config, decided func(*Step) error) error {
	type follower struct {
		Pipeline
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
			f = &follower{Pipeline: Pipeline{Trial: &trial.Trial{}}}
			followers[snapshot.Interface] = f
		}
		stations += max(0, len(snapshot.Stations)-f.stations)
		f.stations = max(f.stations, len(snapshot.Stations))
		if len(followers) > mostInterfaces || stations > mostStations {
			return fmt.Errorf("the trace has more than %d interfaces, or %d stations among them: split it", mostInterfaces, mostStations)
		}
		settings := cfg.ForTrace(snapshot)
		snapshot.Stock = cmp.Or(snapshot.Stock, &settings.Stock)
		snapshot.InForce = cmp.Or(snapshot.InForce, snapshot.Stock)
		if err := decided(new(f.Decide(snapshot, settings))); err != nil {
			return err
		}
	}
}
