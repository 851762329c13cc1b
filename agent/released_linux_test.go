package agent

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/radio"
	"github.com/google/go-cmp/cmp"
)

// The files in testdata/released are in the formats of the first release, and never change.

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

func TestAReleasedTraceReplays(t *testing.T) {
	released := strings.Split(strings.TrimSpace(contents(t, "testdata/released/decisions.jsonl")), "\n")
	err := Replay(strings.NewReader(contents(t, "testdata/ns3-uplink.jsonl")), DefaultConfig(), func(d radio.Decision) error {
		var was radio.Decision
		line, err := json.Marshal(d)
		had, has := map[string]bool{}, map[string]bool{}
		keysOf([]byte(released[0]), "", had)
		keysOf(line, "", has)
		for key := range had {
			if !has[key] {
				t.Errorf("at %d ms, %s is gone", d.TimeMS, key)
			}
		}
		if json.Unmarshal([]byte(released[0]), &was) != nil || was.TimeMS != d.TimeMS ||
			(was.MeasuredMbps != nil && math.Abs(*was.MeasuredMbps-*d.MeasuredMbps) > 0.01) {
			t.Errorf("got %s\nwas %s", line, released[0])
		}
		released = released[1:]
		return err
	})
	if err != nil || len(released) > 0 {
		t.Errorf("%d decisions are missing: %v", len(released), err)
	}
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
		cfg, err := LoadConfig(filepath.Join("testdata/released", name))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, cfg.inner().For(config.Named("wlan0.1"))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if s := cfg.inner().For(config.Named("wlan1")); !s.DryRun || s.MaxCW != 511 {
			t.Errorf("%s, another radio: %+v", name, s)
		}
	}
}

func leaveReleasedNote(m *machine) {
	m.t.Helper()
	if err := os.CopyFS(m.cfg.Shared().StateDir, os.DirFS("testdata/released")); err != nil {
		m.t.Fatal(err)
	}
	m.hostapd.With(func(s *hostapdtest.State) { s.Exponents["be_cwmin"], s.TXOP = 9, 20 })
}

func TestAReleasedStateFileRestores(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	leaveReleasedNote(m)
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
	leaveReleasedNote(m)
	err := m.system().Restore(m.cfg, true, io.Discard)
	if stock := radio.DefaultStock().AP; err != nil || m.apWindow("wlan0") != stock || m.apWindow("wlan1") != stock {
		t.Errorf("%v: %v", m.queues, err)
	}
}
