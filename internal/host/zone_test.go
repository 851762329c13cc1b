package host

import (
	"testing"
	"time"
)

func TestAPOSIXRuleGivesTheLocalTime(t *testing.T) {
	winter, summer := time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC), time.Date(2026, 7, 6, 12, 0, 0, 0, time.UTC)
	for rule, want := range map[string]string{
		"CET-1CEST,M3.5.0,M10.5.0/3":      "13:00 CET, 14:00 CEST",
		"AEST-10AEDT,M10.1.0,M4.1.0/3":    "23:00 AEDT, 22:00 AEST",
		"<+0545>-5:45":                    "17:45 +0545, 17:45 +0545",
		"no rule, though it has a digit1": "12:00 UTC, 12:00 UTC",
	} {
		t.Setenv("TZ", rule)
		if got := winter.In(LocalZone()).Format("15:04 MST, ") + summer.In(LocalZone()).Format("15:04 MST"); got != want {
			t.Errorf("%s: %s, want %s", rule, got, want)
		}
	}
}
