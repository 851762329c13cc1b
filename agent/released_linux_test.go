package agent

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// These folders hold what each release wrote or read, and never change.
const firstRelease, secondRelease = "testdata/released/", "testdata/released-e12fd9b/"

func unpacked(t *testing.T, path string) string {
	t.Helper()
	file, err := text.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	data, err := io.ReadAll(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func write(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// keysOf returns the path of every key in a JSON object.
func keysOf(data []byte, prefix string, keys map[string]bool) {
	var object map[string]json.RawMessage
	if json.Unmarshal(data, &object) == nil {
		for key, value := range object {
			keys[prefix+key] = true
			keysOf(value, prefix+key+".", keys)
		}
	}
}

// ofTheDelayModel reports whether a key went with the estimates of delay.
var ofTheDelayModel = regexp.MustCompile(`^estimated_delay|^announce\.load\.(bpk|bby|cby)$`).MatchString

func TestAReleasedTraceReplays(t *testing.T) {
	replaysAsReleased(t, "testdata/ns3-uplink.jsonl", firstRelease+"decisions.jsonl")
	last := replaysAsReleased(t, secondRelease+"site.jsonl.gz", secondRelease+"decisions.jsonl.gz")
	if peers := last.Estimate.Peers; len(peers) != 2 || peers[0].Standing != radio.Partner || last.Estimate.Contenders < 15 {
		t.Errorf("its announcements were not understood: %+v", last.Estimate)
	}
}

func replaysAsReleased(t *testing.T, trace, decisions string) (last radio.Decision) {
	t.Helper()
	released := strings.Split(strings.TrimSpace(unpacked(t, decisions)), "\n")
	err := replay(strings.NewReader(unpacked(t, trace)), func(d radio.Decision) error {
		var was radio.Decision
		line, err := json.Marshal(d)
		had, has := map[string]bool{}, map[string]bool{}
		keysOf([]byte(released[0]), "", had)
		keysOf(line, "", has)
		for key := range had {
			if !has[key] && !ofTheDelayModel(key) {
				t.Errorf("at %d ms, %s is gone", d.TimeMS, key)
			}
		}
		if json.Unmarshal([]byte(released[0]), &was) != nil || was.TimeMS != d.TimeMS ||
			(was.MeasuredMbps != nil && math.Abs(*was.MeasuredMbps-*d.MeasuredMbps) > 0.01) {
			t.Errorf("got %s\nwas %s", line, released[0])
		}
		released, last = released[1:], d
		return err
	})
	if err != nil || len(released) > 0 {
		t.Errorf("%d decisions are missing: %v", len(released), err)
	}
	return last
}

func TestAReleasedConfigurationLoads(t *testing.T) {
	want := config.DefaultSettings()
	want.Model, want.MaxCW, want.AllowMUEDCA = "capture", 63, false
	want.HostapdConfig, want.HostapdSocketDir = "/etc/hostapd/ap.conf", "/run/ap"
	want.Stock = radio.Windows{Clients: radio.Window{Min: 31, Max: 1023}, AP: radio.Window{Min: 7, Max: 31}}
	want.Interval, want.ReportEvery = 2*time.Second, 10*time.Second
	want.LogJSON, want.Record, want.RecordBytes, want.RecordRealMACs = true, "/var/log/cwtune/trace.jsonl", 4<<20, true
	want.MetricsListen, want.StatusSocket, want.StateDir = "127.0.0.1:9754", "/run/cwtune/status", "/var/run/cwtune"
	for _, name := range []string{"cwtune.toml", "uci"} {
		cfg, err := config.Load(firstRelease + name)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, cfg.For(config.Named("wlan0.1"))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if s := cfg.For(config.Named("wlan1")); !s.DryRun || s.MaxCW != 511 {
			t.Errorf("%s, another radio: %+v", name, s)
		}
	}
}

func leaveReleasedStateFile(m *machine) {
	m.t.Helper()
	if err := os.CopyFS(m.cfg.Shared().StateDir, os.DirFS(filepath.Clean(firstRelease))); err != nil {
		m.t.Fatal(err)
	}
	m.hostapd.With(func(s *hostapdtest.State) { s.Exponents["be_cwmin"], s.TXOP = 9, 20 })
}

func TestAReleasedStateFileRestores(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	leaveReleasedStateFile(m)
	m.cfg.Shared().HostapdConfig, m.cfg.Shared().HostapdSocketDir = filepath.Join(t.TempDir(), "gone"), m.hostapd.Dir
	err := m.system().Restore(m.cfg, true, io.Discard)
	want := radio.Queue{Window: radio.Window{Min: 7, Max: 31}, AIFS: 5, TXOP: 63}
	// That release noted no TXOP limit for the clients, so the operator's must be left alone.
	if err != nil || m.clientsCW() != 7 || m.queues["wlan0"].BestEffort != want || m.clientsTXOP() != 20 {
		t.Errorf("clients %d with TXOP %d, AP %v: %v", m.clientsCW(), m.clientsTXOP(), m.queues, err)
	}
}

func TestAReleasedStateFileRestoresEachChannelOfItsWiphy(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0, []string{"wlan1"})
	m.shareAWiphy()
	leaveReleasedStateFile(m)
	err := m.system().Restore(m.cfg, true, io.Discard)
	if stock := radio.DefaultStock().AP; err != nil || m.apWindow("wlan0") != stock || m.apWindow("wlan1") != stock {
		t.Errorf("%v: %v", m.queues, err)
	}
}

func TestTheSecondReleasesConfigurationLoads(t *testing.T) {
	want := config.DefaultSettings()
	want.Goal, want.Syslog, want.StateDir, want.MaxCW, want.DryRun = "throughput", true, "/var/run/cwtune", 63, true
	want.Site = config.Site{KeyFile: "/etc/cwtune.key", Addresses: "192.0.2.2:9755 ap3:9000", Listen: "192.0.2.1:9755"}
	for _, name := range []string{"cwtune.toml", "uci"} {
		cfg, err := config.Load(secondRelease + name)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, cfg.For(nl80211.Radio{Index: 1, BSSes: []nl80211.Interface{{}}})); diff != "" || cfg.Shared().DryRun {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestTheSecondReleasesStateFileRestores(t *testing.T) {
	t.Parallel()
	m := newMachine(t, []string{"wlan0", "guest"})
	write(t, filepath.Join(m.cfg.Shared().StateDir, "phy0.json"), strings.ReplaceAll(contents(t, secondRelease+"phy0.json"), "/run/hostapd", m.hostapd.Dir))
	if err := os.Chtimes(filepath.Join(m.hostapd.Dir, "wlan0"), time.Time{}, time.Unix(0, 1797829235183075920)); err != nil {
		t.Fatal(err)
	}
	m.cfg.Shared().HostapdConfig, m.cfg.Shared().HostapdSocketDir = filepath.Join(t.TempDir(), "gone"), t.TempDir()
	err := m.system().Restore(m.cfg, true, io.Discard)
	want := radio.Queue{Window: radio.Window{Min: 7, Max: 31}, AIFS: 5, TXOP: 63}
	if err != nil || m.clientsCW() != 31 || m.clientsTXOP() != 94 || m.queues["wlan0"].BestEffort != want {
		t.Errorf("clients %d with TXOP %d, AP %v: %v", m.clientsCW(), m.clientsTXOP(), m.queues, err)
	}
}

func TestTheSecondReleasesHistoryOpens(t *testing.T) {
	const name = "history-87e88299e6f2096a" // of wlan0, under the usual status socket
	dir := folderInRAM(t)
	write(t, filepath.Join(dir, name), unpacked(t, secondRelease+name+".gz"))
	var want report.Summary
	if err := json.Unmarshal([]byte(unpacked(t, secondRelease+"report.json.gz")), &want); err != nil {
		t.Fatal(err)
	}
	want.Verdict = report.CannotTell // it said to keep it on, which no trial had shown
	saved := history.NewStore(history.Folders{RAM: dir}, "@cwtune")
	saved.Scan([]string{"wlan0"})
	got := report.Ask([]report.Radio{{Interface: "wlan0", Log: saved.For("wlan0").Log(), Tuning: true}}, report.Query{Span: when.Always}).Radios[0]
	// What that release reported is promised, but for the wording. The rest has been added since.
	added := cmp.Options{
		cmpopts.IgnoreFields(report.Summary{}, "Span", "When", "Lag", "Words", "Tuning", "Watch", "Busiest", "Stations", "Episodes", "Facts", "Unproven"),
		cmpopts.IgnoreUnexported(report.Summary{}), cmpopts.EquateApprox(0.001, 0),
	}
	if was, s := want.Busiest[0], got.Busiest; len(s) != 2 || s[0].Join(s[1].Span) != was.Span || s[0].ContendedS+s[1].ContendedS != was.ContendedS {
		t.Errorf("the spells are %+v", s)
	}
	if diff := cmp.Diff(want, got, added); diff != "" || got.TunedS == 0 || len(got.Watch) != 1 {
		t.Error(diff)
	}
}

func TestTheSecondReleasesKeyFileOpens(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key")
	write(t, path, contents(t, secondRelease+"key"))
	_, next, _ := strings.Cut(contents(t, path), "next ")
	if step, err := peers.RotateKey(path); err != nil || step != 2 || !strings.Contains(contents(t, path), "current "+next) {
		t.Errorf("step %d: %v", step, err)
	}
}
