package when

import (
	"regexp"
	"strings"
	"time"
)

// absolute reads a day, a time of day and a zone, in lower case. Any of them may be left out.
func absolute(text string, now time.Time) (Span, bool) {
	text = regexp.MustCompile(`(\d)t(\d)`).ReplaceAllString(strings.ReplaceAll(text, ",", " "), "$1 $2")
	parts := regexp.MustCompile(`^(.*?) *(?:\b(\d\d?(?::\d\d){1,2}(?:\.\d+)?(?: ?[ap]m)?|\d\d? ?[ap]m|noon|midnight) ?([a-z]+|[-+][\d:]+)?(?: (.*))?)?$`).FindStringSubmatch(text)
	if parts == nil || text == "" {
		return Span{}, false
	}
	dayText, clockText, zoneText := strings.Join(strings.Fields(parts[1]+" "+parts[4]), " "), parts[2], parts[3]
	zone, isZone := zoneNamed(zoneText, now)
	if !isZone { // as in "2pm yesterday"
		zone, dayText = now.Location(), strings.TrimSpace(zoneText+" "+dayText)
	}
	if zone == time.UTC {
		now = now.UTC()
	}
	day, isDay := parseDay(dayText, now)
	clock, isClock := parseClock(clockText)
	at := time.Date(day.Year(), day.Month(), day.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, zone)
	readings := Span{at.Unix(), at.Unix()}
	for _, shift := range []time.Duration{-time.Hour, -time.Hour / 2, time.Hour / 2, time.Hour} {
		if twin := at.Add(shift); twin.Format(time.DateTime) == at.Format(time.DateTime) {
			readings = readings.Join(Span{twin.Unix(), twin.Unix()})
		}
	}
	return readings, isDay && isClock
}

// zoneNamed knows offsets, UTC, and the names that the local zone has in the course of a year.
func zoneNamed(name string, now time.Time) (*time.Location, bool) {
	switch name {
	case "":
		return now.Location(), true
	case "utc", "z":
		return time.UTC, true
	}
	for months := range 12 {
		if local, offset := now.AddDate(0, -months, 0).Zone(); strings.EqualFold(local, name) {
			return time.FixedZone(local, offset), true
		}
	}
	at, ok := parseAny(name, "-07:00", "-0700", "-07")
	_, offset := at.Zone()
	return time.FixedZone("", offset), ok
}

func parseAny(text string, layouts ...string) (time.Time, bool) {
	for _, layout := range layouts {
		if at, err := time.Parse(layout, text); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}

func parseClock(text string) (time.Time, bool) {
	text = strings.NewReplacer(" ", "", "noon", "12pm", "midnight", "12am").Replace(text)
	return parseAny(text, "", "15:04", "15:04:05", "3pm", "3:04pm", "3:04:05pm")
}

// parseDay takes a weekday, or a date without a year, for the latest such day.
func parseDay(text string, now time.Time) (time.Time, bool) {
	// Noon is on the right day whatever the clocks do that night.
	today := time.Date(now.Year(), now.Month(), now.Day(), 12, 0, 0, 0, time.UTC)
	if offset, ok := map[string]int{"yesterday": -1, "": 0, "today": 0, "tomorrow": 1}[text]; ok {
		return today.AddDate(0, 0, offset), true
	}
	if weekday, ok := strings.CutPrefix(text, "last "); ok { // on a Monday, "last monday" is a week ago
		text, today = weekday, today.AddDate(0, 0, -1)
	}
	weekday, rest, _ := strings.Cut(text, " ")
	isOnWeekday := func(day time.Time) bool { return strings.HasPrefix(strings.ToLower(day.Weekday().String()), weekday) }
	if _, ok := parseAny(weekday[:min(3, len(weekday))], "Mon"); !ok {
		weekday, rest = "", text
	}
	if day, ok := parseAny(rest, "2006-1-2", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006"); ok {
		return day, true
	}
	date, hasDate := parseAny(rest, "2 Jan", "2 January", "Jan 2", "January 2")
	// A date falls on the same weekday again within twelve years.
	for day := today; (hasDate || rest == "") && day.Year() >= today.Year()-12; day = day.AddDate(0, 0, -1) {
		if isOnWeekday(day) && (!hasDate || (day.Month() == date.Month() && day.Day() == date.Day())) {
			return day, true
		}
	}
	return today, false
}
