//go:build vm

package vmtest

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
)

func artifact(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(t.ArtifactDir(), name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func reportIn(t testing.TB, name string) report.Summary {
	t.Helper()
	var r report.Report
	if err := json.Unmarshal(artifact(t, name), &r); err != nil || len(r.Radios) != 1 {
		t.Fatal(name, len(r.Radios), err)
	}
	return r.Radios[0]
}

// callers returns the numbers of an episode's stations, but for the backups.
func callers(e *report.Episode) string {
	var numbers []string
	for _, d := range e.Devices {
		if number := strings.TrimPrefix(d.Name, "laptop-"); len(number) == 1 && number < "4" {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return strings.Join(numbers, "")
}

func TestEachKindOfLagGivesItsEpisode(t *testing.T) {
	files := withBinary(t)
	run(t, "cp", "../systemd/cwtune.service", "../packaging/cwtune.toml", files)
	guest(t, "episodes.sh", files, 11, "-s")

	for _, name := range []string{"before.json", "after.json"} {
		// Nothing that the AP can see explains a delay inside a device.
		checkEpisodes(t, name, reportIn(t, name).Episodes, "crowd 123", "unknown 2", "line 123", "disconnects 3")
	}
}

func TestOutagesGetTheirAnswersAndTheWeekOutlastsEachMishap(t *testing.T) {
	files := withBinary(t)
	run(t, "cp", "../systemd/cwtune.service", "../packaging/cwtune.toml", files)
	guest(t, "week.sh", files, 3, "-s")

	var watched int64
	for _, name := range []string{"running", "late-mount", "root-by-hand", "dry-run-after-a-reboot", "before-ntp", "full-disk", "power-cut"} {
		r := reportIn(t, name+".json")
		checkEpisodes(t, name, r.Episodes, "disconnects 1", "stall 123", "line 123")
		if r.WatchedS < watched || r.Seconds() > when.Hour || strings.Contains(string(artifact(t, name+".json")), `"warnings"`) {
			t.Errorf("after %s, %d s were watched in %v, and %d s before", name, r.WatchedS, r.Span, watched)
		}
		if watched = r.WatchedS; !strings.Contains(r.Episodes[1].Evidence, "The AP was scanning") || !strings.Contains(r.Episodes[2].Evidence, "went unanswered") {
			t.Errorf("%s: %s %s", name, r.Episodes[1].Evidence, r.Episodes[2].Evidence)
		}
	}
}

// checkEpisodes holds them against the guest's events. Each is wanted as its cause and its callers.
func checkEpisodes(t *testing.T, name string, episodes []report.Episode, want ...string) {
	t.Helper()
	events := strings.Split(strings.TrimSpace(string(artifact(t, "events"))), "\n")
	if len(episodes) != len(want) {
		for _, e := range episodes {
			t.Logf("%s: %s, of %q: %s", name, e.Headline(), callers(&e), e.Evidence)
		}
		t.Fatalf("%s has %d episodes, after %q", name, len(episodes), events)
	}
	for i, e := range episodes {
		var truth when.Span
		if _, err := fmt.Sscan(events[i], &truth.Start, &truth.End); err != nil {
			t.Fatal(err)
		}
		startsLater, endsLater := e.Start-truth.Start, e.End-truth.End
		t.Logf("%s: %s starts %+d s and ends %+d s from the truth", name, e.Cause, startsLater, endsLater)
		if got := fmt.Sprint(e.Cause, " ", callers(&e)); got != want[i] || max(startsLater, -startsLater, endsLater, -endsLater) > 10 {
			t.Errorf("%s: %s, want %s", name, got, want[i])
		}
	}
}
