package agent

import (
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func folderInRAM(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("/dev/shm", "cwtune") //nolint:usetesting // it must be in RAM
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func TestTheHistorySurvivesARestart(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.cfg.Shared().StateDir = folderInRAM(t)
	tuned := func() int64 {
		r, err := report.FetchReport(m.cfg.Shared().StatusSocket, report.Question{})
		if err != nil || len(r.Radios) == 0 || r.Volatile != "" {
			return -1
		}
		return r.Radios[0].TunedS
	}
	stop := m.start(m.daemon())
	m.eventually("a second is tuned", func() bool { return tuned() > 0 })
	stop()
	m.cfg.Shared().DryRun = true
	m.start(m.daemon())
	m.awaitStatus("dry-run")
	if tuned() < 1 {
		t.Errorf("after the restart: %d s", tuned())
	}
}

func TestTwoDaemonsFormASite(t *testing.T) {
	t.Parallel()
	site := config.Site{KeyFile: filepath.Join(t.TempDir(), "key"), Listen: freeAddress(t)}
	a, b := newMachine(t, wlan0), newMachine(t, wlan0)
	a.cfg.Shared().Site = site
	b.cfg.Shared().Site = config.Site{KeyFile: site.KeyFile, Listen: "127.0.0.1:0", Addresses: site.Listen}
	for i, m := range []*machine{a, b} {
		m.radios[0].BSSID = []string{"02:00:00:00:00:0a", "02:00:00:00:00:0b"}[i]
		m.read = func(r nl80211.Radio) (*radio.Snapshot, error) {
			return &radio.Snapshot{Version: 1, BSSID: r.BSSID, FreqMHz: r.FreqMHz, Stations: []radio.Station{}}, nil
		}
		m.start(m.daemon())
	}
	// Until the key comes, each tunes alone.
	a.awaitStatus("cwtune key")
	a.awaitLog("set clients")
	if err := peers.MakeKey(site.KeyFile); err != nil {
		t.Fatal(err)
	}
	b.awaitStatus(`(` + site.Listen + `)","standing":"quiet"`)
	a.awaitStatus(`"standing":"quiet"`)
}
