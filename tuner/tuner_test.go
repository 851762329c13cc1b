package tuner_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

var stock = radio.DefaultStock()

// A rig feeds a tuner made-up goodput, so that the guard can be tested on its own.
type rig struct {
	tuner    tuner.Tuner
	estimate estimator.Estimate
	second   int
	// trials holds the seconds at which the windows left stock.
	trials []int
	// tuned counts the seconds off stock.
	tuned int
}

func newRig(t *testing.T) *rig {
	t.Helper()
	link := csma.Link{Standard: csma.AC, RateMbps: 135, FrameBytes: 1538, Frames: 42, AIFSN: 3}
	timing, err := link.Timing()
	if err != nil {
		t.Fatal(err)
	}
	return &rig{
		tuner: tuner.Tuner{Config: tuner.Config{Limits: tuner.Limits{Clients: 1023, AP: 1023}}},
		estimate: estimator.Estimate{
			Interval: time.Second, InForce: stock, Contenders: 20, Saturated: true, UplinkShare: 1, Receiver: csma.Collision,
			SNR: 40, Threshold: 10, Link: link, Timing: timing, Noise: 0.01, Accesses: 2000,
		},
	}
}

// run closes the loop for some seconds, and returns the last choice.
func (r *rig) run(seconds int, deliver func(radio.Windows) estimator.Goodput) (choice tuner.Choice) {
	for range seconds {
		r.second++
		r.estimate.Measured = deliver(r.estimate.InForce)
		choice = r.tuner.Decide(&r.estimate, stock)
		if r.estimate.InForce == stock && choice.Windows != stock {
			r.trials = append(r.trials, r.second)
		}
		if r.estimate.InForce = choice.Windows; choice.Windows != stock {
			r.tuned++
		}
	}
	return choice
}

func uplink(atStock, tuned float64) func(radio.Windows) estimator.Goodput {
	return func(w radio.Windows) estimator.Goodput {
		if w == stock {
			return estimator.Goodput{Up: atStock}
		}
		return estimator.Goodput{Up: tuned}
	}
}

func TestHarmIsUndoneAndRetriedEverMoreRarely(t *testing.T) {
	r := newRig(t)
	if choice := r.run(3, uplink(80, 40)); choice.Windows != stock || !strings.Contains(choice.Reason, "40.0 Mbit/s against 80.0") {
		t.Errorf("after a harmful trial: %+v", choice)
	}
	r.run(3600, uplink(80, 40))
	var waits []int
	for i := 1; i < len(r.trials); i++ {
		waits = append(waits, r.trials[i]-r.trials[i-1])
	}
	if len(waits) < 3 || waits[0] < 100 || waits[1] < 2*waits[0]-2 || !slices.IsSorted(waits) {
		t.Errorf("waits between trials: %v", waits)
	}
}

func TestAChangeWithoutGainIsUndone(t *testing.T) {
	if choice := newRig(t).run(20, uplink(80, 80)); choice.Windows != stock {
		t.Errorf("%+v", choice)
	}
}

func TestAFallInLoadIsNotHarm(t *testing.T) {
	r := newRig(t)
	r.run(2, uplink(80, 0))
	// The load halves just as the trial starts. Tuning still gains on what is left.
	if choice := r.run(6, uplink(40, 52)); choice.Windows == stock {
		t.Errorf("%+v", choice)
	}
}

func TestALoadThatEndsDuringATrialIsNotHarm(t *testing.T) {
	r := newRig(t)
	r.run(3, uplink(80, 30))
	r.run(1, uplink(0, 0))
	if choice := r.run(4, r.estimate.Predict); choice.Windows == stock {
		t.Errorf("%+v", choice)
	}
}

func TestARiseInLoadIsNotGain(t *testing.T) {
	for _, risesAfter := range []int{1, 2} {
		r := newRig(t)
		r.run(risesAfter, uplink(20, 10))
		if choice := r.run(20, uplink(100, 50)); choice.Windows != stock {
			t.Errorf("rising after %d s: %+v", risesAfter, choice)
		}
	}
}

func TestStockIsMeasuredAgain(t *testing.T) {
	r := newRig(t)
	r.run(10, r.estimate.Predict)
	// Stock becomes the better choice, which nothing shows while tuned.
	tuned := r.estimate.Measured.Total()
	if choice := r.run(100, uplink(1.1*tuned, tuned)); choice.Windows != stock {
		t.Errorf("%+v", choice)
	}
}

