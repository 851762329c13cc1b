package history

import (
	"cmp"
	"fmt"
	"math"
	"sort"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
)

// A Report sums one radio's history up. Times of day are Unix seconds.
type Report struct {
	Interface string `json:"interface"`
	// Stopped says that no daemon watches the interface now, and Tuning that one may change it.
	Stopped  bool  `json:"stopped,omitempty"`
	Tuning   bool  `json:"tuning"`
	WatchedS int64 `json:"watched_s"`
	// Watch holds the stretches that were watched. Between them are gaps.
	Watch      []Span `json:"watch"`
	ContendedS int64  `json:"contended_s"`
	// Busiest holds the spells that tell most, in order of time. MoreSpells were left out.
	Busiest      []Spell `json:"busiest"`
	MoreSpells   int     `json:"more_spells,omitempty"`
	LargestCrowd int     `json:"largest_crowd"`
	TunedS       int64   `json:"tuned_s"`
	BlockedS     int64   `json:"blocked_s"`
	BackedOut    int64   `json:"backed_out"`
	LastBackOut  string  `json:"last_back_out,omitempty"`

	Effects
	// DelayMS is what a call would have met while the channel was contended, whether or not there was one.
	DelayMS *Pair `json:"estimated_delay_ms,omitempty"`

	// Stations are the devices, the worst first. MoreStations were left out of a reply that had no room for them.
	Stations     []lag.Device `json:"stations"`
	MoreStations int          `json:"more_stations,omitempty"`
	// Trial is the last one that was run.
	Trial *Trial `json:"trial,omitempty"`

	Verdict Verdict `json:"verdict"`
	// Words give the verdict with its reason.
	Words  string `json:"words"`
	Charts Charts `json:"charts"`
}

// A Spell is a stretch of time in which there was contention, under one load.
type Spell struct {
	Span
	ContendedS   int64 `json:"contended_s"`
	LargestCrowd int   `json:"largest_crowd"`
	Effects
	// Words give its gain.
	Words string `json:"words"`
}

// Effects are what tuning did, or would have done.
type Effects struct {
	// Measured is goodput while tuned, where a like load was measured at stock. Predicted is for when a setting was only advised.
	Measured  *Gain `json:"measured,omitempty"`
	Predicted *Gain `json:"predicted,omitempty"`
	// Late is the model's share of the light packets, while there were any.
	Late *Pair `json:"estimated_late,omitempty"`
	// RoundTrips are the light devices'.
	RoundTrips *RoundTrips `json:"round_trips,omitempty"`
	// MeasuredLate is the share of them that were late while tuned, and in a dry run's spells that were alike.
	MeasuredLate *Pair `json:"measured_late,omitempty"`
	// Against says where stock was measured, unless an earlier release did that.
	Against string `json:"measured_against,omitempty"`
}

// RoundTrips are measured. The mean and the late share are over time.
type RoundTrips struct {
	Count  int64   `json:"count"`
	MeanMS float64 `json:"mean_ms"`
	Late   float64 `json:"late"`
}

func roundTrips(t *Totals) *RoundTrips {
	if t.Probed <= 0 {
		return nil
	}
	return &RoundTrips{whole(t.Trips), rounded(t.TripMS / t.Probed), rounded(t.Late / t.Probed)}
}

func (r *RoundTrips) String() string {
	return fmt.Sprintf("light devices' round trips took %.0f ms on average, and %s were late", r.MeanMS, lag.Percent(r.Late))
}

// A Pair is a mean at stock and with the setting that cwtune chose.
type Pair struct {
	Stock  float64 `json:"stock"`
	Chosen float64 `json:"chosen"`
}

// A Gain is a Pair in Mbit/s. Gain is a share of stock.
type Gain struct {
	Pair
	Gain    float64 `json:"gain"`
	Seconds int64   `json:"seconds"`
}

func rounded(value float64) float64 { return math.Round(value*1000) / 1000 }
func whole(seconds float64) int64   { return int64(math.Round(seconds)) }

func means(stock, chosen, seconds float64) *Pair {
	if seconds <= 0 {
		return nil
	}
	return &Pair{Stock: rounded(stock / seconds), Chosen: rounded(chosen / seconds)}
}

func gain(stock, chosen, seconds float64) *Gain {
	if seconds <= 0 || stock <= 0 {
		return nil
	}
	return &Gain{Pair: *means(stock, chosen, seconds), Gain: rounded(ratio(chosen, stock)), Seconds: whole(seconds)}
}

func (f *finding) effects() Effects {
	e := Effects{
		Measured: gain(f.StockMegabits, f.TunedMegabits, f.Compared), Predicted: gain(f.PredictedStock, f.PredictedChosen, f.Advised),
		Late: means(f.StockLate, f.ChosenLate, f.Light), RoundTrips: roundTrips(&f.Totals),
		MeasuredLate: means(f.dryLate, f.tunedLate, f.comparedProbed),
	}
	if f.alike > 0 {
		e.Against = "a dry run's spells that were alike"
	}
	return e
}

