package history

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// A Report sums one radio's history up. Times of day are Unix seconds.
type Report struct {
	Interface string `json:"interface"`
	// Stopped says that the daemon no longer watches the interface.
	Stopped  bool  `json:"stopped,omitempty"`
	WatchedS int64 `json:"watched_s"`
	// Busiest holds the longest spells of contention, in order of time.
	ContendedS   int64   `json:"contended_s"`
	Busiest      []Spell `json:"busiest"`
	LargestCrowd int     `json:"largest_crowd"`
	TunedS       int64   `json:"tuned_s"`
	BlockedS     int64   `json:"blocked_s"`
	BackedOut    int64   `json:"backed_out"`
	LastBackOut  string  `json:"last_back_out,omitempty"`

	// Measured is goodput while tuned, and Predicted while a setting was only advised.
	Measured  *Gain `json:"measured,omitempty"`
	Predicted *Gain `json:"predicted,omitempty"`
	// DelayMS is the model's for a call while contended, and Late its share of real calls' packets.
	DelayMS *Pair `json:"estimated_delay_ms,omitempty"`
	Late    *Pair `json:"estimated_late,omitempty"`

	Verdict Verdict `json:"verdict"`
	// Words give the verdict with its reason.
	Words  string `json:"words"`
	Charts Charts `json:"charts"`
}

// A Spell is a stretch of time in which there was contention.
type Spell struct {
	Start      int64 `json:"start"`
	End        int64 `json:"end"`
	ContendedS int64 `json:"contended_s"`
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

// Charts hold the last quarter of an hour, day and week.
type Charts struct {
	Minutes Chart `json:"minutes"`
	Day     Chart `json:"day"`
	Week    Chart `json:"week"`
}

// A Chart has a point for each step that was watched.
type Chart struct {
	Start  int64   `json:"start"`
	End    int64   `json:"end"`
	StepS  int64   `json:"step_s"`
	Points []Point `json:"points"`
}

// Coarsen doubles the step. Of two points that then share one, it keeps that with the larger crowd.
func (c *Chart) Coarsen() {
	c.StepS *= 2
	points := []Point{}
	for _, p := range c.Points {
		p.Time -= (p.Time - c.Start) % c.StepS
		if last := len(points) - 1; last < 0 || points[last].Time != p.Time {
			points = append(points, p)
		} else if p.Crowd > points[last].Crowd {
			points[last] = p
		}
	}
	c.Points = points
}

// A Point has its step's highest crowd and windows. Its goodput is that of the
// step's busy part, so that a short lesson is not lost in a quiet hour.
type Point struct {
	Time      int64    `json:"time"`
	Crowd     float64  `json:"crowd"`
	InForceCW float64  `json:"cwmin"`
	ChosenCW  float64  `json:"chosen_cwmin"`
	Mbps      float64  `json:"measured_mbps"`
	StockMbps *float64 `json:"measured_stock_mbps,omitempty"`
	Predicted *Pair    `json:"predicted_mbps,omitempty"`
	DelayMS   *Pair    `json:"estimated_delay_ms,omitempty"`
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
	return &Gain{Pair: *means(stock, chosen, seconds), Gain: rounded(chosen/stock - 1), Seconds: whole(seconds)}
}

// Week reports on the week up to now.
func (h *History) Week(name string, now time.Time) Report {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	var week Totals
	for _, p := range h.long.periods(now.Unix(), longBuckets, 1) {
		merge(&week, &p.Totals)
	}
	return h.report(name, now.Unix(), &week)
}

// Whole reports on everything. Its spells and charts still go back only a week.
func (h *History) Whole(name string, now time.Time) Report {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.report(name, now.Unix(), &h.totals)
}

func (h *History) report(name string, now int64, t *Totals) Report {
	const perHour = 3600 / longSeconds
	r := Report{
		Interface: name, WatchedS: whole(t.Watched), ContendedS: whole(t.Contended), Busiest: h.spells(now, t.Watched),
		LargestCrowd: int(math.Round(t.Crowd)), TunedS: whole(t.Tuned), BlockedS: whole(t.Blocked), BackedOut: whole(t.BackedOut),
		Measured: gain(t.StockMegabits, t.TunedMegabits, t.Compared), Predicted: gain(t.PredictedStock, t.PredictedChosen, t.Advised),
		DelayMS: means(t.StockDelay, t.ChosenDelay, t.Contended), Late: means(t.StockLate, t.ChosenLate, t.Calling),
		Charts: Charts{Minutes: h.short.chart(now, shortBuckets, 1), Day: h.long.chart(now, 24*perHour, 1), Week: h.long.chart(now, 7*24, perHour)},
	}
	if r.BackedOut > 0 {
		r.LastBackOut = h.backOut
	}
	r.Verdict, r.Words = judge(&r, t)
	return r
}

// spells come from the short buckets if those hold all that was watched.
func (h *History) spells(now int64, watched float64) []Spell {
	const mostSpells = 8
	periods := h.short.periods(now, shortBuckets, 1)
	for _, p := range periods {
		watched -= p.Watched
	}
	if watched > shortSeconds {
		periods = h.long.periods(now, longBuckets, 1)
	}
	spells := []Spell{}
	for _, p := range periods {
		p.end = min(p.end, now)
		if last := len(spells) - 1; p.Contended > 0 && last >= 0 && spells[last].End == p.start {
			spells[last].End = p.end
			spells[last].ContendedS += whole(p.Contended)
		} else if p.Contended > 0 {
			spells = append(spells, Spell{Start: p.start, End: p.end, ContendedS: whole(p.Contended)})
		}
	}
	slices.SortStableFunc(spells, func(a, b Spell) int { return cmp.Compare(b.ContendedS, a.ContendedS) })
	spells = spells[:min(len(spells), mostSpells)]
	slices.SortFunc(spells, func(a, b Spell) int { return cmp.Compare(a.Start, b.Start) })
	return spells
}

func (r ring) chart(now, count, each int64) Chart {
	c := Chart{StepS: r.seconds * each, Points: []Point{}}
	c.End = (ring{seconds: c.StepS}.slot(now) + 1) * c.StepS
	c.Start = c.End - count*c.StepS
	for _, p := range r.periods(now, count, each) {
		point := Point{Time: p.start, Crowd: rounded(p.Crowd), InForceCW: p.InForceCW, ChosenCW: p.ChosenCW, DelayMS: means(p.StockDelay, p.ChosenDelay, p.Contended)}
		switch {
		case p.Compared > 0:
			point.Mbps, point.StockMbps = p.TunedMegabits/p.Compared, new(rounded(p.StockMegabits/p.Compared))
		case p.Advised > 0:
			point.Mbps, point.Predicted = p.AdvisedMegabits/p.Advised, means(p.PredictedStock, p.PredictedChosen, p.Advised)
		case p.Contended > 0:
			point.Mbps = p.ContendedMegabits / p.Contended
		default:
			point.Mbps = p.Megabits / p.Watched
		}
		point.Mbps = rounded(point.Mbps)
		c.Points = append(c.Points, point)
	}
	return c
}
