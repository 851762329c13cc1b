package agent

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

var wlan0 = []string{"wlan0"}

func TestDaemonTunesAndRestores(t *testing.T) {
	t.Parallel()
	m := newMachine(t, []string{"wlan\x1b0", "guest"})
	m.cfg.Shared().LogJSON = true
	stop := m.start(m.daemon())
	m.awaitLog(`"event":"change"`)
	if m.clientsCW() <= 15 || m.apWindow("guest").Min <= 15 {
		t.Errorf("clients %d, AP %v", m.clientsCW(), m.apWindow("guest"))
	}
	m.eventually("the status shows the change", func() bool {
		status, err := report.FetchStatus(m.cfg.Shared().StatusSocket)
		return err == nil && len(status.Radios) == 1 && status.Radios[0].InForce.Clients.Min == m.clientsCW() && len(status.Radios[0].Changes) == 1
	})
	if err := m.daemon().run(t.Context(), m.system()); !errors.Is(err, control.ErrClaimed) {
		t.Errorf("a second instance: %v", err)
	}

	stop()
	stateFiles, _ := filepath.Glob(filepath.Join(m.cfg.Shared().StateDir, "phy*"))
	if m.clientsCW() != 15 || m.apWindow("guest").Min != 15 || len(stateFiles) > 0 || m.openConns != 0 {
		t.Errorf("after the end: clients %d, AP %v, stateFiles %v, %d sockets", m.clientsCW(), m.apWindow("guest"), stateFiles, m.openConns)
	}
	if _, err := report.FetchStatus(m.cfg.Shared().StatusSocket); !errors.Is(err, report.ErrNotRunning) {
		t.Errorf("the status after the end: %v", err)
	}
	for line := range strings.Lines(m.logged()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
}

func TestRadiosThatAreLeftAlone(t *testing.T) {
	t.Parallel()
	for want, arrange := range map[string]func(*machine){
		"would set clients 1023":      func(m *machine) { m.cfg.Shared().DryRun = true },
		"does not fill the channel":   func(m *machine) { m.cfg.Shared().AssumeStations = 0 },
		"brcmfmac cannot":             func(m *machine) { m.radios[0].Driver = nl80211.DriverNamed("brcmfmac") },
		"multi-link":                  func(m *machine) { m.radios[0].FreqMHz = 0 },
		"no hostapd control socket":   func(m *machine) { m.cfg.Shared().HostapdSocketDir = m.t.TempDir() },
		"cannot read the stock":       func(m *machine) { m.cfg.Shared().HostapdConfig = filepath.Join(m.t.TempDir(), "x") },
		"CAP_NET_ADMIN":               func(m *machine) { m.queueErr = nl80211.ErrPermission },
		"no access point is named up": func(m *machine) { _ = m.cfg.Override("interface", "up") },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, []string{"wlan\x1b0", "guest"})
			m.cfg.Shared().ReportEvery = time.Millisecond
			arrange(m)
			stop := m.start(m.daemon())
			m.awaitLog(want)
			time.Sleep(100 * time.Millisecond)
			stop()
			if log := m.logged(); m.writes() > 0 || strings.Count(log, " warn ") > 1 || strings.Contains(log, "\x1b") {
				t.Errorf("%d writes; the log:\n%s", m.writes(), log)
			}
		})
	}
}

func TestLimitedLevers(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.radios[0].Driver = nl80211.DriverNamed("mt7603e")
	m.start(m.daemon())
	m.awaitLog("set clients")
	if w := m.apWindow("wlan0"); w.Min <= 15 || w.Max > 255 || !strings.Contains(m.logged(), "255 at most") {
		t.Errorf("mt7603: %v\n%s", w, m.logged())
	}

	m = newMachine(t, wlan0)
	m.queueErr = nl80211.ErrUnsupported
	stop := m.start(m.daemon())
	m.awaitLog("only the clients are tuned")
	m.awaitLog("set clients 1023/1023, AP 15/63")
	stop()
	if m.clientsCW() != 15 {
		t.Error("stock was not restored")
	}
}

func TestADriverThatRefusesOnlyTheFirstWriteHasItsClientsTuned(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.writeErr = nl80211.ErrUnsupported
	stop := m.start(m.daemon())
	m.awaitLog("set clients 63/1023, AP 15/63")
	stop()
	if m.clientsCW() != 15 || !strings.Contains(m.logged(), "only the clients are tuned") {
		t.Error(m.logged())
	}
}

