// Package agent runs cwtune's loop (read a radio, estimate, decide, apply), and the
// daemon that runs one for each radio.
package agent

import (
	"encoding/json"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/report"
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
	settings config.Settings
	pipeline pipeline
	// carrier is nil unless the daemon is a member of a site.
	carrier *peers.Carrier
	// stock is the last one seen, and inForce what the radio was last given.
	stock, inForce radio.Windows
}

// NewLoop returns a loop for a radio that is at stock.
func NewLoop(r Radio, cfg *Config) *Loop { return newLoop(r, *cfg.inner().Shared()) }

func newLoop(r Radio, s config.Settings) *Loop {
	return &Loop{radio: r, settings: s, stock: s.Stock, inForce: s.Stock}
}

// Step reads the radio, decides, and applies the decision. After an error the
// radio is at stock, as far as it can be reached.
func (l *Loop) Step() (radio.Decision, error) {
	s := l.step(l.settings.DryRun)
	return s.Decision, s.Problem
}

// step applies stock in place of the decision if holdStock is set.
func (l *Loop) step(holdStock bool) report.Step {
	var s report.Step
	s.Snapshot, s.Problem = l.radio.Read()
	if s.Snapshot == nil {
		l.pipeline = pipeline{}
		s.Decision = radio.Decision{Version: radio.FormatVersion, Windows: l.stock}
	} else {
		if stock := s.Snapshot.Stock; stock != nil && *stock != l.stock {
			if l.inForce == l.stock {
				l.inForce = *stock
			}
			l.stock = *stock
		}
		s.Snapshot.InForce = new(l.inForce)
		settings := l.settings
		settings.DryRun = settings.DryRun || s.Problem != nil
		s.Snapshot.Settings = settings.Recorded()
		l.listen(s.Snapshot)
		s.Decision = l.pipeline.decide(s.Snapshot, settings)
		l.announce(s.Announce)
	}
	s.Before, s.Stock = l.inForce, l.stock

	want := s.Windows
	if holdStock || s.Problem != nil {
		want = l.stock
	}
	if err := l.apply(want); s.Problem == nil {
		s.Problem = err
	}
	if s.Problem != nil {
		s.Windows, s.Reason = l.stock, "stock: "+s.Problem.Error()
		if s.PredictedMbps != nil {
			s.PredictedMbps.Chosen, s.EstimatedDelay.Chosen = s.PredictedMbps.Stock, s.EstimatedDelay.Stock
		}
	}
	s.After = l.inForce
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

func peerOf(s *radio.Snapshot) peers.Radio {
	return peers.Radio{ID: s.ID(), Channel: radio.Channel{FreqMHz: s.FreqMHz, WidthMHz: s.WidthMHz}}
}

func (l *Loop) listen(s *radio.Snapshot) {
	for _, data := range l.carrier.Collect(peerOf(s)) {
		var a radio.Announcement
		if json.Unmarshal(data, &a) == nil {
			s.Peers = append(s.Peers, a)
		}
	}
}

func (l *Loop) announce(a *radio.Announcement) {
	if a == nil || l.carrier == nil || a.FreqMHz == 0 {
		return
	}
	if data, err := json.Marshal(a); err == nil {
		l.carrier.Send(peers.Radio{ID: a.ID, Channel: a.Channel()}, data)
	}
}
