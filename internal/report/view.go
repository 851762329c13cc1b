package report

import (
	"slices"
	"sort"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
)

const (
	// longestOutage is the longest time for which a device may be away, and still have lagged.
	longestOutage = 15 * when.Minute
	// Lag is read for so many seconds beyond a span, so that chance is weighed alike whatever the span.
	chanceMargin = repeatSeconds
	// mostChanges holds the most restless quarter of an hour, a trial's.
	mostChanges = 120
)

// A view works one radio's summary out from the records of a span, as they stream past.
type view struct {
	*Query
	*Radio
	directory *directory

	totals  history.Totals
	watch   []when.Span
	spells  spells
	changes []datedChange
	// backOut is why the latest try was given up.
	backOut     string
	moreChanges int

	devices  map[*station]*device
	episodes grouper
	// all and days are of the chosen devices.
	all      Lag
	days     []Day
	timeline *timeline
	faults   []error
}

// read reads further for as long as a whole episode is wanted, and one comes near the end of what was read.
func read(r *Radio, q *Query, d *directory, axis *Axis) *view {
	for margin := int64(chanceMargin); ; margin *= 8 {
		v := &view{Query: q, Radio: r, directory: d, devices: map[*station]*device{}, timeline: newTimeline(axis)}
		v.episodes.view = v
		v.faults = r.Log.Read(q.Widened(margin), history.Runs|history.Uses|history.Changes|history.Sums, v.take)
		v.episodes.closeBefore(when.Always.End)
		inner := q.Widened(margin - v.episodes.pause())
		if !q.Whole || margin > when.Week || !slices.ContainsFunc(v.episodes.closed, func(e *episode) bool { return e.Join(inner) != inner }) {
			return v
		}
	}
}

func (v *view) take(r *history.Record) {
	share := r.Share(v.Span)
	switch {
	case r.Run != nil:
		s := v.directory.station(r.Run.MAC)
		if r.Run.Figures.Dropped == 0 || !s.wentElsewhere(v.Radio, r.Span) {
			run := *r.Run // the record may be the history's own
			run.Span = r.Span
			v.episodes.add(&run)
		}
	case share == 0:
	case r.Use != nil:
		v.addUse(r, float32(share))
	case r.Totals != nil:
		v.addTotals(r, share)
	case r.Spell != nil:
		v.spells.addWhole(r.Within(v.Span), r.Spell, share)
	case r.Change != nil:
		v.addChange(r.Start, r.Change)
	}
}

func (v *view) addTotals(r *history.Record, share float64) {
	at, t := r.Within(v.Span), *r.Totals
	if !r.Migrated {
		t.Compared = 0 // a trial's pairs prove nothing until it has ended
	}
	if !r.InASpell {
		v.spells.add(at, &t, share)
	}
	v.totals.Add(&t, share)
	if last := len(v.watch) - 1; last >= 0 && v.watch[last].Gap(at) <= 0 {
		v.watch[last] = v.watch[last].Join(at)
	} else {
		v.watch = append(v.watch, at)
	}
	day := v.day(at)
	day.WatchedS, day.TunedS = day.WatchedS+share*t.Watched, day.TunedS+share*t.Tuned
	day.Migrated, v.all.Migrated = day.Migrated || r.Migrated, v.all.Migrated || r.Migrated
	v.timeline.addTotals(r)
}

func (v *view) addChange(at int64, c *history.Change) {
	if c.BackOut {
		v.backOut = c.Reason
	}
	v.timeline.addChange(at)
	v.changes = append(v.changes, datedChange{at, c})
	keepLast(&v.changes, &v.moreChanges, mostChanges)
}

// day returns that of the middle of a record, which is too short for its ends to matter.
func (v *view) day(at when.Span) *Day {
	middle := at.Start + at.Seconds()/2
	for i := range slices.Backward(v.days) {
		if day := &v.days[i]; middle >= day.Start && middle < day.End {
			return day
		}
	}
	v.days = append(v.days, Day{Span: when.LocalDay(middle)})
	return &v.days[len(v.days)-1]
}

func (v *view) isChosen(s *station) bool { return s.chosen || len(v.Devices) == 0 }

// count adds to the figures that a report opens with.
func (v *view) count(s *station, at when.Span, add func(*Lag)) {
	if v.isChosen(s) {
		add(&v.all)
		add(&v.day(at).Lag)
	}
}

// addRun takes in the part of a run that lies in the span, once it is known to be lag.
func (v *view) addRun(run *lag.Run, share float32) {
	s := v.directory.station(run.MAC)
	v.device(s).addRun(run, share)
	v.count(s, run.Within(v.Span), func(l *Lag) { l.addRun(run, float64(share)) })
}

// watched returns the stretches that were, in order of time.
func (v *view) watched() []when.Span {
	sort.SliceStable(v.watch, func(i, j int) bool { return v.watch[i].Start < v.watch[j].Start })
	stretches := []when.Span{}
	for _, next := range v.watch {
		if last := len(stretches) - 1; last >= 0 && stretches[last].Gap(next) <= 0 {
			stretches[last] = stretches[last].Join(next)
		} else {
			stretches = append(stretches, next)
		}
	}
	return stretches
}

// bounds gives an open end of the span the time at which the watch began or ended.
func (v *view) bounds(watch []when.Span) when.Span {
	span := v.Span
	if v.Now > 0 {
		span.End = min(span.End, v.Now)
	}
	if len(watch) > 0 && span.Start == when.Always.Start {
		span.Start = watch[0].Start
	}
	if len(watch) > 0 && v.End == when.Always.End && (v.Start == when.Always.Start || v.Now == 0) {
		span.End = watch[len(watch)-1].End
	}
	return span
}
