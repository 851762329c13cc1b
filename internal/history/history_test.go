package history

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/textfile"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var (
	monday = time.Date(2026, 9, 7, 0, 0, 0, 0, time.Local)
	stock  = radio.DefaultStock()
	raised = radio.Windows{Clients: radio.Window{Min: 255, Max: 1023}, AP: stock.AP}
)

// Each load returns a poll. The model always promises 60 Mbit/s against 40.
func quiet() Poll {
	return Poll{Stock: stock, InForce: stock, Decision: &radio.Decision{
		Windows: stock, Estimate: &radio.Estimate{Contenders: 1}, MeasuredMbps: new(1.0), PredictedMbps: &radio.Prediction{Stock: 40, Chosen: 60},
		EstimatedDelay: &radio.Delays{Stock: radio.Delay{Up: radio.Service{MeanMS: 200}, Late: 0.6}, Chosen: radio.Delay{Down: radio.Service{MeanMS: 20}}},
	}}
}

func changed(base func() Poll, change func(*Poll)) func() Poll {
	return func() Poll {
		p := base()
		change(&p)
		return p
	}
}

// uploading gives a poll so many heavy devices, at a rate.
func uploading(count int, mbps float64) func(*Poll) {
	return func(p *Poll) {
		p.Lag = lag.Poll{Measured: true, Seconds: 10}
		for i := range count {
			p.Lag.Readings = append(p.Lag.Readings, lag.Reading{MAC: fmt.Sprintf("02:00:00:00:00:%02x", i), InUse: true, Heavy: true, RateMbps: mbps})
		}
	}
}

var (
	crowded = changed(changed(quiet, uploading(24, 65)), func(p *Poll) {
		p.Estimate, p.MeasuredMbps = &radio.Estimate{Contenders: 24, Saturated: true}, new(40.0)
	})
	advised = changed(crowded, func(p *Poll) { p.Windows = raised })
	paying  = changed(advised, func(p *Poll) { p.InForce, p.MeasuredMbps = raised, new(50.0) })
	losing  = changed(paying, func(p *Poll) { p.MeasuredMbps = new(36.0) })
)

func rest(p *Poll) { p.Windows, p.State, p.Reason = stock, string(tuner.Resting), "why" }

var sameDevices = cmp.AllowUnexported(lag.Device{})

func dry(string) bool { return false }

// A diary polls every ten seconds.
type diary struct {
	*History
	now time.Time
}

func newDiary() *diary { return diaryFrom(monday) }

func diaryFrom(start time.Time) *diary {
	return (&diary{New(), start.Add(-time.Second)}).spend(time.Second, quiet)
}

func (d *diary) pause(span time.Duration) *diary {
	d.now = d.now.Add(span - time.Second)
	return d.spend(time.Second, quiet)
}

func (d *diary) spend(span time.Duration, load func() Poll) *diary {
	for end := d.now.Add(span); d.now.Before(end); {
		d.now = d.now.Add(min(10*time.Second, end.Sub(d.now)))
		p := load()
		p.TimeMS = d.now.UnixMilli()
		d.Add(d.now, p)
	}
	return d
}

func (d *diary) summary() Report { return d.Week("wlan0", d.now, d.Totals().Tuned > 0, nil) }

func TestMeasuredAndPredictedStayApart(t *testing.T) {
	d := newDiary().spend(9*time.Hour, quiet).spend(time.Hour, advised).spend(time.Hour, quiet).spend(1790*time.Second, paying)
	got := d.spend(10*time.Second, changed(paying, rest)).spend(2*time.Minute, changed(crowded, rest)).summary()
	const alike = "a dry run's spells that were alike"
	at := func(minutes int64) int64 { return monday.Unix() + 60*minutes }
	measured, predicted := &Gain{Pair{40, 50}, 0.25, 1800}, &Gain{Pair{40, 60}, 0.5, 3590}
	want := Report{
		Interface: "wlan0", Tuning: true, WatchedS: 41520, Watch: []Span{{at(0), at(692)}}, ContendedS: 5520, LargestCrowd: 24, TunedS: 1800, BackedOut: 1, LastBackOut: "why",
		Busiest: []Spell{
			{Span{at(540), at(600)}, 3600, 24, Effects{Predicted: predicted}, "predicted goodput is +50% against stock"},
			{Span{at(660), at(692)}, 1920, 24, Effects{Measured: measured, Against: alike}, "goodput while tuned was measured at +25% against " + alike},
		},
		Effects: Effects{Measured: measured, Predicted: predicted, Against: alike}, Stations: got.Stations, DelayMS: &Pair{200, 20}, Verdict: KeepOn, Words: got.Words, Charts: got.Charts,
	}
	if diff := cmp.Diff(want, got, sameDevices); diff != "" {
		t.Error(diff)
	}
	if lesson := got.Charts.Day.Points[57]; lesson.Mbps != 40 || lesson.StockMbps != nil || *lesson.Predicted != (Pair{40, 60}) {
		t.Errorf("%+v", lesson)
	}
}

