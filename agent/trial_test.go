package agent

import (
	"encoding/json"
	"math/rand/v2"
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
	e := trial.Experiment{Step: NewLoop(r, DefaultConfig()).step, BlockSteps: 5, Coin: rand.New(rand.NewPCG(seed, 1)), Wait: func() error {
		channel.Run(time.Second)
		return nil
	}}
	if err := e.Run(60, func() {}); err != nil {
		t.Fatal(err)
	}
	return trialResult(e.Goodput())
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

func TestATrialClaimsAnEffectOfAPlaceboOneTimeInTwenty(t *testing.T) {
	trials, least, most := uint64(400), 10, 32 // 99% of binomial outcomes at 5%
	if testing.Short() {
		trials, least, most = 5, 0, 2
	}
	verdicts := map[TrialVerdict]int{}
	for seed := range trials {
		cfg := crowd(8, 42, 135)
		cfg.Seed = seed
		channel := sim.New(cfg)
		verdicts[simulatedTrial(t, channel, placebo{channel}, seed).Verdict]++
	}
	t.Log(verdicts)
	if claims := verdicts[TrialGain] + verdicts[TrialLoss]; claims < least || claims > most || verdicts[TrialUncontended] > 0 {
		t.Errorf("%d claims in %d trials", claims, trials)
	}
}

func TestATrialOnAQuietNetworkCannotTell(t *testing.T) {
	cfg := crowd(20, 42, 135)
	cfg.Groups[0].UpMbps = 0.2
	channel := sim.New(cfg)
	const want = `{"verdict":"not enough contention to tell","pairs":0,"stock_mbps":null,"tuned_mbps":null,"gain":null,"gain_low":null,"gain_high":null}`
	if got, err := json.Marshal(simulatedTrial(t, channel, channel, 1)); string(got) != want {
		t.Errorf("%s: %v", got, err)
	}
}