func TestABlockedRadioGoesToStockAndStallsNoOther(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0, []string{"wlan1"})
	m.start(m.daemon())
	m.eventually("both are tuned", func() bool { return m.apWindow("wlan0").Min > 15 && m.apWindow("wlan1").Min > 15 })

	release := make(chan struct{})
	var blockedReads, otherReads int
	m.with(func() {
		m.read = func(r nl80211.Radio) (*radio.Snapshot, error) {
			if r.Index == 0 {
				m.with(func() { blockedReads++ })
				<-release
			}
			m.with(func() { otherReads++ })
			return &radio.Snapshot{}, nil
		}
	})
	m.awaitLog("the Wi-Fi driver does not answer")
	time.Sleep(100 * time.Millisecond)
	if m.apWindow("wlan0").Min != 15 || m.apWindow("wlan1").Min == 15 {
		t.Errorf("blocked: %v, other: %v", m.apWindow("wlan0"), m.apWindow("wlan1"))
	}
	m.with(func() {
		if blockedReads != 1 || otherReads < 3 {
			t.Errorf("%d blocked reads, and %d others", blockedReads, otherReads)
		}
	})
	close(release)
	m.eventually("it is tuned again", func() bool { return m.apWindow("wlan0").Min > 15 })
}

func TestNoNL80211(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.findErr = nl80211.ErrUnavailable
	d := m.daemon()
	if err := d.run(t.Context(), m.system()); !errors.Is(err, nl80211.ErrUnavailable) {
		t.Errorf("without Wait: %v", err)
	}
	d.Wait = true
	m.start(d)
	m.awaitLog("no nl80211")
	m.with(func() { m.findErr = nil })
	m.awaitLog("set clients")
}

func TestRestoreAfterACrash(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	if err := m.system().Restore(m.cfg, true, io.Discard); err != nil || m.writes() > 0 {
		t.Fatalf("with nothing changed: %d writes, %v", m.writes(), err)
	}

	m.stock.AP.BestEffort.Max = 127
	m.crash()

	// The state file stands in for a file that has gone, on a radio that is no longer selected.
	m.cfg.Shared().HostapdConfig, m.cfg.Shared().HostapdSocketDir = filepath.Join(t.TempDir(), "gone"), m.hostapd.Dir
	m.cfg.Shared().Enabled = false
	if err := m.system().Restore(m.cfg, true, io.Discard); err != nil || m.clientsCW() != 15 || m.apWindow("wlan0").Max != 127 {
		t.Errorf("clients %d, AP %v: %v", m.clientsCW(), m.apWindow("wlan0"), err)
	}
}

func TestAFailedChangeFallsBackToStock(t *testing.T) {
	t.Parallel()
	m := newMachine(t, []string{"wlan0", "guest"})
	point := m.point()
	if _, err := point.Read(); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(filepath.Join(m.hostapd.Dir, "guest")); err != nil {
		t.Fatal(err)
	}
	if d, err := m.loop(point).Step(); err == nil || m.clientsCW() != 15 || d.Windows != radio.DefaultStock() {
		t.Errorf("clients %d, %s: %v", m.clientsCW(), report.Describe(&d), err)
	}
}

// A pickyKernel passes the probe and takes stock, but refuses any other window.
type pickyKernel struct{ control.Kernel }

func (k pickyKernel) SetQueues(on nl80211.Interface, q radio.Queues) error {
	if q.BestEffort.Window != radio.DefaultStock().AP {
		return syscall.EINVAL
	}
	return k.Kernel.SetQueues(on, q)
}

func TestAFailedChangeIsNotRepeatedAtEveryPoll(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	sys := m.system()
	sys.Connect = func() control.Kernel { return pickyKernel{machineKernel{m}} }
	loop := m.loop(sys.AccessPoint(m.radios[0], *m.cfg.Shared()))
	setsAfterAStep := func() int {
		if _, err := loop.Step(); !errors.Is(err, syscall.EINVAL) || m.clientsCW() != 15 {
			t.Fatalf("clients %d: %v", m.clientsCW(), err)
		}
		return m.sets()
	}
	first := setsAfterAStep()
	if second := setsAfterAStep(); second != first {
		t.Errorf("%d more commands at the next poll", second-first)
	}
	m.skip(15 * time.Second)
	if setsAfterAStep() == first {
		t.Error("the change was never tried again")
	}
}

