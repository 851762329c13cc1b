package tuner_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// newLesson is a rig with six light stations among its heavy uploaders.
func newLesson(t *testing.T) *rig {
	t.Helper()
	r := newRig(t)
	r.estimate.BusyAirtime = new(0.95)
	r.estimate.Crowd = csma.Crowd{
		Link: r.estimate.Link, CollisionCost: 1, APs: 1, Uploads: 20, Paced: csma.Paced{Stations: 6, Up: 125, Down: 185, Bytes: 1266},
	}
	return r
}

// keeps reports whether a setting is in force for most of a minute, and fails the test
// unless it is that, or else given up within some seconds.
func (r *rig) keeps(t *testing.T, deliver func(radio.Windows) estimator.Goodput) bool {
	t.Helper()
	if r.run(60, deliver); r.tuned > 16 && r.tuned < 50 {
		t.Errorf("off stock for %d s of 60, which is neither", r.tuned)
	}
	return r.tuned >= 50
}

func TestASettingStaysOnlyIfItGains(t *testing.T) {
	for _, c := range []struct {
		noise, tuned float64
		stays        bool
	}{
		{0.0002, 79.2, false},
		{0.0002, 80.1, false},
		{0.0002, 82, true},
		{0.05, 82, false}, // the same gain could be chance
		{0.05, 92, true},
	} {
		r := newRig(t)
		if r.estimate.Noise = c.noise; r.keeps(t, uplink(80, c.tuned)) != c.stays {
			t.Errorf("%+v: off stock for %d s", c, r.tuned)
		}
	}
}

func TestTheHeavyGiveWayToTheLightByATenthAtMost(t *testing.T) {
	for tuned, stays := range map[float64]bool{80: true, 73: true, 70: false, 50: false} {
		if r := newLesson(t); r.keeps(t, uplink(80, tuned)) != stays {
			t.Errorf("%v Mbit/s against 80: off stock for %d s", tuned, r.tuned)
		}
	}
}

func TestASettingThatCostsTooMuchGivesWayToACheaperOne(t *testing.T) {
	for _, noise := range []float64{0.01, 0.05} {
		r := newLesson(t)
		r.estimate.Noise, r.estimate.Crowd.CollisionCost = noise, 0.3
		first := r.run(1, uplink(80, 0)).Windows
		deliver := func(w radio.Windows) estimator.Goodput {
			if w.Clients.TXOPLimit == first.Clients.TXOPLimit {
				return estimator.Goodput{Up: 70}
			}
			return uplink(80, 76)(w)
		}
		if first.Clients.TXOPLimit == 0 || !r.keeps(t, deliver) {
			t.Errorf("noise %v: from %v, off stock for %d s", noise, first, r.tuned)
		}
	}
}

func TestACollapseIsUndoneAtOnce(t *testing.T) {
	for tuned, atOnce := range map[float64]bool{64: false, 56: true} {
		if choice := newLesson(t).run(2, uplink(80, tuned)); (choice.Windows == stock) != atOnce {
			t.Errorf("%v Mbit/s against 80: %+v", tuned, choice)
		}
	}
}

func TestNobodyGivesWayUnlessSomeoneIsLightAndSomeoneHeavy(t *testing.T) {
	for name, change := range map[string]func(*rig){
		"nobody is light":        func(r *rig) { r.estimate.Crowd.Paced = csma.Paced{} },
		"nobody is heavy":        func(r *rig) { r.estimate.Crowd.Uploads, r.estimate.Crowd.Paced.Stations = 0, 30 },
		"the goal is throughput": func(r *rig) { r.tuner.Config.Goal = tuner.Throughput },
		"it may be a neighbour":  func(r *rig) { r.estimate.ForeignAirtime = 0.3 },
	} {
		r := newLesson(t)
		if change(r); r.keeps(t, uplink(80, 76)) || r.tuned == 0 {
			t.Errorf("%s: off stock for %d s", name, r.tuned)
		}
	}
}

