package control

import (
	"cmp"
	"errors"
	"os"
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
	ReassertEvery = 15 * time.Second
	// inspectEvery is how soon a changed hostapd.conf or a cured fault is noticed.
	inspectEvery = 5 * time.Second
	// closePatience is how long stock is tried for before giving up at the end.
	closePatience = 3 * time.Second
)

// An AccessPoint is a real radio, reached through nl80211 and hostapd.
type AccessPoint struct {
	system   *System
	Radio    nl80211.Radio
	Settings config.Settings
	Started  time.Time

	// A blocked read must not keep stock from being written, so each has its own socket.
	reader, Writer   Kernel
	reading, writing gate
	advertiser       hostapd.Advertiser

	Inspection  Inspection
	InspectedAt time.Time
	socketBorn  time.Time

	claim *claim
	// Changed says that the radio may differ from stock.
	Changed bool
	// Stock is what to restore, once it is known for sure.
	Stock *hostapd.Parameters
	// written is what the last complete write set, at writtenAt.
	written   hostapd.Parameters
	writtenAt time.Time
	NoteErr   error
	// restoreErr is the outcome of the last attempt at stock, made at restoredAt.
	restoreErr error
	restoredAt time.Time
	// changeErr is the outcome of the last attempt at tuned windows, made at changedAt.
	changeErr error
	ChangedAt time.Time
}

func (s *System) AccessPoint(r nl80211.Radio, cfg *config.Config) *AccessPoint {
	return &AccessPoint{
		system: s, Radio: r, Settings: cfg.SettingsFor(InterfaceNames(r)...),
		Started: time.Now(), reader: s.Connect(), Writer: s.Connect(),
	}
}

// Update takes in a change of the radio's interfaces or channel, or of the settings.
func (a *AccessPoint) Update(r nl80211.Radio, s config.Settings) {
	if s != a.Settings || r.FreqMHz != a.Radio.FreqMHz || !slices.Equal(r.BSSes, a.Radio.BSSes) {
		a.startAfresh()
	}
	a.Radio, a.Settings = r, s
}

// startAfresh drops what was known of a radio that may have been reset.
func (a *AccessPoint) startAfresh() {
	a.InspectedAt, a.writtenAt, a.changeErr = time.Time{}, time.Time{}, nil
}

// acquire claims the radio, and learns whether an earlier run left it changed.
func (a *AccessPoint) acquire() (err error) {
	if a.claim != nil {
		return nil
	}
	if a.claim, err = a.system.Claim(a.Radio.Index, a.Settings.StateDir); err != nil {
		return err
	}
	var noted *hostapd.Parameters
	a.Changed, noted = readNote(a.claim.notePath)
	a.Stock = cmp.Or(a.Stock, noted)
	return nil
}

func (a *AccessPoint) inspect() {
	var probe func(nl80211.Interface) error
	if !a.Settings.DryRun {
		probe = func(on nl80211.Interface) error {
			return a.writing.run(func() error { return a.Writer.ProbeQueues(on) })
		}
	}
	last := a.Inspection
	a.Inspection, a.InspectedAt = a.system.inspect(a.Radio, a.Settings, probe), time.Now()
	if in := &a.Inspection; in.StockErr == nil {
		a.Stock = new(in.Stock)
	} else if a.Stock != nil {
		// The file is gone or broken, but hostapd still runs on what it said.
		in.Stock = *a.Stock
		if len(last.sockets) == len(in.sockets) {
			in.sockets = last.sockets
		}
	}
}

// restarted reports whether hostapd has made a new control socket since the last call.
func (a *AccessPoint) restarted() bool {
	before := a.socketBorn
	a.socketBorn = time.Time{}
	if len(a.Inspection.sockets) > 0 {
		if info, err := os.Stat(string(a.Inspection.sockets[0])); err == nil {
			a.socketBorn = info.ModTime()
		}
	}
	return !a.socketBorn.Equal(before)
}

