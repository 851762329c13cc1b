package when

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/text"
)

// Examples lists the forms that Parse reads.
const Examples = `"2026-09-07 10:40", "10:40am", "monday 10:35", "yesterday 2pm", "-2h" or "30 min ago"`

// Parse reads a time as journalctl does (see systemd.time(7)), as cwtune prints it, or as people say it. One with no zone
// is in that of now. It returns the earliest and the latest reading, which differ in the hour that autumn repeats, and for "A to B".
func Parse(typed string, now time.Time) (Span, error) {
	tidy := strings.Join(strings.Fields(typed), " ")
	from, to, isSpan := strings.Cut(strings.TrimPrefix(tidy, "from "), " to ")
	first, ok := parseOne(from, now)
	if isSpan && ok {
		// The second half leaves out the day that it shares with the first, which leaves out their zone.
		words := strings.Fields(to)
		if zoned, inZone := parseOne(from+" "+words[len(words)-1], now); inZone {
			first = zoned
		}
		var last Span
		last, ok = parseOne(to, time.Unix(first.Start, 0).In(now.Location()))
		if dated, hasDate := parseOne(to, now); hasDate && len(words) > 2 {
			last = dated
		}
		if last.End < first.Start && len(words) == 1 { // as in "23:00 to 01:00"
			last, ok = parseOne(to, time.Unix(first.Start, 0).In(now.Location()).AddDate(0, 0, 1))
		}
		first.End = last.End
	}
	if !ok {
		return Span{}, fmt.Errorf("cannot read %s as a time: write it like %s", text.Quote(typed), Examples)
	}
	return first, nil
}

func parseOne(text string, now time.Time) (Span, bool) {
	if unix, err := strconv.ParseUint(strings.TrimPrefix(strings.TrimPrefix(text, "@"), "second "), 10, 36); err == nil && strings.ContainsAny(text[:1], "@s") {
		return Span{int64(unix), int64(unix)}, true
	}
	if at, ok := relative(text, now); ok {
		return Span{at.Unix(), at.Unix()}, true
	}
	return absolute(strings.ToLower(text), now)
}

func relative(text string, now time.Time) (time.Time, bool) {
	sign := -1.0
	switch lower := strings.ToLower(text); {
	case lower == "now":
		return now, true
	case strings.HasSuffix(lower, " ago"):
		text = text[:len(text)-len(" ago")]
	case strings.HasPrefix(text, "-"):
		text = text[1:]
	case strings.HasPrefix(text, "+"):
		text, sign = text[1:], 1
	case strings.Contains(text, " "): // Span.String gives the times of a simulator so
		now, sign = time.Unix(0, 0), 1
	default:
		return now, false
	}
	seconds, ok := parseLength(text)
	return now.Add(time.Duration(sign * seconds * float64(time.Second))), ok
}

// A month and a year are as long as systemd has them.
const month, year = 30.44 * Day, 365.25 * Day

var unitSeconds = map[string]float64{
	"s": 1, "sec": 1, "second": 1, "m": Minute, "min": Minute, "minute": Minute, "h": Hour, "hr": Hour, "hour": Hour,
	"d": Day, "day": Day, "w": Week, "week": Week, "M": month, "month": month, "y": year, "year": year,
}

// parseLength reads a sum such as "1h 30min".
func parseLength(text string) (seconds float64, ok bool) {
	term := regexp.MustCompile(`(\d+(?:\.\d+)?) ?([a-zA-Z]+) ?`)
	for _, match := range term.FindAllStringSubmatch(text, -1) {
		count, _ := strconv.ParseFloat(match[1], 64) // the pattern has checked it
		unit := match[2]
		if unit != "M" {
			unit = strings.ToLower(unit)
		}
		if len(unit) > 2 {
			unit = strings.TrimSuffix(unit, "s")
		}
		if unitSeconds[unit] == 0 {
			return 0, false
		}
		seconds += count * unitSeconds[unit]
	}
	return seconds, text != "" && term.ReplaceAllString(text, "") == "" && seconds <= 100*year
}
