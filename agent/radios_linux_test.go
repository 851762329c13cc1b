package agent

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
)

// tune takes the first radio off stock, and returns it still claimed.
func (m *machine) tune() *control.AccessPoint {
	m.t.Helper()
	point := m.point()
	if _, err := m.loop(point).Step(); err != nil || m.clientsCW() == 15 {
		m.t.Fatalf("not tuned: %v", err)
	}
	return point
}

// crash leaves the first radio tuned. The lock is then another, as if the kernel had freed it.
func (m *machine) crash() {
	m.t.Helper()
	m.tune()
	m.lock += "'"
}

func TestAGuestNetworkIsDeclinedOnlyIfItsCountWillNotMove(t *testing.T) {
	t.Parallel()
	for probes, wantTuned := range map[int]bool{0: true, 1000: false} {
		m := newMachine(t, []string{"wlan0", "guest"})
		m.hostapd.With(func(s *hostapdtest.State) { s.Counting, s.Probes = hostapdtest.FirstBSSOnly, probes })
		point := m.point()
		loop := m.loop(point)
		_, err := loop.Step()
		sets := m.sets()
		m.skip(time.Hour)
		_, again := loop.Step()
		if tuned := m.clientsCW() > 15; tuned != wantTuned || (err == nil) != wantTuned || (!tuned && (again == nil || m.sets() != sets)) {
			t.Errorf("with %d probes: clients %d; %v; then %v", probes, m.clientsCW(), err, again)
		}
		if _, err := point.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestEachBSSGetsBackItsOwnQueues(t *testing.T) {
	t.Parallel()
	m := newMachine(t, []string{"wlan0", "guest"})
	m.stock.AP.BestEffort = radio.Queue{Window: radio.Window{Min: 7, Max: 31}, AIFS: 5, TXOP: 63}
	point := m.tune()
	if q := m.queues["guest"].BestEffort; q.Min != m.apWindow("wlan0").Min || q.AIFS != 3 || q.TXOP != 0 {
		t.Errorf("tuned, the guest has %+v", q)
	}
	_, err := point.Close()
	want := radio.Queue{Window: radio.Window{Min: 15, Max: 1023}, AIFS: 3}
	if err != nil || m.queues["guest"].BestEffort != want || m.queues["wlan0"] != m.stock.AP || m.lastWritten != "wlan0" {
		t.Errorf("%+v, %s last: %v", m.queues, m.lastWritten, err)
	}
}

func TestEachChannelOfAWiphyIsARadio(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0, []string{"wlan1"})
	m.shareAWiphy()
	stateFiles := func() int {
		paths, _ := filepath.Glob(filepath.Join(m.cfg.Shared().StateDir, "phy*"))
		return len(paths)
	}
	stop := m.start(m.daemon())
	m.eventually("both are tuned", func() bool { return m.apWindow("wlan0").Min > 15 && m.apWindow("wlan1").Min > 15 && stateFiles() == 2 })
	stop()
	if m.apWindow("wlan0").Min != 15 || m.apWindow("wlan1").Min != 15 || stateFiles() != 0 {
		t.Errorf("%v, with %d stateFiles", m.queues, stateFiles())
	}
}

func TestAStoppedAPIsNotWoken(t *testing.T) {
	t.Parallel()
	for _, openWrt := range []bool{true, false} {
		m := newMachine(t, wlan0)
		m.openWrt = openWrt
		point := m.tune()
		m.hostapd.With(func(s *hostapdtest.State) { s.Stopped, s.SetWakes = true, !openWrt })
		_, err := point.Close()
		// Only OpenWrt's hostapd can be given stock meanwhile.
		if !m.stopped() || (err == nil) != openWrt || (m.clientsCW() == 15) != openWrt {
			t.Errorf("OpenWrt %t: stopped %t, clients %d: %v", openWrt, m.stopped(), m.clientsCW(), err)
		}
		m.hostapd.With(func(s *hostapdtest.State) { s.Stopped = false })
		if err := m.system().Restore(m.cfg, true, io.Discard); err != nil || m.clientsCW() != 15 {
			t.Errorf("OpenWrt %t, once it is back: clients %d: %v", openWrt, m.clientsCW(), err)
		}
	}
}

func TestANoteOfAnEarlierHostapdIsNotStock(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.crash()
	if err := os.Chtimes(filepath.Join(m.hostapd.Dir, "wlan0"), time.Time{}, time.Now().Add(time.Hour)); err != nil {
		t.Fatal(err)
	}
	m.cfg.Shared().HostapdConfig = filepath.Join(t.TempDir(), "gone")
	sets := m.sets()
	if err := m.system().Restore(m.cfg, true, io.Discard); err != nil || m.sets() != sets || len(m.system().Ownerships(m.cfg)) > 0 {
		t.Errorf("%d commands: %v", m.sets()-sets, err)
	}
}

func TestTheTruthAboutOtherCwtunes(t *testing.T) {
	t.Parallel()
	for want, arrange := range map[string]func(*machine){
		"left changed (clients 1023/1023": (*machine).crash,
		"another cwtune is tuning":        func(m *machine) { m.tune() },
	} {
		m := newMachine(t, wlan0)
		arrange(m)
		d := m.diagnosis()
		if said := strings.Join(append(d.Problems, d.Notes...), "; "); !strings.Contains(said, want) || d.InForce.Clients.Min != m.clientsCW() {
			t.Errorf("doctor: %+v", d)
		}
		m.cfg.Shared().DryRun = true
		m.start(m.daemon())
		m.awaitStatus(want)
		m.awaitStatus(`"in_force":{"clients":{"cwmin":1023`)
	}
}

func TestADryRunShowsWhatWouldStopTuning(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.cfg.Shared().DryRun, m.cfg.Shared().HostapdSocketDir = true, t.TempDir()
	m.start(m.daemon())
	m.awaitStatus(`"obstacles":["no hostapd control socket answers`)
}

func TestMUEDCAIsTunedUnlessRefused(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.muEDCA = true
	if d := m.diagnosis(); len(d.Problems) > 0 || !strings.Contains(strings.Join(d.Notes, ""), "MU EDCA is on") {
		t.Errorf("%+v", d)
	}
	m.cfg.Shared().AllowMUEDCA = false
	if d := m.diagnosis(); len(d.Problems) == 0 || !strings.Contains(d.Problems[0], "allow_mu_edca = true") {
		t.Errorf("%+v", d)
	}
}

func TestARefusedReloadShowsUntilOneSucceeds(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	d, reload, results := m.daemon(), make(chan os.Signal), make(chan error, 3)
	results <- nil
	results <- hostapd.ErrLeftBehind // any error will do
	results <- nil
	d.Reload, d.Load = reload, func() (*config.Config, error) { return new(*m.cfg), <-results }
	m.start(d)
	reload <- os.Interrupt
	m.awaitStatus("the reload was refused")
	reload <- os.Interrupt
	m.eventually("the warning goes", func() bool { return !strings.Contains(m.statusJSON(), "refused") })
}

func TestAQuietAPLogsNothingUnlessAsked(t *testing.T) {
	t.Parallel()
	for _, every := range []string{"auto", "10s"} {
		m := newMachine(t, wlan0)
		m.cfg.Shared().AssumeStations = 0
		if err := m.cfg.Override("report-every", every); err != nil {
			t.Fatal(err)
		}
		log := newLogger(m, config.ProcessSettings{})
		w := m.worker(log, nil)
		for range 600 {
			m.skip(time.Second)
			w.tick(m.Now())
		}
		w.finish()
		log.Flush()
		if lines := strings.Count(m.logged(), "\n"); (every == "auto" && lines != 1) || (every == "10s" && lines < 60) {
			t.Errorf("every %s, in ten minutes:\n%s", every, m.logged())
		}
	}
}

func TestADryRunLogsALineForEachRecommendationAndStatusHasHostapdsLines(t *testing.T) {
	t.Parallel()
	for stations, want := range map[int][]string{
		1:   nil,
		100: {"wmm_ac_be_cwmin=10", "wmm_ac_bk_cwmin=10", "tx_queue_data2_cwmin=255", "tx_queue_data2_cwmax=511", "tx_queue_data3_cwmin=255"},
	} {
		m := newMachine(t, wlan0)
		m.cfg.Shared().DryRun, m.cfg.Shared().AssumeStations, m.cfg.Shared().ReportEvery = true, stations, 0
		stop := m.start(m.daemon())
		m.awaitStatus(`"estimate"`)
		status, err := report.FetchStatus(m.cfg.Shared().StatusSocket)
		stop()
		r := status.Radios[0]
		if err != nil || !slices.Equal(r.HostapdConf, want) || strings.Contains(fmt.Sprint(r.Facts), "hostapd.conf: wmm_ac_be_cwmin=10, ") != (want != nil) {
			t.Errorf("with %d stations: %q, %v: %v", stations, r.HostapdConf, r.Facts, err)
		}
		if log := m.logged(); strings.Count(log, "would set") != 1 || strings.Contains(log, "wmm_ac") {
			t.Errorf("with %d stations:\n%s", stations, log)
		}
	}
}
