// Package agent runs cwtune's loop: read a radio, estimate, decide, apply. It also
// holds what surrounds the loop: configuration, restoring stock, status and metrics.
package agent

import (
	"github.com/cwtune/cwtune/radio"
)

// A Radio is the two ends of the loop: a real access point, or a simulated one.
type Radio interface {
	// Read returns the counters now. If the radio can be watched but not tuned,
	// it returns them together with an error that says why.
	Read() (*radio.Snapshot, error)
	// Apply sets the windows. Calling it again with the same ones is cheap.
	Apply(radio.Windows) error
}

// A Loop tunes one radio, a step at a time. It keeps no clock of its own.
type Loop struct {
	radio    Radio
	settings settings
	pipeline pipeline
	// stock is the last one seen, and inForce what the radio was last given.
	stock, inForce radio.Windows
}

// NewLoop returns a loop for a radio that is at stock.
func NewLoop(r Radio, config *Config) *Loop {
	s := config.shared
	return &Loop{radio: r, settings: s, stock: s.stock, inForce: s.stock}
}

// A step is what one turn of the loop saw and did.
type step struct {
	verdict
	// snapshot is nil if the radio could not be read.
	snapshot *radio.Snapshot
	// before and after are the windows in force.
	before, after radio.Windows
	// problem kept the loop from tuning.
	problem error
}

// Step reads the radio, decides, and applies the decision. After an error the
// radio is at stock, as far as it can be reached.
func (l *Loop) Step() (radio.Decision, error) {
	s := l.step(l.settings.dryRun)
	return s.Decision, s.problem
}

// step applies stock in place of the decision if holdStock is set.
func (l *Loop) step(holdStock bool) step {
	var s step
	s.snapshot, s.problem = l.radio.Read()
	if s.snapshot == nil {
		l.pipeline = pipeline{}
		s.Decision = radio.Decision{Version: radio.FormatVersion, Windows: l.stock}
	} else {
		if stock := s.snapshot.Stock; stock != nil && *stock != l.stock {
			if l.inForce == l.stock {
				l.inForce = *stock
			}
			l.stock = *stock
		}
		s.snapshot.InForce = new(l.inForce)
		s.verdict = l.pipeline.decide(s.snapshot, l.settings)
	}
	s.before, s.stock = l.inForce, l.stock

	want := s.Windows
	if holdStock || s.problem != nil {
		want = l.stock
	}
	if err := l.apply(want); s.problem == nil {
		s.problem = err
	}
	if s.problem != nil {
		s.Windows, s.Reason = l.stock, "stock: "+s.problem.Error()
		if s.PredictedMbps != nil {
			s.PredictedMbps.Chosen = s.PredictedMbps.Stock
		}
	}
	s.after = l.inForce
	return s
}

// apply falls back to stock, because half a change is worse than none.
func (l *Loop) apply(want radio.Windows) error {
	err := l.radio.Apply(want)
	if err == nil {
		l.inForce = want
	} else if want != l.stock && l.radio.Apply(l.stock) == nil {
		l.inForce = l.stock
	}
	return err
}
