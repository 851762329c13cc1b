package report

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
)

func crowdOf(n, gain float64) func() history.Poll {
	return changed(advised, func(p *history.Poll) { p.Estimate.Contenders, p.PredictedMbps.Chosen = n, 40*(1+gain) })
}

func measuring(gain float64) func() history.Poll {
	return changed(paying, func(p *history.Poll) { p.MeasuredMbps = new(40 * (1 + gain)) })
}

// withLight adds a light device, so many of whose hundred round trips a poll were late through the crowd.
func withLight(load func() history.Poll, late int) func() history.Poll {
	return changed(load, func(p *history.Poll) {
		trips := slices.Concat(slices.Repeat([]float64{500}, late), slices.Repeat([]float64{10}, 100-late))
		p.Estimate.Light, p.Lag.Readings = 1, append(p.Lag.Readings, lag.Reading{MAC: "light", InUse: true, RateMbps: 65, TripsMS: trips, Late: late, SecondsEach: 0.2, Curable: true})
	})
}

func TestVerdicts(t *testing.T) {
	const hour, minute, second = time.Hour, time.Minute, time.Second
	afterADay := func() *diary { return newDiary().spend(24*hour, quiet) }
	after := func(dryRun func() history.Poll) *diary { return afterADay().spend(hour, dryRun).pause(hour) }
	unprobed := func(load func() history.Poll) func() history.Poll {
		return changed(load, func(p *history.Poll) { p.Estimate.Light = 1 })
	}
	at := func(o time.Duration) *diary { return diaryFrom(monday.Add(o)) }
	backOut := func(d *diary) *diary {
		return d.spend(10*second, changed(measuring(-0.6), rest)).spend(hour, changed(crowded, rest))
	}
	for name, c := range map[string]struct {
		diary   *diary
		verdict Verdict
		words   string
	}{
		"nothing watched":         {newDiary(), CannotTell, "only 0 s"},
		"7 s of quiet":            {at(10*hour).spend(7*second, quiet), CannotTell, "nothing to gain so far, and only 0 s of a day's working hours"},
		"8 s of a crowd":          {newDiary().spend(8*second, advised).spend(8*second, advised), CannotTell, "for 8 s, which is too little"},
		"a night":                 {at(18*hour).spend(14*hour, quiet), CannotTell, "only 0 s of a day's working hours"},
		"a day with a gap":        {at(8*hour).spend(2*hour, quiet).pause(6*hour).spend(8*hour, quiet), CannotTell, "only 2 h of"},
		"the working hours":       {at(9*hour).spend(8*hour, quiet), NotNeeded, "does not need cwtune: the channel was never contended"},
		"a moment":                {afterADay().spend(minute, advised), NotNeeded, "contended for only 1 min"},
		"a moment of many":        {afterADay().spend(hour, crowded).pause(hour).spend(2*minute, advised), NotNeeded, "something to gain for 1 min 50 s, but too little"},
		"nothing to gain":         {afterADay().spend(hour, crowded), NotNeeded, "in no busy spell was there much to gain"},
		"a small promise":         {afterADay().spend(hour, crowdOf(5, 0.04)), NotNeeded, "much to gain"},
		"a dry run":               {afterADay().spend(hour, crowdOf(5, 0.06)), TurnOn, "predicted goodput is +6%"},
		"two, and thirty":         {newDiary().spend(8*hour, crowdOf(2, 0.01)).spend(30*minute, crowdOf(30, 0.41)), TurnOn, "predicted goodput is +41%"},
		"as many, and dearer":     {newDiary().spend(8*hour, crowdOf(15, 0.01)).spend(30*minute, crowdOf(15, 0.2)), TurnOn, "is +20%"},
		"a browser, fine":         {afterADay().spend(hour, withLight(crowdOf(15, 0.3), 1)), NotNeeded, "much to gain"},
		"a browser, starved":      {afterADay().spend(hour, withLight(crowdOf(15, -0.08), 60)), TurnOn, "took 304 ms on average, and 60% were late; predicted goodput is -8%"},
		"a little lag, long":      {newDiary().spend(10*minute, withLight(crowdOf(15, 0), 2)), TurnOn, "a crowded channel made devices lag"},
		"and that in a week":      {afterADay().spend(hour, withLight(crowdOf(15, 0), 2)), NotNeeded, "but too little to matter"},
		"light, not probed":       {afterADay().spend(hour, unprobed(crowdOf(15, 0))), CannotTell, "no round trip was measured"},
		"nor needing to be":       {afterADay().spend(hour, unprobed(crowdOf(15, 0.3))), TurnOn, "That is a prediction"},
		"nobody to serve":         {afterADay().spend(hour, crowdOf(15, -0.08)), NotNeeded, "much to gain"},
		"tuned":                   {afterADay().spend(hour, withLight(paying, 1)), CannotTell, "No gain is claimed. cwtune has tuned for 1 h, and no trial"},
		"better than the dry run": {after(advised).spend(hour, paying), CannotTell, "No gain is claimed"},
		"worse than it":           {after(advised).spend(hour, losing), CannotTell, "No gain is claimed"},
		"and than was promised":   {after(advised).spend(8*hour, measuring(-0.04)), CannotTell, "No gain is claimed"},
		"a lesson, and back-outs": {backOut(backOut(backOut(afterADay().spend(time.Minute, paying)))), CannotTell, "No gain is claimed"},
		"offload?":                {afterADay().spend(hour, changed(crowded, func(p *history.Poll) { p.Lag.Uncounted = true })), CannotTell, "hardware offload"},
		"a neighbour?":            {afterADay().spend(hour, changed(advised, func(p *history.Poll) { p.Doubtful = true })), CannotTell, "cwtune trial"},
		"blocked":                 {afterADay().spend(48*hour, changed(crowded, func(p *history.Poll) { p.Blocked = true })), CannotTell, "cwtune status"},
	} {
		if r := c.diary.summary(); r.Verdict != c.verdict || !strings.Contains(r.Words, c.words) || strings.Contains(r.Words, "estimate") ||
			r.Measured != nil || (r.TunedS > 0 && strings.Contains(r.Words, "predicted")) {
			t.Errorf("%s: %s: %s", name, r.Verdict, r.Words)
		}
	}
}

