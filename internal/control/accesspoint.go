package control

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

const (
	// hostapd resets the windows on a reload or a radar event without a word, so
	// they are set again every reassertEvery. Each write pauses an mt7603 briefly.
	reassertEvery = 15 * time.Second
	// inspectEvery is how soon a changed hostapd.conf or a cured fault is noticed.
	inspectEvery = 5 * time.Second
	// closePatience is how long stock is tried for before giving up at the end.
	closePatience = 3 * time.Second
)

// An attempt is the outcome of a write.
type attempt struct {
	err error
	at  time.Time
}

// An AccessPoint is a real radio, reached through nl80211 and hostapd.
type AccessPoint struct {
	system   *System
	radio    nl80211.Radio
	settings config.Settings
	started  time.Time

	// A blocked read must not keep stock from being written, so each has its own socket.
	reader           Kernel
	reading, finding gate
	levers           levers

	inspection  inspection
	inspectedAt time.Time
	custody     Custody
	socketBorn  int64
	// leftBehind is set once this hostapd has kept a change from a second BSS.
	leftBehind error

	// release is nil unless the radio is claimed.
	release func()
	// note is nil unless the radio may differ from stock.
	note    *note
	noteErr error
	// written is what the last change set. A zero change.at means that it may have been lost.
	written           hostapd.Parameters
	change, restoring attempt
}

// AccessPoint returns a handle on r, which must be closed.
func (s *System) AccessPoint(r nl80211.Radio, settings config.Settings) *AccessPoint {
	return &AccessPoint{system: s, radio: r, settings: settings, started: s.Now(), reader: s.Connect(), levers: levers{kernel: s.Connect()}}
}

func (a *AccessPoint) since(t time.Time) time.Duration { return a.system.Now().Sub(t) }

// Update takes in a change of the radio's interfaces or channel, or of the settings.
func (a *AccessPoint) Update(r nl80211.Radio, s config.Settings) {
	if s != a.settings || r.FreqMHz != a.radio.FreqMHz || !slices.Equal(r.BSSes, a.radio.BSSes) {
		a.startAfresh()
	}
	a.radio, a.settings = r, s
}

// startAfresh drops what was known of a radio that may have been reset.
func (a *AccessPoint) startAfresh() { a.inspectedAt, a.change = time.Time{}, attempt{} }

// Acquire claims the radio, and learns whether an earlier run left it changed.
func (a *AccessPoint) Acquire() (err error) {
	if a.release != nil {
		return nil
	}
	if a.release, err = a.system.Claim(a.radio); err != nil {
		return err
	}
	a.note, _ = findNote(a.settings.StateDir, a.radio) // what cannot be read cannot be written either
	a.levers.advertiser.TXOPChanged, a.custody = a.note != nil && a.note.Interfaces != nil, Custody{}
	return nil
}

func (a *AccessPoint) refresh() {
	a.inspection, a.inspectedAt = a.inspect(), a.system.Now()
	in := &a.inspection
	if born := in.server.socket(in.server.First).Born(); born != a.socketBorn {
		a.socketBorn, a.leftBehind, a.change = born, nil, attempt{}
	}
	in.server.Born = a.socketBorn
	if len(a.radio.BSSes) > 1 {
		in.clientsErr = cmp.Or(in.clientsErr, a.leftBehind)
	}
	if n := a.note; in.stockPath == "" && n != nil && n.Stock != nil && !n.stale() {
		// The file is gone or broken, but hostapd still runs on what it said.
		in.stock, in.server = *n.Stock, *cmp.Or(n.Server, &in.server)
	}
	if a.release == nil {
		a.custody = a.system.custody(a.radio, a.settings.StateDir)
	}
}

