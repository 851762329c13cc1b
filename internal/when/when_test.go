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
		"-1M":                       "2026-09-25T13:56:24+02:00",
		"-1m":                       "2026-10-25T23:29:00+01:00",
		"monday 10:35":              "2026-10-19T10:35:00+02:00",
		"Sunday":                    "2026-10-25T00:00:00+02:00",
		"last monday 10:35":         "2026-10-19T10:35:00+02:00",
		"last Sunday":               "2026-10-18T00:00:00+02:00",
		"10:40am":                   "2026-10-25T10:40:00+01:00",
		"12:05 AM":                  "2026-10-25T00:05:00+02:00",
		"yesterday 2pm":             "2026-10-24T14:00:00+02:00",
		"2 pm yesterday":            "2026-10-24T14:00:00+02:00",
		"tues noon":                 "2026-10-20T12:00:00+02:00",
		"10:40 CET":                 "2026-10-25T10:40:00+01:00",
		"02:30 CEST":                "2026-10-25T02:30:00+02:00",
		"02:30 cet":                 "2026-10-25T02:30:00+01:00",
		"02:30":                     "2026-10-25T02:30:00+02:00 2026-10-25T02:30:00+01:00",
		"Sep  7 10:40:12 CEST":      "2026-09-07T10:40:12+02:00",
		"24 December":               "2025-12-24T00:00:00+01:00",
		"Sat 7 Sep 10:40":           "2024-09-07T10:40:00+02:00",
		"2026-09-07T10:40:00.25Z":   "2026-09-07T12:40:00+02:00",
		"7 Sep 10:40 +0545":         "2026-09-07T06:55:00+02:00",
	} {
		span, err := Parse(text, now)
		got := time.Unix(span.Start, 0).In(berlin).Format(time.RFC3339)
		if span.Seconds() > 0 {
			got += " " + time.Unix(span.End, 0).In(berlin).Format(time.RFC3339)
		}
		if err != nil || got != want {
			t.Errorf("%q is %v, want %s: %v", text, got, want, err)
		}
	}
}

func inZone(t *testing.T, name string) {
	t.Helper()
	zone, err := time.LoadLocation(name)
	if err != nil {
		t.Fatal(err)
	}
	usual := time.Local
	t.Cleanup(func() { time.Local = usual })
	time.Local = zone
}

func TestWhateverIsPrintedCanBeRead(t *testing.T) {
	for _, zone := range []string{"Europe/Berlin", "Asia/Kathmandu", "UTC"} {
		inZone(t, zone)
		now := time.Date(2026, 10, 26, 12, 0, 0, 0, time.Local)
		for start := now.Unix() - 2*Day; start < now.Unix()-14*Hour; start += 23 * Minute {
			for text, want := range map[string]Span{
				Moment(start): At(start), Clock(start + 7): At(start + 7), Clock(65): At(65), Span{3, 65}.String(): {3, 65},
				Span{start, start + 95}.String(): {start, start + 95}, Span{start, start + 13*Hour}.String(): {start, start + 13*Hour},
			} {
				if got, err := Parse(text, now); got != want {
					t.Fatalf("%q is %v: %v", text, got, err)
				}
			}
		}
	}
}

func TestASpanMayPassMidnight(t *testing.T) {
	if span, err := Parse("yesterday 23:00 to 01:00", time.Unix(9*Day, 0).UTC()); err != nil || span != (Span{9*Day - Hour, 9*Day + Hour}) {
		t.Error(span, err)
	}
}

func TestDaysFollowEachOtherThroughAChangeOfTheClocks(t *testing.T) {
	for _, zone := range []string{"Europe/Berlin", "America/Santiago", "Asia/Beirut"} {
		inZone(t, zone)
		for day := LocalDay(1767225600); day.End < 1767225600+366*Day; day = LocalDay(day.End) {
			if next := LocalDay(day.End); next.Start != day.End || next.Seconds() < 23*Hour || next.Seconds() > 25*Hour {
				t.Fatalf("%s: %v follows %v", zone, next, day)
			}
		}
	}
}

func TestATimeThatCannotBeReadGetsExamples(t *testing.T) {
	for _, text := range []string{"", "last", "last week", "25:00", "2026-02-30", "10", "07/09/2026", "-2", "-", "5 ago", "-2ms", "-2h later", "@", "-99999999999d", "10.40"} {
		if at, err := Parse(text, time.Now()); err == nil || !strings.Contains(err.Error(), Examples) {
			t.Errorf("%q is %v: %v", text, at, err)
		}
	}
}
