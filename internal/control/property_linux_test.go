package control

import (
	"cmp"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
	"pgregory.net/rapid"
)

// Properties repeat, unless -rapid.seed asks for another seed.
var _ = flag.Set("rapid.seed", "80211")

// A play is one random life of a machine. It checks after each call that a dry run
// never writes, that only the operator's values are restored, that success is
// reported only at stock, and that with nothing wrong every call succeeds.
type play struct {
	*machine
	t        *rapid.T
	settings config.Settings
	// daemon is nil while none runs.
	daemon *AccessPoint
	wish   radio.Windows
	// resetAt is when hostapd last undid a change without a word.
	resetAt time.Time
	// stocks are the operator's values, old and new.
	stocks []hostapd.Parameters

	// These are what is wrong now.
	socketGone, fileCut, stateDamaged bool
}

func drawStock(t *rapid.T) hostapd.Parameters {
	return operators(rapid.SampledFrom([]radio.CW{7, 31, 63}).Draw(t, "stock"), rapid.SampledFrom([]radio.Micros{0, 94}).Draw(t, "stock TXOP"))
}

func TestOffMeansOff(t *testing.T) {
	server, dirs := hostapdtest.Start(t, "wlan0", "guest"), t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		dir, err := os.MkdirTemp(dirs, "") //nolint:usetesting // rapid has no TempDir
		must(t, err)
		counting := rapid.SampledFrom([]hostapdtest.Counting{hostapdtest.Unseen, hostapdtest.FirstBSSOnly}).Draw(t, "counting")
		server.With(func(s *hostapdtest.State) { s.Counting = counting })
		p := &play{machine: newMachine(t, server, dir, drawStock(t)), t: t}
		p.settings, p.stocks = *p.config().Shared(), []hostapd.Parameters{p.running}
		if rapid.Bool().Draw(t, "the file is named") {
			p.settings.HostapdConfig = p.path()
		}
		defer p.crash()
		t.Repeat(map[string]func(*rapid.T){
			"tune": p.tune, "tune again": p.tune, "back to stock": p.backToStock, "reload": p.reload, "stop": p.stop,
			"crash": p.crashAndRecover, "a dry run beside it": p.dryRunBeside, "hostapd resets": p.hostapdResets, "the operator edits": p.operatorEdits,
			"the file loses its end": p.fileLosesItsEnd, "a fault": p.fault, "another fault": p.fault, "a multi-link BSS comes": p.multiLink,
		})
		p.stop(t)
		p.restoreCommand(true)
	})
}

func (p *play) fail(what string, err error) {
	p.t.Helper()
	p.t.Fatalf("%s (%v): %v", what, err, p.machine)
}

// writesFail says that nothing can be expected to reach the radio.
func (p *play) writesFail() bool { return p.writeErr != nil || p.socketGone }

// onlyOperatorsValues checks what a restore has left, be it a part.
func (p *play) onlyOperatorsValues(before map[string]radio.Queues, heard map[string]hostapdtest.Values) {
	for name, now := range p.heard() {
		if now != heard[name] && !slices.ContainsFunc(p.stocks, func(s hostapd.Parameters) bool { return valuesOf(s) == now }) {
			p.fail("the clients were given values that the operator never had", nil)
		}
	}
	if now := p.queues["wlan0"]; now != before["wlan0"] && !slices.ContainsFunc(p.stocks, func(s hostapd.Parameters) bool { return s.AP == now }) {
		p.fail("the AP was given values that the operator never had", nil)
	}
}

func (p *play) heard() map[string]hostapdtest.Values {
	heard := map[string]hostapdtest.Values{}
	p.hostapd.With(func(s *hostapdtest.State) { heard["wlan0"], heard["guest"] = s.Heard["wlan0"], s.Heard["guest"] })
	return heard
}

// restoring runs one way of restoring. ours says that the radio is the caller's to restore.
func (p *play) restoring(ours, mustSucceed bool, restore func() error) {
	p.t.Helper()
	queues, heard, writes := map[string]radio.Queues{"wlan0": p.queues["wlan0"]}, p.heard(), p.writes()
	err := restore()
	p.onlyOperatorsValues(queues, heard)
	switch {
	case !ours && p.writes() != writes:
		p.fail("it wrote to a radio that is not its own", err)
	case ours && err == nil && !p.atStock():
		p.fail("it reported success away from stock", err)
	case err != nil && mustSucceed:
		p.fail("it failed with nothing in its way", err)
	}
}

func (p *play) start() {
	if p.daemon == nil {
		p.daemon = p.system().AccessPoint(twoBSSes, p.settings)
		must(p.t, p.daemon.Acquire())
	}
}

// canRestore says whether all that a restore needs is there: its record, or else the settings and the file.
func (p *play) canRestore() bool {
	return !p.writesFail() && (!p.stateDamaged || (!p.fileCut && p.settings.HostapdSocketDir == ""))
}

