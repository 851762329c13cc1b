package agent

import (
	"cmp"
	"math"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// A pipeline turns one radio's snapshots into decisions. A live radio, a replay,
// the demo and the benchmark all run through it.
type pipeline struct {
	estimator estimator.Estimator
	tuner     tuner.Tuner
}

// decide also reports whether the windows are only a test.
func (p *pipeline) decide(snapshot *radio.Snapshot, s config.Settings) (_ radio.Decision, doubtful bool) {
	stock := s.Stock
	if snapshot.Stock != nil {
		stock = *snapshot.Stock
	}
	maxAPCW := cmp.Or(snapshot.MaxAPCW, radio.MaxCW)
	inForce := stock
	if snapshot.InForce != nil {
		inForce = *snapshot.InForce
	}

	p.estimator.Config = estimator.Config{Receiver: s.Model, AssumeStations: s.AssumeStations}
	p.tuner.Config = tuner.Config{Limits: tuner.Limits{Clients: s.MaxCW, AP: min(s.MaxCW, maxAPCW)}, Unguarded: s.AssumeStations > 0}
	estimate := p.estimator.Update(snapshot, inForce)
	choice := p.tuner.Decide(&estimate, stock)

	d := radio.Decision{
		Version: radio.FormatVersion, TimeMS: snapshot.TimeMS, Interface: snapshot.Interface,
		Windows: choice.Windows, Reason: choice.Reason,
	}
	if estimate.Problem == "" {
		d.Estimate, d.MeasuredMbps = estimate.Summary(), new(estimate.Measured.Total())
		d.PredictedMbps = new(*choice.Predicted)
		roundFigures(&d)
	}
	return d, choice.Doubtful
}

// roundFigures drops digits that mean nothing, and that differ between processors.
func roundFigures(d *radio.Decision) {
	e := d.Estimate
	for _, figure := range []*float64{
		&e.Contenders, &e.SNRdB, &e.Threshold, &e.SuccessSlots, &e.FailureSlots, &e.A, &e.X, &e.RateMbps,
		&e.FramesPerAccess, &e.CollisionCost, &e.OwnAirtime, e.BusyAirtime, d.MeasuredMbps, &d.PredictedMbps.Stock, &d.PredictedMbps.Chosen,
	} {
		if figure == nil || *figure == 0 {
			continue
		}
		const digits = 5
		scale := math.Pow10(min(12, digits-1-int(math.Floor(math.Log10(math.Abs(*figure))))))
		*figure = math.Round(*figure*scale) / scale
	}
}
