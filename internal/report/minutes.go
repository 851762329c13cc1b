package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

// Lag is what a report opens with. Its seconds are summed over the devices.
type Lag struct {
	// LagS is by cause, and TunedLagS is the part of it all in which a setting was in force.
	LagS      map[lag.Cause]float64 `json:"lag_s"`
	TunedLagS float64               `json:"tuned_lag_s,omitempty"`
	// MeasuredS is the part of UsedS in which the device was probed and answering.
	UsedS     float64 `json:"used_s"`
	MeasuredS float64 `json:"measured_s"`
	// Migrated says that some of the time is from an earlier release, which kept no times of use.
	Migrated bool `json:"migrated,omitempty"`
	// Headline sets the lag against the use, and Causes has LagS in words, the largest first.
	Headline string       `json:"headline"`
	Causes   []CauseWords `json:"causes,omitempty"`
}

// CauseWords give the time of a cause.
type CauseWords struct {
	Cause lag.Cause `json:"cause"`
	Words string    `json:"words"`
}

// A Day is a local one. WatchedS and TunedS are the radio's seconds.
type Day struct {
	when.Span
	Label string `json:"label"`
	Lag
	WatchedS float64 `json:"watched_s"`
	TunedS   float64 `json:"tuned_s"`
	// Tuning says whether it was tuned, in words.
	Tuning string `json:"tuning"`
}

func (l *Lag) addRun(run *lag.Run, share float64) {
	if l.LagS == nil {
		l.LagS = map[lag.Cause]float64{}
	}
	seconds := share * float64(run.LateSeconds)
	l.LagS[run.Cause] += seconds
	l.TunedLagS, l.UsedS = l.TunedLagS+seconds*float64(run.Figures.Tuned), l.UsedS+share*float64(run.StarvedSeconds)
}

// Total is over all causes.
func (l *Lag) Total() (seconds float64) {
	for _, cause := range slices.Sorted(maps.Keys(l.LagS)) {
		seconds += l.LagS[cause]
	}
	return seconds
}

// worded takes whether the radio was watched at all.
func (l Lag) worded(watched bool) Lag {
	causes, byCause := slices.Sorted(maps.Keys(l.LagS)), map[lag.Cause]float64{}
	sort.SliceStable(causes, func(i, j int) bool { return l.LagS[causes[i]] > l.LagS[causes[j]] })
	for _, cause := range causes {
		if seconds := tenths(l.LagS[cause]); seconds > 0 {
			byCause[cause], l.Causes = seconds, append(l.Causes, CauseWords{cause, hours(seconds)})
		}
	}
	l.LagS, l.TunedLagS = byCause, tenths(l.TunedLagS)
	l.UsedS, l.MeasuredS = tenths(max(l.UsedS, l.Total())), tenths(l.MeasuredS)
	const nearlyAll = 0.9 // the first polls of any use go unmeasured
	switch {
	case l.Migrated && len(l.Causes) > 0:
		l.Headline = hours(l.Total()) + " of lag, as far as an earlier release kept it"
	case l.Migrated:
		l.Headline = "the lag is not known, since an earlier release kept too little of it"
	case len(l.Causes) > 0:
		l.Headline = fmt.Sprintf("%s of lag in %s of use", hours(l.Total()), hours(l.UsedS))
	case l.UsedS > 0 && l.MeasuredS >= nearlyAll*l.UsedS:
		l.Headline = fmt.Sprintf("no lag was found in %s of use", hours(l.UsedS))
	case l.MeasuredS > 0:
		l.Headline = fmt.Sprintf("no lag was found in the %s that was measured, of %s of use", hours(l.MeasuredS), hours(l.UsedS))
	case l.UsedS > 0:
		l.Headline = hours(l.UsedS) + " of use, which could not be measured"
	case watched:
		l.Headline = "no use"
	default:
		l.Headline = "not watched"
	}
	return l
}

// hours has no days, since a room's devices add up to many in one, and no seconds beside many minutes.
func hours(seconds float64) string {
	switch {
	case seconds >= when.Day:
		return fmt.Sprintf("%.0f h", seconds/when.Hour)
	case seconds >= 5*when.Minute:
		return duration(when.Minute * math.Round(seconds/when.Minute))
	}
	return duration(seconds)
}

// ByCause lists the causes in one line.
func (l *Lag) ByCause() string {
	var parts []string
	for _, c := range l.Causes {
		parts = append(parts, text.Plain(string(c.Cause))+" "+c.Words)
	}
	return strings.Join(parts, ", ")
}

// wordedDays gives none for a span within one day.
func wordedDays(days []Day) []Day {
	if len(days) < 2 {
		return nil
	}
	sort.Slice(days, func(i, j int) bool { return days[i].Start < days[j].Start })
	for i := range days {
		d := &days[i]
		d.Label, d.Lag, d.Tuning = time.Unix(d.Start, 0).Format("Mon 2 Jan"), d.worded(d.WatchedS > 0), "at stock"
		if d.WatchedS, d.TunedS = tenths(d.WatchedS), tenths(d.TunedS); d.TunedS > 0 {
			d.Tuning = "tuned for " + hours(d.TunedS)
		}
	}
	return days
}
