package tuner_test

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
	"pgregory.net/rapid"
)

// Properties repeat, unless -rapid.seed asks for another seed.
var _ = flag.Set("rapid.seed", "80211")

func TestGoalsAndLimits(t *testing.T) {
	wide := tuner.Limits{Clients: 1023, AP: 1023}
	for name, c := range map[string]struct {
		config tuner.Config
		load   []change
		want   string
	}{
		"the zero value":             {tuner.Config{}, all(), "clients 15/1023, AP 15/63"},
		"a cap":                      {tuner.Config{Limits: tuner.Limits{Clients: 63, AP: 63}}, all(), "clients 63/1023, AP 15/63"},
		"a cap, for the light":       {tuner.Config{Limits: tuner.Limits{Clients: 31, AP: 31}}, all(light(3)), "clients 31/127 with TXOP 4096 µs, AP 15/63 with TXOP 4096 µs"},
		"no AP lever, for the light": {tuner.Config{Limits: tuner.Limits{Clients: 1023}}, all(light(3)), "clients 511/511 with TXOP 3008 µs, AP 15/63"},
		"a cap at stock":             {tuner.Config{Limits: tuner.Limits{Clients: 15, AP: 15}}, all(light(3)), "clients 15/1023, AP 15/63"},
		"a cap beyond any":           {tuner.Config{Limits: tuner.Limits{Clients: 32767}}, all(heavy(200)), "clients 1023/1023, AP 15/63"},
		"throughput":                 {tuner.Config{Limits: wide, Goal: tuner.Throughput}, all(light(3)), "clients 511/1023, AP 127/255"},
		"an 8-bit AP queue":          {tuner.Config{Limits: tuner.Limits{Clients: 1023, AP: 255}}, all(downloads(1)), "clients 511/1023, AP 255/255"},
		"no AP lever":                {tuner.Config{Limits: tuner.Limits{Clients: 1023}, Goal: tuner.Throughput}, all(), "clients 511/1023, AP 15/63"},
		"none, with downloads":       {tuner.Config{Limits: tuner.Limits{Clients: 1023}}, all(downloads(4)), "clients 63/1023, AP 15/63"},
		"unguarded": {
			tuner.Config{Limits: wide, Unguarded: true}, all(uplink(0), foreign(0.9), whenRaised(keeping(0.1))), "clients 511/1023, AP 127/255"},
	} {
		r := newRig()
		r.Config = c.config
		r.run(10, c.load...)
		if r.last.Windows.String() != c.want {
			t.Errorf("%s: %v: %s", name, r.last.Windows, r.last.Reason)
		}
	}
}

func unreadable(e *estimator.Estimate) { e.Problem = "no answer" }

func TestASettingOutlastsTwoBadPolls(t *testing.T) {
	tell(t, map[string]story{"tuned": {all(), all(unreadable), 4, "511×2 15×2"}, "at stock": {all(roomy), all(unreadable), 2, "15×2"}})
}

func TestBadPollsThatAreApartDoNotAddUp(t *testing.T) {
	r := newRig()
	for range 3 {
		if got := r.run(1) + " " + r.run(2, unreadable); got != "511 511×2" {
			t.Fatal(got)
		}
	}
}

func TestAnOperatorsTXOPLimitIsNeverLengthened(t *testing.T) {
	for own, want := range map[radio.Micros]radio.Micros{992: 992, 5024: 3008} {
		r := newRig()
		r.stock.Clients.TXOPLimit = own
		r.run(1, light(3))
		if r.last.Windows.Clients.TXOPLimit != want {
			t.Errorf("from %d µs: %v", own, r.last.Windows)
		}
	}
}

func TestTheAPsTXOPIsLengthenedButNeverShortened(t *testing.T) {
	for own, want := range map[radio.Micros]radio.Micros{0: 4096, 2016: 4096, 6016: 6016} {
		r := newRig()
		r.stock.AP.TXOPLimit = own
		if r.run(1, light(3)); r.last.Windows.AP.TXOPLimit != want {
			t.Errorf("from %d µs: %v", own, r.last.Windows)
		}
	}
}

func TestBadPollsDoNotShortenARest(t *testing.T) {
	r := newRig()
	r.run(2, whenRaised(keeping(0.3)))
	if got := r.run(10, unreadable) + " " + r.run(45); got != "15×10 15×44 511" {
		t.Error(got)
	}
}

func TestWhatIsInForceDependsOnTheLastMinuteAlone(t *testing.T) {
	loads := rapid.SliceOfN(rapid.SampledFrom([]change{
		light(8), heavy(3), heavy(40), roomy, unreadable, downloads(2), foreign(0.6), whenRaised(keeping(0.3)), above(63, keeping(0.7)),
	}), 0, 3)
	fresh, now := newRig(), all(light(8), heavy(8))
	fresh.run(60, now...)
	rapid.Check(t, func(t *rapid.T) {
		used := newRig()
		for range 6 {
			used.run(rapid.IntRange(1, 70).Draw(t, "polls"), loads.Draw(t, "load")...)
		}
		used.run(60, now...)
		if used.last.Windows != fresh.last.Windows {
			t.Fatalf("%v: %s", used.last.Windows, used.last.Reason)
		}
	})
}

func dryRun(e *estimator.Estimate) { e.InForce = stock }

