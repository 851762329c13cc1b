package when

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
)

func TestTimesAreLocalWithTheirZone(t *testing.T) {
	at := func(day, hour, minute, second int) int64 {
		return time.Date(2026, 9, day, hour, minute, second, 0, time.Local).Unix()
	}
	zone := time.Unix(at(7, 0, 0, 0), 0).Format(" MST")
	for want, span := range map[string]Span{
		"Mon 7 Sep 09:00 to 10:30" + zone:           {at(7, 9, 0, 0), at(7, 10, 30, 0)},
		"Mon 7 Sep 09:00:05 to 09:00:13" + zone:     {at(7, 9, 0, 5), at(7, 9, 0, 13)},
		"Mon 7 Sep 23:00 to Tue 8 Sep 01:00" + zone: {at(7, 23, 0, 0), at(8, 1, 0, 0)},
		"from 3 s to 1 min 5 s":                     {3, 65},
	} {
		if span.String() != want {
			t.Errorf("%v, want %s", span, want)
		}
	}
}

// The clocks in Berlin went back an hour on the morning of 25 October.
func TestTimesAreReadAsJournalctlDoes(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2026, 10, 25, 23, 30, 0, 0, berlin)
	for text, want := range map[string]string{
		"2026-09-07 10:40":          "2026-09-07T10:40:00+02:00",
		"2026-9-7 9:05:07":          "2026-09-07T09:05:07+02:00",
		"2026-09-07":                "2026-09-07T00:00:00+02:00",
		"2026-09-07T10:40:00Z":      "2026-09-07T12:40:00+02:00",
		"2026-09-07T10:40:00-04:00": "2026-09-07T16:40:00+02:00",
		"2026-09-07 10:40 UTC":      "2026-09-07T12:40:00+02:00",
		"Mon 2026-09-07 10:40":      "2026-09-07T10:40:00+02:00",
		"10:40":                     "2026-10-25T10:40:00+01:00",
		"yesterday":                 "2026-10-24T00:00:00+02:00",
		" Yesterday  10:40 ":        "2026-10-24T10:40:00+02:00",
		"today":                     "2026-10-25T00:00:00+02:00",
		"tomorrow":                  "2026-10-26T00:00:00+01:00",
		"now":                       "2026-10-25T23:30:00+01:00",
		"-2h":                       "2026-10-25T21:30:00+01:00",
		"1h 30min ago":              "2026-10-25T22:00:00+01:00",
		"2 days ago":                "2026-10-24T00:30:00+02:00",
		"+5m":                       "2026-10-25T23:35:00+01:00",
		"@1797242400":               "2026-12-14T11:00:00+01:00",
	} {
		if got, err := Parse(text, now); err != nil || got.In(berlin).Format(time.RFC3339) != want {
			t.Errorf("%q is %v, want %s: %v", text, got, want, err)
		}
	}
}

func TestATimeThatCannotBeReadGetsExamples(t *testing.T) {
	for _, text := range []string{"", "last tuesday", "25:00", "2026-02-30", "10", "07/09/2026", "-2", "-", "5 ago", "-2ms", "-2h later", "@", "-99999999999d", "10.40"} {
		if at, err := Parse(text, time.Now()); err == nil || !strings.Contains(err.Error(), Examples) {
			t.Errorf("%q is %v: %v", text, at, err)
		}
	}
}
