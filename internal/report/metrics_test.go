package report

import (
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/radio"
)

// ask puts a request to a daemon with one radio that is tuned, and one that has no estimate yet.
func ask(method, path string) *httptest.ResponseRecorder {
	stock := radio.DefaultStock()
	tuned := RadioStatus{
		Interface: "wl\"an\\\n\x1b\u202e\xff", Mode: ModeTuning, Stock: stock, InForce: radio.Windows{Clients: radio.Window{Min: 255, Max: 1023, TXOPLimit: 1504}, AP: stock.AP},
		Estimate: &radio.Estimate{Contenders: 12, Light: 3, BusyAirtime: new(0.9)}, MeasuredMbps: new(80.0), PredictedMbps: &radio.Prediction{Stock: 40, Chosen: 80},
		Totals: history.Totals{Tuned: 60, TunedMegabits: 8},
	}
	tuned.Stations = []Device{{Identity: radio.Identity{MAC: "02:00:00:00:00:01"}, Cause: lag.Crowd}, {Cause: lag.Crowd}, {Cause: lag.OwnTransfer}}
	tuned.trips.add(lag.Poll{Readings: []lag.Reading{
		{TripsMS: []float64{3, 100, 147, radio.LostMS}, Late: 2}, {TripsMS: []float64{300}, Late: 1, Heavy: true}, {TripsMS: []float64{1}, DownlinkOnly: true},
	}})
	tuned.trips.late[slices.Index(lag.Causes[:], lag.Unknown)] = 2
	status := Status{Version: "1.2", Radios: []RadioStatus{tuned, {Interface: "wlan1", Mode: ModeDryRun}}, Site: &peers.Status{}}
	report := Report{Radios: []Summary{{Interface: "wlan1", Verdict: TurnOn}}}
	answer := httptest.NewRecorder()
	Source{Status: func() Status { return status }, Report: func(Query) Report { return report }}.webHandler(nil, "", true).ServeHTTP(answer, httptest.NewRequest(method, path, nil))
	return answer
}

func TestMetricsAreInBaseUnitsAndKeepNamesAsText(t *testing.T) {
	const name = `interface="wl\"an\\\\n\\x1b\\u202e�"`
	text := ask(http.MethodGet, "/metrics").Body.String()
	for _, want := range []string{
		`cwtune_radios 2`, `cwtune_mode{mode="dry-run",interface="wlan1"} 1`, `cwtune_mode{mode="tuning",interface="wlan1"} 0`,
		`cwtune_contention_window_slots{bound="min",setting="in_force",side="clients",` + name + `} 255`,
		`cwtune_txop_limit_seconds{setting="in_force",` + name + `} 0.001504`, `cwtune_goodput_bytes_per_second{` + name + `} 1e+07`,
		`cwtune_stations_light{` + name + `} 3`,
		`cwtune_measured_bytes_total{setting="chosen",` + name + `} 1e+06`, `# TYPE cwtune_tuned_seconds_total counter`, `# TYPE cwtune_saturated gauge`,
		`cwtune_stations_by_cause{cause="crowd",` + name + `} 2`, `cwtune_stations_by_cause{cause="away",` + name + `} 0`, `cwtune_late_round_trips_total{cause="unknown",` + name + `} 2`,
		`cwtune_round_trip_seconds_bucket{` + name + `,load="light",le="0.1"} 2`, `cwtune_round_trip_seconds_bucket{` + name + `,load="light",le="0.999"} 3`,
		`cwtune_round_trip_seconds_bucket{` + name + `,load="light",le="+Inf"} 4`, `cwtune_round_trip_seconds_sum{` + name + `,load="light"} 1.25`,
		`cwtune_round_trip_seconds_count{` + name + `,load="heavy"} 1`,
	} {
		if !strings.Contains(text, "\n"+want+"\n") {
			t.Error("there is no line", want)
		}
	}
	wellFormed := regexp.MustCompile(`^(# (HELP|TYPE) cwtune_\w+ .+|cwtune_\w+(\{(\w+="(\\.|[^"\\])*",?)+\})? [-+.e\d]+)\n$`)
	for line := range strings.Lines(text) {
		if !wellFormed.MatchString(line) || strings.HasPrefix(line, `cwtune_stations_contending{interface="wlan1"}`) {
			t.Errorf("%q", line)
		}
	}
}

func TestEveryMetricIsInTheManualAndOnTheDashboard(t *testing.T) {
	metrics := regexp.MustCompile(`# TYPE (\w+)`).FindAllStringSubmatch(ask(http.MethodGet, "/metrics").Body.String(), -1)
	for _, path := range []string{"../../docs/metrics.md", "../../packaging/monitoring/dashboard.json"} {
		text, err := os.ReadFile(path)
		if err != nil || len(metrics) < 30 {
			t.Fatalf("%d metrics: %v", len(metrics), err)
		}
		for _, metric := range metrics {
			if !regexp.MustCompile(metric[1] + `(_bucket)?\b`).Match(text) {
				t.Errorf("%s lacks %s", path, metric[1])
			}
		}
	}
}

func TestEachRouteOnlyReads(t *testing.T) {
	for path, want := range map[string]struct{ kind, text string }{
		"/": {"text/html", "<title>cwtune"}, "/page.css": {"text/css", ".cwtune"},
		"/page.js?1": {"text/javascript", "function show"}, "/chart.js": {"text/javascript", "function figure"}, "/devices.js": {"text/javascript", "function deviceLanes"},
		"/dom.js":      {"text/javascript", "function update"},
		"/status.json": {"application/json", `"mode":"dry-run"`}, "/report.json": {"application/json", `"verdict":"turn it on"`},
		"/metrics": {"text/plain; version=0.0.4", `cwtune_build_info{version="1.2"} 1`},
	} {
		got := ask(http.MethodGet, path)
		if header := got.Header(); got.Code != http.StatusOK || !strings.HasPrefix(header.Get("Content-Type"), want.kind) || !strings.Contains(got.Body.String(), want.text) ||
			header.Get("Cache-Control") != "no-store" || !strings.Contains(header.Get("Content-Security-Policy"), "default-src 'self'") {
			t.Errorf("%s: %d, %v", path, got.Code, header)
		}
		if code := ask(http.MethodPost, path).Code; code != http.StatusMethodNotAllowed {
			t.Errorf("posting to %s: %d", path, code)
		}
	}
	if code := ask(http.MethodGet, "/other").Code; code != http.StatusNotFound {
		t.Errorf("an unknown route: %d", code)
	}
}
