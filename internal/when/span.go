// Package when words times for people, and reads the times that they type.
package when

import (
	"fmt"
	"math"
	"time"
)

// These are in seconds.
const (
	Minute = 60
	Hour   = 60 * Minute
	Day    = 24 * Hour
	Week   = 7 * Day
)

// An Instant is a reading of the wall clock, which NTP may step, and of the time since boot, which
// nothing steps. Both are in seconds. Uptime is zero where it is not known, as in a trace.
type Instant struct{ Unix, Uptime int64 }

// A Span is a stretch of time, in Unix seconds.
type Span struct {
	Start int64 `json:"start"`
	End   int64 `json:"end"`
}

// Always holds every time. Its ends leave room for sums.
var Always = Span{math.MinInt64 / 4, math.MaxInt64 / 4}

// Seconds is its length.
func (s Span) Seconds() int64 { return s.End - s.Start }

// Overlaps reports whether the two share a moment.
func (s Span) Overlaps(other Span) bool { return s.Start <= other.End && other.Start <= s.End }

// Join returns the shortest span that holds both.
func (s Span) Join(other Span) Span { return Span{min(s.Start, other.Start), max(s.End, other.End)} }

// Shared returns the seconds that the two have in common.
func (s Span) Shared(other Span) int64 { return max(0, -s.Gap(other)) }

// Within returns its part of another, which it must overlap.
func (s Span) Within(other Span) Span { return Span{max(s.Start, other.Start), min(s.End, other.End)} }

// Widened returns it with so many seconds more at each end.
func (s Span) Widened(seconds int64) Span { return Span{s.Start - seconds, s.End + seconds} }

// Shifted returns it so many seconds later.
func (s Span) Shifted(seconds int64) Span { return Span{s.Start + seconds, s.End + seconds} }

// At returns the span of one moment.
func At(unix int64) Span { return Span{unix, unix} }

// LocalDay returns the day that a time is on.
func LocalDay(unix int64) Span {
	y, m, d := time.Unix(unix, 0).Date()
	// Where a day begins with the change to summer time, its midnight does not exist, and may be read as an hour before.
	midnight := func(day int) int64 {
		at := time.Date(y, m, day, 0, 0, 0, 0, time.Local)
		return at.Unix() + int64((24-at.Hour())%24*Hour)*int64(at.Hour()/12)
	}
	return Span{midnight(d), midnight(d + 1)}
}

// Gap returns the time between two spans, which is not positive if they overlap.
func (s Span) Gap(other Span) int64 { return max(s.Start, other.Start) - min(s.End, other.End) }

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
	if s.Seconds() < 10*Minute {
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

// Moment words a time, which is local, with its zone.
func Moment(unix int64) string {
	if !(Span{Start: unix}).Dated() {
		return fmt.Sprint("second ", unix)
	}
	return time.Unix(unix, 0).Format("Mon 2 Jan 2006 15:04 MST")
}

// Duration words a time by its two largest units.
func Duration(seconds int64) string {
	units := []struct {
		name    string
		seconds int64
	}{{"d", Day}, {"h", Hour}, {"min", Minute}, {"s", 1}}
	for i, unit := range units[:3] {
		if seconds < unit.seconds {
			continue
		}
		text := fmt.Sprint(seconds/unit.seconds, " ", unit.name)
		if rest := seconds % unit.seconds / units[i+1].seconds; rest > 0 {
			text += fmt.Sprint(" ", rest, " ", units[i+1].name)
		}
		return text
	}
	return fmt.Sprint(seconds, " s")
}

// Clock words a time to the second, for a list of events.
func Clock(unix int64) string {
	if !At(unix).Dated() {
		return Moment(unix)
	}
	return time.Unix(unix, 0).Format("Mon 2 Jan 15:04:05 MST")
}
