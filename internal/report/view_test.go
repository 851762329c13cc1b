package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

func mac(i int) string { return fmt.Sprintf("02:00:00:00:%02x:%02x", i>>8, i&255) }

// calling returns a device's second. A late one has a weak link.
func calling(i int, late bool) lag.Reading {
	if late {
		return lag.Reading{MAC: mac(i), InUse: true, RateMbps: 6, TripsMS: []float64{300, 300}, Late: 2, SecondsEach: 0.5}
	}
	return lag.Reading{MAC: mac(i), InUse: true, RateMbps: 65, TripsMS: []float64{3, 3}, SecondsEach: 0.5}
}

// play polls a history in each second of a span, which counts from monday.
func play(h *history.History, start, end int64, readings func(t int64) []lag.Reading) *history.History {
	for t := start; t <= end; t++ {
		p := quiet()
		p.TimeMS, p.Lag = 1000*t, lag.Poll{Seconds: 1, Readings: readings(t)}
		h.Add(when.Instant{Unix: monday.Unix() + t}, p)
		h.Pack(history.FullMember)
	}
	return h
}

func about(start, end int64, devices ...string) Query {
	return Query{Question: Question{Devices: devices}, Span: when.Span{Start: start, End: end}.Shifted(monday.Unix())}
}

func alone(h *history.History) []Radio { return []Radio{{Interface: "wlan0", Log: h.Log()}} }

const pupils, lessonSeconds = 30, 330

func lessonStart(lesson int) int64 { return int64(lesson/7*when.Day + (8+lesson%7)*when.Hour) }

// schoolWeek has 35 lessons, each with other devices. Each of those lags for 8 s, at a time of its own.
func schoolWeek() *history.History {
	h := history.New()
	for lesson := range 35 {
		play(h, lessonStart(lesson), lessonStart(lesson)+lessonSeconds, func(t int64) (readings []lag.Reading) {
			for k := range pupils {
				since := t - lessonStart(lesson) - int64(10*(k+1))
				readings = append(readings, calling(pupils*lesson+k, since > 0 && since <= 8))
			}
			return readings
		})
	}
	return h
}

func TestAnySpanOfAWeekWithAThousandDevicesIsExact(t *testing.T) {
	week := alone(schoolWeek())
	for _, lesson := range []int{0, 17, 34} {
		for _, k := range []int{0, 13, 29} {
			lagFrom, device := lessonStart(lesson)+int64(10*(k+1)), mac(pupils*lesson+k)
			late, calm := Ask(week, about(lagFrom+2, lagFrom+20, device)).Radios[0], Ask(week, about(lagFrom+8, lagFrom+20, device)).Radios[0]
			if len(late.Episodes) != 1 || late.Episodes[0].Span != about(lagFrom+2, lagFrom+8).Span || late.Stations[0].LateS != 6 || late.LagS[lag.Signal] != 6 || late.UsedS != 18 {
				t.Errorf("%s: %+v", device, late)
			}
			if d := calm.Stations[0]; len(calm.Episodes) > 0 || d.Cause != lag.None || d.MeasuredS != 12 || d.RoundTrips.Count != 24 {
				t.Errorf("%s: %+v", device, d)
			}
		}
	}
	all := Ask(week, Query{Span: when.Always}).Radios[0]
	if len(all.Episodes) != 1050 || len(all.Stations) != 1050 || all.Headline != "2 h 20 min of lag in 96 h of use" || len(all.Days) != 5 {
		t.Fatalf("%d episodes, %d devices and %d days: %s", len(all.Episodes), len(all.Stations), len(all.Days), all.Headline)
	}
	if friday := all.Days[4]; friday.Label != "Fri 11 Sep" || friday.ByCause() != "signal 28 min" || friday.UsedS != 7*pupils*lessonSeconds || friday.Tuning != "at stock" {
		t.Errorf("%+v", friday)
	}
	bounded := Ask(week, Query{Span: when.Always, Bounded: true}).Radios[0]
	if len(bounded.Stations) != mostRows || bounded.MoreStations != 50 || bounded.Headline != all.Headline {
		t.Errorf("a daemon lists %d devices, and %d more", len(bounded.Stations), bounded.MoreStations)
	}
}