func TestNoGainIsClaimedWhileTuningUnlessADryRunWasAlike(t *testing.T) {
	justMeasured := changed(paying, func(p *Poll) { p.MeasuredStockMbps = new(40.0) })
	for name, c := range map[string]struct {
		dry     func() Poll
		span    time.Duration
		claimed bool
	}{
		"alike":            {changed(advised, uploading(20, 70)), 2 * time.Minute, true},
		"no dry run":       {quiet, time.Hour, false},
		"nothing advised":  {crowded, time.Hour, false},
		"too short":        {advised, 50 * time.Second, false},
		"a smaller crowd":  {changed(advised, uploading(18, 65)), time.Hour, false},
		"faster devices":   {changed(advised, uploading(24, 75)), time.Hour, false},
		"with light, then": {withLight(withLight(advised, 0), 0), time.Hour, false},
	} {
		d := newDiary().spend(c.span, c.dry).pause(time.Hour).spend(time.Hour, justMeasured)
		for _, r := range []Report{d.summary(), d.Whole("wlan0", d.now, true)} {
			last := r.Busiest[len(r.Busiest)-1]
			if (r.Measured != nil) != c.claimed || (last.Measured != nil) != c.claimed || last.Predicted != nil || strings.Contains(r.Words, "that were alike") != c.claimed {
				t.Errorf("%s: %+v: %s", name, last.Effects, r.Words)
			}
		}
		if totals := d.Totals(); totals.Compared != 3600 {
			t.Errorf("%s: the metrics have lost what was measured just before: %+v", name, totals)
		}
	}
}

func TestAWeekIsKeptAndNoMore(t *testing.T) {
	d := newDiary().spend(time.Hour, paying).spend(6*24*time.Hour, quiet)
	if r := d.summary(); r.TunedS != 3600 {
		t.Errorf("after six days: %d s", r.TunedS)
	}
	if r := d.spend(25*time.Hour, quiet).summary(); r.TunedS != 0 || r.WatchedS < 7*day-weekSeconds || len(r.Charts.Week.Points) != 168 || d.Totals().Tuned != 3600 {
		t.Errorf("after a week: %d s of %d, and %g in all", r.TunedS, r.WatchedS, d.Totals().Tuned)
	}
}

func TestAHistoryAndItsCopyTakeUnder256KB(t *testing.T) {
	d := newDiary()
	for range 2 * mostSpells {
		d.spend(10*time.Minute, advised).pause(time.Hour)
	}
	d.spend(time.Minute, changed(advised, uploading(250, 65)))
	held := binary.Size(slices.Concat(d.short.buckets, d.day.buckets, d.week.buckets)) + binary.Size(d.spells.ended) + binary.Size(d.watch) +
		len(d.devices.Tallies)*binary.Size(savedDevice{})
	if size := held + len(d.encode("wlan0")); size > 256e3 || len(d.spells.ended) != mostSpells || len(d.watch) != mostStretches || len(d.devices.Tallies) != mostDevices {
		t.Errorf("%d bytes, with %d spells and %d stretches", size, len(d.spells.ended), len(d.watch))
	}
}

// A router has no clock until the network gives it one.
func TestTheClockMayJump(t *testing.T) {
	for _, to := range []time.Time{monday.AddDate(-3, 0, 0), monday.AddDate(3, 0, 0), time.Unix(-1e6, 0)} {
		d := newDiary().spend(time.Hour, paying)
		d.now = to
		r := d.spend(time.Minute, quiet).summary()
		if _, err := json.Marshal(r); err != nil || r.WatchedS != 50 || r.TunedS != 0 || len(r.Busiest) > 0 {
			t.Errorf("%v: watched %d s, tuned %d s: %v", to, r.WatchedS, r.TunedS, err)
		}
	}
}

