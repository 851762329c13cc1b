package agent

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
)

// A placebo takes windows and ignores them.
type placebo struct{ *sim.Channel }

func (placebo) Apply(radio.Windows) error { return nil }

// simulatedTrial runs pairs for a minute, as a trial by hand does.
func simulatedTrial(t *testing.T, channel *sim.Channel) trial.Result {
	t.Helper()
	loop := withTrial(channel, config.Default())
	loop.pipeline.Trial.Plan = trial.Plan{ByHand: true, Block: 5 * time.Second}
	serve(t, channel, loop, 62)
	return loop.pipeline.Trial.Result()
}

func withTrial(r Radio, cfg *config.Config) *Loop {
	loop := NewLoop(r, cfg)
	loop.pipeline.Trial = &trial.Trial{}
	return loop
}

func TestATrialFindsARealGain(t *testing.T) {
	cfg := crowd(30, 42, 135)
	channel := sim.New(cfg)
	result := simulatedTrial(t, channel)

	// The truth, from long runs at stock and at the best window.
	channel = sim.New(cfg)
	stock := channel.Run(time.Minute).Up
	if err := channel.Apply(radio.Windows{Clients: radio.Window{Min: 1023, Max: 1023}}); err != nil {
		t.Fatal(err)
	}
	truth := channel.Run(time.Minute).Up/stock - 1
	if result.Verdict != trial.Gain || result.Pairs != 6 || truth < result.Low || truth > result.High {
		t.Errorf("the gain is %.3f: %+v", truth, result)
	}
}

func withCalls(cfg sim.Config) sim.Config {
	cfg.Groups = append(cfg.Groups, sim.Group{Stations: 3, Call: true, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 1.2, DownMbps: 1.8})
	return cfg
}

// With RTS/CTS, tuning costs goodput, which the rule gives up on purpose.
func TestATrialGoesByTheLightDevicesRoundTrips(t *testing.T) {
	cfg := withCalls(crowd(12, 42, 135))
	cfg.RTS = true
	channel := sim.New(cfg)
	r := simulatedTrial(t, channel)
	if r.Verdict != trial.Gain || r.High >= 0 || r.LightMean.HighMS >= 0 || r.LightP95.StockMS < 2*r.LightP95.TunedMS || !strings.Contains(r.Words, "Tuning helps here: the light devices' mean round trip was") {
		t.Errorf("%+v: %+v", r, r.LightP95)
	}
}

// serve runs the service's loop on the simulator, and returns its trace and its decisions.
func serve(t *testing.T, channel *sim.Channel, loop *Loop, seconds int) (trace *bytes.Buffer, decisions []radio.Decision) {
	t.Helper()
	trace = &bytes.Buffer{}
	for range seconds {
		step := loop.step()
		if err := cmp.Or(step.Problem, json.NewEncoder(trace).Encode(step.Snapshot)); err != nil {
			t.Fatal(err)
		}
		decisions = append(decisions, step.Decision)
		channel.Run(time.Second)
	}
	return trace, decisions
}

func TestTheServiceRunsItsTrialAndAReplayRepeatsIt(t *testing.T) {
	channel := sim.New(withCalls(crowd(12, 42, 135)))
	trace, live := serve(t, channel, withTrial(channel, config.Default()), 130)
	ended := slices.IndexFunc(live, func(d radio.Decision) bool { return d.Trial.Result != "" })
	atStock := func(d radio.Decision) bool { return d.Windows == radio.DefaultStock() }
	if ended < 0 || *live[ended].Trial != (radio.Trial{Pairs: 6, Result: "gain"}) || slices.ContainsFunc(live[ended:], atStock) {
		t.Fatalf("it ended at %d, with %+v", ended, live[len(live)-1].Trial)
	}
	err := replay(trace, func(d radio.Decision) error {
		if was := live[0]; d.Windows != was.Windows || d.Reason != was.Reason || !slices.Equal(d.Probed(), was.Probed()) {
			t.Errorf("at %d ms, %s; live it was %s", d.TimeMS, d.Reason, was.Reason)
		}
		live = live[1:]
		return nil
	})
	if err != nil || len(live) > 0 {
		t.Error(len(live), err)
	}
}

func TestTheServiceClaimsNothingOfAPlacebo(t *testing.T) {
	channel := sim.New(withCalls(crowd(8, 42, 135)))
	_, decisions := serve(t, channel, withTrial(placebo{channel}, config.Default()), 600)
	if last := decisions[len(decisions)-1].Trial; last.Pairs < 6 || last.Result != "" {
		t.Errorf("%+v", last)
	}
}

// Two of its devices ignore the window, and would starve the rest.
func TestTheCeilingGuardsEachTunedBlock(t *testing.T) {
	cfg := crowd(12, 42, 135)
	deaf := cfg.Groups[0]
	deaf.Stations, deaf.IgnoresWMM = 2, true
	cfg.Groups = append(cfg.Groups, deaf)
	channel := sim.New(cfg)
	_, decisions := serve(t, channel, withTrial(channel, config.Default()), 200)
	tuned := slices.DeleteFunc(slices.Clone(decisions), func(d radio.Decision) bool { return d.Windows == radio.DefaultStock() })
	if pairs := decisions[len(decisions)-1].Trial.Pairs; pairs < 2 || len(tuned) > 2*(pairs+1) {
		t.Errorf("it was tuned for %d s of %d pairs", len(tuned), pairs)
	}
}

// A member hears a peer, without a key of its own, as in a replay.
type member struct{ *sim.Channel }

func (m member) Read() (*radio.Snapshot, error) {
	s, err := m.Channel.Read()
	if s.TimeMS == 0 {
		s.Peers = []radio.Announcement{{}}
	}
	return s, err
}

func TestNoTrialRunsInADryRunOrASiteOrWithAssumedStations(t *testing.T) {
	for words, change := range map[string]func(*config.Settings){
		"until this radio is tuned": func(s *config.Settings) { s.DryRun = true },
		"Members of a site run no":  func(s *config.Settings) { s.Site.KeyFile = "/etc/cwtune.key" },
		"would spoil the others'":   nil,
		"with --assume-stations":    func(s *config.Settings) { s.AssumeStations = 30 },
	} {
		cfg, channel := config.Default(), sim.New(crowd(20, 42, 135))
		var r Radio = member{channel}
		if change != nil {
			change(cfg.Shared())
			r = channel
		}
		loop := withTrial(r, cfg)
		_, decisions := serve(t, channel, loop, 40)
		step := loop.step()
		if slices.ContainsFunc(decisions[2:], func(d radio.Decision) bool { return d.Windows == radio.DefaultStock() || d.Trial.Pairs > 0 }) ||
			!strings.Contains(step.TrialStatus.Words, words) || (step.After == step.Stock) != cfg.Shared().DryRun {
			t.Errorf("%s: %+v, with %v in force", words, step.TrialStatus, step.After)
		}
	}
}

func TestATrialOfShortBurstsCountsOnlyTheBursts(t *testing.T) {
	t.Parallel()
	cfg := withCalls(crowd(12, 42, 135))
	cfg.Groups[0].Active = func(now time.Duration) bool { return now%(45*time.Second) < 5*time.Second }
	channel := sim.New(cfg)
	loop := withTrial(channel, config.Default())
	serve(t, channel, loop, 2400)
	o := loop.step().Standing.Outcome
	if t.Log(o); o == nil || !o.Gain || o.Result.StockMbps < 50 {
		t.Errorf("%+v", loop.pipeline.Trial.Record())
	}
}
