package pipeline

import (
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
)

// A Step is what one turn of the loop saw and did.
type Step struct {
	radio.Decision
	// Snapshot is nil if the radio could not be read.
	Snapshot *radio.Snapshot
	// Lag is what each device met.
	Lag lag.Poll
	// Standing is the trial's, under the terms of this step.
	Standing trial.Status
	// TrialStatus is nil unless the settings ask for a trial. Pair is set if this step completed one.
	TrialStatus *TrialStatus
	Pair        *trial.Pair
	// Before and After are the windows in force.
	Stock, Before, After radio.Windows
	// Problem kept the loop from tuning, and RestoreErr the radio from stock.
	Problem, RestoreErr error
}

// HoldStock overrules the tuner.
func (s *Step) HoldStock(why string) {
	s.Windows, s.Reason, s.Doubtful = s.Stock, "stock: "+why, false
	if s.PredictedMbps != nil {
		s.PredictedMbps.Chosen = s.PredictedMbps.Stock
	}
}

// Contended reports whether there was anything for a window to do.
func (s *Step) Contended() bool { return Contended(&s.Decision, s.Stock) }

// Contended is the same of a decision.
func Contended(d *radio.Decision, stock radio.Windows) bool {
	return d.Windows != stock || (d.Estimate != nil && d.Estimate.Saturated && d.Estimate.Contenders >= 2)
}

// Applied returns the decision as it was put in force.
func (s *Step) Applied() radio.Decision {
	d := s.Decision
	if d.Windows != s.After {
		d.Windows, d.Reason = s.After, "stock: this is now a dry run"
	}
	return d
}
