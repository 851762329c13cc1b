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
	monday = time.Date(2026, 9, 7, 0, 0, 0, 0, time.UTC)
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
	losing  = changed(paying, func(p *Poll) { p.MeasuredMbps = new(38.0) })
)

// A diary polls every ten seconds.
type diary struct {
	*History
	now time.Time
}

func newDiary() *diary { return (&diary{New(), monday}).spend(10*time.Second, quiet) }

func (d *diary) spend(span time.Duration, load func() Poll) *diary {
	for end := d.now.Add(span); d.now.Before(end); d.now = d.now.Add(10 * time.Second) {
		p := load()
		p.TimeMS = d.now.UnixMilli()
		d.Add(d.now, p)
	}
	return d
}

func (d *diary) week() Report { return d.Week("wlan0", d.now) }

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		load    func() Poll
		span    time.Duration
		verdict Verdict
		words   string
	}{
		"quiet":             {quiet, time.Hour, NotNeeded, "this network does not need cwtune: the channel was never contended"},
		"a moment":          {advised, time.Minute, NotNeeded, "contended for only 1 min"},
		"nothing to gain":   {crowded, time.Hour, NotNeeded, "no setting would have gained"},
		"a dry run":         {advised, time.Hour, TurnOn, "predicted goodput is +50%"},
		"tuned":             {paying, time.Hour, KeepOn, "measured goodput was +25%"},
		"a broken promise":  {losing, time.Hour, NotNeeded, "does not need"},
		"calls, at a price": {changed(losing, func(p *Poll) { p.Estimate.Calls = 4 }), time.Hour, KeepOn, "at 0% against 60% at stock, and measured goodput was -5%"},
		"a neighbour?":      {changed(advised, func(p *Poll) { p.Doubtful = true }), time.Hour, CannotTell, "cwtune trial"},
		"blocked":           {changed(crowded, func(p *Poll) { p.Blocked = true }), 48 * time.Hour, CannotTell, "cwtune status"},
	} {
		if r := newDiary().spend(24*time.Hour, quiet).spend(c.span, c.load).week(); r.Verdict != c.verdict || !strings.Contains(r.Words, c.words) {
			t.Errorf("%s: %s: %s", name, r.Verdict, r.Words)
		}
	}
	if r := newDiary().week(); r.Verdict != CannotTell {
		t.Errorf("with nothing watched: %s", r.Words)
	}
}

func TestMeasuredAndPredictedStayApart(t *testing.T) {
	inState := func(s tuner.State) func() Poll {
		return changed(crowded, func(p *Poll) { p.State, p.Reason = string(s), "why" })
	}
	d := newDiary().spend(9*time.Hour-10*time.Second, quiet).spend(time.Hour, advised).spend(time.Hour, quiet).spend(30*time.Minute, paying)
	got := d.spend(time.Minute, inState(tuner.Checking)).spend(time.Minute, inState(tuner.Resting)).week()
	at := func(minutes int64) int64 { return monday.Unix() + 60*minutes }
	want := Report{
		Interface: "wlan0", WatchedS: 41510, ContendedS: 5520, LargestCrowd: 24, TunedS: 1800, BackedOut: 1, LastBackOut: "why",
		Busiest:   []Spell{{at(540), at(600), 3600}, {at(660), at(692), 1920}},
		Measured:  &Gain{Pair{40, 50}, 0.25, 1800},
		Predicted: &Gain{Pair{40, 60}, 0.5, 3590},
		DelayMS:   &Pair{200, 20}, Verdict: KeepOn, Words: got.Words, Charts: got.Charts,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if lesson := got.Charts.Week.Points[9]; lesson.Mbps != 41 || lesson.StockMbps != nil || *lesson.Predicted != (Pair{40, 60}) || lesson.Time != at(540) {
		t.Errorf("%+v", lesson)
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
	if size := binary.Size(d.short.buckets) + binary.Size(d.long.buckets) + len(d.encode()); size > 250e3 {
		t.Errorf("the history and its copy take %d bytes", size)
	}
}

// A router has no clock until the network gives it one.
func TestTheClockMayJump(t *testing.T) {
	for _, to := range []time.Time{monday.AddDate(-3, 0, 0), monday.AddDate(3, 0, 0), time.Unix(-1e6, 0)} {
		d := newDiary().spend(time.Hour, paying)
		d.now = to
		r := d.spend(time.Minute, quiet).week()
		if _, err := json.Marshal(r); err != nil || r.WatchedS != 50 || r.TunedS != 0 {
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
	d := (&diary{store.For(name), monday}).spend(time.Hour, paying)
	if err := store.Save(); err != nil {
		t.Fatal(err)
	}
	reopened := func(owner string) Report { return NewStore(store.dir, owner).For(name).Week("wlan0", d.now) }
	if diff := cmp.Diff(d.week(), reopened("@one")); diff != "" || reopened("@two").WatchedS != 0 {
		t.Error("another daemon's, or changed:", diff)
	}
	whole := d.encode()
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
	if kept := len(store.Reports(monday)); store.For("steady") != steady || kept != len(running)+1 {
		t.Errorf("%d histories, for %d radios", kept, len(running)+1)
	}
}