func TestStockUnderAnotherLoadIsNotReported(t *testing.T) {
	r := newRig(t)
	if choice := r.run(5, uplink(80, 110)); choice.StockMbps == nil || *choice.StockMbps != 80 {
		t.Errorf("under the same load: %+v", choice)
	}
	r.estimate.Contenders *= 3
	if choice := r.run(2, uplink(50, 110)); choice.Windows == stock || choice.StockMbps != nil {
		t.Errorf("with three times the crowd: %+v", choice)
	}
}

func TestAStarvedDirectionUndoesAGain(t *testing.T) {
	r := newRig(t)
	r.estimate.APContends = true
	choice := r.run(3, func(w radio.Windows) estimator.Goodput {
		if w == stock {
			return estimator.Goodput{Up: 60, Down: 20}
		}
		return estimator.Goodput{Up: 100, Down: 10}
	})
	if choice.Windows != stock || !strings.Contains(choice.Reason, "direction") {
		t.Errorf("%+v", choice)
	}
}

func TestLimits(t *testing.T) {
	wide := tuner.Limits{Clients: 1023, AP: 1023}
	for name, c := range map[string]struct {
		goal       tuner.Goal
		limits     tuner.Limits
		apContends bool
		want       string
	}{
		"uploads leave the AP alone":   {tuner.Balanced, wide, false, "clients 511/1023, AP 15/63"},
		"so does a cap":                {tuner.Balanced, tuner.Limits{Clients: 63, AP: 63}, false, "clients 63/1023, AP 15/63"},
		"none":                         {tuner.Throughput, wide, false, "clients 511/1023, AP 127/511"},
		"the operator's cap":           {tuner.Throughput, tuner.Limits{Clients: 63, AP: 63}, false, "clients 63/1023, AP 31/63"},
		"an 8-bit AP queue":            {tuner.Throughput, tuner.Limits{Clients: 1023, AP: 255}, false, "clients 511/1023, AP 127/255"},
		"no AP lever":                  {tuner.Throughput, tuner.Limits{Clients: 1023}, false, "clients 511/1023, AP 15/63"},
		"no AP lever, with a download": {tuner.Throughput, tuner.Limits{Clients: 1023}, true, "clients 63/1023, AP 15/63"},
		"a cap below stock":            {tuner.Balanced, tuner.Limits{Clients: 7, AP: 7}, false, "clients 15/1023, AP 15/63"},
	} {
		r := newRig(t)
		r.tuner.Config.Goal, r.tuner.Config.Limits, r.estimate.APContends = c.goal, c.limits, c.apContends
		if got := r.run(10, r.estimate.Predict).Windows.String(); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestCaptureNeverGoesBelowStock(t *testing.T) {
	r := newRig(t)
	r.estimate.Receiver, r.estimate.Threshold = csma.Capture, 0.01
	if w := r.run(10, r.estimate.Predict).Windows; w.Clients.Min < stock.Clients.Min {
		t.Errorf("%v", w)
	}
}

// Without a survey, hidden stations that take turns at being heard look like this.
func TestACountThatSwingsIsNotANewLoadEachTime(t *testing.T) {
	for name, deliver := range map[string]func(radio.Windows) estimator.Goodput{
		"tuning pays":     nil,
		"tuning does not": uplink(80, 79),
	} {
		r := newRig(t)
		if deliver == nil {
			deliver = r.estimate.Predict
		}
		var changes int
		for second := range 130 {
			r.estimate.Contenders = []float64{5, 5, 10, 10, 7, 7}[second%6]
			before := r.estimate.InForce
			if r.run(1, deliver).Windows != before && second >= 10 {
				changes++
			}
		}
		if changes > 8 {
			t.Errorf("%s: %d changes in two minutes", name, changes)
		}
	}
}

func TestUnguardedGoesByTheModelWhateverIsMeasured(t *testing.T) {
	r := newRig(t)
	r.tuner.Config.Unguarded = true
	first := r.run(1, uplink(80, 40)).Windows
	if last := r.run(59, uplink(80, 40)).Windows; r.tuned != 60 || last != first {
		t.Errorf("off stock for %d s of 60, from %v to %v", r.tuned, first, last)
	}
}
