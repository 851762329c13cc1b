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
const Examples = `"2026-09-07 10:40", "10:40", "yesterday", "yesterday 10:40", "-2h" or "30 min ago"`

// Parse reads a time as journalctl does: see systemd.time(7). One with no zone is in that of now.
func Parse(typed string, now time.Time) (time.Time, error) {
	tidy := strings.ToLower(strings.Join(strings.Fields(typed), " "))
	if at, ok := relative(tidy, now); ok {
		return at, nil
	}
	if at, ok := absolute(tidy, now); ok {
		return at, nil
	}
	return time.Time{}, fmt.Errorf("cannot read %s as a time: write it like %s", text.Quote(typed), Examples)
}

var dayOffsets = map[string]int{"yesterday": -1, "today": 0, "tomorrow": 1}

func absolute(text string, now time.Time) (time.Time, bool) {
	if unix, err := strconv.ParseUint(strings.TrimPrefix(text, "@"), 10, 36); err == nil && text[0] == '@' {
		return time.Unix(int64(unix), 0), true
	}
	if rest, isUTC := strings.CutSuffix(text, " utc"); isUTC {
		text, now = rest, now.UTC()
	}
	// The date says which day of the week it is.
	text = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]* (\d{4}-)`).ReplaceAllString(text, "$2")
	first, rest, _ := strings.Cut(text, " ")
	if offset, isDay := dayOffsets[first]; isDay {
		// Noon is on the right day whatever the clocks do that night.
		day := time.Date(now.Year(), now.Month(), now.Day()+offset, 12, 0, 0, 0, now.Location())
		text = strings.TrimSpace(day.Format(time.DateOnly) + " " + rest)
	} else if strings.Contains(first, ":") && !strings.Contains(first, "-") {
		text = now.Format(time.DateOnly) + " " + text
	}
	text = strings.ToUpper(strings.Replace(text, "t", " ", 1))
	for _, layout := range []string{"", " 15:04", " 15:04:05", " 15:04Z07:00", " 15:04:05Z07:00"} {
		if at, err := time.ParseInLocation("2006-1-2"+layout, text, now.Location()); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}

func relative(text string, now time.Time) (time.Time, bool) {
	var amount string
	sign := time.Duration(-1)
	switch {
	case text == "now":
		return now, true
	case strings.HasSuffix(text, " ago"):
		amount = strings.TrimSuffix(text, " ago")
	case strings.HasPrefix(text, "-"):
		amount = text[1:]
	case strings.HasPrefix(text, "+"):
		amount, sign = text[1:], 1
	default:
		return time.Time{}, false
	}
	length, ok := parseLength(amount)
	return now.Add(sign * length), ok //nolint:durationcheck // it is a sign
}

var unitSeconds = map[string]float64{
	"s": 1, "sec": 1, "second": 1, "m": Minute, "min": Minute, "minute": Minute,
	"h": Hour, "hr": Hour, "hour": Hour, "d": Day, "day": Day, "w": Week, "week": Week,
}

// parseLength reads a sum such as "1h 30min".
func parseLength(text string) (time.Duration, bool) {
	const longest = 100 * 365 * Day
	term := regexp.MustCompile(`(\d+(?:\.\d+)?) ?([a-z]+) ?`)
	var seconds float64
	for _, match := range term.FindAllStringSubmatch(text, -1) {
		count, _ := strconv.ParseFloat(match[1], 64) // the pattern has checked it
		unit := match[2]
		if len(unit) > 2 {
			unit = strings.TrimSuffix(unit, "s")
		}
		if unitSeconds[unit] == 0 {
			return 0, false
		}
		seconds += count * unitSeconds[unit]
	}
	onlyTerms := text != "" && term.ReplaceAllString(text, "") == ""
	return time.Duration(seconds * float64(time.Second)), onlyTerms && seconds <= longest
}
