package history_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

func unpacked(t *testing.T, packed []byte) []byte {
	t.Helper()
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unpacker)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func packed(data string) []byte {
	var file bytes.Buffer
	packer := gzip.NewWriter(&file)
	_, _ = io.WriteString(packer, data)
	_ = packer.Close()
	return file.Bytes()
}

func fixture(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return unpacked(t, data)
}

func reportOn(t *testing.T, file []byte, now time.Time, tuning bool) report.Summary {
	t.Helper()
	h, name, err := history.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	var embedded trial.Trial
	embedded.Resume(h.EarlierTrial(name, t.TempDir()))
	return report.Week(h, name, now, tuning, embedded.Status(trial.Terms{}, when.Instant{Unix: now.Unix()}))
}

func rewritten(t *testing.T, file []byte) []byte {
	t.Helper()
	h, name, err := history.Decode(bytes.NewReader(file))
	if err == nil {
		file, err = history.Encode(name, h)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// Each file is what that release wrote, and its report what it said of it. Package agent opens one of version 1.
func TestTheReleasedVersionsOpenWhole(t *testing.T) {
	for _, version := range []string{"version-2", "version-3", "version-4"} {
		var want report.Summary
		if err := json.Unmarshal(fixture(t, version+".json.gz"), &want); err != nil {
			t.Fatal(err)
		}
		if want.Verdict == report.KeepOn && want.Trial == nil {
			want.Verdict = report.CannotTell // no trial had shown that
		}
		allButWords := cmp.Options{
			cmpopts.IgnoreFields(report.Summary{}, "Words", "Facts", "Stopped", "Unproven"), cmpopts.IgnoreFields(report.Point{}, "MeanMbps", "PredictedMean"),
			cmpopts.IgnoreFields(report.Spell{}, "Words"), cmpopts.EquateEmpty(),
			cmpopts.IgnoreFields(lag.Device{}, "Evidence", "Advice"), cmpopts.IgnoreFields(lag.Trips{}, "LateWords", "Words"),
			cmpopts.IgnoreUnexported(lag.Device{}), cmpopts.EquateComparable(netip.Addr{}),
			cmpopts.SortSlices(func(a, b lag.Device) bool { return a.MAC < b.MAC }),
		}
		file := fixture(t, version+".gz")
		for _, as := range []string{"it was", "the present version"} {
			got := reportOn(t, file, time.Unix(want.Charts.Minutes.End-1, 0), want.Tuning)
			if diff := cmp.Diff(want, got, allButWords); diff != "" || got.ContendedS == 0 || (version != "version-2") != (len(got.Stations) > 0) {
				t.Errorf("%s, as %s: %s", version, as, diff)
			}
			file = rewritten(t, file)
		}
	}
}

var monday = time.Date(2026, 9, 7, 9, 0, 0, 0, time.UTC)

// lesson returns the file of a history in which two devices lagged.
func lesson(t *testing.T) (*history.History, []byte) {
	t.Helper()
	h, stock := history.New(), radio.DefaultStock()
	for second := range 100 {
		at := monday.Add(time.Duration(second) * time.Second)
		poll := history.Poll{Decision: &radio.Decision{TimeMS: at.UnixMilli(), Windows: stock}, Stock: stock, InForce: stock, Lag: lag.Poll{Seconds: 1}}
		for i := range 2 {
			poll.Lag.Readings = append(poll.Lag.Readings, lag.Reading{MAC: fmt.Sprint(i), InUse: true, RateMbps: 6, TripsMS: []float64{300}, Late: 1, SecondsEach: 1})
		}
		h.Add(at, poll)
	}
	h.Lag.Identify([]radio.Identity{{MAC: "0", Name: "a \"phone\"\n", IP: netip.MustParseAddr("192.0.2.7")}})
	h.Lag.NextToLog(0, true, false)
	file, err := history.Encode("wlan0", h)
	if err != nil {
		t.Fatal(err)
	}
	return h, file
}

func TestAHistoryComesBackAsItWas(t *testing.T) {
	h, file := lesson(t)
	again, name, err := history.Decode(bytes.NewReader(file))
	if err != nil || name != "wlan0" {
		t.Fatal(name, err)
	}
	sameMember := cmp.Comparer(func(a, b lag.Member) bool { return a == b })
	if diff := cmp.Diff(h.Saved(), again.Saved(), sameMember, cmpopts.IgnoreUnexported(lag.Episode{})); diff != "" || len(again.Saved().Lag.Episodes) != 2 {
		t.Error(diff)
	}
}

func TestALaterReleaseMayAddFieldsCausesAndRecords(t *testing.T) {
	_, file := lesson(t)
	text := strings.NewReplacer(`"cause":"signal"`, `"cause":"radar","new":[1]`, `"watched_s"`, `"new_s":3,"watched_s"`).Replace(string(unpacked(t, file)))
	r := reportOn(t, packed(text+`{"new_record":{"a":1}}`+"\n"), monday.Add(time.Hour), false)
	if r.WatchedS != 99 || len(r.Episodes) != 2 || r.Episodes[0].Cause != "radar" || r.Stations[0].Cause != "radar" {
		t.Errorf("%+v", r)
	}
	if _, _, err := history.Decode(bytes.NewReader(packed(`{"cwtune_history":5}`))); err == nil || !strings.Contains(err.Error(), "a later release") {
		t.Error(err)
	}
}

func TestDamageIsNeverBelieved(t *testing.T) {
	_, present := lesson(t)
	for _, whole := range [][]byte{present, fixture(t, "version-3.gz")} {
		flipped := bytes.Clone(whole)
		flipped[len(whole)/2] ^= 1
		for name, damaged := range map[string][]byte{
			"empty": nil, "zeros": make([]byte, len(whole)), "cut short": whole[:len(whole)/2], "without its end": whole[:len(whole)-1], "with a bit flipped": flipped,
			"another program's": packed("{}\n"),
		} {
			if _, _, err := history.Decode(bytes.NewReader(damaged)); !errors.Is(err, history.ErrDamaged) {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
