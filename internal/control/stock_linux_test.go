package control

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/radio"
)

var raised = radio.Windows{Clients: radio.Window{Min: 255, Max: 1023}, AP: radio.Window{Min: 15, Max: 127}}

func (m *machine) tuned() *AccessPoint {
	m.t.Helper()
	a := m.system().AccessPoint(twoBSSes, *m.config().Shared())
	_, err := a.Read()
	must(m.t, err)
	must(m.t, a.Tune(raised))
	return a
}

func TestALineDeletedOnPurposeComesToCount(t *testing.T) {
	const line = "wmm_ac_be_cwmin=5\n"
	for name, c := range map[string]struct {
		text func(head string) string
		wait time.Duration
	}{
		"in the middle, at once":     {func(head string) string { return head + line + "country_code=DE\n" }, inspectEvery},
		"at the end, after a minute": {func(head string) string { return head + line }, shortFilePatience},
	} {
		m := startMachine(t, hostapd.Defaults())
		m.running.Clients.BestEffort.Min = 31
		m.writeFile(c.text(m.head()))
		m.restartHostapd()
		a := m.tuned()

		m.running = hostapd.Defaults()
		m.writeFile(strings.Replace(c.text(m.head()), line, "", 1))
		m.resetRadio()
		for range c.wait / inspectEvery {
			m.Sleep(inspectEvery)
			_, _ = a.Read()
			must(t, a.Restore())
		}
		if _, err := a.Read(); err != nil || !m.atStock() {
			t.Errorf("%s: %v: %v", name, m, err)
		}
		a.letGo()
	}
}

func TestAFileThatHostapdCannotBeRunningNeverComesToCount(t *testing.T) {
	m := startMachine(t, operators(31, 0))
	for _, text := range []string{"", "interface=wlan0\n", strings.Replace(m.head(), "ssid=x\n", "", 1), strings.TrimSuffix(m.head(), "wpa=2\n")} {
		m.writeFile(text)
		m.Sleep(time.Hour)
		if err := m.system().Restore(m.config(), false, os.Stdout); err == nil || m.writes() > 0 {
			t.Errorf("%q: %v: %v", text, m, err)
		}
	}
}

func TestANamedExtractIsStockButAnEmptyFileIsNot(t *testing.T) {
	m := startMachine(t, operators(31, 0))
	settings := *m.config().Shared()
	settings.HostapdConfig = m.path()
	for text, believed := range map[string]bool{"ieee80211n=1\nwmm_ac_be_cwmin=5\nbss=guest\n": true, "# nothing\n": false} {
		m.writeFile(text)
		m.Sleep(time.Hour)
		if _, err := (&stockReader{system: m.system()}).read(twoBSSes, settings); (err == nil) != believed {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAFileFromTheFutureComesToCount(t *testing.T) {
	m := startMachine(t, operators(31, 0))
	must(t, os.Chtimes(m.path(), m.Now(), m.Now().AddDate(1, 0, 0)))
	if _, err := m.tuned().Close(); err != nil || !m.atStock() {
		t.Errorf("%v: %v", m, err)
	}
}
