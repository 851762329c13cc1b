package agent

import (
	"errors"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/net/bpf"

	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A badNetwork has no socket to give.
type badNetwork func() error

func (badNetwork) Host([]string) probe.Host { return probe.Host{} }
func (badNetwork) Permitted() error         { return errors.New("it lacks a capability") }

func (n badNetwork) Open(probe.Port, []bpf.Instruction) (probe.Socket, error) { return nil, n() }

func TestAFailingProberStopsNeitherTuningNorTheRestore(t *testing.T) {
	t.Parallel()
	for want, network := range map[string]badNetwork{
		"on wlan0: it lacks a capability": badNetwork(nil).Permitted,
		"the prober failed":               func() error { panic("a fault") },
		`"mode":"tuning"`: func() error {
			<-t.Context().Done()
			return t.Context().Err()
		},
	} {
		m := newMachine(t, wlan0)
		m.network = network
		if d := m.diagnosis(); len(d.Problems) > 0 || d.ProbeProblem != "it lacks a capability" {
			t.Errorf("%+v", d)
		}
		stop := m.start(m.daemon())
		m.awaitStatus(want)
		m.eventually("it is tuned", func() bool { return m.clientsCW() > 15 })
		stop()
		if m.clientsCW() != 15 {
			t.Errorf("%s: stock was not restored", want)
		}
	}
}

func TestOneSettingTurnsProbesOff(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.cfg.Shared().Probe, m.network = false, badNetwork(func() error {
		t.Error("a socket was opened")
		return errors.ErrUnsupported
	})
	m.start(m.daemon())
	m.awaitStatus("probes are turned off")
	m.awaitLog("set clients")
}

// serveLight has a machine's radio report so many light stations, of which the one with the highest address lags.
func serveLight(t *testing.T, m *machine, count int, lastName string) {
	t.Helper()
	mac := func(i int) string { return fmt.Sprintf("02:00:00:00:00:%02x", i) }
	m.cfg.Shared().AssumeStations, m.leases = 0, []string{filepath.Join(t.TempDir(), "leases")}
	write(t, m.leases[0], "0 "+mac(count-1)+" 192.0.2.9 "+lastName+" *\n")
	start := time.Now()
	m.read = func(r nl80211.Radio) (*radio.Snapshot, error) {
		s, packets := &radio.Snapshot{Version: 1, Interface: r.BSSes[0].Name}, uint64(time.Since(start)/time.Millisecond)
		for i := range count {
			trips := map[bool][]float64{false: {float64(2 + i%9)}, true: {400}}[i == count-1]
			s.Stations = append(s.Stations, radio.Station{
				MAC: mac(i), RxPackets: new(packets / 10), TxPackets: new(packets / 10), RxBytes: new(10 * packets), TxBytes: new(10 * packets),
				SignalDBm: new(-55), TxRate: &radio.Rate{Kbps: 866_700}, RxRate: &radio.Rate{Kbps: 866_700}, Answers: &radio.Answers{RoundTripsMS: trips},
			})
		}
		return s, nil
	}
}

func TestStatusAndReportListTheWorstDeviceFirstByItsName(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	serveLight(t, m, 3, "a-phone")
	m.cfg.Shared().Interval = 100 * time.Millisecond
	m.start(m.daemon())
	m.awaitStatus(`"stations":[{"mac":"02:00:00:00:00:02","name":"a-phone","ip":"192.0.2.9","cause":"`)
	if r, err := report.FetchReport(m.cfg.Shared().StatusSocket, report.Question{}); err != nil || len(r.Radios[0].Stations) != 3 || r.Radios[0].Stations[0].Name != "a-phone" {
		t.Errorf("%+v: %v", r, err)
	}
}