func TestWhereAllAreLightGoodputMustRiseOrTheBacklogFall(t *testing.T) {
	for _, c := range []struct {
		tuned float64
		lag   time.Duration
		stays bool
	}{
		{84, 200 * time.Millisecond, false},
		{90, 200 * time.Millisecond, true},
		{80, 160 * time.Millisecond, false},
		{80, 110 * time.Millisecond, true},
	} {
		r := newLesson(t)
		r.estimate.Crowd.Uploads, r.estimate.Crowd.Paced.Stations, r.estimate.Noise = 0, 30, 0.1
		deliver := func(w radio.Windows) estimator.Goodput {
			if r.estimate.CallLag = c.lag; w == stock {
				r.estimate.CallLag = 200 * time.Millisecond
			}
			return uplink(80, c.tuned)(w)
		}
		if r.keeps(t, deliver) != c.stays {
			t.Errorf("%+v: off stock for %d s", c, r.tuned)
		}
	}
}

func TestAPauseOfTheHeavyIsNoHarmUnlessOthersTookTheAir(t *testing.T) {
	for busy, stays := range map[float64]bool{0.5: true, 0.95: false} {
		r := newLesson(t)
		r.run(5, uplink(80, 80))
		r.estimate.Crowd.Uploads, r.estimate.BusyAirtime = 2, &busy
		if r.run(4, uplink(80, 40)); (r.tuned == 9) != stays {
			t.Errorf("%v busy: off stock for %d s of 9", busy, r.tuned)
		}
	}
}

func TestWhatEachDirectionMustKeep(t *testing.T) {
	for _, c := range []struct {
		goal  tuner.Goal
		tuned estimator.Goodput
		stays bool
	}{
		{tuner.Balanced, estimator.Goodput{Up: 80, Down: 19.8}, true},
		{tuner.Balanced, estimator.Goodput{Up: 83, Down: 17}, false},
		{tuner.Balanced, estimator.Goodput{Up: 40, Down: 60}, true}, // stock's split is nothing to preserve
		{tuner.Throughput, estimator.Goodput{Up: 59.5, Down: 40}, true},
		{tuner.Throughput, estimator.Goodput{Up: 53, Down: 47}, false},
	} {
		r := newRig(t)
		r.tuner.Config.Goal, r.estimate.APContends, r.estimate.Accesses = c.goal, true, 20000
		deliver := func(w radio.Windows) estimator.Goodput {
			if w == stock {
				return estimator.Goodput{Up: 60, Down: 20}
			}
			return c.tuned
		}
		if r.keeps(t, deliver) != c.stays {
			t.Errorf("%+v: off stock for %d s", c, r.tuned)
		}
	}
}

func TestStationsThatOthersLeaveBehind(t *testing.T) {
	for name, c := range map[string]struct {
		// Of 20 stations that had 4 Mbit/s each, so many get mbps, and the others the rest of 100.
		stations int
		mbps     float64
		stays    bool
	}{
		"all gain":                    {0, 0, true},
		"one ignores the window":      {19, 2, false},
		"one leads, and no one loses": {19, 3.6, true},
		"most ignore the window":      {5, 0.3, false},
		"a few have a weak signal":    {5, 2.4, true},
		"half have finished":          {10, 0, true},
	} {
		r := newRig(t)
		deliver := func(w radio.Windows) estimator.Goodput {
			r.estimate.Shares = nil
			for i := range 20 {
				mbps := 4.0
				if w != stock && i < c.stations {
					mbps = c.mbps
				} else if w != stock {
					mbps = (100 - c.mbps*float64(c.stations)) / float64(20-c.stations)
				}
				r.estimate.Shares = append(r.estimate.Shares, estimator.Share{MAC: fmt.Sprint(i), Uploads: mbps > 0, UpMbps: mbps, UpAirtime: mbps / 135})
			}
			return uplink(80, 100)(w)
		}
		if r.keeps(t, deliver) != c.stays {
			t.Errorf("%s: off stock for %d s", name, r.tuned)
		}
	}
}