func TestFilesAreOnlyInRAMAndMayBeDamaged(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("NOT RUN: it needs Linux's /dev/shm")
	}
	dir, err := os.MkdirTemp("/dev/shm", "cwtune") //nolint:usetesting // it must be in RAM
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(dir)
	const name = "../wlan0"
	store := NewStore(filepath.Join(dir, "new"), "@one")
	d := (&diary{store.For(name), monday}).spend(time.Hour, advised).pause(time.Hour).spend(time.Hour, paying)
	if err := store.Save(); err != nil {
		t.Fatal(err)
	}
	reopened := func(owner string) Report { return NewStore(store.dir, owner).For(name).Week("wlan0", d.now, true, nil) }
	if diff := cmp.Diff(d.summary(), reopened("@one"), sameDevices); diff != "" || reopened("@two").WatchedS != 0 {
		t.Error("another daemon's, or changed:", diff)
	}
	for owner, want := range map[string]int{"@one": 1, "@two": 0} {
		stopped := NewStore(store.dir, owner)
		err := stopped.Reopen(nil)
		if reports := stopped.Reports(d.now, dry); err != nil || len(reports) != want || (want > 0 && reports[0].Interface != name) {
			t.Errorf("%s finds %d histories: %v", owner, len(reports), err)
		}
	}
	// A restart in the middle of a spell does not cut it in two.
	if spells := (&diary{NewStore(store.dir, "@one").For(name), d.now}).spend(time.Hour, paying).summary().Busiest; len(spells) != 2 {
		t.Errorf("%+v", spells)
	}
	whole := d.encode(name)
	for _, damaged := range [][]byte{nil, whole[:len(whole)/2], append([]byte("x"), whole[1:]...), append(whole[:500:500], whole[499:len(whole)-1]...)} {
		if err := os.WriteFile(store.path(name), damaged, 0o600); err != nil || reopened("@one").WatchedS != 0 {
			t.Errorf("%d damaged bytes were believed: %v", len(damaged), err)
		}
	}
	if store := NewStore("/proc/cwtune", "@one"); store.dir != "" || store.Save() == nil {
		t.Error("a folder that is not in RAM would be written to")
	}
}

func TestARunningRadioNeverLosesItsHistory(t *testing.T) {
	store, running := NewStore("", ""), []string{"steady"}
	steady := store.For("steady")
	for i := range 3 * mostHistories {
		// Some come to stay, and so outnumber the limit. The others come and go.
		if name := fmt.Sprint("wlan", i); i%2 == 0 {
			running = append(running, name)
		}
		store.SetRunning(append(slices.Clone(running), fmt.Sprint("brief", i)))
		store.For(running[len(running)-1])
		store.For(fmt.Sprint("brief", i))
	}
	if kept := len(store.Reports(monday, dry)); store.For("steady") != steady || kept != len(running)+1 {
		t.Errorf("%d histories, for %d radios", kept, len(running)+1)
	}
}

// The file is what that release wrote, and the report what it said of it.
func TestAHistoryOfVersion2Opens(t *testing.T) {
	unpacked := func(name string) []byte {
		file, err := os.Open(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		data, _ := io.ReadAll(textfile.Unpacked(file))
		return data
	}
	var want Report
	path := filepath.Join(t.TempDir(), "history")
	if err := errors.Join(os.WriteFile(path, unpacked("version-2.gz"), 0o600), json.Unmarshal(unpacked("version-2.json.gz"), &want)); err != nil {
		t.Fatal(err)
	}
	for _, version := range []int{2, 3} {
		h, name, err := load(path)
		if err != nil {
			t.Fatal(err)
		}
		got := h.Week(name, time.Unix(want.Watch[len(want.Watch)-1].End, 0), true, nil)
		if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(Report{}, "Words", "Stations"), cmpopts.IgnoreFields(Spell{}, "Words")); diff != "" || got.Measured == nil {
			t.Errorf("as version %d: %s", version, diff)
		}
		if err := os.WriteFile(path, h.encode(name), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
