package agent

import (
	"io"

	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/radio"
)

// Replay decides on each snapshot of a trace in turn, and hands over each decision
// before it reads on. Every interface in the trace is followed on its own.
func Replay(trace io.Reader, cfg *Config, decided func(radio.Decision) error) error {
	return ReplaySnapshots(trace, cfg, func(_ *radio.Snapshot, d radio.Decision) error { return decided(d) })
}

// ReplaySnapshots is Replay with each snapshot too, whose Stock and InForce are filled in.
func ReplaySnapshots(trace io.Reader, cfg *Config, decided func(*radio.Snapshot, radio.Decision) error) error {
	return pipeline.Replay(trace, cfg.inner(), nil, func(s *pipeline.Step) error { return decided(s.Snapshot, s.Decision) })
}