func TestACrowdThatThinsAsASettingBegins(t *testing.T) {
	for name, c := range map[string]struct {
		tuned, back float64
		rests       bool
	}{
		"one is left, and all return with stock":  {1, 20, true},
		"some are left, and all return":           {5, 20, true},
		"the others have gone":                    {5, 5, false},
		"the others have gone, and one more came": {5, 6, false},
	} {
		r := newRig(t)
		r.run(2, uplink(80, 0))
		r.estimate.Contenders = c.tuned
		r.run(1, uplink(0, 100))
		r.estimate.Contenders = c.back
		if r.run(120, uplink(80, 100)); (len(r.trials) == 1) != c.rests {
			t.Errorf("%s: tries at %v", name, r.trials)
		}
	}
}

func TestFailedReadsEraseNoBackOff(t *testing.T) {
	for _, period := range []int{3, 4, 7, 20} {
		r := newRig(t)
		for r.second < 20*60 {
			r.run(period-1, uplink(80, 40))
			r.estimate.Problem = "the radio did not answer"
			r.run(1, uplink(0, 0))
			r.estimate.Problem = ""
		}
		if len(r.trials) == 0 || len(r.trials) > 4 {
			t.Errorf("with a failed read every %d s: tries at %v", period, r.trials)
		}
	}
}

func TestASettingOutlastsTwoFailedReads(t *testing.T) {
	for failures, stays := range map[int]bool{2: true, 3: false} {
		r := newRig(t)
		r.run(10, r.estimate.Predict)
		r.estimate.Problem = "the radio did not answer"
		if choice := r.run(failures, uplink(0, 0)); (choice.Windows != stock) != stays {
			t.Errorf("after %d: %+v", failures, choice)
		}
	}
}

func TestALostTXOPLimitIsNotLostForGood(t *testing.T) {
	for lost, keptOn := range map[int]bool{1: true, 3: false} {
		r := newLesson(t)
		limited := func(seconds int) bool { return r.run(seconds, uplink(80, 80)).Windows.Clients.TXOPLimit != 0 }
		if !limited(5) {
			t.Fatal("the lesson got no TXOP limit")
		}
		for range lost {
			r.estimate.InForce.Clients.TXOPLimit = 0
			limited(1)
		}
		if limited(30) != keptOn || !limited(11*60) {
			t.Errorf("missing for %d polls: %v", lost, r.estimate.InForce)
		}
	}
}

