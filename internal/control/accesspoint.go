package control

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

const (
	// hostapd resets the windows on a reload or a radar event without a word, so
	// they are set again every reassertEvery. Each write pauses an mt7603 briefly.
	reassertEvery = 15 * time.Second
	// inspectEvery is how soon a changed hostapd.conf or a cured fault is noticed.
	inspectEvery = 5 * time.Second
)

var errDryRun = errors.New("a dry run never tunes")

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
	reader  Kernel
	reading gate
	air     air
	stock   stockReader
	prober  *probe.Prober
	line    probe.LineListener

	inspection  inspection
	inspectedAt time.Time
	ownership   Ownership
	// leftBehind is set once this hostapd has kept a change from a second BSS.
	leftBehind error

	// writer is nil unless the radio is claimed.
	writer   *writer
	stateErr error
	// A zero change.at means that the last change may have been lost.
	change, restoring attempt
	// provisional is the stock that was restored while hostapd's file could not be believed.
	provisional *baseline
}

// AccessPoint returns a handle on r, which must be closed.
func (s *System) AccessPoint(r nl80211.Radio, settings config.Settings) *AccessPoint {
	return &AccessPoint{
		system: s, radio: r, settings: settings, started: s.Now(),
		reader: s.Connect(), air: air{kernel: s.Connect()}, stock: stockReader{system: s}, line: probe.LineListener{Line: s.Line},
	}
}

// Update takes in a change of the radio's interfaces or channel, or of the settings.
func (a *AccessPoint) Update(r nl80211.Radio, s config.Settings) {
	if s != a.settings || r.FreqMHz != a.radio.FreqMHz || !slices.Equal(r.BSSes, a.radio.BSSes) {
		a.inspectedAt, a.change, a.restoring = time.Time{}, attempt{}, attempt{}
	}
	a.radio, a.settings = r, s
}

// Acquire claims the radio, unless this is a dry run.
func (a *AccessPoint) Acquire() (err error) {
	if a.writer != nil || a.settings.DryRun {
		return nil
	}
	if a.writer, err = a.system.newWriter(a.radio, a.settings.StateDir, &a.air); err != nil {
		return err
	}
	a.ownership = (Ownership{})
	if a.Changed() && a.writer.saved.current() {
		a.stock.known, a.inspectedAt = a.writer.saved.baseline, time.Time{}
	}
	return nil
}

// Changed reports whether the radio is ours, and may differ from stock.
func (a *AccessPoint) Changed() bool { return a.writer != nil && a.writer.saved != nil }

func (a *AccessPoint) refresh() {
	in := &a.inspection
	before := in.server.Born
	*in, a.inspectedAt = a.inspect(), a.system.Now()
	if in.server.Born != before {
		a.leftBehind, a.change = nil, attempt{}
	}
	if len(a.radio.BSSes) > 1 {
		in.clientsErr = cmp.Or(in.clientsErr, a.leftBehind)
	}
	if a.writer == nil {
		a.ownership = a.system.ownership(a.radio, a.settings.StateDir)
	}
}

// Read returns the counters, and why the radio cannot be tuned, if it cannot.
func (a *AccessPoint) Read() (*radio.Snapshot, error) {
	// The counters come first: an inspection is slow on a busy router, and an uneven interval is thrown away.
	snapshot, err := a.snapshot()
	readAfter := a.system.since(a.started)

	claimErr := a.Acquire()
	in := &a.inspection
	if a.system.since(a.inspectedAt) >= inspectEvery || in.server.bornNow() != in.server.Born {
		a.refresh()
	}
	// Half a change and its undoing must not reach the clients at every poll.
	if a.system.since(a.change.at) >= reassertEvery {
		a.change = attempt{}
	}
	obstacle := in.radioErr
	if !a.settings.DryRun {
		obstacle = cmp.Or(claimErr, in.obstacle(), a.change.err)
	}
	if err != nil {
		return nil, cmp.Or(obstacle, err)
	}
	// Monotonic, so that a router's first time sync is no jump.
	snapshot.TimeMS = a.started.UnixMilli() + readAfter.Milliseconds()
	a.collect(snapshot)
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

// Tune sets the windows, after a Read. Calling it again with the same ones is cheap.
func (a *AccessPoint) Tune(to radio.Windows) error {
	if a.settings.DryRun {
		return errDryRun
	}
	if err := a.Acquire(); err != nil {
		return err
	}
	if a.inspectedAt.IsZero() {
		a.refresh()
	}
	if err := a.inspection.obstacle(); err != nil {
		return err
	}
	w, from := a.writer, a.stock.known
	// One record must not replace another that leads somewhere else.
	if a.Changed() && (w.inherited || w.saved.From != from.From) {
		if _, err := a.restore(); err != nil {
			return err
		}
	}
	if a.Changed() && *w.saved.InForce == to && *w.saved.Stock == *from.Stock && a.change.err == nil && !a.change.at.IsZero() {
		return nil
	}

	a.stateErr = w.save(a.radio, from, to, a.settings.StateDir)
	a.change, a.restoring, a.provisional = attempt{w.tune(a.radio), a.system.Now()}, attempt{}, nil
	err := a.change.err
	if err != nil {
		a.inspectedAt = time.Time{}
	}
	if errors.Is(err, nl80211.ErrUnsupported) {
		a.change = attempt{} // no fault to wait out: the next poll knows of it, and tunes the clients alone
	}
	if errors.Is(err, hostapd.ErrLeftBehind) {
		a.leftBehind = err
	}
	return err
}

func (a *AccessPoint) letGo() {
	if a.writer != nil {
		a.writer.release()
	}
	a.writer, a.provisional = nil, nil
}
