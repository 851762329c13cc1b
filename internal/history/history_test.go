package history

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
	"github.com/google/go-cmp/cmp"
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

var (
	crowded = changed(quiet, func(p *Poll) {
		p.Estimate, p.MeasuredMbps = &radio.Estimate{Contenders: 24, Saturated: true}, new(41.0)
	})
	advised = changed(crowded, func(p *Poll) { p.Windows = raised })
	paying  = changed(advised, func(p *Poll) { p.InForce, p.MeasuredMbps, p.MeasuredStockMbps = raised, new(50.0), new(40.0) })
	holding = changed(paying, func(p *Poll) { p.MeasuredStockMbps = nil })
	losing  = changed(paying, func(p *Poll) { p.MeasuredMbps = new(38.0) })
)

func rest(p *Poll) { p.Windows, p.State, p.Reason = stock, string(tuner.Resting), "why" }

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

func (d *diary) week() Report { return d.Week("wlan0", d.now, d.Totals().Tuned > 0) }

func TestMeasuredAndPredictedStayApart(t *testing.T) {
	d := newDiary().spend(9*time.Hour, quiet).spend(time.Hour, advised).spend(time.Hour, quiet).spend(1790*time.Second, paying)
	got := d.spend(10*time.Second, changed(paying, rest)).spend(2*time.Minute, changed(crowded, rest)).week()
	at := func(minutes int64) int64 { return monday.Unix() + 60*minutes }
	measured, predicted := &Gain{Pair{40, 50}, 0.25, 1800}, &Gain{Pair{40, 60}, 0.5, 3590}
	want := Report{
		Interface: "wlan0", Tuning: true, WatchedS: 41520, Watch: []Span{{at(0), at(692)}}, ContendedS: 5520, LargestCrowd: 24, TunedS: 1800, BackedOut: 1, LastBackOut: "why",
		Busiest: []Spell{
			{Span{at(540), at(600)}, 3600, 24, Effects{Predicted: predicted}, "predicted goodput is +50% against stock"},
			{Span{at(660), at(692)}, 1920, 24, Effects{Measured: measured}, "goodput while tuned was measured at +25% against stock"},
		},
		Effects: Effects{Measured: measured, Predicted: predicted}, DelayMS: &Pair{200, 20}, Verdict: KeepOn, Words: got.Words, Charts: got.Charts,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if lesson := got.Charts.Day.Points[57]; lesson.Mbps != 41 || lesson.StockMbps != nil || *lesson.Predicted != (Pair{40, 60}) {
		t.Errorf("%+v", lesson)
	}
}

func TestAGainIsOnlyPredictedIfStockWasNotMeasured(t *testing.T) {
	d := newDiary().spend(time.Hour, holding)
	for _, r := range []Report{d.week(), d.Whole("wlan0", d.now, true)} {
		if r.Measured != nil || !cmp.Equal(r.Predicted, &Gain{Pair{40, 60}, 0.5, 3600}) || strings.Contains(r.Words, "measured") {
			t.Errorf("%+v: %s", r.Effects, r.Words)
		}
	}
	if totals := d.Totals(); totals.Advised != 0 || totals.PredictedChosen != 0 {
		t.Errorf("the metrics count a setting in force as only advised: %+v", totals)
	}
}

func TestAWeekIsKeptAndNoMore(t *testing.T) {
	d := newDiary().spend(time.Hour, paying).spend(6*24*time.Hour, quiet)
	if r := d.week(); r.TunedS != 3600 {
		t.Errorf("after six days: %d s", r.TunedS)
	}
	if r := d.spend(25*time.Hour, quiet).week(); r.TunedS != 0 || r.WatchedS < 7*day-longSeconds || len(r.Charts.Week.Points) != 168 || d.Totals().Tuned != 3600 {
		t.Errorf("after a week: %d s of %d, and %g in all", r.TunedS, r.WatchedS, d.Totals().Tuned)
	}
}

func TestAHistoryAndItsCopyTakeUnder256KB(t *testing.T) {
	d := newDiary()
	for range 2 * mostSpells {
		d.spend(10*time.Minute, advised).pause(time.Hour)
	}
	held := binary.Size(d.short.buckets) + binary.Size(d.long.buckets) + binary.Size(d.spells.ended) + binary.Size(d.watch)
	if size := held + len(d.encode("wlan0")); size > 256e3 || len(d.spells.ended) != mostSpells || len(d.watch) != mostStretches {
		t.Errorf("%d bytes, with %d spells and %d stretches", size, len(d.spells.ended), len(d.watch))
	}
}

// A router has no clock until the network gives it one.
func TestTheClockMayJump(t *testing.T) {
	for _, to := range []time.Time{monday.AddDate(-3, 0, 0), monday.AddDate(3, 0, 0), time.Unix(-1e6, 0)} {
		d := newDiary().spend(time.Hour, paying)
		d.now = to
		r := d.spend(time.Minute, quiet).week()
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
	reopened := func(owner string) Report { return NewStore(store.dir, owner).For(name).Week("wlan0", d.now, true) }
	if diff := cmp.Diff(d.week(), reopened("@one")); diff != "" || reopened("@two").WatchedS != 0 {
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
	if spells := (&diary{NewStore(store.dir, "@one").For(name), d.now}).spend(time.Hour, paying).week().Busiest; len(spells) != 2 {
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
