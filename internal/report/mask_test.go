package report_test

import (
	"testing"

	"github.com/cwtune/cwtune/internal/report"
)

var interfaces = []string{"wlan0", "wlx0013ef6a2b01", "oak-school", "phy0-ap1", "wlp3s0", "wlan0.20", "\xffbad"}

func TestWhatIdentifiesIsMasked(t *testing.T) {
	for text, want := range map[string]string{
		`{"mac":"02:1A:2b:3c:4d:5e"}`:                   `{"mac":"xx:xx:xx:xx:4d:5e"}`,
		"cannot join 192.0.2.7:7946, which":             "cannot join ADDRESS:7946, which",
		"fe80::1 and [2001:db8:0:1:2:3:4:5]:80":         "ADDRESS and [ADDRESS]:80",
		"wlx0013ef6a2b01: WMM is off on oak-school.":    "interface1: WMM is off on interface2.",
		`{"interface":"oak-school"}`:                    `{"interface":"interface2"}`,
		"set wmm_enabled=1 in /etc/hostapd/oak.conf":    "set wmm_enabled=1 in PATH",
		`{"a":"/srv/oak","b":1}`:                        `{"a":"PATH","b":1}`,
		"run `kill 7 && sudo cwtune run --peer ap.oak`": "run `kill 7 && sudo cwtune run ARGUMENTS`",
		"on \xffbad": "on interface6",
	} {
		if got := report.Mask(text, interfaces); got != want {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func TestResultsStayAsTheyAre(t *testing.T) {
	for _, text := range []string{
		"wlan0, phy0-ap1, wlp3s0 and wlan0.20", "clients 15/1023, 9.5 Mbit/s", "Dec 24 10:40:33 UTC", `"2026-12-24T10:40:33.12+01:00"`,
		"kernel 6.1.0-41-amd64, hostapd 2.12-devel", "xx:xx:xx:xx:4d:5e", `{"a":{"b":"c"}}`, "`sudo cwtune run`",
	} {
		if got := report.Mask(text, interfaces); got != text {
			t.Errorf("%s became %s", text, got)
		}
	}
}
