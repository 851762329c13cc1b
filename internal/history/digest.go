package history

import (
	"math"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/when"
)

// A Finding is one spell or several, as a report reads them.
type Finding struct {
	when.Span
	Totals
}

// A Digest is what a history shows of one span of time.
type Digest struct {
	// Finding has that span, and its sums.
	Finding
	// Watch holds the stretches that were watched, and WorkingSeconds is their part of a day's working hours.
	Watch          []when.Span
	WorkingSeconds int64
	// Spells are in order of time, and Groups sum them up by their prospect.
	Spells []Finding
	Groups [Promised + 1]Group
	// Changes are the latest, in order of time.
	Changes []Change
	// BackOut is why the latest try was given up.
	BackOut            string
	Minutes, Day, Week Series
}

// Week returns the week up to now.
func (h *History) Week(now time.Time) Digest {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	week := h.week.series(now.Unix())
	sum := Finding{Span: when.Span{Start: week.Start, End: now.Unix()}}
	for i := range week.Periods {
		merge(&sum.Totals, &week.Periods[i].Totals)
	}
	return h.digest(&sum)
}

// Whole returns everything up to now, but for the series, which go back no further than ever.
func (h *History) Whole(now time.Time) Digest {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	sum := Finding{Span: when.Span{Start: math.MinInt64, End: now.Unix()}, Totals: h.totals}
	sum.Compared, sum.TunedMegabits, sum.StockMegabits = 0, 0, 0 // as in the buckets
	return h.digest(&sum)
}

func (h *History) digest(sum *Finding) Digest {
	watch, spells, now := h.watch.within(sum.Span), h.spells.within(sum.Span), sum.End
	d := Digest{
		Finding: *sum, Watch: watch, WorkingSeconds: watch.workingTime(), Spells: make([]Finding, len(spells)), BackOut: h.backOut,
		Minutes: h.short.series(now), Day: h.day.series(now), Week: h.week.series(now),
	}
	d.Changes = slices.DeleteFunc(slices.Clone(h.changes), func(c Change) bool { return c.Time < sum.Start || c.Time > now })
	for i := range spells {
		d.Spells[i] = Finding{spells[i].Span, spells[i].Sums}
		group := &d.Groups[d.Spells[i].prospect()]
		group.Spells++
		merge(&group.Totals, &spells[i].Sums)
	}
	return d
}
