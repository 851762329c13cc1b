package summary

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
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
		"nothing watched":     {newDiary(), CannotTell, "only 0 s"},
		"7 s of quiet":        {at(10*hour).spend(7*second, quiet), CannotTell, "no gain so far, and only 0 s of a day's working hours"},
		"8 s of a crowd":      {newDiary().spend(8*second, advised).spend(8*second, advised), CannotTell, "for 8 s, which is too little"},
		"a night":             {at(18*hour).spend(14*hour, quiet), CannotTell, "only 0 s of a day's working hours"},
		"a day with a gap":    {at(8*hour).spend(2*hour, quiet).pause(6*hour).spend(8*hour, quiet), CannotTell, "only 2 h of"},
		"the working hours":   {at(9*hour).spend(8*hour, quiet), NotNeeded, "does not need cwtune: the channel was never contended"},
		"a moment":            {afterADay().spend(minute, advised), NotNeeded, "contended for only 1 min"},
		"a moment of many":    {afterADay().spend(hour, crowded).pause(hour).spend(2*minute, advised), NotNeeded, "something to gain for only 1 min 50 s"},
		"nothing to gain":     {afterADay().spend(hour, crowded), NotNeeded, "in no busy spell was there much to gain"},
		"a small promise":     {afterADay().spend(hour, crowdOf(5, 0.04)), NotNeeded, "much to gain"},
		"a dry run":           {afterADay().spend(hour, crowdOf(5, 0.06)), TurnOn, "predicted goodput is +6%"},
		"two, and thirty":     {newDiary().spend(8*hour, crowdOf(2, 0.01)).spend(30*minute, crowdOf(30, 0.41)), TurnOn, "one busy spell of 30 min, predicted goodput is +41%"},
		"as many, and dearer": {newDiary().spend(8*hour, crowdOf(15, 0.01)).spend(30*minute, crowdOf(15, 0.2)), TurnOn, "is +20%"},
		"a browser, fine":     {afterADay().spend(hour, withLight(crowdOf(15, 0.3), 1)), NotNeeded, "much to gain"},
		"a browser, starved":  {afterADay().spend(hour, withLight(crowdOf(15, -0.08), 60)), TurnOn, "took 304 ms on average, and 60% were late; predicted goodput is -8%"},
		"a little lag, long":  {newDiary().spend(10*minute, withLight(crowdOf(15, 0), 2)), TurnOn, "the crowd made devices lag"},
		"and that in a week":  {afterADay().spend(hour, withLight(crowdOf(15, 0), 2)), NotNeeded, "something to gain for only"},
		"light, not probed":   {afterADay().spend(hour, unprobed(crowdOf(15, 0))), CannotTell, "no round trip was measured"},
		"nor needing to be":   {afterADay().spend(hour, unprobed(crowdOf(15, 0.3))), TurnOn, "That is a prediction"},
		"nobody to serve":     {afterADay().spend(hour, crowdOf(15, -0.08)), NotNeeded, "much to gain"},
		"tuned":               {afterADay().spend(hour, withLight(paying, 1)), KeepOn, "1% were late. No like load was measured at stock, so no gain is claimed"},
		"after a dry run":     {after(advised).spend(hour, paying), KeepOn, "measured at +25% against a dry run's spells that were alike"},
		"light, at a price":   {after(withLight(advised, 60)).spend(hour, withLight(measuring(-0.1), 2)), KeepOn, "2% of the light devices' round trips were late while tuned, against 60% at stock"},
		"at too high a price": {after(withLight(advised, 60)).spend(hour, withLight(measuring(-0.2), 2)), TurnOff, "at -20%"},
		"later than at stock": {after(withLight(advised, 2)).spend(hour, withLight(paying, 6)), TurnOff, "6% of the light"},
		"a clear loss":        {after(advised).spend(hour, losing), TurnOff, "did worse than stock for 1 h. In one busy spell of 1 h, goodput while tuned was measured at -10%"},
		"as good as stock":    {after(crowdOf(24, 0)).spend(hour, measuring(-0.04)), NotNeeded, "much to gain"},
		"a loss among gains":  {after(advised).spend(hour, paying).pause(hour).spend(hour, losing), KeepOn, "did worse than stock for 1 h"},
		"a gain among losses": {after(advised).spend(10*minute, paying).pause(hour).spend(2*hour, losing), TurnOff, "do not make up for that"},
		"a failed try":        {backOut(afterADay()), NotNeeded, "the settings that were tried did not pay"},
		"a broken promise":    {backOut(after(advised)), NotNeeded, "promised a gain, but"},
		"offload?":            {afterADay().spend(hour, changed(crowded, func(p *history.Poll) { p.Lag.Uncounted = true })), CannotTell, "hardware offload"},
		"a neighbour?":        {afterADay().spend(hour, changed(advised, func(p *history.Poll) { p.Doubtful = true })), CannotTell, "cwtune trial"},
		"blocked":             {afterADay().spend(48*hour, changed(crowded, func(p *history.Poll) { p.Blocked = true })), CannotTell, "cwtune status"},
	} {
		if r := c.diary.summary(); r.Verdict != c.verdict || !strings.Contains(r.Words, c.words) || strings.Contains(r.Words, "estimate") {
			t.Errorf("%s: %s: %s", name, r.Verdict, r.Words)
		}
	}
}

