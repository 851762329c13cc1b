package agent

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/cwtune/cwtune/hostapd"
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

// An accessPoint is a real radio, reached through nl80211 and hostapd.
type accessPoint struct {
	system   *system
	radio    nl80211.Radio
	settings settings
	started  time.Time

	// A blocked read must not keep stock from being written, so each has its own socket.
	reader, writer   kernel
	reading, writing gate
	advertiser       hostapd.Advertiser

	inspection  inspection
	inspectedAt time.Time
	socketBorn  time.Time

	claim *claim
	// changed says that the radio may differ from stock.
	changed bool
	// stock is what to restore, once it is known for sure.
	stock *hostapd.Parameters
	// written is what the last complete write set, at writtenAt.
	written   hostapd.Parameters
	writtenAt time.Time
	noteErr   error
	// restoreErr is the outcome of the last attempt at stock, made at restoredAt.
	restoreErr error
	restoredAt time.Time
	// changeErr is the outcome of the last attempt at tuned windows, made at changedAt.
	changeErr error
	changedAt time.Time
}

func (s *system) accessPoint(r nl80211.Radio, config *Config) *accessPoint {
	return &accessPoint{
		system: s, radio: r, settings: config.settingsFor(interfaceNames(r)...),
		started: time.Now(), reader: s.connect(), writer: s.connect(),
	}
}

// update takes in a change of the radio's interfaces or channel, or of the settings.
func (a *accessPoint) update(r nl80211.Radio, s settings) {
	if s != a.settings || r.FreqMHz != a.radio.FreqMHz || !slices.Equal(r.BSSes, a.radio.BSSes) {
		a.startAfresh()
	}
	a.radio, a.settings = r, s
}

// startAfresh drops what was known of a radio that may have been reset.
func (a *accessPoint) startAfresh() {
	a.inspectedAt, a.writtenAt, a.changeErr = time.Time{}, time.Time{}, nil
}

// acquire claims the radio, and learns whether an earlier run left it changed.
func (a *accessPoint) acquire() (err error) {
	if a.claim != nil {
		return nil
	}
	if a.claim, err = a.system.claim(a.radio.Index, a.settings.stateDir); err != nil {
		return err
	}
	var noted *hostapd.Parameters
	a.changed, noted = readNote(a.claim.notePath)
	a.stock = cmp.Or(a.stock, noted)
	return nil
}

func (a *accessPoint) inspect() {
	var probe func(nl80211.Interface) error
	if !a.settings.dryRun {
		probe = func(on nl80211.Interface) error {
			return a.writing.run(func() error { return a.writer.ProbeQueues(on) })
		}
	}
	last := a.inspection
	a.inspection, a.inspectedAt = a.system.inspect(a.radio, a.settings, probe), time.Now()
	if in := &a.inspection; in.stockErr == nil {
		a.stock = new(in.stock)
	} else if a.stock != nil {
		// The file is gone or broken, but hostapd still runs on what it said.
		in.stock = *a.stock
		if len(last.sockets) == len(in.sockets) {
			in.sockets = last.sockets
		}
	}
}

// restarted reports whether hostapd has made a new control socket since the last call.
func (a *accessPoint) restarted() bool {
	before := a.socketBorn
	a.socketBorn = time.Time{}
	if len(a.inspection.sockets) > 0 {
		if info, err := os.Stat(string(a.inspection.sockets[0])); err == nil {
			a.socketBorn = info.ModTime()
		}
	}
	return !a.socketBorn.Equal(before)
}

// Read implements Radio.
func (a *accessPoint) Read() (*radio.Snapshot, error) {
	if a.restarted() {
		a.startAfresh()
	}
	if time.Since(a.inspectedAt) >= inspectEvery {
		a.inspect()
	}
	// Half a change and its undoing must not reach the clients at every poll.
	if time.Since(a.changedAt) >= reassertEvery {
		a.changeErr = nil
	}
	obstacle := a.inspection.radioErr
	if !a.settings.dryRun {
		obstacle = cmp.Or(a.acquire(), a.inspection.obstacle(), a.changeErr)
	}

	r := a.radio
	snapshot, err := through(&a.reading, func() (*radio.Snapshot, error) { return a.reader.Snapshot(r) })
	if err != nil {
		return nil, cmp.Or(obstacle, err)
	}
	// Monotonic, so that a router's first time sync is no jump.
	snapshot.TimeMS = a.started.UnixMilli() + time.Since(a.started).Milliseconds()
	snapshot.Stock = new(a.inspection.stock.Windows())
	if limit := a.inspection.maxAPCW(r.Driver); limit != radio.MaxCW {
		snapshot.MaxAPCW = limit
	}
	return snapshot, obstacle
}

// Apply implements Radio.
func (a *accessPoint) Apply(w radio.Windows) error {
	if w == a.inspection.stock.Windows() {
		// A fault that lasts must not have the beacons rebuilt at every poll.
		if a.restoreErr == nil || time.Since(a.restoredAt) >= inspectEvery {
			a.restoreErr, a.restoredAt = a.restore(), time.Now()
		}
		return a.restoreErr
	}
	a.restoreErr = nil
	want := a.inspection.stock.With(w)
	if a.changed && want == a.written && time.Since(a.writtenAt) < reassertEvery {
		return nil
	}
	a.changed, a.noteErr = true, a.claim.writeNote(a.inspection.stock)
	a.changeErr, a.changedAt = a.write(want), time.Now()
	return a.changeErr
}

// restore writes stock if the radio may differ from it, and else nothing.
func (a *accessPoint) restore() error {
	if !a.changed {
		if a.settings.dryRun {
			a.release()
		}
		return nil
	}
	// hostapd may have been given a new file a moment ago.
	if a.inspect(); a.stock == nil {
		return a.inspection.stockErr
	}
	if err := a.write(*a.stock); err != nil {
		return err
	}
	a.changed = false
	a.claim.removeNote()
	return nil
}

// write works both levers, even if the first fails.
func (a *accessPoint) write(p hostapd.Parameters) error {
	a.writtenAt = time.Time{}
	err := a.advertiser.Advertise(a.inspection.sockets, p.Clients, a.inspection.stock.Clients)
	for _, on := range a.radio.BSSes {
		queueErr := a.writing.run(func() error { return a.writer.SetQueues(on, p.AP) })
		if errors.Is(queueErr, nl80211.ErrUnsupported) && p.AP == a.inspection.stock.AP {
			continue // it never left stock
		}
		err = cmp.Or(err, queueErr)
	}
	if err != nil {
		a.inspectedAt = time.Time{}
		return err
	}
	a.written, a.writtenAt = p, time.Now()
	return nil
}

func (a *accessPoint) release() {
	if a.claim != nil {
		a.claim.release()
	}
	a.claim = nil
}

// close restores stock and lets go of the radio. After a failure the note stays,
// for whoever sees the radio next.
func (a *accessPoint) close() error {
	err := a.restore()
	// A channel switch keeps hostapd from changing its beacon for a second or so.
	for deadline := time.Now().Add(closePatience); err != nil && !harmless(err) && time.Now().Before(deadline); {
		time.Sleep(closePatience / 10)
		err = a.restore()
	}
	a.release()
	a.reading.finally(a.reader.Close)
	a.writing.finally(a.writer.Close)
	return err
}