func TestATrialOutranksAllElse(t *testing.T) {
	result := trial.Result{Pairs: 9, StockMbps: 40, TunedMbps: 30, Gain: -0.25, TunedSeconds: 54, Late: &trial.Shares{Stock: 0.5, Tuned: 0.1}}
	for _, c := range []struct {
		outcome       *trial.Outcome
		tuning, inDry Verdict
	}{
		{nil, CannotTell, TurnOn}, {&trial.Outcome{Gain: true}, KeepOn, TurnOn}, {&trial.Outcome{Loss: true}, TurnOff, NotNeeded}, {&trial.Outcome{}, CannotTell, CannotTell},
	} {
		d := newDiary().spend(time.Hour, advised)
		if c.outcome != nil {
			c.outcome.Words, c.outcome.Result = "Its words.", result
		}
		for tuning, want := range map[bool]Verdict{true: c.tuning, false: c.inDry} {
			r := d.ask(Query{Span: when.Always}, tuning, trial.Status{Outcome: c.outcome}).Radios[0]
			tried, claims := c.outcome != nil, c.outcome != nil && (c.outcome.Gain || c.outcome.Loss)
			if r.Verdict != want || strings.Contains(r.Words, "Its words.") != tried || r.Unproven == tried || (tried && strings.Contains(r.Words, "predict")) {
				t.Errorf("%+v, tuning %v: %s: %s", c.outcome, tuning, r.Verdict, r.Words)
			}
			if (r.Measured != nil) != claims || (claims && (*r.Measured != Gain{Pair{40, 30}, -0.25, 54} || *r.MeasuredLate != Pair{0.5, 0.1})) {
				t.Errorf("%+v: %+v", c.outcome, r.Effects)
			}
		}
	}
}

func TestLagThatTuningLeavesPointsToVerify(t *testing.T) {
	for name, c := range map[string]struct {
		run       lag.Run
		backedOut bool
		points    bool
	}{
		"while tuned":       {lag.Run{Cause: lag.Crowd, Figures: lag.Figures{Wanted: 1, Tuned: 1}}, false, true},
		"through a trial":   {lag.Run{Cause: lag.Crowd, Figures: lag.Figures{Wanted: 1, Tuned: 0.45}}, false, true},
		"after backing out": {lag.Run{Cause: lag.Crowd}, true, true},
		"in the dry run":    {lag.Run{Cause: lag.Crowd, Figures: lag.Figures{Wanted: 1}}, true, false},
		"for another cause": {lag.Run{Cause: lag.Signal, Figures: lag.Figures{Wanted: 1, Tuned: 1}}, false, false},
	} {
		e, d := evidence{Totals: &history.Totals{BackedOut: oneIf[c.backedOut]}}, &device{}
		d.addRun(&c.run, 1)
		e.devices = map[*station]*device{{}: d}
		if words := e.crowdLag(); strings.Contains(words, "1 of the devices still lagged in a crowd: `cwtune verify`") != c.points {
			t.Errorf("%s: %s", name, words)
		}
	}
}

func TestSpellsHaveTheirTrueEnds(t *testing.T) {
	const second = time.Second
	d := newDiary().spend(100*second, quiet).spend(333*second, advised).spend(110*second, quiet).spend(27*second, advised) // a pause, and no end
	d.spend(130*second, quiet).spend(20*time.Minute, advised).spend(15*time.Minute, crowdOf(3, 0))                         // and then another load, which shows within a record
	r := d.pause(time.Hour).spend(time.Minute, quiet).summary()
	var got [][2]int64
	for _, s := range append([]Spell{{Span: r.Watch[0]}, {Span: r.Watch[1]}}, r.Busiest...) {
		got = append(got, [2]int64{s.Start - monday.Unix(), s.End - monday.Unix()})
	}
	if want := [][2]int64{{0, 2800}, {6400, 6460}, {100, 570}, {700, 1920}, {1920, 2800}}; !slices.Equal(got, want) {
		t.Errorf("the watch and the spells are %d, want %d", got, want)
	}
}

func TestAShortSpellWithAGainOutlastsManyWithNone(t *testing.T) {
	d := newDiary().spend(15*time.Minute, advised)
	for range 128 {
		d.spend(5*time.Minute, quiet).spend(20*time.Minute, crowded)
	}
	if r := d.summary(); r.Verdict != TurnOn || r.Busiest[0].Predicted == nil || r.MoreSpells == 0 {
		t.Errorf("%s: %+v", r.Words, r.Busiest[0])
	}
}

func TestAFullChannelCountsForItsTimeAlthoughItGetsFewerProbes(t *testing.T) {
	sparing := changed(withLight(advised, 100), func(p *history.Poll) { p.Lag.Readings[len(p.Lag.Readings)-1].SecondsEach *= 9 })
	got := newDiary().spend(time.Minute, quiet).spend(time.Minute, withLight(quiet, 0)).spend(time.Minute, sparing).summary().RoundTrips
	if want := (RoundTrips{Count: 1200, MeanMS: 451, Late: 0.9}); *got != want {
		t.Errorf("%+v, want %+v", *got, want)
	}
}
