package pipeline

import (
	"cmp"
	"slices"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// A TrialStatus is where the trial stands, while the settings ask for one.
type TrialStatus struct {
	radio.Trial
	// Running says that it has not ended, and that nothing keeps it from running.
	Running bool   `json:"running"`
	Words   string `json:"words"`
}

// TrialTerms returns those that settings give. Stock is left out, since only a radio that is tuned is sure of it.
func TrialTerms(s *config.Settings) trial.Terms {
	return trial.Terms{Goal: string(s.Goal), Model: string(s.Model), MaxCW: s.MaxCW}
}

func termsInForce(s *config.Settings) trial.Terms {
	terms := TrialTerms(s)
	if !s.DryRun {
		terms.Stock = s.Stock
	}
	return terms
}

func (p *Pipeline) now(snapshot *radio.Snapshot) when.Instant {
	if p.Clock != nil {
		return p.Clock()
	}
	return when.Instant{Unix: snapshot.TimeMS / 1000}
}

// standing is where the trial stands, whether or not the settings ask for one.
func (p *Pipeline) standing(snapshot *radio.Snapshot, s *config.Settings) trial.Status {
	if p.Trial == nil {
		return trial.Status{}
	}
	return p.Trial.Status(termsInForce(s), p.now(snapshot))
}

// whyNoTrial is empty if the radio may run one.
func (p *Pipeline) whyNoTrial(s *config.Settings) string {
	switch {
	case s.Site.KeyFile != "" || p.heardPeers:
		return trial.NoneInASite
	case s.AssumeStations > 0:
		return trial.NoneIfAssumed
	case s.DryRun:
		return "No trial runs until this radio is tuned."
	}
	return ""
}

func (p *Pipeline) obeysTrial(s *config.Settings) bool {
	return p.Trial != nil && s.Trial && p.whyNoTrial(s) == ""
}

// heldAtStock reports whether a loss keeps the radio from the tuner's choice.
func (p *Pipeline) heldAtStock(snapshot *radio.Snapshot, s *config.Settings) bool {
	return p.obeysTrial(s) && p.standing(snapshot, s).Lost()
}

// Recorded returns the settings with which a replay, which knows of no earlier trial, decides as this pipeline does.
func (p *Pipeline) Recorded(snapshot *radio.Snapshot, s config.Settings) *radio.Settings {
	obeys, standing := p.obeysTrial(&s), p.standing(snapshot, &s)
	s.DryRun, s.Trial = s.DryRun || (obeys && standing.Lost()), obeys && standing.Outcome == nil
	return s.Recorded()
}

// compared returns the stations whose round trips are needed whether or not they are in use.
func (p *Pipeline) compared() []string {
	if p.Trial == nil {
		return p.Pinged
	}
	return slices.Concat(p.Pinged, p.Trial.Light())
}

// runTrial may turn the step's decision into stock.
func (p *Pipeline) runTrial(step *Step, e *estimator.Estimate, choice *tuner.Choice, s *config.Settings) {
	if p.obeysTrial(s) {
		order := p.Trial.Step(&trial.Poll{
			Now: p.now(step.Snapshot), Terms: termsInForce(s), Snapshot: step.Snapshot, Interval: e.Interval, Mbps: step.MeasuredMbps,
			Heeded: step.Before.Clients.Min == p.decided, Wanted: step.Windows != step.Stock, Loaded: choice.Loaded, Light: lightDevices(&step.Lag),
		})
		step.Pair = order.Finished
		if order.WhyStock != "" {
			step.HoldStock(order.WhyStock)
		}
	} else {
		p.Trial.Pause()
	}
	step.Standing = p.standing(step.Snapshot, s)
	if s.Trial {
		step.TrialStatus = trialStatus(step.Standing, p.whyNoTrial(s))
		step.Trial = &step.TrialStatus.Trial
	}
}

func lightDevices(p *lag.Poll) (macs []string) {
	for i := range p.Readings {
		if r := &p.Readings[i]; r.LatelyLight {
			macs = append(macs, r.MAC)
		}
	}
	return macs
}

func trialStatus(standing trial.Status, whyNot string) *TrialStatus {
	status := &TrialStatus{Trial: radio.Trial{Pairs: standing.Pairs}}
	switch o := standing.Outcome; {
	case o != nil:
		status.Pairs, status.Result, status.Words = o.Result.Pairs, o.Found(), o.String()+" "+cmp.Or(whyNot, o.Consequence())
	case whyNot != "":
		status.Words = whyNot
	default:
		status.Running, status.Words = true, standing.Progress()
	}
	return status
}