// Percent words a gain with its sign, which zero lacks.
func (g *Gain) Percent() string {
	if percent := whole(100 * g.Gain); percent != 0 {
		return fmt.Sprintf("%+d%%", percent)
	}
	return "0%"
}

// Summary says what was measured, and then what was only predicted.
func (e Effects) Summary() string {
	var parts []string
	switch {
	case e.MeasuredLate != nil:
		parts = append(parts, fmt.Sprintf("%s of the light devices' round trips were late while tuned, against %s at stock", lag.Percent(e.MeasuredLate.Chosen), lag.Percent(e.MeasuredLate.Stock)))
	case e.RoundTrips != nil:
		parts = append(parts, e.RoundTrips.String())
	}
	switch {
	case e.Measured != nil:
		parts = append(parts, "goodput while tuned was measured at "+e.Measured.Percent()+" against "+cmp.Or(e.Against, "stock"))
	case e.Predicted != nil:
		parts = append(parts, "predicted goodput is "+e.Predicted.Percent()+" against stock")
	}
	return strings.Join(parts, "; ")
}

// Week reports on the week up to now. tuning says that the radio is not in a dry run. trial may be nil.
func (h *History) Week(name string, now time.Time, tuning bool, trial *Trial) Report {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	e := evidence{tuning: tuning}
	for _, p := range h.week.periods(now.Unix()) {
		merge(&e.Totals, &p.Totals)
	}
	span := Span{(h.week.slot(now.Unix()) + 1 - weekBuckets) * weekSeconds, now.Unix()}
	if trial != nil && trial.Time >= span.Start {
		e.trial = trial
	}
	r := h.report(name, span, &e)
	r.Trial = trial
	return r
}

// Whole reports on everything that was added, as from a trace. Its charts and devices still go back only a week.
func (h *History) Whole(name string, now time.Time, tuning bool) Report {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	e := evidence{finding: finding{Totals: h.totals}, tuning: tuning}
	e.Compared, e.TunedMegabits, e.StockMegabits = 0, 0, 0 // as in the buckets
	return h.report(name, Span{math.MinInt64, now.Unix()}, &e)
}

func (h *History) report(name string, span Span, e *evidence) Report {
	watch, spells, now := h.watch.within(span), h.spells.within(span), span.End
	findings := make([]finding, len(spells))
	for i := range spells {
		findings[i] = compare(&spells[i], spells)
		e.add(&findings[i])
		findings[i].Span = spells[i].Span
		merge(&findings[i].Totals, &spells[i].Sums)
		e.groups[findings[i].effect()].add(&findings[i])
	}
	r := Report{
		Interface: name, Tuning: e.tuning, WatchedS: whole(e.Watched), Watch: watch, ContendedS: whole(e.Contended),
		LargestCrowd: int(whole(e.Crowd)), TunedS: whole(e.Tuned), BlockedS: whole(e.Blocked), BackedOut: whole(e.BackedOut),
		Effects: e.effects(), DelayMS: means(e.StockDelay, e.ChosenDelay, e.Contended), Stations: h.devices.Devices(span.Start),
		Charts: Charts{Minutes: h.short.chart(now), Day: h.day.chart(now), Week: h.week.chart(now)},
	}
	if r.BackedOut > 0 {
		r.LastBackOut = h.backOut
	}
	e.workingTime, e.devices = watch.workingTime(), r.Stations
	r.Verdict, r.Words = e.judge()
	r.Busiest = mostTelling(findings)
	r.MoreSpells = len(spells) - len(r.Busiest)
	return r
}

func mostTelling(spells []finding) []Spell {
	const mostListed = 12 // with their gains, they fill a screen
	// Package slices would put a sort for each type into the binary, which has little room.
	sort.SliceStable(spells, func(i, j int) bool { return weight(&spells[i]) > weight(&spells[j]) })
	listed := []Spell{}
	for _, s := range spells[:min(len(spells), mostListed)] {
		effects, otherwise := s.effects(), "stock was as good as any setting"
		switch {
		case s.Doubtful+s.Uncounted > 0:
			otherwise = "a dry run cannot tell the gain"
		case s.Blocked > s.Contended/2:
			otherwise = "something kept cwtune from choosing"
		case s.Tuned > 0 || s.Contended < leastSeconds:
			otherwise = "no gain could be measured"
		}
		listed = append(listed, Spell{s.Span, whole(s.Contended), int(whole(s.Crowd)), effects, cmp.Or(effects.Summary(), otherwise)})
	}
	sort.SliceStable(listed, func(i, j int) bool { return listed[i].Start < listed[j].Start })
	return listed
}
