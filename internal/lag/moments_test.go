package lag_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// once gives the seconds that a pause has yet to last.
func once(start, length float64) curve {
	return between(start, start+length, func(t float64, _ *rand.Rand) float64 { return start + length - t }, nil)
}

func each(change func(*actor), cast ...actor) []actor {
	for i := range cast {
		change(&cast[i])
	}
	return cast
}

func tells(event radio.Event, start, end float64) func(float64, *radio.Snapshot) {
	return func(t float64, s *radio.Snapshot) {
		if t > start && t <= end {
			s.Events = []radio.Event{event}
		}
	}
}

func TestAnOutageIsOneEpisodeAtItsTime(t *testing.T) {
	thrownOff := func(length float64) []actor {
		return each(func(a *actor) { a.gone = once(200.5, length) }, caller, gamer, caller)
	}
	noDownlink := func(length float64) func(*actor) {
		return func(a *actor) { a.starved = between(200, 200+length, steady(1), nil) }
	}
	movesChannel := func(t float64, s *radio.Snapshot) { s.FreqMHz += 80 * min(1, int(t/201)) }
	for name, c := range map[string]struct {
		scene
		cast     []actor
		cause    lag.Cause
		seconds  int64
		devices  int
		evidence string
	}{
		"everyone freezes":      {scene{stall: once(200, 120)}, []actor{caller, gamer}, lag.Stall, 120, 2, "stopped together"},
		"and on a full channel": {scene{stall: once(200, 120), foreign: between(0, 200, steady(0.8), nil)}, []actor{caller, gamer}, lag.Stall, 120, 2, "stopped together"},
		"and is freezing still": {scene{stall: once(200, 1000)}, []actor{caller, gamer}, lag.Stall, 400, 2, "stopped together"},
		"and no answer ever comes": {scene{}, each(func(a *actor) {
			a.tripMS, a.idle = between(200, 380, steady(never), prompt), between(200, 380, steady(1), nil)
		}, caller, gamer), lag.Stall, 180, 2, "together"},
		"one alone, for long":      {scene{}, []actor{caller.pausing(once(200, 150)), gamer}, lag.Away, 150, 1, "stopped answering"},
		"the AP scans":             {scene{stall: once(200, 5), change: tells(radio.Scan, 200, 206)}, []actor{caller}, lag.Stall, 5, 1, "The AP was scanning"},
		"radar":                    {scene{change: tells(radio.Radar, 200, 201)}, thrownOff(300), lag.Stall, 300, 3, "radar"},
		"a channel switch":         {scene{change: movesChannel}, thrownOff(62), lag.Stall, 62, 3, "changed its channel"},
		"a group rekey":            {scene{}, thrownOff(5), lag.Stall, 5, 3, "at once"},
		"with one caller":          {scene{}, each(func(a *actor) { a.gone = once(200.5, 5) }, caller, sleeper, sleeper), lag.Stall, 5, 1, "at once"},
		"a caller is thrown off":   {scene{}, []actor{caller.leaving(once(200.5, 40)), gamer}, lag.Disconnects, 40, 1, "lost its association"},
		"after a silence":          {scene{}, []actor{caller.pausing(once(200, 40)).leaving(once(225, 15)), gamer}, lag.Disconnects, 40, 1, "lost its association"},
		"the line is dead":         {scene{lineMS: between(200, 400, steady(never), anyOf(20))}, each(noDownlink(200), caller, gamer), lag.Line, 200, 2, "went unanswered"},
		"and starves a viewer":     {scene{lineMS: between(200, 400, steady(never), anyOf(20))}, each(func(a *actor) { a.idle = between(200, 400, steady(1), nil) }, viewer), lag.Line, 200, 1, "went unanswered"},
		"a satellite link is full": {scene{lineMS: between(200, 260, anyOf(4000), anyOf(700))}, []actor{caller}, lag.Line, 60, 1, "over a second"},
	} {
		o := c.play(c.cast...)
		if !o.isOneEpisode(c.cause, 200, 200+c.seconds, c.devices) || !strings.Contains(o.episodes[0].Evidence, c.evidence) ||
			math.Abs(o.rows[0].LateS-float64(c.seconds)) > 9 || o.causesOf(0, 100, 185) != "" || o.rows[0].UsedS < 580 {
			t.Error(name, o)
		}
	}
}

func TestThoseWhoWalkOutTogetherDidNotLag(t *testing.T) {
	if o := (scene{}).play(each(func(a *actor) { a.gone = once(200.5, 200) }, caller, gamer)...); o.causes() != "none, none" {
		t.Error(o)
	}
}

func TestALineThatWasFullFromTheStartShowsOnceItIsNot(t *testing.T) {
	o := scene{seconds: 900, lineMS: between(0, 700, anyOf(500, 600, 700), anyOf(10))}.play(caller, gamer)
	if !o.isOneEpisode(lag.Line, 0, 700, 2) || o.rows[0].LateS < 650 {
		t.Error(o)
	}
}

