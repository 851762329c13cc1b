// Package agent runs cwtune's loop (read a radio, estimate, decide, apply), and the
// daemon that runs one for each radio.
package agent

import (
	"cmp"
	"encoding/json"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/radio"
)

// A Loop tunes one radio, a step at a time. It keeps no clock of its own.
type Loop struct {
	radio    target
	settings config.Settings
	pipeline pipeline.Pipeline
	// carrier is nil unless the daemon is a member of a site.
	carrier *peers.Carrier
	// stock is the last one seen, and inForce what the radio was last given.
	stock, inForce radio.Windows
}

// NewLoop returns a loop for a radio that is at stock. It runs no trial.
func NewLoop(r Radio, cfg *config.Config) *Loop {
	s := *cfg.Shared()
	return newLoop(&appliedRadio{Radio: r, dryRun: s.DryRun, stock: s.Stock}, s)
}

func newLoop(r target, s config.Settings) *Loop {
	return &Loop{radio: r, settings: s, stock: s.Stock, inForce: s.Stock}
}

// Step reads the radio, decides, and applies the decision. After an error the
// radio is at stock, as far as it can be reached.
func (l *Loop) Step() (radio.Decision, error) {
	s := l.step()
	return s.Decision, s.Problem
}

func (l *Loop) step() pipeline.Step {
	s := l.decide()
	l.radio.Probe(s.Probed())
	if !l.settings.DryRun && s.Problem == nil && s.Windows != l.stock {
		s.Problem = l.radio.Tune(s.Windows)
		if s.Problem == nil {
			l.inForce = s.Windows
		}
	}
	// After a failed change too, because half a change is worse than none.
	if l.settings.DryRun || s.Problem != nil || s.Windows == l.stock {
		s.RestoreErr = l.restore()
		s.Problem = cmp.Or(s.Problem, s.RestoreErr)
	}
	if s.Problem != nil {
		s.HoldStock(s.Problem.Error())
	}
	if s.RestoreErr != nil {
		s.Reason = "stock could not be restored: " + s.RestoreErr.Error()
	}
	s.After = l.inForce
	return s
}

func (l *Loop) decide() pipeline.Step {
	snapshot, problem := l.radio.Read()
	if snapshot == nil {
		return pipeline.Step{Decision: radio.Decision{Version: radio.FormatVersion, Windows: l.stock}, Stock: l.stock, Before: l.inForce, Problem: problem}
	}
	if stock := snapshot.Stock; stock != nil && *stock != l.stock {
		if l.inForce == l.stock {
			l.inForce = *stock
		}
		l.stock = *stock
	}
	snapshot.InForce = new(l.inForce)
	settings := l.settings
	settings.DryRun, settings.Stock = settings.DryRun || problem != nil, l.stock
	snapshot.Settings = l.pipeline.Recorded(snapshot, settings)
	l.listen(snapshot)
	s := l.pipeline.Decide(snapshot, settings)
	s.Problem = problem
	l.announce(s.Announce)
	return s
}

func (l *Loop) restore() error {
	err := l.radio.Restore()
	if err == nil {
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
