package history

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"github.com/cwtune/cwtune/internal/when"
)

// mostStretches is a few restarts of the service each day.
const mostStretches = 32

// A watch is the stretches of time in which the radio was polled.
type watch []when.Span

func (w *watch) add(next when.Span) {
	if last := len(*w) - 1; last >= 0 && next.End >= (*w)[last].Start && next.Start-(*w)[last].End <= int64(longestPoll.Seconds()) {
		(*w)[last].End = max((*w)[last].End, next.End)
		return
	}
	if len(*w) == mostStretches {
		// To forget one only makes the watch seem shorter than it was.
		forgotten := (*w)[0]
		if forgotten.End > next.Start-when.Week {
			forgotten = slices.MinFunc(*w, func(a, b when.Span) int { return cmp.Compare(a.End-a.Start, b.End-b.Start) })
		}
		*w = slices.DeleteFunc(*w, func(s when.Span) bool { return s == forgotten })
	}
	*w = append(*w, next)
}

// within returns its part of a span, in order of time.
func (w watch) within(span when.Span) watch {
	found, sorted := watch{}, slices.Clone(w)
	sort.SliceStable(sorted, func(i, j int) bool { return sorted[i].Start < sorted[j].Start })
	for _, s := range sorted {
		s = when.Span{Start: max(s.Start, span.Start), End: min(s.End, span.End)}
		if s.Start < s.End {
			found.add(s)
		}
	}
	return found
}

// Working hours are from WorkFrom to WorkTo o'clock, local time.
const (
	WorkFrom    = 9
	WorkTo      = 17
	WorkSeconds = (WorkTo - WorkFrom) * when.Hour
)

// workingTime returns how many seconds of a day's working hours were watched, on one day or another.
func (w watch) workingTime() (seconds int64) {
	var seen [WorkSeconds / 60]bool
	for _, s := range w {
		if !s.Dated() {
			seconds += s.End - s.Start // any hours may be the working ones
			continue
		}
		for at := s.Start; at+60 <= min(s.End, s.Start+2*when.Day); at += 60 {
			hour, minute, _ := time.Unix(at, 0).Clock()
			if i := 60*(hour-WorkFrom) + minute; i >= 0 && i < len(seen) && !seen[i] {
				seen[i], seconds = true, seconds+60
			}
		}
	}
	return min(seconds, WorkSeconds)
}