func TestTheVerdictFitsWhatIsRunningNow(t *testing.T) {
	for _, c := range []struct {
		load          func() history.Poll
		tuning, inDry Verdict
	}{{paying, KeepOn, TurnOn}, {advised, KeepOn, TurnOn}, {losing, TurnOff, NotNeeded}} {
		d := newDiary().spend(time.Hour, advised).pause(time.Hour).spend(time.Hour, c.load)
		if tuning, inDry := Week(d.History, "", d.now, true, nil).Verdict, Week(d.History, "", d.now, false, nil).Verdict; tuning != c.tuning || inDry != c.inDry {
			t.Errorf("%s and %s, want %s and %s", tuning, inDry, c.tuning, c.inDry)
		}
	}
}

func TestSpellsHaveTheirTrueEnds(t *testing.T) {
	const second = time.Second
	d := newDiary().spend(100*second, quiet).spend(333*second, advised).spend(110*second, quiet).spend(27*second, advised) // a pause, and no end
	d.spend(130*second, quiet).spend(20*second, crowdOf(3, 0)).spend(200*second, advised)                                  // a crowd that gathers
	d.spend(30*second, crowdOf(3, 0)).spend(50*second, advised).spend(90*second, crowdOf(3, 0))                            // a lull, and then another load
	r := d.pause(time.Hour).spend(time.Minute, quiet).summary()
	var got [][2]int64
	for _, s := range append([]Spell{{Span: r.Watch[0]}, {Span: r.Watch[1]}}, r.Busiest...) {
		got = append(got, [2]int64{s.Start - monday.Unix(), s.End - monday.Unix()})
	}
	if want := [][2]int64{{0, 1090}, {4690, 4750}, {100, 570}, {700, 1000}, {1000, 1090}}; !slices.Equal(got, want) {
		t.Errorf("the watch and the spells are %d, want %d", got, want)
	}
}

func TestACrowdsLastMomentsDoNotBeginTheNextSpell(t *testing.T) {
	d := newDiary().spend(5*time.Minute, advised).spend(time.Second, crowdOf(3, 0)).spend(100*time.Second, quiet).spend(5*time.Minute, crowdOf(4, 0))
	if spells := d.summary().Busiest; len(spells) != 2 || spells[0].End != monday.Unix()+301 || spells[1].Start != monday.Unix()+401 {
		t.Errorf("%+v", spells)
	}
}

func TestSpellsDoNotOverlapWhenTheClockIsSetBack(t *testing.T) {
	d := newDiary().spend(time.Hour, advised)
	d.now = d.now.Add(-20 * time.Minute)
	if spells := d.spend(time.Hour, paying).summary().Busiest; len(spells) != 2 || spells[0].End > spells[1].Start {
		t.Errorf("%+v", spells)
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

func TestPeopleWhoAreNotThereAreNeverLate(t *testing.T) {
	hypothetical := changed(advised, func(p *history.Poll) { p.EstimatedDelay.Stock = radio.Delay{Up: radio.Service{MeanMS: 1e5}, Late: 1} })
	if r := newDiary().spend(time.Hour, hypothetical).summary(); r.Late != nil || r.Charts.Day.Points[1].Late != nil || strings.Contains(r.Words, "late") {
		t.Errorf("%+v: %s", r.Late, r.Words)
	}
}

func TestATrialOutweighsAllElseForAWeek(t *testing.T) {
	d := newDiary().spend(24*time.Hour, quiet).spend(time.Hour, advised)
	now := d.now.Unix()
	for want, trial := range map[string]Trial{
		"Turn it on. A trial measured it. Said.":        {Time: now, Gain: true, Words: "Said."},
		"Do not turn it on. A trial measured it. Said.": {Time: now - 6*when.Day, Loss: true, Words: "Said."},
		"Turn it on. In one busy spell":                 {Time: now - 8*when.Day, Loss: true},
		"Turn it on. In one busy":                       {Time: now},
	} {
		if r := Week(d.History, "", d.now, false, &trial); !strings.HasPrefix(r.Words, want) || r.Trial == nil {
			t.Errorf("%+v: %s", trial, r.Words)
		}
	}
}

func TestAFullChannelCountsForItsTimeAlthoughItGetsFewerProbes(t *testing.T) {
	sparing := changed(withLight(advised, 100), func(p *history.Poll) { p.Lag.Readings[len(p.Lag.Readings)-1].SecondsEach *= 9 })
	got := newDiary().spend(time.Minute, quiet).spend(time.Minute, withLight(quiet, 0)).spend(time.Minute, sparing).summary().RoundTrips
	if want := (RoundTrips{Count: 1200, MeanMS: 451, Late: 0.9}); *got != want {
		t.Errorf("%+v, want %+v", *got, want)
	}
}
