package report

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

var (
	monday = time.Date(2026, 9, 7, 0, 0, 0, 0, time.Local)
	stock  = radio.DefaultStock()
	raised = radio.Windows{Clients: radio.Window{Min: 255, Max: 1023}, AP: stock.AP}
)

// Each load returns a poll. The model always promises 60 Mbit/s against 40.
func quiet() history.Poll {
	return history.Poll{Stock: stock, InForce: stock, Decision: &radio.Decision{
		Windows: stock, Estimate: &radio.Estimate{Contenders: 1}, MeasuredMbps: new(1.0), PredictedMbps: &radio.Prediction{Stock: 40, Chosen: 60},
	}}
}

func changed(base func() history.Poll, change func(*history.Poll)) func() history.Poll {
	return func() history.Poll {
		p := base()
		change(&p)
		return p
	}
}

// uploading gives a poll so many heavy devices, at a rate.
func uploading(count int, mbps float64) func(*history.Poll) {
	return func(p *history.Poll) {
		p.Lag = lag.Poll{Seconds: 10}
		for i := range count {
			p.Lag.Readings = append(p.Lag.Readings, lag.Reading{MAC: fmt.Sprintf("02:00:00:00:00:%02x", i), InUse: true, Heavy: true, RateMbps: mbps})
		}
	}
}

var (
	crowded = changed(changed(quiet, uploading(24, 65)), func(p *history.Poll) {
		p.Estimate, p.MeasuredMbps = &radio.Estimate{Contenders: 24, Saturated: true}, new(40.0)
	})
	advised = changed(crowded, func(p *history.Poll) { p.Windows = raised })
	paying  = changed(advised, func(p *history.Poll) { p.InForce, p.MeasuredMbps = raised, new(50.0) })
	losing  = changed(paying, func(p *history.Poll) { p.MeasuredMbps = new(36.0) })
)

func rest(p *history.Poll) { p.Windows, p.State, p.Reason = stock, string(tuner.Resting), "why" }

// A diary polls every ten seconds.
type diary struct {
	*history.History
	now time.Time
}

func newDiary() *diary { return diaryFrom(monday) }

func diaryFrom(start time.Time) *diary {
	return (&diary{history.New(), start.Add(-time.Second)}).spend(time.Second, quiet)
}

func (d *diary) pause(span time.Duration) *diary {
	d.now = d.now.Add(span - time.Second)
	return d.spend(time.Second, quiet)
}

func (d *diary) spend(span time.Duration, load func() history.Poll) *diary {
	for end := d.now.Add(span); d.now.Before(end); {
		d.now = d.now.Add(min(10*time.Second, end.Sub(d.now)))
		p := load()
		p.TimeMS = d.now.UnixMilli()
		d.Add(history.InstantOf(d.now), p)
	}
	return d
}

func (d *diary) totals() history.Totals {
	totals, _ := d.Counters()
	return totals
}

func (d *diary) ask(q Query, tuning bool, standing trial.Status) Report {
	return Ask([]Radio{{Interface: "wlan0", Log: d.Log(), Tuning: tuning, Trial: standing}}, q)
}

func (d *diary) summary() Summary {
	return d.ask(Query{Span: when.Always}, d.totals().Tuned > 0, trial.Status{}).Radios[0]
}

func TestMeasuredAndPredictedStayApart(t *testing.T) {
	d := newDiary().spend(9*time.Hour, quiet).spend(time.Hour, advised).spend(time.Hour, quiet).spend(1790*time.Second, paying)
	got := d.spend(10*time.Second, changed(paying, rest)).spend(2*time.Minute, changed(crowded, rest)).summary()
	span := func(from, to int64) when.Span {
		return when.Span{Start: monday.Unix() + 60*from, End: monday.Unix() + 60*to}
	}
	predicted := &Gain{Pair{40, 60}, 0.5, 3590}
	want := Summary{
		Interface: "wlan0", Span: span(0, 692), Tuning: true, WatchedS: 41520, Watch: []when.Span{span(0, 692)},
		ContendedS: 5520, LargestCrowd: 24, TunedS: 1800, BackedOut: 1, LastBackOut: "why",
		Busiest: []Spell{
			{span(540, 600), "", 3600, 24, Effects{Predicted: predicted}, "predicted goodput is +50% against stock"},
			{span(660, 692), "", 1920, 24, Effects{}, "it was tuned for 30 min"},
		},
		Effects: Effects{Predicted: predicted}, Episodes: []Episode{}, Verdict: CannotTell, Unproven: true,
		Changes: []Change{
			{Time: monday.Unix(), Windows: stock}, {Time: monday.Unix() + 32410, Windows: raised}, {Time: monday.Unix() + 36010, Windows: stock},
			{Time: monday.Unix() + 39610, Windows: raised}, {Time: monday.Unix() + 41400, Windows: stock, Reason: "why"},
		},
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Summary{}), cmpopts.IgnoreFields(Summary{}, "When", "Lag", "Stations", "Words", "Facts"),
		cmpopts.IgnoreFields(Spell{}, "When"), cmpopts.IgnoreFields(Change{}, "When", "Words")); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyATrialsPairsCountAsComparedAndOnlyForTheMetric(t *testing.T) {
	d := newDiary().spend(time.Hour, changed(paying, func(p *history.Poll) { p.MeasuredStockMbps = new(40.0) }))
	d.spend(time.Second, changed(paying, func(p *history.Poll) {
		p.Pair = &trial.Pair{Stock: trial.Block{Seconds: 5, Mbps: 40}, Tuned: trial.Block{Seconds: 6, Mbps: 50}}
	}))
	if got := d.totals(); got.Compared != 6 || got.TunedMegabits != 300 || got.StockMegabits != 240 || d.summary().Measured != nil {
		t.Errorf("%+v", got)
	}
}

// Tuned, a radio counts as contended for longer, so means over the contended time would not compare.
func TestAChartsGoodputIsOverAllOfItsCell(t *testing.T) {
	firstHour := func(d *diary) Point {
		return d.ask(Query{Question: Question{Lanes: true}, Span: when.Span{Start: monday.Unix(), End: monday.Unix() + when.Week}}, false, trial.Status{}).Radios[0].Chart[0]
	}
	stock := firstHour(newDiary().spend(6*time.Minute, advised).spend(53*time.Minute, quiet))
	tuned := firstHour(newDiary().spend(6*time.Minute, paying).spend(53*time.Minute, changed(quiet, func(p *history.Poll) { p.InForce = raised })))
	if stock.MeanMbps != 4.966 || tuned.MeanMbps != 5.983 || stock.PredictedMbps != 6.944 || stock.AdvisedCW != 255 || stock.TunedCW != 0 || tuned.TunedCW != 255 || stock.Changes != 3 {
		t.Errorf("%+v, and tuned %+v", stock, tuned)
	}
}