// poll does what the loop does, a while after its last turn.
func (p *play) poll() {
	p.start()
	p.Sleep(inspectEvery)
	a, writes, state := p.daemon, p.writes(), p.stateFiles()
	watching := p.settings.DryRun && a.writer == nil
	snapshot, err := a.Read()
	if snapshot != nil && err == nil && p.wish != (radio.Windows{}) {
		switch err = a.Tune(p.wish); {
		case p.settings.DryRun && (err == nil || p.writes() != writes):
			p.fail("a dry run tuned", err)
		case err == nil && *snapshot.Stock != p.running.Windows():
			p.fail("it tuned on a wrong stock", nil)
		case err == nil && !p.has(p.running.With(p.wish), p.running) && p.Now().Sub(p.resetAt) > 15*time.Second:
			p.fail("the change is not in force", nil)
		case err == nil:
			p.stateDamaged = false
			return
		}
	}
	p.restoring(a.writer != nil, p.canRestore() && !p.Now().Before(p.switchEnds.Add(time.Minute)), a.Restore)
	if watching && (p.writes() != writes || !slices.Equal(p.stateFiles(), state)) {
		p.fail("a dry run wrote, or touched the state file", nil)
	}
}

func (p *play) stateFiles() []string {
	paths, _ := filepath.Glob(filepath.Join(p.stateDir(), "phy*"))
	return paths
}

func (p *play) tune(t *rapid.T) {
	cw := rapid.SampledFrom([]radio.CW{127, 1023}).Draw(t, "CWmin")
	p.wish = radio.Windows{Clients: radio.Window{Min: cw, Max: rapid.SampledFrom([]radio.CW{cw, 1023}).Draw(t, "CWmax")}, AP: radio.Window{Min: 63, Max: 255}}
	p.wish.AP.TXOPLimit = rapid.SampledFrom([]radio.Micros{p.running.Windows().AP.TXOPLimit, 4096}).Draw(t, "the AP's TXOP")
	p.wish.Clients.TXOPLimit = rapid.SampledFrom([]radio.Micros{p.running.Clients.BestEffort.TXOPLimit, 1504}).Draw(t, "TXOP")
	p.poll()
}

func (p *play) backToStock(*rapid.T) {
	p.wish = radio.Windows{}
	p.poll()
}

func (p *play) reload(t *rapid.T) {
	p.settings.DryRun = rapid.IntRange(0, 3).Draw(t, "dry run") == 3
	p.settings.HostapdSocketDir = rapid.SampledFrom([]string{"", "", p.dir}).Draw(t, "socket folder")
	if p.daemon != nil {
		p.daemon.Update(twoBSSes, p.settings)
	}
	if rapid.Bool().Draw(t, "a poll follows") {
		p.poll()
	}
}

func (p *play) stop(t *rapid.T) {
	if p.daemon == nil {
		return
	}
	if rapid.Bool().Draw(t, "in a channel switch") {
		p.switchEnds = p.Now().Add(2 * time.Second)
		p.Sleep(0)
	}
	p.restoring(p.daemon.writer != nil, p.canRestore(), func() error {
		_, err := p.daemon.Close()
		return err
	})
	p.daemon = nil
	p.Sleep(2 * time.Second)
	p.switchEnds = time.Time{}
}

// crash frees the lock, as the kernel does, and nothing else.
func (p *play) crash() {
	if p.daemon != nil {
		p.daemon.letGo()
	}
	p.daemon = nil
}

func (p *play) crashAndRecover(t *rapid.T) {
	p.crash()
	// With both the file and the record cut, nothing could know stock.
	if paths := p.stateFiles(); len(paths) > 0 && !p.fileCut && rapid.Bool().Draw(t, "the state file is damaged") {
		whole, err := os.ReadFile(paths[0])
		must(t, err)
		must(t, os.WriteFile(paths[0], whole[:rapid.IntRange(0, max(0, len(whole)-1)).Draw(t, "bytes left")], 0o600))
		p.stateDamaged = true
	}
	if rapid.Bool().Draw(t, "the service restores") {
		p.restoreCommand(p.fileCut || rapid.Bool().Draw(t, "only if changed"))
	}
}

// A stalledOutput fails a restore that would still have work to do when it blocks.
type stalledOutput struct {
	*play
	writesBefore *int
}

func (s stalledOutput) Write(text []byte) (int, error) {
	*s.writesBefore = min(*s.writesBefore, s.writes())
	if strings.Contains(string(text), "restored stock") && !s.atStock() {
		s.fail("it said that it restored stock", nil)
	}
	return len(text), nil
}

func (p *play) restoreCommand(onlyIfChanged bool) {
	cfg := config.Default()
	*cfg.Shared() = p.settings
	cfg.Shared().StateDir = rapid.SampledFrom([]string{p.stateDir(), p.dir + "/edited"}).Draw(p.t, "state_dir")
	needsFile := !onlyIfChanged && (p.fileCut || p.settings.HostapdSocketDir != "")
	writesBefore := 1 << 30
	p.restoring(true, p.canRestore() && !needsFile, func() error { return p.system().Restore(cfg, onlyIfChanged, stalledOutput{p, &writesBefore}) })
	if p.writes() > writesBefore {
		p.fail("restoring waited for its output", nil)
	}
}