func TestAStreamedReportIsTheSameJSON(t *testing.T) {
	h := named(play(history.New(), 0, 200, twoCallers(func(t int64) bool { return t%100 < 20 })), `"stations":null`, "b")
	r := Ask(slices.Concat(alone(h), alone(history.New()), alone(h)), about(0, 200))
	r.Warnings, r.Radios[0].Interface = []string{"last"}, `"episodes":null`
	var whole, streamed strings.Builder
	if err := errors.Join(text.WriteJSON(&whole, r), r.stream(&streamed)); err != nil || whole.String() != streamed.String() || len(r.Radios[2].Episodes) < 2 {
		t.Errorf("%v: %s, want %s", err, &streamed, &whole)
	}
}

func TestSevenRadiosWeeksFitUbus(t *testing.T) {
	const size = 400_000
	radios := slices.Repeat(alone(schoolWeek()), 7)
	lanes := about(0, 5*when.Day)
	lanes.Lanes, lanes.Pin = true, mac(1049)
	for _, q := range []Query{{Span: when.Always}, lanes} {
		r := Ask(radios, q)
		r.Fit(size, q.Pin)
		data, _ := json.Marshal(r)
		last := r.Radios[6]
		if len(data) > size || len(last.Stations) < 12 || len(last.Stations)+last.MoreStations != 1050 || len(last.Episodes)+last.MoreEpisodes != 1050 ||
			(q.Lanes && (len(last.Chart) == 0 || last.Stations[len(last.Stations)-1].MAC != q.Pin)) {
			t.Errorf("%d bytes, with %d devices and %d episodes", len(data), len(last.Stations), len(last.Episodes))
		}
	}
}

// steered returns two APs, between which a caller moves each 40 s. The first goes on listing it for a while.
func steered() []Radio {
	on := func(here func(t int64) bool) history.Log {
		return play(history.New(), 0, 200, func(t int64) []lag.Reading {
			if here(t) {
				return []lag.Reading{calling(1, false), calling(2, false)}
			}
			return []lag.Reading{calling(2, false)}
		}).Log()
	}
	return []Radio{
		{AP: "hall", Interface: "wlan0", Log: on(func(t int64) bool { return t%80 < 45 })},
		{AP: "lab", Interface: "wlan0", Log: on(func(t int64) bool { return t%80 >= 40 })},
	}
}

func TestADeviceThatWasOnAnotherRadioMovedAndDidNotLag(t *testing.T) {
	r := Ask(steered(), about(0, 130, mac(1)))
	var moves []string
	for _, m := range r.Moves {
		moves = append(moves, fmt.Sprint(m.Time-monday.Unix(), " ", m.From, " to ", m.To))
	}
	if got := strings.Join(moves, ", "); got != "40 hall wlan0 to lab wlan0, 80 lab wlan0 to hall wlan0, 120 hall wlan0 to lab wlan0" || r.Radios[0].Total()+r.Radios[1].Total() > 0 {
		t.Errorf("%s; %+v", got, r.Radios[0].Episodes)
	}
	if d := Ask(steered(), about(50, 70, mac(1))).Radios[0].Stations[0]; d.Answer != "It was not here. It was on lab wlan0." {
		t.Error(d.Answer)
	}
	if d := Ask(steered(), about(10, 70, mac(1))).Radios[0].Stations[0]; !strings.HasSuffix(d.Answer, "It moved to lab wlan0 at "+when.Clock(monday.Unix()+40)+".") {
		t.Error(d.Answer)
	}
	if hall := Ask(steered()[:1], about(0, 130)).Radios[0]; hall.LagS[lag.Disconnects] < 35 {
		t.Errorf("the hall's history alone gives %+v", hall.Lag)
	}
}

func named(h *history.History, names ...string) *history.History {
	h.Identify(func(macs []string) (identities []radio.Identity) {
		for i, name := range names {
			identities = append(identities, radio.Identity{MAC: macs[i], Name: name})
		}
		return identities
	})
	return h
}

func twoCallers(firstLate func(t int64) bool) func(int64) []lag.Reading {
	return func(t int64) []lag.Reading { return []lag.Reading{calling(1, firstLate(t)), calling(2, false)} }
}

