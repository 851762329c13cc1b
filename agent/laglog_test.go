package agent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// logOf returns the lines that are logged of devices that each lag while late says so.
func logOf(asJSON bool, seconds int64, devices int, late func(t int64, device int) bool) []string {
	var out bytes.Buffer
	h := history.New()
	l := lagLog{Log: newLogger(&out, config.ProcessSettings{LogJSON: asJSON}), waiting: map[string]when.Span{}, Ask: func(q report.Query) report.Report {
		return report.Ask([]report.Radio{{Interface: "wlan0", Log: h.Log()}}, q)
	}}
	for t := range seconds {
		p := history.Poll{Decision: &radio.Decision{TimeMS: 1000 * t}, Lag: lag.Poll{Seconds: 1}}
		for k := range devices {
			r := lag.Reading{MAC: fmt.Sprintf("02:00:00:00:00:%02x", k), InUse: true, TripsMS: []float64{3}, SecondsEach: 1}
			if late(t, k) {
				r.TripsMS, r.Late = []float64{300}, 1
			}
			p.Lag.Readings = append(p.Lag.Readings, r)
		}
		h.Add(when.Instant{Unix: 2e9 + t}, p)
		h.Identify(func(macs []string) (identities []radio.Identity) {
			for k, mac := range macs {
				identities = append(identities, radio.Identity{MAC: mac, Name: fmt.Sprintf("a-long-name-of-a-pupils-laptop-%d.", k)})
			}
			return identities
		})
		l.Write("wlan0", h.TakeLoggable(), time.Unix(2e9+t, 0), t == seconds-1)
		l.Log.Flush()
	}
	return strings.Split(strings.TrimSpace(out.String()), "\n")
}

func linesWith(lines []string, device int) (found []string) {
	for _, line := range lines {
		if strings.Contains(line, fmt.Sprintf("laptop-%d. (02:00:00:00:00:%02x)", device, device)) {
			found = append(found, line)
		}
	}
	return found
}

func allForAWhile(t int64, _ int) bool { return t > 10 && t <= 50 }

func TestASearchOfTheLogFindsEachDeviceWithItsEpisode(t *testing.T) {
	lines := logOf(false, 110, 100, allForAWhile)
	for k := range 100 {
		if found := linesWith(lines, k); len(found) != 1 || !strings.Contains(found[0], "wlan0: lag") || !strings.Contains(found[0], "unknown, Wed 18 May") {
			t.Fatalf("device %d is in %q", k, found)
		}
	}
}

func TestTheJSONEventHasTheWholeEpisode(t *testing.T) {
	var event struct {
		report.Episode
		Event, Interface string
	}
	err := json.Unmarshal([]byte(logOf(true, 110, 100, allForAWhile)[0]), &event)
	if err != nil || event.Event != "lag" || event.Interface != "wlan0" || event.Cause != lag.Unknown || event.Seconds() != 40 || len(event.MACs) != 100 || event.Devices[99].Name == "" {
		t.Errorf("%+v: %v", event, err)
	}
}

func TestADeviceThatJoinsALongEpisodeLateReachesTheLog(t *testing.T) {
	lines := logOf(false, 2200, 4, func(t int64, k int) bool { return t < 2100 && (k < 3 || t > 1500) })
	if first, late := linesWith(lines, 0), linesWith(lines, 3); len(first) < 3 || len(first) > 8 || len(late) == 0 || len(late) >= len(first) {
		t.Error(strings.Join(lines, "\n"))
	}
}

func TestEpisodesAreLoggedAtABoundedRateAndNoDeviceIsLeftOut(t *testing.T) {
	const minutes, devices = 40, 12
	// Four devices at a time lag for a cause of their own, and then all are calm for long enough to log that.
	lines := logOf(false, 60*(minutes+10), devices, func(t int64, k int) bool { return t < 60*minutes && t%60 < 4 && int(t/60)%3 == k%3 })
	for k := range devices {
		var times int
		for _, line := range linesWith(lines, k) {
			count := 1
			if _, rest, recurs := strings.Cut(line, "UTC, "); recurs {
				_, _ = fmt.Sscan(rest, &count)
			}
			times += count
		}
		if times < minutes/3 || len(lines) > lagBurst+minutes+10+2*devices {
			t.Errorf("device %d lagged %d times, in %d lines", k, times, len(lines))
		}
	}
}