func (p *play) dryRunBeside(t *rapid.T) {
	settings := p.settings
	settings.DryRun = true
	writes, state, readErr := p.writes(), p.stateFiles(), p.readErr
	if rapid.Bool().Draw(t, "its first read fails") {
		p.readErr = errors.New("the driver fails")
	}
	a := p.system().AccessPoint(twoBSSes, settings)
	_, _ = a.Read()
	tuneErr, restoreErr := a.Tune(radio.DefaultStock()), a.Restore()
	_, closeErr := a.Close()
	p.readErr = readErr
	if tuneErr == nil || p.writes() != writes || !slices.Equal(p.stateFiles(), state) {
		p.fail("a dry run wrote", cmp.Or(restoreErr, closeErr))
	}
}

func (p *play) hostapdResets(t *rapid.T) {
	p.resetAt = p.Now()
	if rapid.Bool().Draw(t, "by a restart") {
		p.restartHostapd()
	} else {
		p.resetRadio()
	}
	for range rapid.IntRange(0, 4).Draw(t, "polls") {
		p.poll()
	}
}

func (p *play) operatorEdits(t *rapid.T) {
	stock := drawStock(t)
	p.edit(stock)
	p.resetAt, p.stocks = p.Now(), append(p.stocks, stock)
	if rapid.Bool().Draw(t, "hostapd restarts") {
		p.restartHostapd()
	}
	// No record can know of an edit that the file no longer shows, so it is seen before anything else happens.
	if p.daemon == nil || p.daemon.writer == nil || rapid.Bool().Draw(t, "it stops at once") {
		p.stop(t)
		p.restoreCommand(true)
	} else {
		p.poll()
	}
}

// fault lets a few things happen while something is wrong.
func (p *play) fault(t *rapid.T) {
	socket := filepath.Join(p.hostapd.Dir, rapid.SampledFrom([]string{"wlan0", "guest"}).Draw(t, "BSS"))
	switch rapid.SampledFrom([]string{"read", "write", "queue", "socket", "file cut"}).Draw(t, "fault") {
	case "read":
		p.readErr = errors.New("the driver fails")
	case "write":
		p.writeErr = errors.New("the driver fails")
	case "queue":
		p.writeErr = nl80211.ErrNotServing
	case "socket":
		must(t, os.Rename(socket, socket+"~"))
		p.socketGone = true
		defer func() { must(t, os.Rename(socket+"~", socket)) }()
	case "file cut":
		p.fileCut = true
		p.writeFile(p.text[:rapid.IntRange(0, len(p.head())-2).Draw(t, "bytes left")])
	}
	for range rapid.IntRange(1, 4).Draw(t, "steps") {
		steps := []func(*rapid.T){p.tune, p.backToStock, p.reload, p.stop, p.crashAndRecover, p.dryRunBeside}
		steps[rapid.IntRange(0, len(steps)-1).Draw(t, "step")](t)
	}
	p.mend()
}

// fileLosesItsEnd leaves a file that hostapd could run. Only who has seen it whole can tell.
func (p *play) fileLosesItsEnd(t *rapid.T) {
	p.tune(t)
	if !p.daemon.Changed() || p.stateDamaged {
		return
	}
	tail := strings.SplitAfter(strings.TrimPrefix(p.text, p.head()), "\n")
	left := p.head() + strings.Join(tail[:rapid.IntRange(0, len(tail)-2).Draw(t, "lines left")], "")
	if rapid.Bool().Draw(t, "within a new last line") {
		left = p.text + "wmm_ac_be_txop_limit=9" // of 94
	}
	p.fileCut = true
	p.writeFile(left)
	for range rapid.IntRange(0, 4).Draw(t, "polls") {
		p.poll()
	}
	rapid.SampledFrom([]func(*rapid.T){p.stop, p.crashAndRecover}).Draw(t, "end")(t)
	p.mend()
}

func (p *play) mend() {
	if p.fileCut {
		p.writeFile(p.text)
	}
	p.readErr, p.writeErr, p.socketGone, p.fileCut = nil, nil, false, false
}

func (p *play) multiLink(t *rapid.T) {
	p.stop(t)
	const link = "=ap-mld0\nssid=x\nwmm_enabled=1\nmld_ap=1\n"
	p.writeFile(rapid.SampledFrom([]string{
		p.text + "bss" + link, "interface" + link + strings.Replace(p.text, "interface=wlan0", "bss=wlan0", 1), strings.Replace(p.text, "bss=guest", "bss"+link+"bss=guest", 1),
	}).Draw(t, "order"))
	defer p.writeFile(p.text)
	settings := *p.config().Shared()
	a, writes := p.system().AccessPoint(twoBSSes, settings), p.writes()
	defer a.letGo()
	_, err := a.Read()
	if tuneErr := a.Tune(radio.DefaultStock()); err == nil || !strings.Contains(err.Error(), "multi-link (Wi-Fi 7)") || tuneErr == nil || p.writes() != writes {
		p.fail("a radio with a multi-link BSS was not declined as such", err)
	}
}