func TestAPeersWishStaysWithinOurLimits(t *testing.T) {
	for _, c := range []struct {
		limit radio.CW
		wish  radio.Wish
		want  string
	}{
		{1023, radio.Wish{Clients: 1023, AP: 63}, "clients 1023/1023, AP 63/127"},
		{63, radio.Wish{Clients: 1023, AP: 1023}, "clients 63/1023, AP 63/63"},
		{1023, radio.Wish{Clients: 1, AP: 1, TXOPLimit: 32}, "clients 15/1023, AP 15/63"},
	} {
		r := newRig(t)
		r.tuner.Config.Limits, r.estimate.Site.Wishes = tuner.Limits{Clients: c.limit, AP: c.limit}, []*radio.Wish{&c.wish, &c.wish}
		if got := r.run(2, r.estimate.Predict).Windows.String(); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func TestANeighbouringWindowIsTriedWhereTheModelWasWrong(t *testing.T) {
	for _, best := range []radio.CW{255, 1023} {
		r := newRig(t)
		r.estimate.BusyAirtime = new(0.95)
		deliver := func(w radio.Windows) estimator.Goodput {
			apart := math.Abs(float64(w.Clients.Min.Exponent()) - float64(best.Exponent()))
			return uplink(80, 94-3*apart)(w)
		}
		if choice := r.run(60, deliver); choice.Windows.Clients.Min != best {
			t.Errorf("%d is best: %+v", best, choice)
		}
	}
}

func TestAnUploadMarkedAsVideoIsNotTriedAgainAndAgain(t *testing.T) {
	r := newRig(t)
	r.run(600, func(w radio.Windows) estimator.Goodput {
		// Its mark shows only once the others have given it the air.
		if r.estimate.Contenders, r.estimate.PriorityAirtime = 20, 0; w != stock {
			r.estimate.Contenders, r.estimate.PriorityAirtime = 1.3, 0.9
		}
		return uplink(80, 118)(w)
	})
	if len(r.trials) == 0 || len(r.trials) > 2 {
		t.Errorf("tries at %v", r.trials)
	}
}

func TestANewLoadEndsTheWaitForTheOld(t *testing.T) {
	for contenders, sooner := range map[float64]bool{22: false, 40: true} {
		r := newRig(t)
		r.run(20, uplink(80, 80))
		r.estimate.Contenders = contenders
		if r.run(20, uplink(80, 110)); (len(r.trials) > 1) != sooner {
			t.Errorf("with %v contenders: tries at %v", contenders, r.trials)
		}
	}
}

func TestTheWindowsRatioFollowsTheDownloads(t *testing.T) {
	ratio := func(w radio.Windows) float64 { return float64(w.Clients.Min+1) / float64(w.AP.Min+1) }
	for _, uploads := range []float64{12, 20, 30} {
		for _, downloads := range []float64{1, 4, 8, 16} {
			r, afresh := newRig(t), newRig(t)
			r.estimate.Contenders, r.estimate.Crowd.Uploads, r.estimate.Crowd.Downloads = uploads, uploads, downloads
			r.estimate.APContends = true
			afresh.estimate = r.estimate
			want := afresh.run(10, afresh.estimate.Predict).Windows
			// The stations' window is a doubling too large, and the AP's one too small.
			r.run(2, r.estimate.Predict)
			r.estimate.InForce.Clients.Min, r.estimate.InForce.AP.Min = min(want.Clients.Min.Doubled(), radio.MaxCW), max(want.AP.Min/2, stock.AP.Min)
			if got := r.run(60, r.estimate.Predict).Windows; ratio(got) > 2*ratio(want) {
				t.Errorf("%v uploads, %v downloads: %v, and from stock %v", uploads, downloads, got, want)
			}
		}
	}
}

func TestOnlyThoseWhoWereBehindCanClearASetting(t *testing.T) {
	for name, c := range map[string]struct {
		// Back at stock, so many stations upload, and so many of them seem to contend.
		stations   int
		contenders float64
	}{"more stations come": {30, 20}, "the crowd seems smaller": {20, 10}} {
		r, stations := newRig(t), 20
		r.run(30, func(w radio.Windows) estimator.Goodput {
			if r.estimate.Shares = nil; w == stock && r.tuned > 0 {
				stations, r.estimate.Contenders = c.stations, c.contenders
			}
			for i := range stations {
				mbps := 4.0
				if w != stock {
					mbps = map[bool]float64{true: 0.5, false: 8}[i < 8]
				}
				r.estimate.Shares = append(r.estimate.Shares, estimator.Share{MAC: fmt.Sprint(i), Uploads: true, UpMbps: mbps, UpAirtime: mbps / 135})
			}
			return uplink(80, 100)(w)
		})
		if r.tuned != 1 {
			t.Errorf("%s: off stock for %d s", name, r.tuned)
		}
	}
}

func TestBesideHeavyUploadsAloneTheAPStaysAtStock(t *testing.T) {
	r := newLesson(t)
	r.estimate.Crowd.Acknowledged = 1
	for range 60 {
		// Each setting costs a little too much, which the AP's longer aggregates could make up for.
		if w := r.run(1, uplink(80, 70)).Windows; w.AP != stock.AP {
			t.Fatal(w)
		}
	}
}
