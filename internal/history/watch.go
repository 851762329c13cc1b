package history

import (
	"cmp"
	"slices"
	"sort"
	"time"
)

// A Span is a stretch of time, in Unix seconds.
type Span struct {
	Start int64 `json:"start"`
	End   int64 `json:"end"`
}

// Dated is false of the times of a simulator, or of a router that has not been told the time.
func (s Span) Dated() bool {
	const year2001 = 1e9
	return s.Start > year2001
}

// String gives local times, with their zone.
func (s Span) String() string {
	if !s.Dated() {
		return "from " + Duration(s.Start) + " to " + Duration(s.End)
	}
	from, to, clock := time.Unix(s.Start, 0), time.Unix(s.End, 0), "15:04"
	if s.End-s.Start < 600 {
		clock = time.TimeOnly
	}
	const date, zone = "Mon 2 Jan ", " MST"
	first, second := date+clock, clock+zone
	if from.Format(time.DateOnly) != to.Format(time.DateOnly) {
		second = date + second
	}
	if from.Format(zone) != to.Format(zone) {
		first += zone
	}
	return from.Format(first) + " to " + to.Format(second)
}

// mostStretches is a few restarts of the service each day.
const mostStretches = 32

// A watch is the stretches of time in which the radio was polled.
type watch []Span

func (w *watch) add(next Span) {
	if last := len(*w) - 1; last >= 0 && next.End >= (*w)[last].Start && next.Start-(*w)[last].End <= int64(longestPoll.Seconds()) {
		(*w)[last].End = max((*w)[last].End, next.End)
		return
	}
	if len(*w) == mostStretches {
		// To forget one only makes the watch seem shorter than it was.
		forgotten := (*w)[0]
		if forgotten.End > next.Start-week {
			forgotten = slices.MinFunc(*w, func(a, b Span) int { return cmp.Compare(a.End-a.Start, b.End-b.Start) })
		}
		*w = slices.DeleteFunc(*w, func(s Span) bool { return s == forgotten })
	}
	*w = append(*w, next)
}

// within returns its part of a span, in order of time.
func (w watch) within(span Span) watch {
	found, sorted := watch{}, slices.Clone(w)
	sort.SliceStable(sorted, func(i, j int) bool { return sorted[i].Start < sorted[j].Start })
	for _, s := range sorted {
		s = (Span{max(s.Start, span.Start), min(s.End, span.End)})
		if s.Start < s.End {
			found.add(s)
		}
	}
	return found
}

// Working hours are from workFrom to workTo o'clock, local time.
const workFrom, workTo, workSeconds = 9, 17, (workTo - workFrom) * 3600

// workingTime returns how many seconds of a day's working hours were watched, on one day or another.
func (w watch) workingTime() (seconds int64) {
	var seen [workSeconds / 60]bool
	for _, s := range w {
		if !s.Dated() {
			seconds += s.End - s.Start // any hours may be the working ones
			continue
		}
		for at := s.Start; at+60 <= min(s.End, s.Start+2*day); at += 60 {
			hour, minute, _ := time.Unix(at, 0).Clock()
			if i := 60*(hour-workFrom) + minute; i >= 0 && i < len(seen) && !seen[i] {
				seen[i], seconds = true, seconds+60
			}
		}
	}
	return min(seconds, workSeconds)
}