func TestOnlyADeviceThatWasMeasuredDidNotLag(t *testing.T) {
	o := scene{seconds: 1500, nightAt: 1400}.play(caller.leaving(once(900.5, 1e4)).with(func(a *actor) {
		a.tripMS, a.idle = between(300, 600, steady(never), prompt), between(600, 1e4, steady(1), nil)
	}), gamer)
	for _, c := range []struct {
		start, end, present, measured int64
		cause                         lag.Cause
		answer                        string
	}{
		{100, 107, 7, 7, lag.None, "It did not lag in the 7 s for which it was measured."},
		{250, 320, 70, 51, lag.None, "It did not lag in the 51 s for which it was measured. For 19 s more it was in use, and could not be measured."},
		{400, 500, 100, 0, lag.Unknown, "It was in use for 1 min 40 s, but could not be measured for most of that."},
		{700, 800, 100, 0, lag.Unknown, "It was idle, so it was not measured."},
		{1000, 1100, 0, 0, lag.Unknown, "It was not here. It left at " + when.Clock(monday+900) + "."},
		{1300, 1500, 0, 0, lag.Unknown, "It was not here. It left at " + when.Clock(monday+900) + ". cwtune was not watching for 1 min 40 s of that time."},
		{5000, 6000, 0, 0, lag.Unknown, "cwtune was not watching this radio then, or no longer has the record."},
	} {
		if d := o.ask(0, c.start, c.end).Stations[0]; d.Cause != c.cause || d.Answer != c.answer || d.PresentS != c.present || d.MeasuredS != c.measured {
			t.Errorf("from %d: %s, for %d and %d s: %s", c.start, d.Cause, d.PresentS, d.MeasuredS, d.Answer)
		}
	}
}

func TestLagThatRecursKeepsItsTimes(t *testing.T) {
	o := scene{seconds: 1800}.play(caller.pausing(pauses(120, 3)), gamer)
	for start := int64(0); start < 1800; start += 120 {
		calm := o.ask(0, start+30, start+130).Stations[0]
		if o.causesOf(0, start+15, start+30) != "away" || calm.Cause != lag.None || calm.RoundTrips.Late > 0 || calm.RoundTrips.P95MS > 20 {
			t.Errorf("from %d: %+v %v", start, calm, o)
		}
	}
}

func TestAScanThatIsTooBriefToTellFromChanceShowsByRecurring(t *testing.T) {
	twoLate := func(at float64) bool { return int(at)%60 == 0 }
	for seconds, want := range map[int]lag.Cause{150: lag.None, 400: lag.Away} {
		s := scene{seconds: seconds, change: func(t float64, s *radio.Snapshot) {
			if twoLate(t) {
				copy(s.Stations[0].RoundTripsMS, []float64{600, 300})
			}
		}}
		if o := s.play(caller, gamer); o.rows[0].Cause != want {
			t.Error(seconds, o)
		}
	}
}

func crowd(s scene, start, end float64) outcome {
	late, resting := between(start, end, anyOf(40, 120, 180, 300), prompt), between(start, end, nil, steady(1))
	backup := actor{down: flow{250, 66}, up: flow{500, 1500}, mbps: 65, aggregate: 16, tripMS: late, idle: resting}
	s.foreign = between(start, end, steady(0.11), nil)
	leaver := caller.taking(late).with(func(a *actor) { a.idle = between(start+60, 1e4, steady(1), nil) })
	return s.play(append([]actor{caller.taking(late), leaver}, slices.Repeat([]actor{backup}, 7)...)...)
}

func TestACrowdNamesWhoTookTheAirAndListsTheLightFirst(t *testing.T) {
	o := crowd(scene{seconds: 1000}, 200, 900)
	if len(o.episodes) != 1 || o.episodes[0].MACs[0] != address(0) || o.episodes[0].MACs[1] != address(1) || len(o.episodes[0].Heaviest) != 5 {
		t.Fatal(o)
	}
	for _, taker := range o.episodes[0].Heaviest {
		if taker.MAC < address(2) || math.Abs(taker.Air-0.1) > 0.015 {
			t.Error(taker.MAC, taker.Air)
		}
	}
	if o.causesOf(1, 210, 250) != "crowd" || o.causesOf(1, 400, 800) != "" || o.causesOf(0, 400, 800) != "crowd" {
		t.Error("a device is blamed for another's time:", o)
	}
}

func TestACallerIsNotNamedForTheAirThatUploadsTook(t *testing.T) {
	late := between(100, 200, anyOf(40, 120, 180, 300), prompt)
	backup := actor{down: flow{60, 66}, up: flow{120, 1500}, mbps: 65, aggregate: 16, tripMS: late, idle: between(100, 200, nil, steady(1))}
	s := scene{foreign: between(100, 200, steady(0.11), nil)}
	o := s.play(append([]actor{caller.taking(late).with(func(a *actor) { a.mbps = 65 })}, slices.Repeat([]actor{backup}, 28)...)...)
	if len(o.episodes) != 1 || len(o.episodes[0].Heaviest) == 0 || strings.Contains(o.episodes[0].Takers(), address(0)) {
		t.Error(o)
	}
}

