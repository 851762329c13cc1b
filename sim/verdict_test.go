package sim_test

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/sim"
)

// reportOn runs the agent for a while, and then has it watch a quiet day.
func reportOn(t *testing.T, config sim.Config, span time.Duration, tuning bool) history.Report {
	t.Helper()
	cfg, channel, h, stock := agent.DefaultConfig(), sim.New(config), history.New(), radio.DefaultStock()
	if err := cfg.Override("dry-run", map[bool]string{true: "false", false: "true"}[tuning]); err != nil {
		t.Fatal(err)
	}
	loop, inForce, now := agent.NewLoop(channel, cfg), stock, time.Date(2026, 9, 7, 8, 0, 0, 0, time.UTC)
	add := func(d radio.Decision) {
		d.TimeMS = now.UnixMilli()
		h.Add(now, history.Poll{Decision: &d, Stock: stock, InForce: inForce})
	}
	for end := now.Add(span); now.Before(end); now = now.Add(time.Second) {
		d, err := loop.Step()
		if err != nil {
			t.Fatal(err)
		}
		if add(d); tuning {
			inForce = d.Windows
		}
		channel.Run(time.Second)
	}
	inForce = stock
	for end := now.Add(24 * time.Hour); now.Before(end); now = now.Add(time.Minute) {
		add(radio.Decision{Windows: stock})
	}
	return h.Week("sim0", now, tuning)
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
			for tuning, worthIt := range map[bool]history.Verdict{true: history.KeepOn, false: history.TurnOn} {
				r := reportOn(t, c.config, span, tuning)
				if t.Log(len(r.Busiest)+r.MoreSpells, "spells:", r.Words); (r.Verdict == worthIt) != c.gains || len(r.Busiest) > 3 {
					t.Errorf("tuning %v: %s", tuning, r.Verdict)
				}
			}
		})
	}
}
