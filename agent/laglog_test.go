package agent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
	"unique"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

func journalOf(episodes, devices int) *lag.Journal {
	var saved lag.Saved
	for i := range int64(episodes) {
		e := lag.Episode{Span: when.Span{Start: 2e9 + 100*i, End: 2e9 + 100*i + 40}, Cause: lag.Crowd, Count: 1}
		for k := range devices {
			id := radio.Identity{MAC: fmt.Sprintf("02:00:00:00:00:%02x", k), Name: fmt.Sprintf("a-long-name-of-a-pupils-laptop-%d.", k)}
			e.Members = append(e.Members, lag.Member{Device: unique.Make(id), Seconds: 40})
		}
		saved.Episodes = append(saved.Episodes, e)
	}
	return lag.NewJournal(saved)
}

// logOf writes at each of these minutes after the last episode.
func logOf(journal *lag.Journal, asJSON bool, minutes ...int) string {
	var out bytes.Buffer
	l := lagLog{Log: newLogger(&out, config.ProcessSettings{LogJSON: asJSON})}
	for _, minute := range minutes {
		l.Write("wlan0", journal, time.Unix(2e9+when.Day+60*int64(minute), 0), false, false)
		l.Log.Flush()
	}
	return out.String()
}

func TestASearchOfTheLogFindsEachDeviceWithItsEpisode(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(logOf(journalOf(1, 100), false, 0, 1)), "\n")
	for k := range 100 {
		var found []string
		for _, line := range lines {
			if strings.Contains(line, fmt.Sprintf("laptop-%d. (02:00:00:00:00:%02x)", k, k)) {
				found = append(found, line)
			}
		}
		if len(found) != 1 || !strings.Contains(found[0], "wlan0: lag") || !strings.Contains(found[0], "crowd, Wed 18 May") {
			t.Fatalf("device %d is in %q", k, found)
		}
	}
}

func TestTheJSONEventHasTheWholeEpisode(t *testing.T) {
	var event struct {
		lag.Entry
		Event, Interface string
	}
	err := json.Unmarshal([]byte(logOf(journalOf(1, 100), true, 0, 1)), &event)
	if err != nil || event.Event != "lag" || event.Interface != "wlan0" || event.Cause != lag.Crowd || event.Seconds() != 40 || len(event.MACs) != 100 || event.Devices[99].Name == "" {
		t.Errorf("%+v: %v", event, err)
	}
}

func TestEpisodesAreLoggedAtABoundedRateAndNoneIsLost(t *testing.T) {
	for want, minutes := range map[int][]int{10: {0, 0}, 13: {0, 1, 3}, 20: {0, 60}, 25: {0, 60, 120, 180}} {
		if got := strings.Count(logOf(journalOf(25, 1), false, minutes...), "\n"); got != want {
			t.Errorf("at minutes %d: %d lines, want %d", minutes, got, want)
		}
	}
}
