package history_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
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

func fixture(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return unpacked(t, data)
}

func reportOn(t *testing.T, file []byte, q report.Query) (report.Summary, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "history-0")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	copies, err := history.OpenCopies([]string{path})
	if err = errors.Join(err, errors.Join(copies[0].Problems()...)); err != nil {
		return report.Summary{}, err
	}
	h := copies[0].For("wlan0")
	standing := copies[0].Trials.OrEarlier("wlan0", h, t.TempDir()).Status(trial.Terms{}, when.Instant{Unix: 1797300000})
	return report.Ask([]report.Radio{{Interface: "wlan0", Log: h.Log(), Tuning: h.Log().EndsTuning(), Trial: standing}}, q).Radios[0], nil
}

func TestAnEarlierReleasesTimeIsNeverCalledFreeOfLag(t *testing.T) {
	for _, version := range []string{"version-2", "version-3", "version-4"} {
		r, err := reportOn(t, fixture(t, version+".gz"), report.Query{Span: when.Always})
		if err != nil || !strings.Contains(r.Headline, "an earlier release") {
			t.Errorf("%s: %q, %v", version, r.Headline, err)
		}
	}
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
		allButWordsAndAdditions := cmp.Options{
			cmpopts.IgnoreFields(report.Summary{}, "Span", "When", "Lag", "Days", "Words", "Facts", "Stopped", "Tuning", "Unproven"),
			cmpopts.IgnoreFields(report.Spell{}, "When", "Words"), cmpopts.IgnoreFields(report.Change{}, "When", "Windows", "Words"),
			cmpopts.IgnoreFields(report.Device{}, "PresentS", "UsedS", "MeasuredS", "LateWords", "Answer", "Evidence", "Advice"),
			cmpopts.IgnoreFields(report.Episode{}, "When", "Heaviest", "Advice"), cmpopts.IgnoreFields(report.Laggard{}, "Duration"),
			cmpopts.IgnoreUnexported(report.Summary{}), cmpopts.EquateComparable(netip.Addr{}), cmpopts.EquateEmpty(), cmpopts.EquateApprox(0.001, 0),
			cmpopts.SortSlices(func(a, b report.Device) bool { return a.MAC < b.MAC }),
		}
		for i := range want.Stations {
			if d := &want.Stations[i]; d.Cause == lag.None && d.RoundTrips == nil {
				d.Cause = lag.Unknown // it had not been measured
			}
		}
		got, err := reportOn(t, fixture(t, version+".gz"), report.Query{Span: when.Always})
		if diff := cmp.Diff(want, got, allButWordsAndAdditions); diff != "" || got.ContendedS == 0 || (version != "version-2") != (len(got.Stations) > 0) {
			t.Errorf("%s: %v: %s", version, err, diff)
		}
	}
}

func TestSumsWithNoTimesSayNothingOfAMoment(t *testing.T) {
	got, err := reportOn(t, fixture(t, "version-4.gz"), report.Query{Span: when.Span{Start: 1797238910, End: 1797238920}})
	if err != nil || len(got.Stations) != 15 || got.WatchedS != 10 || len(got.Episodes) > 0 {
		t.Fatalf("%+v: %v", got, err)
	}
	for _, d := range got.Stations {
		if d.Cause != lag.Unknown || !strings.Contains(d.Answer, "kept no times") {
			t.Errorf("%+v", d)
		}
	}
}

func TestDamageToAReleasedFileIsNeverBelieved(t *testing.T) {
	for _, whole := range [][]byte{fixture(t, "version-4.gz"), fixture(t, "version-3.gz")} {
		flipped := bytes.Clone(whole)
		flipped[len(whole)/2] ^= 1
		for name, damaged := range map[string][]byte{
			"zeros": make([]byte, len(whole)), "cut short": whole[:len(whole)/2], "without its end": whole[:len(whole)-1], "with a bit flipped": flipped,
		} {
			if _, err := reportOn(t, damaged, report.Query{}); !errors.Is(err, history.ErrDamaged) {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
