package agent

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/sim"
)

// A placebo takes windows and ignores them.
type placebo struct{ *sim.Channel }

func (placebo) Apply(radio.Windows) error { return nil }

func simulatedTrial(t *testing.T, channel *sim.Channel, r Radio, seed uint64) TrialResult {
	t.Helper()
	loop := NewLoop(r, DefaultConfig())
	loop.pipeline.Eager = true
	e := trial.Experiment{Step: loop.step, BlockSteps: 5, Coin: rand.New(rand.NewPCG(seed, 1)), Wait: func() error {
		channel.Run(time.Second)
		return nil
	}}
	if err := e.Run(60, func() {}); err != nil {
		t.Fatal(err)
	}
	return trialResult(&e)
}

func TestATrialFindsARealGain(t *testing.T) {
	cfg := crowd(30, 42, 135)
	channel := sim.New(cfg)
	result := simulatedTrial(t, channel, channel, 1)

	// The truth, from long runs at stock and at the best window.
	channel = sim.New(cfg)
	stock := channel.Run(time.Minute).Up
	if err := channel.Apply(radio.Windows{Clients: radio.Window{Min: 1023, Max: 1023}}); err != nil {
		t.Fatal(err)
	}
	truth := channel.Run(time.Minute).Up/stock - 1
	if result.Verdict != TrialGain || result.Pairs != 6 || truth < result.Low || truth > result.High {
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
	r := simulatedTrial(t, channel, channel, 1)
	if r.Verdict != TrialGain || r.High >= 0 || r.LightP95.HighMS >= 0 || r.LightP95.StockMS < 2*r.LightP95.TunedMS || !strings.Contains(r.Words, "round trips fell") {
		t.Errorf("%+v: %+v", r, r.LightP95)
	}
}

func TestTheLastSentenceOfATrial(t *testing.T) {
	change := func(stock, tuned float64, isClear bool) trial.Comparison {
		return trial.Comparison{Measured: true, Stock: stock, Tuned: tuned, Change: tuned/stock - 1, High: tuned/stock - 0.99, Clear: isClear}
	}
	for _, c := range []struct {
		goodput, slowest trial.Comparison
		verdict          TrialVerdict
		words            string
	}{
		{change(100, 90, true), change(400, 50, true), TrialGain, "fell from 400 ms to 50, and goodput fell by 10%."},
		{change(100, 80, true), change(400, 50, true), TrialLoss, "goodput fell by 20%."},
		{change(100, 140, true), change(20, 60, true), TrialLoss, "rose from 20 ms to 60"},
		{change(100, 140, true), change(2, 4, true), TrialGain, "round trips did not clearly change, and goodput rose by 40%."},
		{change(100, 95, true), trial.Comparison{}, TrialLoss, "too few light round trips were measured"},
		{change(100, 140, false), change(400, 50, false), TrialNoEffect, "no clear difference"},
	} {
		if verdict, words := judgeTrial(c.goodput, c.slowest); verdict != c.verdict || !strings.Contains(words, c.words) {
			t.Errorf("%+v: %s: %s", c, verdict, words)
		}
	}
}

func TestATrialClaimsAnEffectOfAPlaceboAtMostOneTimeInTwenty(t *testing.T) {
	t.Parallel()
	trials, least := 400, 2
	if testing.Short() {
		trials, least = 5, 0
	}
	verdicts := map[TrialVerdict]int{}
	for seed := range uint64(trials) {
		cfg := withCalls(crowd(8, 42, 135))
		cfg.Seed = seed
		channel := sim.New(cfg)
		result := simulatedTrial(t, channel, placebo{channel}, seed)
		verdicts[result.Verdict]++
		if result.LightP95 == nil {
			t.Fatalf("no round trips were compared: %+v", result)
		}
	}
	t.Log(verdicts)
	if claims := verdicts[TrialGain] + verdicts[TrialLoss]; claims < least || claims > (trials+19)/20 {
		t.Errorf("%d claims in %d trials", claims, trials)
	}
}

func TestATrialOnAQuietNetworkCannotTell(t *testing.T) {
	cfg := crowd(20, 42, 135)
	cfg.Groups[0].UpMbps = 0.2
	channel := sim.New(cfg)
	const want = `{"verdict":"not enough contention to tell","pairs":0,"words":"There was not enough contention to tell, so try again while several devices upload at once.",` +
		`"stock_mbps":null,"tuned_mbps":null,"gain":null,"gain_low":null,"gain_high":null}`
	if got, err := json.Marshal(simulatedTrial(t, channel, channel, 1)); string(got) != want {
		t.Errorf("%s: %v", got, err)
	}
}