// Read implements Radio.
func (a *AccessPoint) Read() (*radio.Snapshot, error) {
	if a.restarted() {
		a.startAfresh()
	}
	if time.Since(a.InspectedAt) >= inspectEvery {
		a.inspect()
	}
	// Half a change and its undoing must not reach the clients at every poll.
	if time.Since(a.ChangedAt) >= ReassertEvery {
		a.changeErr = nil
	}
	obstacle := a.Inspection.radioErr
	if !a.Settings.DryRun {
		obstacle = cmp.Or(a.acquire(), a.Inspection.obstacle(), a.changeErr)
	}

	r := a.Radio
	snapshot, err := through(&a.reading, func() (*radio.Snapshot, error) { return a.reader.Snapshot(r) })
	if err != nil {
		return nil, cmp.Or(obstacle, err)
	}
	// Monotonic, so that a router's first time sync is no jump.
	snapshot.TimeMS = a.Started.UnixMilli() + time.Since(a.Started).Milliseconds()
	snapshot.Stock = new(a.Inspection.Stock.Windows())
	if limit := a.Inspection.MaxAPCW(r.Driver); limit != radio.MaxCW {
		snapshot.MaxAPCW = limit
	}
	return snapshot, obstacle
}

// Apply implements Radio.
func (a *AccessPoint) Apply(w radio.Windows) error {
	if w == a.Inspection.Stock.Windows() {
		// A fault that lasts must not have the beacons rebuilt at every poll.
		if a.restoreErr == nil || time.Since(a.restoredAt) >= inspectEvery {
			a.restoreErr, a.restoredAt = a.restore(), time.Now()
		}
		return a.restoreErr
	}
	a.restoreErr = nil
	want := a.Inspection.Stock.With(w)
	if a.Changed && want == a.written && time.Since(a.writtenAt) < ReassertEvery {
		return nil
	}
	a.Changed, a.NoteErr = true, a.claim.writeNote(a.Inspection.Stock)
	a.changeErr, a.ChangedAt = a.write(want), time.Now()
	return a.changeErr
}

// restore writes stock if the radio may differ from it, and else nothing.
func (a *AccessPoint) restore() error {
	if !a.Changed {
		if a.Settings.DryRun {
			a.Release()
		}
		return nil
	}
	// hostapd may have been given a new file a moment ago.
	if a.inspect(); a.Stock == nil {
		return a.Inspection.StockErr
	}
	if err := a.write(*a.Stock); err != nil {
		return err
	}
	a.Changed = false
	a.claim.removeNote()
	return nil
}

// write works both levers, even if the first fails.
func (a *AccessPoint) write(p hostapd.Parameters) error {
	a.writtenAt = time.Time{}
	err := a.advertiser.Advertise(a.Inspection.sockets, p.Clients, a.Inspection.Stock.Clients)
	for _, on := range a.Radio.BSSes {
		queueErr := a.writing.run(func() error { return a.Writer.SetQueues(on, p.AP) })
		if errors.Is(queueErr, nl80211.ErrUnsupported) && p.AP == a.Inspection.Stock.AP {
			continue // it never left stock
		}
		err = cmp.Or(err, queueErr)
	}
	if err != nil {
		a.InspectedAt = time.Time{}
		return err
	}
	a.written, a.writtenAt = p, time.Now()
	return nil
}

func (a *AccessPoint) Release() {
	if a.claim != nil {
		a.claim.Release()
	}
	a.claim = nil
}

// Close restores stock and lets go of the radio. After a failure the note stays,
// for whoever sees the radio next.
func (a *AccessPoint) Close() error {
	err := a.restore()
	// A channel switch keeps hostapd from changing its beacon for a second or so.
	for deadline := time.Now().Add(closePatience); err != nil && !Harmless(err) && time.Now().Before(deadline); {
		time.Sleep(closePatience / 10)
		err = a.restore()
	}
	a.Release()
	a.reading.finally(a.reader.Close)
	a.writing.finally(a.Writer.Close)
	return err
}
