package history

import (
	"cmp"
	"fmt"
	"math"
	"sort"
	"strings"
	"time"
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
	// Measured is goodput while tuned, where stock had just been measured too. Predicted is for the
	// rest of that time, and for when a setting was only advised.
	Measured  *Gain `json:"measured,omitempty"`
	Predicted *Gain `json:"predicted,omitempty"`
	// Late is the model's share of the light packets, while there were any.
	Late *Pair `json:"estimated_late,omitempty"`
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

func effectsOf(t *Totals) Effects {
	return Effects{
		Measured: gain(t.StockMegabits, t.TunedMegabits, t.Compared), Predicted: gain(t.PredictedStock, t.PredictedChosen, t.Advised),
		Late: means(t.StockLate, t.ChosenLate, t.Light),
	}
}

// Percent words a gain with its sign, which zero lacks.
func (g *Gain) Percent() string {
	if percent := whole(100 * g.Gain); percent != 0 {
		return fmt.Sprintf("%+d%%", percent)
	}
	return "0%"
}

// goodput returns what was measured. A prediction stands in only where little was.
func (e Effects) goodput() *Gain {
	if e.Measured != nil && (e.Measured.Seconds >= max(leastSeconds, e.predictedSeconds()/mostUnmeasured) || e.predictedSeconds() < leastSeconds) {
		return e.Measured
	}
	return e.Predicted
}

func (e Effects) predictedSeconds() int64 {
	if e.Predicted == nil {
		return 0
	}
	return e.Predicted.Seconds
}

// Summary leads with goodput, which can be measured.
func (e Effects) Summary() string {
	var parts []string
	if g := e.goodput(); g != nil && g == e.Measured {
		parts = append(parts, "goodput while tuned was measured at "+g.Percent()+" against stock")
	} else if g != nil {
		parts = append(parts, "predicted goodput is "+g.Percent()+" against stock")
	}
	if e.Late != nil && whole(100*e.Late.Chosen) != whole(100*e.Late.Stock) {
		parts = append(parts, fmt.Sprintf("an estimated %d%% of light packets are late, against %d%% at stock", whole(100*e.Late.Chosen), whole(100*e.Late.Stock)))
	}
	return strings.Join(parts, ", and ")
}

// Week reports on the week up to now. tuning says that the radio is not in a dry run.
func (h *History) Week(name string, now time.Time, tuning bool) Report {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	var sums Totals
	for _, p := range h.long.periods(now.Unix(), longBuckets, 1) {
		merge(&sums, &p.Totals)
	}
	return h.report(name, Span{(h.long.slot(now.Unix()) + 1 - longBuckets) * longSeconds, now.Unix()}, &evidence{Totals: &sums, tuning: tuning})
}

// Whole reports on everything that was added, as from a trace. Its charts still go back only a week.
func (h *History) Whole(name string, now time.Time, tuning bool) Report {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.report(name, Span{math.MinInt64, now.Unix()}, &evidence{Totals: &h.whole, tuning: tuning})
}

func (h *History) report(name string, span Span, e *evidence) Report {
	const perHour = 3600 / longSeconds
	watch, spells, now := h.watch.within(span), h.spells.within(span), span.End
	r := Report{
		Interface: name, Tuning: e.tuning, WatchedS: whole(e.Watched), Watch: watch, ContendedS: whole(e.Contended),
		LargestCrowd: int(whole(e.Crowd)), TunedS: whole(e.Tuned), BlockedS: whole(e.Blocked), BackedOut: whole(e.BackedOut),
		Effects: effectsOf(e.Totals), DelayMS: means(e.StockDelay, e.ChosenDelay, e.Contended),
		Charts: Charts{Minutes: h.short.chart(now, shortBuckets, 1), Day: h.long.chart(now, 24*perHour, 1), Week: h.long.chart(now, 7*24, perHour)},
	}
	if r.BackedOut > 0 {
		r.LastBackOut = h.backOut
	}
	e.workingTime = watch.workingTime()
	for i := range spells {
		e.groups[effectOf(&spells[i].Sums)].add(&spells[i].Sums)
	}
	r.Verdict, r.Words = e.judge()
	r.Busiest = mostTelling(spells)
	r.MoreSpells = len(spells) - len(r.Busiest)
	return r
}

func mostTelling(spells []spell[float64]) []Spell {
	const mostListed = 12 // with their gains, they fill a screen
	// Package slices would put a sort for each type into the binary, which has little room.
	sort.SliceStable(spells, func(i, j int) bool { return weight(&spells[i].Sums) > weight(&spells[j].Sums) })
	listed := []Spell{}
	for _, s := range spells[:min(len(spells), mostListed)] {
		effects, otherwise := effectsOf(&s.Sums), "stock was as good as any setting"
		switch {
		case s.Sums.Doubtful > 0:
			otherwise = "a dry run cannot tell the gain"
		case s.Sums.Blocked > s.Sums.Contended/2:
			otherwise = "something kept cwtune from choosing"
		case s.Sums.Tuned > 0 || s.Sums.Contended < leastSeconds:
			otherwise = "no gain could be measured"
		}
		listed = append(listed, Spell{s.Span, whole(s.Sums.Contended), int(whole(s.Sums.Crowd)), effects, cmp.Or(effects.Summary(), otherwise)})
	}
	sort.SliceStable(listed, func(i, j int) bool { return listed[i].Start < listed[j].Start })
	return listed
}
