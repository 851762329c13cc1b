package agent

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/internal/report"
)

func TestAnEpisodeIsLoggedOnceAndOutlastsTheDaemonWithItsName(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	serveLight(t, m, 3, "a-phone")
	s := m.cfg.Shared()
	s.Interval, s.HistoryDir = 100*time.Millisecond, t.TempDir()
	stop := m.start(m.daemon())
	m.awaitStatus(`"episodes":1`)
	stop()

	m.with(func() { m.read, m.leases = nil, nil })
	stop = m.start(m.daemon())
	m.awaitStatus(`"associated":0`)
	r, err := report.FetchReport(s.StatusSocket, report.Question{})
	if err != nil || len(r.Radios[0].Episodes) != 1 || r.Radios[0].Episodes[0].Devices[0].Name != "a-phone" || r.Radios[0].Stations[0].Name != "a-phone" || r.Volatile != "" {
		t.Errorf("%+v: %v", r, err)
	}
	if stop(); strings.Count(m.logged(), "a-phone (192.0.2.9 02:00:00:00:00:02). ") != 1 {
		t.Error(m.logged())
	}
}

func TestAFolderThatCannotBeWrittenGetsAWarning(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.cfg.Shared().HistoryDir = "/proc/cwtune"
	m.start(m.daemon())
	m.awaitStatus("a reboot will lose the latest history")
	m.awaitLog("set history_dir")
}

// A lostHost tells what was looked for, and finds nothing.
type lostHost chan string

func (asked lostHost) Locate(_ context.Context, host string) ([]netip.Addr, error) {
	asked <- host
	return nil, errors.New("no such host")
}

func (lostHost) ListenICMP(netip.Addr, uint16) (net.PacketConn, error) {
	return nil, errors.ErrUnsupported
}

func TestTheLineIsPingedOnlyAsTheSettingsAllow(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		key, value string
		pinged     bool
		host       string
	}{{"line-host", "auto", true, ""}, {"line-host", "far.example", true, "far.example"}, {"line-host", "", false, ""}, {"probe", "false", false, ""}} {
		t.Run(c.key+"="+c.value, func(t *testing.T) {
			t.Parallel()
			m, asked := newMachine(t, wlan0), make(lostHost, 10)
			serveLight(t, m, 3, "a-phone")
			m.line, m.cfg.Shared().Interval = probe.NewLine(asked), 100*time.Millisecond
			if err := m.cfg.Override(c.key, c.value); err != nil {
				t.Fatal(err)
			}
			m.start(m.daemon())
			m.awaitStatus(`"episodes":1`)
			if (len(asked) > 0) != c.pinged || (c.pinged && <-asked != c.host) {
				t.Error("the wrong host was looked for, or none")
			}
			if c.host != "" {
				m.awaitStatus("no such host: check line_host")
			}
		})
	}
}
