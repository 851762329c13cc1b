//go:build vm

package vmtest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sort"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
)

const trialStations = 8

// runTrial returns the service's report, once its trial has ended or has had so long since its second pair.
func runTrial(t testing.TB, wait time.Duration, deaf bool) report.Summary {
	t.Helper()
	files := binaries(t)
	run(t, "cp", "../systemd/cwtune.service", "../packaging/cwtune.toml", files)
	var options string
	for station := 1; deaf && station <= trialStations; station++ {
		options += fmt.Sprint(" -deaf ", station)
	}
	if err := os.WriteFile(filepath.Join(files, "plan"), fmt.Appendf(nil, "WAIT=%.0f MEDIUM=%q\n", wait.Seconds(), options), 0o600); err != nil {
		t.Fatal(err)
	}
	guest(t, "trial.sh", files, trialStations, "-s")
	return reportIn(t, "report.json")
}

// irttMeans returns the mean round trip of the calls' packets that were sent at stock, and of the others. A lost one counts as a second.
func irttMeans(t *testing.T) (stockMS, tunedMS float64) {
	t.Helper()
	var polls []*radio.Snapshot
	trace := radio.NewTraceReader(bytes.NewReader(artifact(t, "trace.jsonl")))
	for s, err := trace.Next(); err == nil; s, err = trace.Next() {
		polls = append(polls, s)
	}
	sums, counts := map[bool]time.Duration{}, map[bool]float64{}
	for _, name := range []string{"call.1.json", "call.2.json"} {
		var call irttReport
		if err := json.Unmarshal(artifact(t, name), &call); err != nil {
			t.Fatal(err)
		}
		for _, trip := range call.RoundTrips {
			// A snapshot has the setting that held before it.
			at := sort.Search(len(polls), func(i int) bool { return polls[i].TimeMS >= trip.Timestamps.Client.Send.Wall/1e6 })
			if at == len(polls) || polls[at].Settings == nil || !polls[at].Settings.Trial {
				continue
			}
			tuned := *polls[at].InForce != *polls[at].Stock
			sums[tuned] += min(time.Second, *cmp.Or(trip.Delay.RTT, new(time.Second)))
			counts[tuned]++
		}
	}
	return 1000 * sums[false].Seconds() / counts[false], 1000 * sums[true].Seconds() / counts[true]
}

func TestTheServiceProvesAGainThatIrttConfirms(t *testing.T) {
	t.Parallel()
	r := runTrial(t, 4*time.Minute, false)
	if r.Verdict != report.KeepOn || r.Trial.Result.LightMean == nil || r.Measured == nil {
		t.Fatal(r.Words)
	}
	stockMS, tunedMS := irttMeans(t)
	t.Logf("irtt: %.0f ms at stock, and %.0f tuned", stockMS, tunedMS)
	if probes := r.Trial.Result.LightMean; probes.HighMS >= 0 || !(tunedMS < 0.7*stockMS) {
		t.Errorf("the probes had %+v", probes)
	}
	if saved := reportIn(t, "saved.json"); saved.Trial == nil || saved.Trial.Words != r.Trial.Words {
		t.Errorf("after a reboot it would have %+v", saved.Trial)
	}
	if log := string(artifact(t, "cwtune.log")); strings.Count(log, r.Trial.Words) != 1 {
		t.Errorf("the result is not logged once:\n%s", log)
	}
}

// This is a benchmark since it takes half an hour.
func BenchmarkNoGainIsClaimedWhereEveryDeviceIgnoresTheWindow(b *testing.B) {
	for b.Loop() {
		r := runTrial(b, 30*time.Minute, true)
		if r.Trial == nil || r.Verdict != report.CannotTell || r.Measured != nil || !strings.Contains(r.Words, "cwtune verify") {
			b.Error(r.Words)
		}
	}
}
