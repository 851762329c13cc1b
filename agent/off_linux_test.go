package agent

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// An unreadableRadio counts what it is given.
type unreadableRadio struct{ applied int }

func (*unreadableRadio) Read() (*radio.Snapshot, error) { return nil, syscall.EIO }

func (u *unreadableRadio) Apply(radio.Windows) error {
	u.applied++
	return nil
}

func TestAFailedFirstReadWritesNothing(t *testing.T) {
	t.Parallel()
	for _, dryRun := range []bool{true, false} {
		m, outside := newMachine(t, wlan0), &unreadableRadio{}
		m.cfg.Shared().DryRun, m.stock.Clients.BestEffort.Min = dryRun, 63
		m.read = func(nl80211.Radio) (*radio.Snapshot, error) { return nil, syscall.EIO }
		for _, loop := range []*Loop{m.loop(m.point()), NewLoop(outside, m.cfg)} {
			if _, err := loop.Step(); !errors.Is(err, syscall.EIO) || m.writes()+outside.applied > 0 {
				t.Errorf("dry run %t: %d and %d writes: %v", dryRun, m.writes(), outside.applied, err)
			}
		}
	}
}

func TestAStalledLogHoldsUpNothing(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0, []string{"wlan1"})
	path := filepath.Join(t.TempDir(), "cwtune.toml")
	write(t, path, "[interface.wlan1]\ndry_run = true")
	unread, stalled := io.Pipe()
	defer unread.Close()
	d := m.daemon()
	d.Log, d.Load = stalled, func() (*config.Config, error) { return m.load(path) }
	stop := m.start(d)
	m.awaitStatus(`"change_count":1`)
	m.awaitStatus(`"mode":"dry-run"`)
	stop()
	if m.clientsCW() != 15 {
		t.Errorf("clients %d", m.clientsCW())
	}
}

// reloadable starts a daemon on a file, and returns the function that replaces and reloads it.
func (m *machine) reloadable(text string) (reload func(string)) {
	path, signals := filepath.Join(m.t.TempDir(), "cwtune.toml"), make(chan os.Signal)
	write(m.t, path, text)
	d := m.daemon()
	d.Reload, d.Load = signals, func() (*config.Config, error) { return m.load(path) }
	m.start(d)
	return func(text string) {
		write(m.t, path, text)
		signals <- syscall.SIGHUP
	}
}

func TestTheOffSwitchBeatsEveryMistake(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"max_cw = 100\ndry_run = true", "enabled = false\n[what", "dry_run = True", "[interface.wlan0]\nmax_cv = 1\nenabled = false"} {
		t.Run(text, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, wlan0)
			m.cfg.Shared().Interval = time.Hour // it must not wait for a poll
			reload := m.reloadable("[interface.wlan0]\ndry_run = false")
			m.awaitLog("set clients")
			m.with(func() { m.findErr = syscall.EIO }) // nor for the list of radios
			reload(text)
			m.eventually("stock returns", func() bool { return m.clientsCW() == 15 })
			m.awaitStatus("the reload was refused")
		})
	}
}

func TestAnOffSwitchThatCannotBeReadStartsADryRun(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	m.reloadable("dryrun = true")
	m.awaitLog("would set")
	m.awaitLog("did you mean dry_run")
	if m.writes() > 0 {
		t.Errorf("%d writes", m.writes())
	}
}

func TestARadioThatIsTurnedOffIsKeptUntilItIsAtStock(t *testing.T) {
	t.Parallel()
	m := newMachine(t, wlan0)
	reload := m.reloadable("")
	m.awaitLog("set clients")
	m.hostapd.With(func(s *hostapdtest.State) { s.Stopped, s.SetWakes = true, true })
	reload("enabled = false")
	m.awaitStatus("stock could not be restored")
	m.awaitStatus("check `iw dev` and the `enabled` setting")
	m.hostapd.With(func(s *hostapdtest.State) { s.Stopped = false })
	m.skip(5 * time.Second)
	m.eventually("stock returns, and the radio is let go", func() bool { return m.clientsCW() == 15 && strings.Contains(m.statusJSON(), `"radios":[]`) })
}
