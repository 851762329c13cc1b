package sim_test

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// reportOn runs the agent for a while, and then has it watch a quiet day.
func reportOn(t *testing.T, load sim.Config, span time.Duration, settings config.Settings) report.Summary {
	t.Helper()
	channel, h, now := sim.New(load), history.New(), time.Date(2026, 9, 7, 8, 0, 0, 0, time.UTC)
	p, stock := pipeline.Pipeline{Trial: &trial.Trial{}}, radio.DefaultStock()
	var standing trial.Status
	for end := now.Add(span); now.Before(end); now = now.Add(time.Second) {
		snapshot, _ := channel.Read()
		step := p.Decide(snapshot, settings)
		h.Add(history.InstantOf(now), history.PollOf(&step))
		standing = step.Standing
		if !settings.DryRun && channel.Apply(step.Windows) != nil {
			t.Fatal(step.Windows)
		}
		channel.Probe(step.Probed())
		channel.Run(time.Second)
	}
	for end := now.Add(24 * time.Hour); now.Before(end); now = now.Add(time.Minute) {
		h.Add(history.InstantOf(now), history.Poll{Decision: &radio.Decision{TimeMS: now.UnixMilli(), Windows: stock}, Stock: stock, InForce: stock})
	}
	return report.Ask([]report.Radio{{Log: h.Log(), Tuning: !settings.DryRun, Trial: standing}}, report.Query{Span: when.Always}).Radios[0]
}

func withTrial(dryRun bool) config.Settings {
	s := config.DefaultSettings()
	s.DryRun = dryRun
	return s
}

func TestTheVerdictOnWholeNetworks(t *testing.T) {
	const span = 30 * time.Minute
	protected := func(g sim.Group) sim.Group { return with(g, func(g *sim.Group) { g.RTS = true }) }
	for name, c := range map[string]struct {
		config sim.Config
		gains  bool
	}{
		"one uploader":               {network(uploading(1, 135, 42)), false},
		"two, and later thirty":      {network(uploading(2, 135, 42), during(uploading(28, 135, 42), 18*time.Minute, span)), true},
		"RTS/CTS, and nobody light":  {network(protected(uploading(15, 135, 42))), false},
		"RTS/CTS, and a browser":     {network(protected(uploading(15, 135, 42)), some(1, sim.Browser)), true},
		"a lesson among backups":     {network(some(10, sim.Viewer), some(6, sim.Backup)), true},
		"a crowd beside a neighbour": {network(uploading(15, 135, 42), with(uploading(10, 135, 42), func(g *sim.Group) { g.Neighbour = true })), false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for dryRun, worthIt := range map[bool]report.Verdict{false: report.KeepOn, true: report.TurnOn} {
				r := reportOn(t, c.config, span, withTrial(dryRun))
				t.Log(len(r.Busiest)+r.MoreSpells, "spells:", r.Words)
				if (r.Verdict == worthIt) != c.gains || len(r.Busiest) > 3 {
					t.Errorf("dry run %v: %s", dryRun, r.Verdict)
				}
			}
		})
	}
}

// A poll then holds one step or two. The truth is from the simulator's own count.
func TestCountersThatMoveInStepsGiveNoFalseGain(t *testing.T) {
	for _, step := range []time.Duration{550 * time.Millisecond, 700 * time.Millisecond, 900 * time.Millisecond, 1300 * time.Millisecond} {
		t.Run(step.String(), func(t *testing.T) {
			t.Parallel()
			load := sim.Config{CounterStep: step, Groups: []sim.Group{uploading(5, 54, 0)}}
			s := situation{load, 5, 300}
			truth := s.play(t, nil).total()/s.stock(t).total() - 1
			untried := config.DefaultSettings()
			untried.Trial = false
			if r := reportOn(t, load, 10*time.Minute, untried); r.Measured != nil {
				t.Errorf("with no trial, %+v was measured", r.Measured)
			}
			if r := reportOn(t, load, 16*time.Minute, withTrial(false)); r.TunedS > 0 && (truth < r.Trial.Result.Low || truth > r.Trial.Result.High) {
				t.Errorf("the truth is %.3f: %s", truth, r.Words)
			}
		})
	}
}
