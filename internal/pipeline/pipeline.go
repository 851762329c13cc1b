// Package pipeline turns snapshots into decisions, and into what each device met. A live
// radio, a replay, the demo and the benchmarks all run through it. It is pure.
package pipeline

import (
	"cmp"
	"math"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// A Pipeline follows one radio. Its zero value is ready to use.
type Pipeline struct {
	// Eager probes at the full rate on a full channel too, as a trial needs.
	Eager bool

	watcher   lag.Watcher
	estimator estimator.Estimator
	tuner     tuner.Tuner
}

// Decide has a dry run tell its peers that it will not move, and recommend as if they all would.
func (p *Pipeline) Decide(snapshot *radio.Snapshot, s config.Settings) (radio.Decision, lag.Poll) {
	stock := *cmp.Or(snapshot.Stock, &s.Stock)
	inForce := *cmp.Or(snapshot.InForce, &stock)
	terms := radio.Terms{StockCW: stock.Clients.Min, MaxCW: s.MaxCW, Calls: s.Goal == tuner.Balanced}

	p.estimator.Config = estimator.Config{Receiver: s.Model, AssumeStations: s.AssumeStations, Terms: terms, Advisory: s.DryRun}
	p.tuner.Config = tuner.Config{
		Limits: tuner.Limits{Clients: s.MaxCW, AP: min(s.MaxCW, cmp.Or(snapshot.MaxAPCW, radio.MaxCW))}, Unguarded: s.AssumeStations > 0, Goal: s.Goal,
	}
	estimate := p.estimator.Update(snapshot, inForce)
	choice := p.tuner.Decide(&estimate, stock)

	d := radio.Decision{
		Version: radio.FormatVersion, TimeMS: snapshot.TimeMS, Interface: snapshot.Interface,
		Windows: choice.Windows, Reason: choice.Reason, State: string(choice.State), Doubtful: choice.Doubtful,
	}
	if estimate.Problem == "" {
		d.Estimate, d.MeasuredMbps = estimate.Summary(), new(estimate.Own().Total())
		d.PredictedMbps, d.EstimatedDelay = choice.Predicted, choice.Delays
		d.MeasuredStockMbps = choice.StockMbps
		roundFigures(&d)
	}
	p.watcher.Eager = p.Eager
	met, probe := p.watcher.Update(snapshot, &estimate, lag.Tuning{Wanted: choice.Windows != stock, InForce: inForce != stock})
	if s.Probe && len(probe) > 0 {
		d.Probe = &probe
	}
	if snapshot.BSSID != "" {
		d.Announce = &radio.Announcement{
			Version: radio.AnnouncementVersion, ID: snapshot.ID(), Sequence: snapshot.TimeMS, Terms: terms,
			FreqMHz: min(max(0, snapshot.FreqMHz), 99999), WidthMHz: min(max(0, snapshot.WidthMHz), 999),
			Fixed: s.DryRun || choice.Unheeded, Chosen: choice.Windows.Clients.Min, Wish: choice.Wish,
		}
		if site := &estimate.Site; site.Load != nil {
			d.Announce.Load = new(site.Load.Bounded())
			if site.Together {
				d.Announce.Ran = &inForce.Clients.Min
			}
		}
		if d.Announce.Fixed {
			d.Announce.Chosen = inForce.Clients.Min
		}
	}
	return d, met
}

// roundFigures drops digits that mean nothing, and that differ between processors.
func roundFigures(d *radio.Decision) {
	e := d.Estimate
	figures := []*float64{
		&e.Contenders, &e.SNRdB, &e.Threshold, &e.SuccessSlots, &e.FailureSlots, &e.A, &e.X, &e.RateMbps, &e.Calls, &e.Light,
		&e.FramesPerAccess, &e.CollisionCost, &e.OwnAirtime, e.BusyAirtime, d.MeasuredMbps, d.MeasuredStockMbps,
		&d.PredictedMbps.Stock, &d.PredictedMbps.Chosen,
	}
	for _, delay := range []*radio.Delay{&d.EstimatedDelay.Stock, &d.EstimatedDelay.Chosen} {
		up, down := &delay.Up, &delay.Down
		figures = append(figures, &delay.Late, &up.AccessMS, &up.MeanMS, &up.PacketsPerSecond, &down.AccessMS, &down.MeanMS, &down.PacketsPerSecond)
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