func TestASecondWithTwoCausesCountsOnce(t *testing.T) {
	o := crowd(scene{lineMS: between(200, 500, anyOf(900), anyOf(20))}, 300, 400)
	if o.causesOf(0, 220, 280) != "line" || o.causesOf(0, 330, 370) != "crowd, line" || math.Abs(o.rows[0].LateS-300) > 12 {
		t.Error(o)
	}
}

func TestAFullLineNamesOnlyADeviceThatMovedMore(t *testing.T) {
	full := scene{lineMS: between(300, 420, anyOf(700), anyOf(20))}
	phone := actor{down: flow{50, 66}, up: flow{100, 1500}, idle: between(298, 420, nil, steady(1))}
	if e := full.play(caller, gamer, phone).episodes[0]; len(e.Heaviest) != 1 || e.Heaviest[0].MAC != address(2) || math.Abs(e.Heaviest[0].Mbps-1.2) > 0.2 || e.MACs[2] != address(2) {
		t.Errorf("%+v", e)
	}
	if e := full.play(caller, gamer).episodes[0]; e.Heaviest == nil || len(e.Heaviest) > 0 {
		t.Errorf("%+v", e)
	}
}

func TestABackhaulsAirIsNotMulticast(t *testing.T) {
	busy := between(200, 400, steady(0.8), nil)
	for name, s := range map[string]scene{
		"the kernel shows it": {group: busy, change: func(_ float64, s *radio.Snapshot) { s.Backhaul = true }},
		"the line shows it":   {group: busy, lineMS: between(200, 400, anyOf(300), anyOf(20))},
	} {
		o := s.play(all(between(200, 400, anyOf(130, 220), prompt), caller, gamer)...)
		if e := o.episodes[slices.IndexFunc(o.episodes, func(e report.Episode) bool { return e.Cause != lag.Line })]; e.Cause != lag.Crowd || !strings.Contains(e.Evidence, "backhaul") || len(e.Heaviest) > 0 {
			t.Error(name, o)
		}
	}
}

func TestOnlyADeviceWithAFaintSignalIsToldToMove(t *testing.T) {
	lossy := func(dBm int) func(*actor) {
		return func(a *actor) { a.retries, a.signalDBm, a.tripMS = 0.7, dBm, anyOf(40, 180, 300) }
	}
	for name, c := range map[string]struct {
		cast   []actor
		causes string
		moves  bool
	}{
		"one that is far":    {append(each(lossy(-80), gamer), caller), "signal, none", true},
		"one that is near":   {append(each(lossy(-50), gamer), caller), "signal, none", false},
		"two that are far":   {each(lossy(-80), gamer, gamer), "signal, signal", true},
		"two beside an oven": {each(lossy(-50), gamer, gamer), "stall, stall", false},
	} {
		if o := (scene{seconds: 100}).play(c.cast...); o.causes() != c.causes || strings.Contains(o.rows[0].Advice, "closer") != c.moves {
			t.Error(name, o)
		}
	}
}

func TestATransferThatIsQuickerWhileItIsWellIsNotTheCause(t *testing.T) {
	scans := pauses(60, 6)
	laptop := actor{down: flow{5000, 66}, up: flow{10000, 1500}, mbps: 150, aggregate: 32, tripMS: while(scans, anyOf(130), anyOf(13)), idle: while(scans, steady(0.4), nil)}
	if o := (scene{}).play(laptop, gamer); o.causes() != "away, none" {
		t.Error(o)
	}
}

func TestTheMinutesOfLagAreThoseOfTheSpan(t *testing.T) {
	noisy, weak := between(300, 420, steady(0.76), nil), between(900, 960, steady(1), steady(0))
	late := between(300, 420, anyOf(150, 500), prompt)
	o := scene{seconds: 1200, foreign: noisy}.play(gamer.taking(while(weak, anyOf(300), late)).with(func(a *actor) { a.weak = weak }), gamer.taking(late))
	for span, want := range map[when.Span][3]float64{{End: 1200}: {240, 60, 2400}, {Start: 600, End: 1200}: {0, 60, 1200}, {Start: 360, End: 930}: {120, 30, 1140}} {
		got := summaryOf(o.history, report.Query{Span: span.Shifted(monday)}, false)
		if math.Abs(got.LagS[lag.Neighbour]-want[0]) > 15 || math.Abs(got.LagS[lag.Signal]-want[1]) > 8 || math.Abs(got.UsedS-want[2]) > 8 || len(got.LagS) > 2 {
			t.Errorf("%+v: %+v", span, got.Lag)
		}
	}
}