func TestAChoiceThatIsNotApplied(t *testing.T) {
	r := newRig()
	r.run(3)
	if r.last.Unheeded {
		t.Error("a choice in force counts as unheeded")
	}
	r.run(3, dryRun, foreign(0.1))
	if !r.last.Unheeded || r.last.State != tuner.Proposing || r.last.Doubtful {
		t.Errorf("%+v", r.last)
	}
	r.run(1, dryRun, foreign(0.2))
	if !r.last.Doubtful {
		t.Errorf("beside a neighbour: %+v", r.last)
	}
	r.run(1, dryRun, light(8), heavy(8), foreign(0.6))
	if r.last.Doubtful || r.last.Windows == stock {
		t.Errorf("the neutral window: %+v", r.last)
	}
}

func TestPredictions(t *testing.T) {
	var e *estimator.Estimate
	keep := func(polled *estimator.Estimate) { e = polled }
	r := newRig()
	if r.run(1, keep); *r.last.Predicted != (radio.Prediction{Stock: e.Own().Total(), Chosen: e.Own().Total() * e.Change(r.last.Windows)}) {
		t.Errorf("at stock: %+v", r.last.Predicted)
	}
	if r.run(3, keep); *r.last.Predicted != (radio.Prediction{Chosen: e.Predict(e.InForce).Total()}) {
		t.Errorf("after one poll at stock: %+v", r.last.Predicted)
	}
	if r.run(4, roomy); *r.last.Predicted != (radio.Prediction{Stock: e.Measured.Up, Chosen: e.Measured.Up}) {
		t.Errorf("with room to spare: %+v", r.last.Predicted)
	}
}

func TestTheFigureForStockIsRememberedForTheSameCrowdAlone(t *testing.T) {
	for name, c := range map[string]struct {
		then []change
		want float64
	}{
		"the same": {all(), 60}, "a larger one": {all(heavy(40)), 0}, "with light traffic": {all(light(4)), 0},
		"at other rates": {all(func(e *estimator.Estimate) { e.Link.RateMbps = 40 }), 0},
	} {
		r := newRig()
		r.run(4, dryRun, keeping(0.75))
		if r.run(100, c.then...); math.Abs(r.last.Predicted.Stock-c.want) > 1e-6 {
			t.Errorf("%s: %+v", name, r.last.Predicted)
		}
	}
}

func TestStockIsReportedOnlyIfItWasJustMeasured(t *testing.T) {
	for name, c := range map[string]struct {
		atStock, tuned int
		then           []change
		measured       bool
	}{
		"just now":      {4, 14, all(), true},
		"too briefly":   {3, 1, all(), false},
		"too long ago":  {4, 15, all(), false},
		"another crowd": {4, 1, all(heavy(40)), false},
		"in steps":      {4, 1, all(func(e *estimator.Estimate) { e.Rescale = 1.8 }), false},
	} {
		r := newRig()
		r.run(1, dryRun, keeping(0.1))
		r.run(c.atStock-1, dryRun, keeping(0.75))
		r.run(c.tuned, c.then...)
		if got := r.last.StockMbps; (got != nil) != c.measured || (got != nil && math.Abs(*got-60) > 1e-6) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func partners(together bool, wishes ...*radio.Wish) change {
	return func(e *estimator.Estimate) {
		own := &radio.Load{Contenders: e.Contenders / 2, PayloadTime: e.PayloadAirtime / 2, UpMbps: e.Measured.Up / 2}
		e.Site = estimator.Site{Partners: len(wishes), Wishes: wishes, Together: together, Load: own}
	}
}

func TestASite(t *testing.T) {
	wish := func(clients radio.CW) *radio.Wish { return &radio.Wish{Clients: clients, AP: 15} }
	weStarve := whenRaised(func(e *estimator.Estimate) { e.Site.Load.PayloadTime /= 5 })
	tell(t, map[string]story{
		"the median":                {nil, all(partners(true, wish(63), wish(255))), 2, "255×2"},
		"the lower of two":          {nil, all(partners(true, wish(1023))), 2, "511×2"},
		"wishes beyond any window":  {nil, all(partners(true, wish(40000), wish(40000))), 2, "1023×2"},
		"a veto":                    {nil, all(partners(true, wish(511), nil)), 2, "15×2"},
		"a peer that will not move": {nil, all(func(e *estimator.Estimate) { e.Site.Neighbour = true }), 2, "15×2"},
		"harm takes two polls":      {nil, all(whenRaised(keeping(0.3)), partners(true, wish(511))), 4, "511×2 15×2"},
		"and partners get time":     {nil, all(whenRaised(keeping(0.3)), partners(false, wish(511))), 13, "511×12 15"},
		"our ceiling binds":         {nil, all(light(8), heavy(8), above(127, keeping(0.7)), partners(true, wish(255), wish(255))), 4, "255×2 63×2"},
		"the sum holds, and we lose": {
			nil, all(whenRaised(keeping(0.2), air(usualAir)), partners(true, wish(511)), weStarve), 4, "511×2 15×2"},
	})
	r := newRig()
	r.run(2, partners(true, nil))
	if *r.last.Wish != *wish(511) || r.last.State != tuner.Proposing || !strings.Contains(r.last.Reason, "until the other access points agree") {
		t.Errorf("%+v", r.last)
	}
	r.run(3, roomy, partners(true, wish(511)))
	if r.last.Wish != nil || r.last.Windows != stock {
		t.Errorf("%+v", r.last)
	}
}