func TestAnEpisodeKeepsTheNameThatItsDeviceHad(t *testing.T) {
	lags := twoCallers(func(t int64) bool { return t%100 > 10 && t%100 < 20 })
	h := named(play(named(play(history.New(), 0, 50, lags), "old"), 51, 80, lags), "new")
	r := Ask(alone(play(h, 81, 150, lags)), about(0, 150, "old")).Radios[0]
	if len(r.Episodes) != 2 || r.Episodes[0].Devices[0].Name != "old" || r.Episodes[1].Devices[0].Name != "new" || r.Stations[0].Name != "new" {
		t.Errorf("%+v", r)
	}
}

func TestEachDeviceThatIsAskedForMustBeFound(t *testing.T) {
	radios := alone(named(play(history.New(), 0, 5, twoCallers(func(int64) bool { return false })), "annas-iphone", "corridor-tablet"))
	if r := Ask(radios, about(0, 5, "anna", "tablet")); len(r.Radios[0].Stations) != 2 {
		t.Errorf("%+v", r)
	}
	if r := Ask(radios, about(0, 5, "anna", "coridor")); !strings.HasSuffix(r.Error, `"coridor" in its name or address: the nearest are corridor-tablet`) || len(r.Radios) > 0 {
		t.Errorf("%+v", r)
	}
	// Whoever may not see a name or an address must not be able to test for one.
	for typed, found := range map[string]bool{"anna": false, mac(1): false, "00:01": true} {
		q := about(0, 5, typed)
		q.Anonymous = true
		if r := Ask(radios, q); (r.NoMatch == nil) != found || strings.Contains(r.Error, "iphone") {
			t.Errorf("%s: %+v", typed, r)
		}
	}
}

func TestADeviceIsFoundAsPeopleWriteIt(t *testing.T) {
	id := radio.Identity{MAC: "aa:bb:cc:dd:ee:ff", Name: "Annas-corridor-tablet", IP: netip.MustParseAddr("192.168.1.23")}
	for want, typed := range map[bool][]string{
		true: {
			"corridor tablet", "Tablet Corridor", "anna's", "Anna’s corridor_tablet", "annas-corridor-tablet.lan", "annas-corridor-tablet.home.arpa.",
			"aabb.ccdd.eeff", "AA-BB-CC-DD-EE-FF", "ddeeff", "ee:ff", " 192.168.1.23 ", "168.1.2",
		},
		false: {"192.168.1.2", "corridor laptop", "tablet.lan", "ab:bc", "aabb.ccdd.ee00", "'", ".lan"},
	} {
		for _, each := range typed {
			if matches(id, each) != want {
				t.Errorf("%q: %t", each, !want)
			}
		}
	}
}

func TestADeviceIsNotCalledIdleForTheMinutesThatACrashLost(t *testing.T) {
	folders := history.Folders{Disk: t.TempDir()}
	crashed, next := history.NewStore(folders, "@owner"), history.NewStore(folders, "@owner")
	crashed.SetRunning([]string{"wlan0"})
	play(crashed.For("wlan0"), 0, 500, twoCallers(func(t int64) bool { return t > 400 && t < 440 }))
	crashed.Save(monday, true)
	next.Scan(nil)
	rows := Ask(alone(next.For("wlan0")), about(310, 500, mac(1), mac(2))).Radios[0].Stations
	if rows[0].LateS < 35 || !strings.HasPrefix(rows[1].Answer, "cwtune was not watching") || strings.Contains(rows[0].Answer, "idle") {
		t.Errorf("%+v", rows)
	}
}

