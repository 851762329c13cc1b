package pipeline

import (
	"cmp"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
)

// A TrialStatus is where the trial stands, while the settings ask for one.
type TrialStatus struct {
	radio.Trial
	// Running says that it has not ended, and that nothing keeps it from running.
	Running bool   `json:"running"`
	Words   string `json:"words"`
}

// whyNoTrial is empty if the radio may run one.
func (p *Pipeline) whyNoTrial(s *config.Settings) string {
	switch {
	case s.Site.KeyFile != "" || p.heardPeers:
		return trial.NoneInASite
	case s.AssumeStations > 0 && !p.trial().Plan.ByHand:
		return trial.NoneIfAssumed
	case s.DryRun:
		return "No trial runs until this radio is tuned."
	}
	return ""
}

func (p *Pipeline) obeysTrial(s *config.Settings) bool { return s.Trial && p.whyNoTrial(s) == "" }

// heldAtStock reports whether a loss keeps the radio from the tuner's choice.
func (p *Pipeline) heldAtStock(s *config.Settings) bool {
	record := p.trial().Record()
	return p.obeysTrial(s) && record.Lost()
}

func (p *Pipeline) trial() *trial.Trial {
	if p.Trial == nil {
		p.Trial = &trial.Trial{}
	}
	return p.Trial
}

// Recorded returns the settings with which a replay, which knows of no earlier trial, decides as this pipeline does.
func (p *Pipeline) Recorded(s config.Settings) *radio.Settings {
	record := p.trial().Record()
	s.DryRun, s.Trial = s.DryRun || p.heldAtStock(&s), p.obeysTrial(&s) && !record.Settled()
	return s.Recorded()
}

// runTrial may turn the step's decision into stock.
func (p *Pipeline) runTrial(step *Step, e *estimator.Estimate, s *config.Settings) {
	if !p.obeysTrial(s) {
		p.trial().Pause()
		return
	}
	poll := trial.Poll{
		Now: step.TimeMS / 1000, Snapshot: step.Snapshot, Interval: e.Interval, Mbps: step.MeasuredMbps,
		Heeded: step.Before.Clients.Min == p.decided, Wanted: step.Windows != step.Stock, Light: lightDevices(&step.Lag),
	}
	if p.Clock != nil {
		poll.Now = p.Clock().Unix()
	}
	order := p.trial().Step(&poll)
	step.Pair = order.Finished
	if order.WhyStock != "" {
		step.HoldStock(order.WhyStock)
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

func (p *Pipeline) trialStatus(s *config.Settings) *TrialStatus {
	record, whyNot := p.trial().Record(), p.whyNoTrial(s)
	status := &TrialStatus{Trial: radio.Trial{Pairs: len(record.Pairs)}}
	switch {
	case record.Settled():
		status.Pairs, status.Result, status.Words = record.Outcome.Result.Pairs, record.Outcome.Found(), record.Outcome.String()
		status.Words += " " + cmp.Or(whyNot, record.Consequence())
	case whyNot != "":
		status.Words = whyNot
	default:
		status.Running, status.Words = true, record.Progress()
	}
	return status
}
