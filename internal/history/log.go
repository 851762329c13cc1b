package history

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sort"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
)

// A Log is a history as it stood at one moment, with what was still open then. Reading it holds up no poll.
type Log struct {
	history  *History
	segments []shifted
}

// A shifted segment has the seconds by which the clock has been stepped since it began, in the same boot.
type shifted struct {
	segment
	shift int64
	// original is nil for the records that were still open.
	original *segment
}

func (s *shifted) start() int64 { return s.Start + s.shift }

// Log returns it as it stands.
func (h *History) Log() Log {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	log := Log{h, inOrder(h.segments)}
	if h.lastMS == nil {
		return log
	}
	open := segment{header: h.open.header, end: h.open.end, unpacked: slices.Clone(h.held)}
	for _, fact := range h.journal.Peek() {
		open.unpacked = append(open.unpacked, Record{Fact: fact})
	}
	if h.totals.Watched > 0 {
		open.unpacked = append(open.unpacked, h.openTotals())
	}
	log.segments = append(log.segments, shifted{segment: open})
	return log
}

func inOrder(segments []*segment) (ordered []shifted) {
	latest := map[string]*segment{}
	for _, s := range segments {
		if other := latest[s.Boot]; other == nil || s.Uptime >= other.Uptime {
			latest[s.Boot] = s
		}
	}
	for _, s := range segments {
		shift := latest[s.Boot].bootTime() - s.bootTime()
		if s.Uptime == 0 || abs(shift) <= clockJitter {
			shift = 0
		}
		if !slices.ContainsFunc(segments, s.isWithin) {
			ordered = append(ordered, shifted{*s, shift, s})
		}
	}
	sort.SliceStable(ordered, func(i, j int) bool { return ordered[i].start() < ordered[j].start() })
	return ordered
}

// isWithin reports whether a released file is an earlier copy of another. Those were written whole each time.
func (s *segment) isWithin(other *segment) bool {
	if !s.released || !other.released || s.Start >= other.end || other.Start >= s.end {
		return false
	}
	return s.Lifetime.Watched < other.Lifetime.Watched || (s.Lifetime.Watched == other.Lifetime.Watched && s.path > other.path)
}

// Read hands over the records of some kinds that overlap a span, about in the order of their ends. Presences
// come from a roll before the span on, and an empty roll ends each segment. It reads all that it can, and returns what it could not.
func (l Log) Read(span when.Span, kinds Kinds, take func(*Record)) (faults []error) {
	for i := range l.segments {
		s := &l.segments[i]
		if !s.span().Shifted(s.shift).Overlaps(span) {
			continue
		}
		latest, err := s.read(span.Shifted(-s.shift), kinds, func(r *Record) {
			r.Span = r.Shifted(s.shift)
			take(r)
		})
		if s.own {
			latest = s.end
		}
		if kinds&Presences != 0 && s.original != nil {
			take(&Record{Fact: lag.Fact{Span: when.At(latest + s.shift), Presence: &lag.Presence{Event: lag.Roll}}})
		}
		switch {
		case errors.Is(err, fs.ErrNotExist): // it has just expired
		case err != nil:
			faults = append(faults, fmt.Errorf("a part of the history in %s cannot be read: %w", s.path, withoutPath(err)))
		case !s.own && s.original != nil:
			l.history.with(func() {
				if s.original.size == s.size {
					s.original.end = max(s.Start, latest) // so that the next reader can pass over it
				}
			})
		}
	}
	return faults
}

// CompleteFrom returns the time before which records have been dropped, or zero if none has.
func (l Log) CompleteFrom() int64 {
	if len(l.segments) == 0 || l.segments[0].released || l.segments[0].Lifetime.Watched == 0 {
		return 0
	}
	return l.segments[0].start()
}

// EndsTuning reports whether its latest choice of a setting other than stock was put in force, and not only advised.
func (l Log) EndsTuning() bool {
	for _, s := range slices.Backward(l.segments) {
		var latest *Change
		end, _ := s.read(when.Always, 0, nil) // a report names any fault
		for _, start := range []int64{end - when.Hour, when.Always.Start} {
			_, _ = s.read(when.Span{Start: start, End: when.Always.End}, Changes, func(r *Record) {
				if !r.Change.Stock {
					latest = r.Change
				}
			})
			if latest != nil {
				return !latest.Advised
			}
		}
	}
	return false
}

// lifetime returns the sums up to the end of the segment that has the largest.
func (l Log) lifetime() (sums Totals) {
	var last *shifted
	for i := range l.segments {
		if s := &l.segments[i]; last == nil || s.Lifetime.Watched >= last.Lifetime.Watched {
			last = s
		}
	}
	if last == nil {
		return sums
	}
	sums = last.Lifetime
	_, _ = last.read(when.Always, Sums, func(r *Record) { // a report names any fault
		if r.Totals != nil && !last.released {
			sums.Add(r.Totals, 1)
		}
	})
	return sums
}

func isOfTheSystem(err error) bool {
	_, is := errors.AsType[*fs.PathError](err)
	return is
}

func withoutPath(err error) error {
	if isOfTheSystem(err) {
		return errors.Unwrap(err)
	}
	return err
}