func TestTheHeadlineSaysNoLagOnlyOfWhatWasMeasured(t *testing.T) {
	h := play(history.New(), 0, 200, func(t int64) []lag.Reading {
		half := lag.Reading{MAC: mac(3), InUse: true}
		if t <= 70 {
			half = calling(3, false)
		}
		return []lag.Reading{calling(1, false), {MAC: mac(2), InUse: true}, half}
	})
	for device, want := range map[int]string{
		1: "no lag was found in 3 min 20 s of use", 2: "3 min 20 s of use, which could not be measured",
		3: "no lag was found in the 1 min 40 s that was measured, of 3 min 20 s of use",
	} {
		if got := Ask(alone(h), about(0, 200, mac(device))).Radios[0].Headline; got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

func TestAWholeNameWithANumberFindsNoOther(t *testing.T) {
	h := named(play(history.New(), 0, 20, twoCallers(func(int64) bool { return false })), "laptop-1", "laptop-12")
	for typed, want := range map[string]int{"Laptop 1": 1, "laptop": 2} {
		if rows := Ask(alone(h), about(0, 20, typed)).Radios[0].Stations; len(rows) != want {
			t.Errorf("%s finds %d", typed, len(rows))
		}
	}
	if r := Ask(alone(h), about(0, 20, "zzzz")); r.NoMatch == nil || len(r.NoMatch.Nearest) > 0 {
		t.Error(r.Error)
	}
}

func TestASpanThatHasYetToComeIsAnError(t *testing.T) {
	q := about(100, 200)
	if q.Now = monday.Unix(); !strings.Contains(Ask(nil, q).Error, "has yet to come") {
		t.Error("it was answered")
	}
}

func TestTheStatusIsAboutNow(t *testing.T) {
	h, lags := history.New(), twoCallers(func(t int64) bool { return t > 100 && t <= 400 })
	var from int64
	for _, c := range []struct {
		now     int64
		lagging string
		cause   lag.Cause
	}{{100, "", lag.None}, {103, "1 device is lagging now: signal", lag.Signal}, {399, "1 device is lagging now: signal", lag.Signal}, {430, "", lag.Signal}, {461, "", lag.None}} {
		status := Status{Radios: []RadioStatus{{Interface: "wlan0"}}}
		status.Complete(alone(play(h, from, c.now, lags)), Query{Now: monday.Unix() + c.now})
		if r := status.Radios[0]; r.Lagging != c.lagging || r.Stations[0].Cause != c.cause {
			t.Errorf("at %d: %q, %+v", c.now, r.Lagging, r.Stations[0])
		}
		from = c.now + 1
	}
	// To look does not lengthen anything.
	if got := Ask(alone(h), Query{Span: when.Always}).Radios[0]; got.Total() != 300 || len(got.Episodes) != 1 {
		t.Errorf("%+v", got.Lag)
	}
}

func TestAWholeEpisodeIsGivenForAnyMomentOfIt(t *testing.T) {
	radios := alone(play(history.New(), 0, 9000, twoCallers(func(t int64) bool { return (t > 100 && t <= 8000) || (t > 8100 && t < 8200) })))
	q := about(7000, 7005)
	q.Whole = true
	if r := Ask(radios, q).Radios[0]; len(r.Episodes) != 1 || r.Episodes[0].Span != about(100, 8000).Span || r.Episodes[0].Devices[0].Seconds != 7900 || r.Total() != 5 {
		t.Errorf("%+v", r.Episodes)
	}
}

func TestALaneShowsEachCellsStateAndItsShareOfLag(t *testing.T) {
	h := play(history.New(), 0, 40, func(t int64) []lag.Reading {
		switch {
		case t <= 10:
			return []lag.Reading{{MAC: mac(1)}}
		case t <= 15:
			return []lag.Reading{{MAC: mac(1), InUse: true}}
		case t <= 30:
			return []lag.Reading{calling(1, t > 20 && t <= 27)}
		}
		return nil
	})
	q := about(2, 38)
	q.Lanes = true
	r := Ask(alone(h), q)
	if lane := r.Radios[0].Stations[0].Lane; lane.States != "iiuwww  " || fmt.Sprint(lane.Lag) != "[{4 signal 1} {5 signal 0.4}]" || r.Axis.Span != about(0, 40).Span {
		t.Errorf("%+v on %+v", lane, r.Axis)
	}
}

func TestAQuestionMeansTheSameToADaemonInAnotherZone(t *testing.T) {
	now := time.Date(2026, 9, 7, 12, 0, 0, 0, time.FixedZone("", 3*when.Hour))
	q, err := Question{Since: "Mon 7 Sep 10:40:12 to 10:40:20", Devices: []string{"a&b", "c"}}.Read(now)
	again, errAgain := questionIn(q.Exact().values()).Read(now.UTC())
	if err != nil || errAgain != nil || q.Seconds() != 8 || again.Span != q.Span || !slices.Equal(again.Devices, q.Devices) {
		t.Errorf("%+v, and then %+v: %v, %v", q, again, err, errAgain)
	}
}