func TestDiagnose(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) { return ns3Trace(t)[3], nil }
	m.queueErr = nl80211.ErrUnsupported
	if r := m.diagnosis(); len(r.Problems) > 0 || !r.ClientsLever || r.APLever || !r.Counters["airtime"] || r.StockFrom != "hostapd.conf" || len(r.Notes) != 1 {
		t.Errorf("%+v", r)
	}
	m.radios[0].Driver = nl80211.DriverNamed("mt7915e")
	if r := m.diagnosis(); len(r.Notes) != 2 || !strings.Contains(r.Notes[1], "offload") {
		t.Errorf("%+v", r)
	}
	m.radios[0].Driver = nl80211.DriverNamed("brcmfmac")
	if d := m.diagnosis(); len(d.Problems) == 0 || m.writes() > 0 {
		t.Errorf("%d writes: %+v", m.writes(), d)
	}
}

// A churningClock gives a live radio's snapshots a steady second each.
type churningClock struct {
	*control.AccessPoint
	tick int64
}

func (c *churningClock) Read() (*radio.Snapshot, error) {
	s, err := c.AccessPoint.Read()
	c.tick++
	if s != nil {
		s.TimeMS = 1000 * c.tick
	}
	return s, err
}

func TestALongRunLeaksNothing(t *testing.T) {
	ticks := 20_000
	if testing.Short() {
		ticks = 300
	}
	m := newMachine(t, wlan0)
	m.cfg.Shared().AssumeStations = 0
	m.cfg.Shared().Record, m.cfg.Shared().RecordBytes = filepath.Join(t.TempDir(), "trace"), 1<<20
	log := newLogger(io.Discard, config.ProcessSettings{})
	rec, err := newRecorder(m.cfg.Shared().ProcessSettings, log)
	if err != nil {
		t.Fatal(err)
	}
	defer rec.Close()

	w := m.worker(log, rec)
	defer w.finish()
	clock := &churningClock{AccessPoint: w.point}
	store := history.NewStore(history.Folders{RAM: folderInRAM(t)}, "@leaks")
	store.SetRunning(wlan0)
	w.loop.radio, w.observe = clock, reporting(w, log, store.For("wlan0"), rec)
	w.loop.pipeline.Clock = func() when.Instant { return when.Instant{Unix: clock.tick} }
	sent, states := map[int64]uint64{}, map[string]bool{}
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		s := &radio.Snapshot{Version: 1, Interface: "wlan0"}
		// Now and then tuning does harm, so that the ceiling comes down and lifts.
		bytes := uint64(3e5)
		if m.clientsCW() > 15 && clock.tick%4000 < 3900 {
			bytes += 6e4
		} else if m.clientsCW() > 15 {
			bytes -= 1e5
		}
		// Each tick one station leaves for good, and a new one joins.
		delete(sent, clock.tick-12)
		for id := clock.tick - 11; id <= clock.tick; id++ {
			sent[id] += bytes
			s.Stations = append(s.Stations, radio.Station{MAC: fmt.Sprint(id), RxBytes: new(sent[id])})
		}
		return s, nil
	}

	type usage struct{ heapKB, goroutines, descriptors int }
	run := func(ticks int) usage {
		for i := range ticks {
			if i%100 == 0 {
				m.skip(5 * time.Second) // so that hostapd's socket is used too
			}
			w.tick(time.Now())
			states[w.status.Load().State] = true
		}
		store.Save(time.Unix(clock.tick, 0), false)
		time.Sleep(50 * time.Millisecond)
		runtime.GC()
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		return usage{int(memory.HeapAlloc >> 10), runtime.NumGoroutine(), openDescriptors(t)}
	}
	before, after := run(min(ticks, 1000)), run(ticks)
	if after.heapKB > before.heapKB+256 || after.goroutines > before.goroutines || after.descriptors > before.descriptors {
		t.Errorf("from %+v to %+v", before, after)
	}
	if !states["holding"] || (!states["resting"] && !testing.Short()) {
		t.Errorf("the ceiling did not come down: %v", states)
	}
}

// BenchmarkDaemon runs in real time, at one poll a second, with 200 saturated
// stations. The nl80211 package's benchmark gives what decoding adds to each poll.
func BenchmarkDaemon(b *testing.B) {
	m := newMachine(b, wlan0)
	m.cfg.Shared().Interval, m.cfg.Shared().AssumeStations = time.Second, 0
	trace := simulatedTrace(crowd(200, 1, 135))
	var polls int
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		polls++
		return new(*trace[polls%len(trace)]), nil
	}
	processorTime := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := processorTime()
	m.start(m.daemon())
	for b.Loop() {
		time.Sleep(15 * time.Second)
	}
	b.ReportMetric(100*float64(processorTime()-before)/float64(b.Elapsed()), "%core")
}
