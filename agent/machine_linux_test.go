package agent

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/internal/names"
	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A machine stands in for the kernel, beside a stand-in for hostapd.
type machine struct {
	t       testing.TB
	hostapd *hostapdtest.Server
	cfg     *config.Config
	lock    string

	mutex sync.Mutex
	machineState
	log bytes.Buffer
}

type machineState struct {
	radios   []nl80211.Radio
	findErr  error
	queueErr error
	// writeErr, unless nil, becomes queueErr at the first write.
	writeErr        error
	network         probe.Network
	line            *probe.Line
	leases          []string
	stock           hostapd.Parameters
	queues          map[string]radio.Queues
	openConns       int
	lastWritten     string
	muEDCA, openWrt bool
	// skipped is how far the clock has been put forward.
	skipped time.Duration
	// read, if set, supplies the snapshots. It may block.
	read func(nl80211.Radio) (*radio.Snapshot, error)
}

// newMachine has a radio for each list of interfaces, and assumes a crowd.
func newMachine(t testing.TB, radios ...[]string) *machine {
	t.Helper()
	m := &machine{t: t, hostapd: hostapdtest.Start(t, slices.Concat(radios...)...), cfg: config.Default(), lock: "@" + rand.Text()}
	m.stock, m.queues = hostapd.Defaults(), map[string]radio.Queues{}
	m.cfg.Shared().StateDir, m.cfg.Shared().StatusSocket = t.TempDir(), "@"+rand.Text()
	m.cfg.Shared().HistoryDir = ""
	m.cfg.Shared().Interval, m.cfg.Shared().AssumeStations = 20*time.Millisecond, 100
	for index, names := range radios {
		r := nl80211.Radio{Index: index, Name: fmt.Sprint("phy", index), FreqMHz: 5180, Driver: nl80211.DriverNamed("ath9k")}
		for _, name := range names {
			r.BSSes = append(r.BSSes, nl80211.Interface{Name: name})
		}
		m.radios = append(m.radios, r)
	}
	return m
}

func (m *machine) with(use func()) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	use()
}

func (m *machine) Write(p []byte) (n int, err error) {
	m.with(func() { n, err = m.log.Write(p) })
	return n, err
}

func (m *machine) logged() (text string) {
	m.with(func() { text = m.log.String() })
	return text
}

type machineFinder struct{ *machine }

func (f machineFinder) Close() {}

func (f machineFinder) Radios() (radios []nl80211.Radio, err error) {
	f.with(func() { radios, err = slices.Clone(f.radios), f.findErr })
	return radios, err
}

type machineKernel struct{ *machine }

func (k machineKernel) Close() { k.with(func() { k.openConns-- }) }

func (k machineKernel) Snapshot(r nl80211.Radio) (*radio.Snapshot, error) {
	var read func(nl80211.Radio) (*radio.Snapshot, error)
	k.with(func() { read = k.read })
	if read != nil {
		return read(r)
	}
	return &radio.Snapshot{Version: 1, Interface: r.BSSes[0].Name, Stations: []radio.Station{}}, nil
}

func (k machineKernel) OnAir(nl80211.Interface) (bool, error) { return !k.stopped(), nil }

func (k machineKernel) ProbeQueues(nl80211.Interface) (err error) {
	k.with(func() { err = k.queueErr })
	return err
}

func (k machineKernel) SetQueues(on nl80211.Interface, q radio.Queues) (err error) {
	k.with(func() {
		k.queueErr = cmp.Or(k.queueErr, k.writeErr)
		if err = k.queueErr; err == nil {
			k.queues[on.Name], k.lastWritten = q, on.Name
		}
	})
	return err
}

func (m *machine) system() *control.System {
	return &control.System{
		Finder: machineFinder{m}, LockPrefix: m.lock, Clock: m, Network: m.network, Line: m.line, Names: &names.Directory{Sources: names.Sources{Leases: m.leases}}, CheckPermission: func() error { return nil },
		Connect: func() control.Kernel {
			m.with(func() { m.openConns++ })
			return machineKernel{m}
		},
		FindConfig: func(name string) (c hostapd.Config, err error) {
			m.with(func() {
				c = hostapd.Config{Path: "hostapd.conf", Stock: m.stock, MUEDCA: m.muEDCA, OpenWrt: m.openWrt, Extent: hostapd.Extent{Settings: 1}}
				for _, r := range m.radios {
					if r.BSSes[0].Name != name {
						continue
					}
					for _, on := range r.BSSes {
						c.BSSes = append(c.BSSes, hostapd.BSS{Interface: on.Name, SocketDir: m.hostapd.Dir, WMM: true})
					}
				}
			})
			return c, nil
		},
	}
}