// Read returns the counters, and why the radio cannot be tuned, if it cannot.
func (a *AccessPoint) Read() (*radio.Snapshot, error) {
	var claimErr error
	if !a.settings.DryRun {
		claimErr = a.Acquire()
	}
	in := &a.inspection
	if a.since(a.inspectedAt) >= inspectEvery || in.server.socket(in.server.First).Born() != a.socketBorn {
		a.refresh()
	}
	// Half a change and its undoing must not reach the clients at every poll.
	if a.since(a.change.at) >= reassertEvery {
		a.change = attempt{}
	}
	obstacle := in.radioErr
	if !a.settings.DryRun {
		obstacle = cmp.Or(claimErr, cmp.Or(in.obstacles()...), a.change.err)
	}

	snapshot, err := a.snapshot()
	if err != nil {
		return nil, cmp.Or(obstacle, err)
	}
	// Monotonic, so that a router's first time sync is no jump.
	snapshot.TimeMS = a.started.UnixMilli() + a.since(a.started).Milliseconds()
	snapshot.Stock = new(in.stock.Windows())
	if limit := in.maxAPCW(a.radio.Driver); limit != radio.MaxCW {
		snapshot.MaxAPCW = limit
	}
	return snapshot, obstacle
}

func (a *AccessPoint) snapshot() (*radio.Snapshot, error) {
	r := a.radio
	return through(&a.reading, func() (*radio.Snapshot, error) { return a.reader.Snapshot(r) })
}

// Apply sets the windows. Calling it again with the same ones is cheap.
func (a *AccessPoint) Apply(w radio.Windows) error {
	in := &a.inspection
	if w == in.stock.Windows() {
		// A fault that lasts must not have the beacons rebuilt at every poll.
		if a.restoring.err == nil || a.since(a.restoring.at) >= inspectEvery {
			a.restoring = attempt{a.restore(), a.system.Now()}
		}
		return a.restoring.err
	}
	a.restoring = attempt{}
	want := in.stock.With(w)
	if a.note != nil && want == a.written && a.change.err == nil && !a.change.at.IsZero() {
		return nil
	}

	path := notePath(a.settings.StateDir, a.radio)
	if a.note != nil && a.note.Interfaces != nil {
		path = a.note.path
	} else if a.note != nil {
		a.note.remove()
	}
	a.note = &note{Version: 1, Stock: new(in.stock), Interfaces: InterfaceNames(a.radio), InForce: &w, Server: new(in.server), path: path}
	a.noteErr = a.note.write()
	a.written, a.change = want, attempt{a.write(want), a.system.Now()}
	if errors.Is(a.change.err, hostapd.ErrLeftBehind) {
		a.leftBehind = a.change.err
	}
	return a.change.err
}

func (a *AccessPoint) write(p hostapd.Parameters) error {
	err := a.levers.write(a.radio, &a.inspection.server, p, a.inspection.stock)
	if err != nil {
		a.inspectedAt = time.Time{}
	}
	return err
}

// restore writes stock if the radio may differ from it, and else nothing.
func (a *AccessPoint) restore() error {
	if a.note == nil {
		if a.settings.DryRun {
			a.letGo()
		}
		return nil
	}
	// hostapd may have been given a new file a moment ago.
	a.refresh()
	in := &a.inspection
	switch known := in.stockPath != ""; {
	case known || (a.note.Stock != nil && !a.note.stale()):
		if err := a.write(in.stock); err != nil {
			a.written = hostapd.Parameters{}
			return err
		}
	case !a.note.stale():
		return cmp.Or(in.stockErr, in.radioErr)
	}
	a.note.remove()
	a.note = nil
	return nil
}

func (a *AccessPoint) letGo() {
	if a.release != nil {
		a.release()
	}
	a.release = nil
}

// Close restores stock and lets go of the radio. It returns the windows that it
// restored, if it had to. After a failure the note stays, for whoever sees the radio next.
func (a *AccessPoint) Close() (restored *radio.Windows, _ error) {
	changed := a.note != nil
	err := a.restore()
	// A channel switch keeps hostapd from changing its beacon for a second or so.
	for deadline := time.Now().Add(closePatience); err != nil && !Harmless(err) && !errors.Is(err, a.inspection.stockErr) && time.Now().Before(deadline); {
		time.Sleep(closePatience / 10)
		err = a.restore()
	}
	a.letGo()
	a.reading.finally(a.reader.Close)
	a.levers.gate.finally(a.levers.kernel.Close)
	if changed && err == nil {
		restored = new(a.inspection.stock.Windows())
	}
	return restored, err
}
