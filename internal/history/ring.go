package history

import "github.com/cwtune/cwtune/internal/when"

// The three rings cover a quarter of an hour, a day and a week, in steps of so many seconds.
const (
	ShortStep, shortBuckets = 5, 180
	DayStep, dayBuckets     = 10 * when.Minute, 144
	WeekStep, weekBuckets   = when.Hour, 168
)

// A bucket holds the sums of one step. slot counts such steps since 1970.
type bucket struct {
	slot int64
	sums Sums[float32]
}

// A ring holds the latest buckets of one length.
type ring struct {
	seconds int64
	buckets []bucket
}

func newRing(seconds int64, buckets int) ring { return ring{seconds, make([]bucket, buckets)} }

func (r ring) slot(unix int64) int64 {
	return (unix - (unix%r.seconds+r.seconds)%r.seconds) / r.seconds
}

func (r ring) place(slot int64) *bucket {
	count := int64(len(r.buckets))
	return &r.buckets[(slot%count+count)%count]
}

func (r ring) add(unix int64, t *Totals) {
	slot := r.slot(unix)
	b := r.place(slot)
	if b.slot != slot {
		*b = bucket{slot: slot}
	}
	merge(&b.sums, t)
}

// A Series has a period for each step of a span that was watched.
type Series struct {
	when.Span
	StepSeconds int64
	Periods     []Period
}

// A Period is a bucket as it is read.
type Period struct {
	when.Span
	Totals
}

// series ends with the step that holds now. Whatever lies ahead of a clock that was set back is left out.
func (r ring) series(now int64) Series {
	last := r.slot(now)
	first := last - int64(len(r.buckets)) + 1
	s := Series{Span: when.Span{Start: first * r.seconds, End: (last + 1) * r.seconds}, StepSeconds: r.seconds}
	for slot := first; slot <= last; slot++ {
		if b := r.place(slot); b.slot == slot && b.sums.Watched > 0 {
			p := Period{Span: when.Span{Start: slot * r.seconds, End: (slot + 1) * r.seconds}}
			merge(&p.Totals, &b.sums)
			s.Periods = append(s.Periods, p)
		}
	}
	return s
}