// Sleep takes no time, since the stand-in for hostapd sends no beacons to wait for.
func (m *machine) Sleep(d time.Duration) { m.skip(max(0, d)) }

func (m *machine) Now() (now time.Time) {
	m.with(func() { now = time.Now().Add(m.skipped) })
	return now
}

func (m *machine) skip(d time.Duration) { m.with(func() { m.skipped += d }) }

// shareAWiphy makes the radios the bands of one Wi-Fi 7 chip.
func (m *machine) shareAWiphy() {
	for i := range m.radios {
		m.radios[i].Index, m.radios[i].FreqMHz, m.radios[i].SeveralChannels = 0, 5180+800*i, true
	}
}

func (m *machine) point() *control.AccessPoint {
	return m.system().AccessPoint(m.radios[0], m.cfg.For(m.radios[0]))
}

func (m *machine) loop(t target) *Loop { return newLoop(t, *m.cfg.Shared()) }

func (m *machine) worker(log logger, trace *recorder) *worker {
	w := newWorker(m.system(), assignment{radio: m.radios[0], settings: m.cfg.For(m.radios[0])})
	w.observe = reporting(w, log, history.New(), trace)
	return w
}

func (m *machine) diagnosis() control.Diagnosis {
	m.t.Helper()
	radios, err := m.system().Diagnose(m.cfg)
	if err != nil {
		m.t.Fatal(err)
	}
	return radios[0]
}

// applyTo gives a simulated channel what hostapd and the kernel have been given.
func (m *machine) applyTo(channel *sim.Channel, name string) {
	w := radio.DefaultStock()
	w.Clients.Min, w.Clients.TXOPLimit = max(w.Clients.Min, m.clientsCW()), radio.Micros(32*m.clientsTXOP())
	w.AP = m.apWindow(name).AtLeast(w.AP)
	_ = channel.Apply(w)
}

func (m *machine) stopped() (stopped bool) {
	m.hostapd.With(func(s *hostapdtest.State) { stopped = s.Stopped })
	return stopped
}

func (m *machine) sets() (n int) {
	m.hostapd.With(func(s *hostapdtest.State) { n = s.Sets["wlan0"] })
	return n
}

func (m *machine) clientsTXOP() (units int) {
	m.hostapd.With(func(s *hostapdtest.State) { units = s.TXOP })
	return units
}

func (m *machine) statusJSON() string {
	status, _ := report.FetchStatus(m.cfg.Shared().StatusSocket)
	data, _ := json.Marshal(status)
	return string(data)
}

func (m *machine) awaitStatus(text string) {
	m.t.Helper()
	m.eventually(text, func() bool { return strings.Contains(m.statusJSON(), text) })
}

// load reads a file, and keeps the settings that make the machine quick and private.
func (m *machine) load(path string) (*config.Config, error) {
	c, err := config.Salvage(path)
	s, own := c.Shared(), m.cfg.Shared()
	s.ProcessSettings, s.Interval, s.AssumeStations = own.ProcessSettings, own.Interval, own.AssumeStations
	return c, err
}

func (m *machine) daemon() Daemon {
	return Daemon{Load: func() (*config.Config, error) { return m.cfg, nil }, Log: m, Version: "test"}
}

// start runs a daemon, and returns the function that stops it.
func (m *machine) start(d Daemon) (stop func()) {
	ctx, cancel := context.WithCancel(m.t.Context())
	done := make(chan error)
	go func() { done <- d.run(ctx, m.system()) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			m.t.Errorf("the daemon ended with: %v", err)
		}
	})
	m.t.Cleanup(stop)
	return stop
}

func (m *machine) clientsCW() (cw radio.CW) {
	m.hostapd.With(func(s *hostapdtest.State) { cw = radio.Exponent(s.Exponents["be_cwmin"]).CW() })
	return cw
}

// apWindow is zero if the queue was never written.
func (m *machine) apWindow(name string) (w radio.Window) {
	m.with(func() { w = m.queues[name].BestEffort.Window })
	return w
}

func (m *machine) writes() (n int) {
	m.hostapd.With(func(s *hostapdtest.State) { n = len(s.Sets) })
	m.with(func() { n += len(m.queues) })
	return n
}

// eventually has a deadline only so that a failure ends.
func (m *machine) eventually(what string, holds func() bool) {
	m.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			m.t.Fatalf("never happened: %s\n%s", what, m.logged()[:min(2000, len(m.logged()))])
		}
	}
}

func (m *machine) awaitLog(text string) {
	m.t.Helper()
	m.eventually(text, func() bool { return strings.Contains(m.logged(), text) })
}

func openDescriptors(t testing.TB) int {
	t.Helper()
	entries, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Fatal(err)
	}
	return len(entries)
}
