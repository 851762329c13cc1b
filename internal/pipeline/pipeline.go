// Package pipeline turns snapshots into decisions, and into what each device met. A live
// radio, a replay, the demo and the benchmarks all run through it. It is pure.
package pipeline

import (
	"cmp"
	"math"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// A Pipeline follows one radio. Its zero value is ready to use.
type Pipeline struct {
	// Trial is the radio's. Without one, none runs.
	Trial *trial.Trial
	// Clock, if set, dates the trial. A live radio's snapshots do not follow the clock when NTP sets it.
	Clock func() when.Instant
	// Pinged lists stations that are probed at every poll.
	Pinged []string

	watcher   lag.Watcher
	estimator estimator.Estimator
	tuner     tuner.Tuner
	// decided is the clients' CWmin in the last decision.
	decided    radio.CW
	heardPeers bool
}

// Decide has a dry run tell its peers that it will not move, and recommend as if they all would.
// The step's After is what was in force, until whoever applies it says otherwise.
func (p *Pipeline) Decide(snapshot *radio.Snapshot, s config.Settings) Step {
	s.Stock = *cmp.Or(snapshot.Stock, &s.Stock)
	stock := s.Stock
	inForce := *cmp.Or(snapshot.InForce, &stock)
	p.heardPeers = p.heardPeers || len(snapshot.Peers) > 0
	terms := radio.Terms{StockCW: stock.Clients.Min, MaxCW: s.MaxCW, Calls: s.Goal == tuner.Balanced}

	p.estimator.Config = estimator.Config{Receiver: s.Model, AssumeStations: s.AssumeStations, Terms: terms, Advisory: s.DryRun}
	p.tuner.Config = tuner.Config{
		Limits: tuner.Limits{Clients: s.MaxCW, AP: min(s.MaxCW, cmp.Or(snapshot.MaxAPCW, radio.MaxCW))}, Unguarded: s.AssumeStations > 0, Goal: s.Goal,
	}
	estimate := p.estimator.Update(snapshot, inForce)
	choice := p.tuner.Decide(&estimate, stock)

	step := Step{Decision: decisionOf(snapshot, &estimate, &choice), Snapshot: snapshot, Stock: stock, Before: inForce, After: inForce}
	var probe []string
	step.Lag, probe = p.watcher.Update(snapshot, &estimate, lag.Tuning{
		Wanted: choice.Windows != stock && !p.heldAtStock(snapshot, &s), InForce: inForce != stock, Compared: p.compared(),
	})
	if s.Probe && len(probe) > 0 {
		step.Probe = &probe
	}
	if p.Trial != nil {
		p.runTrial(&step, &estimate, &choice, &s)
	}
	if snapshot.BSSID != "" {
		step.Announce = announcementOf(snapshot, &estimate, &choice, terms, s.DryRun || choice.Unheeded || step.Windows != choice.Windows)
	}
	p.decided = step.Clients.Min
	return step
}

func decisionOf(snapshot *radio.Snapshot, e *estimator.Estimate, choice *tuner.Choice) radio.Decision {
	d := radio.Decision{
		Version: radio.FormatVersion, TimeMS: snapshot.TimeMS, Interface: snapshot.Interface,
		Windows: choice.Windows, Reason: choice.Reason, State: string(choice.State), Doubtful: choice.Doubtful,
	}
	if e.Problem == "" {
		d.Estimate, d.MeasuredMbps = e.Summary(), new(e.Own().Total())
		d.PredictedMbps, d.MeasuredStockMbps = choice.Predicted, choice.StockMbps
		roundFigures(&d)
	}
	return d
}

// announcementOf takes whether the radio does not follow the tuner.
func announcementOf(snapshot *radio.Snapshot, e *estimator.Estimate, choice *tuner.Choice, terms radio.Terms, fixed bool) *radio.Announcement {
	a := &radio.Announcement{
		Version: radio.AnnouncementVersion, ID: snapshot.ID(), Sequence: snapshot.TimeMS, Terms: terms,
		FreqMHz: min(max(0, snapshot.FreqMHz), 99999), WidthMHz: min(max(0, snapshot.WidthMHz), 999),
		Fixed: fixed, Chosen: choice.Windows.Clients.Min, Wish: choice.Wish,
	}
	if e.Site.Load != nil {
		a.Load = new(e.Site.Load.Bounded())
		if e.Site.Together {
			a.Ran = new(e.InForce.Clients.Min)
		}
	}
	if fixed {
		a.Chosen = e.InForce.Clients.Min
	}
	return a
}

// roundFigures drops digits that mean nothing, and that differ between processors.
func roundFigures(d *radio.Decision) {
	e := d.Estimate
	figures := []*float64{
		&e.Contenders, &e.SNRdB, &e.Threshold, &e.SuccessSlots, &e.FailureSlots, &e.A, &e.X, &e.RateMbps, &e.Calls, &e.Light,
		&e.FramesPerAccess, &e.CollisionCost, &e.OwnAirtime, e.BusyAirtime, d.MeasuredMbps, d.MeasuredStockMbps,
		&d.PredictedMbps.Stock, &d.PredictedMbps.Chosen,
	}
	for _, figure := range figures {
		if figure == nil || *figure == 0 {
			continue
		}
		const digits = 5
		scale := math.Pow10(min(12, digits-1-int(math.Floor(math.Log10(math.Abs(*figure))))))
		*figure = math.Round(*figure*scale) / scale
	}
}
