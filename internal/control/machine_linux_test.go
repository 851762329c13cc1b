package control

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A failer is a *testing.T or a *rapid.T.
type failer interface {
	Helper()
	Fatal(...any)
}

func must(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var twoBSSes = nl80211.Radio{Name: "phy0", FreqMHz: 5180, Driver: nl80211.DriverNamed("ath9k"), BSSes: []nl80211.Interface{{Name: "wlan0"}, {Name: "guest"}}}

// A machine is a stand-in kernel and clock, beside a stand-in hostapd with a real file.
type machine struct {
	t       failer
	hostapd *hostapdtest.Server
	dir     string
	lock    string
	// running is what hostapd last loaded, and text the file that it came from.
	running hostapd.Parameters
	text    string

	mutex sync.Mutex
	now   time.Time
	// switchEnds is when a channel switch does.
	switchEnds        time.Time
	queues            map[string]radio.Queues
	queueWrites       int
	readErr, writeErr error
}

// newMachine takes a hostapd that may have served another.
func newMachine(t failer, server *hostapdtest.Server, dir string, stock hostapd.Parameters) *machine {
	m := &machine{t: t, hostapd: server, dir: dir, lock: "@" + rand.Text(), now: time.Unix(2e9, 0)}
	server.With(func(s *hostapdtest.State) { s.WPA = true })
	m.edit(stock)
	m.restartHostapd()
	return m
}

func startMachine(t *testing.T, stock hostapd.Parameters) *machine {
	t.Helper()
	return newMachine(t, hostapdtest.Start(t, "wlan0", "guest"), t.TempDir(), stock)
}

// operators returns hostapd's defaults with a CWmin and a TXOP limit of the operator's own.
func operators(cw radio.CW, txopUnits radio.Micros) hostapd.Parameters {
	p := hostapd.Defaults()
	p.Clients.BestEffort.Min, p.Clients.BestEffort.TXOPLimit, p.AP.BestEffort.Max = cw, txopUnits*radio.TXOPUnit, 127
	p.AP.BestEffort.TXOP = uint16(txopUnits)
	return p
}

func (m *machine) path() string     { return filepath.Join(m.dir, "hostapd.conf") }
func (m *machine) stateDir() string { return filepath.Join(m.dir, "state") }

// head is the part of the file without which hostapd would visibly run otherwise.
func (m *machine) head() string {
	bss := "ctrl_interface=" + m.hostapd.Dir + "\nssid=x\nwmm_enabled=1\nwpa=2\n"
	return "interface=wlan0\n" + bss + "bss=guest\n" + bss
}

func (m *machine) writeFile(text string) {
	m.Sleep(time.Millisecond)
	must(m.t, os.WriteFile(m.path(), []byte(text), 0o600))
	must(m.t, os.Chtimes(m.path(), m.Now(), m.Now()))
}

// edit writes a new file, and has hostapd reload it.
func (m *machine) edit(stock hostapd.Parameters) {
	m.running, m.text = stock, m.head()+strings.Join(stock.Lines(), "\n")+"\n"
	m.writeFile(m.text)
	m.resetRadio()
}

func valuesOf(p hostapd.Parameters) hostapdtest.Values {
	be, bk := p.Clients.BestEffort, p.Clients.Background
	return hostapdtest.Values{
		BestEffortMin: int(be.Min.Exponent()), BestEffortMax: int(be.Max.Exponent()), TXOP: int(be.TXOPLimit / radio.TXOPUnit),
		BackgroundMin: int(bk.Min.Exponent()), BackgroundMax: int(bk.Max.Exponent()),
	}
}

// resetRadio is what a reload or a radar event does, without a word.
func (m *machine) resetRadio() {
	m.hostapd.With(func(s *hostapdtest.State) { s.Load(valuesOf(m.running)) })
	m.queues = map[string]radio.Queues{"wlan0": m.running.AP, "guest": laterQueues(m.running.AP, m.running.AP)}
}

func (m *machine) restartHostapd() {
	m.Sleep(time.Second)
	m.resetRadio()
	must(m.t, os.Chtimes(filepath.Join(m.hostapd.Dir, "wlan0"), m.Now(), m.Now()))
}

// has reports whether the AP, and the clients of both BSSes, have p.
func (m *machine) has(p, stock hostapd.Parameters) (has bool) {
	m.hostapd.With(func(s *hostapdtest.State) { has = s.Heard["wlan0"] == valuesOf(p) && s.Heard["guest"] == valuesOf(p) })
	return has && m.queues["wlan0"] == p.AP && m.queues["guest"] == laterQueues(p.AP, stock.AP)
}

func (m *machine) atStock() bool { return m.has(m.running, m.running) }

func (m *machine) String() (text string) {
	m.hostapd.With(func(s *hostapdtest.State) {
		text = fmt.Sprintf("clients %v, AP %v; hostapd loaded %v", s.Heard, m.queues, m.running.Windows())
	})
	return text
}

func (m *machine) writes() (n int) {
	m.hostapd.With(func(s *hostapdtest.State) { n = s.Sets["wlan0"] + s.Sets["guest"] })
	return n + m.queueWrites
}

func (m *machine) config() *config.Config {
	c := config.Default()
	c.Shared().StateDir = m.stateDir()
	return c
}

func (m *machine) system() *System {
	return &System{
		Finder: m, Connect: func() Kernel { return m }, Clock: m, LockPrefix: m.lock, UsualStateDirs: []string{m.stateDir()},
		FindConfig: func(name string) (hostapd.Config, error) {
			file, err := hostapd.ReadConfig(m.path())
			if _, ours := file.BSS(name); !ours {
				return hostapd.Config{}, errors.New("no hostapd is configured for it")
			}
			return file, err
		},
	}
}

func (m *machine) Now() time.Time {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.now
}

func (m *machine) Sleep(d time.Duration) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.now = m.now.Add(max(0, d))
	m.hostapd.With(func(s *hostapdtest.State) { s.Switching = m.now.Before(m.switchEnds) })
}

func (m *machine) Close()                                {}
func (m *machine) Radios() ([]nl80211.Radio, error)      { return []nl80211.Radio{twoBSSes}, nil }
func (m *machine) OnAir(nl80211.Interface) (bool, error) { return true, nil }
func (m *machine) ProbeQueues(nl80211.Interface) error   { return nil }

func (m *machine) Snapshot(nl80211.Radio) (*radio.Snapshot, error) {
	return &radio.Snapshot{}, m.readErr
}

func (m *machine) SetQueues(on nl80211.Interface, q radio.Queues) error {
	m.queueWrites++
	if m.writeErr == nil {
		m.queues[on.Name] = q
	}
	return m.writeErr
}

func TestALaterBSSGetsTheAPsTXOPOnlyWhileItIsChanged(t *testing.T) {
	stock := operators(15, 63)
	tuned := stock.Windows()
	tuned.Clients.Min = 63
	if later := laterQueues(stock.With(tuned).AP, stock.AP); later.BestEffort.TXOP != 0 {
		t.Errorf("with the operator's own: %+v", later)
	}
	tuned.AP.TXOPLimit = 4096
	if later := laterQueues(stock.With(tuned).AP, stock.AP); later.BestEffort.TXOP != 128 || later.Background.TXOP != 0 {
		t.Errorf("with a longer one: %+v", later)
	}
}
