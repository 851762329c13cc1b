package control

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A channel switch keeps hostapd from changing its beacon for a second or so, so at
// the end stock is tried for closePatience.
const closePatience = 3 * time.Second

// NotRestored words a failure of Close, with its cure.
func NotRestored(r nl80211.Radio, cause error) error {
	return fmt.Errorf("%s may not be at stock: %w; then run `cwtune restore`", r.BSSes[0].Name, cause)
}

// Restore undoes Tune, and writes nothing if there is nothing to undo. It returns
// nil only if the radio is at stock, or is not ours.
func (a *AccessPoint) Restore() error {
	a.confirmProvisional()
	// A fault that lasts must not have the beacons rebuilt at every poll.
	if a.restoring.err == nil || a.system.since(a.restoring.at) >= inspectEvery {
		_, err := a.restore()
		a.restoring = attempt{err, a.system.Now()}
	}
	if a.settings.DryRun && !a.Changed() {
		a.letGo()
	}
	return a.restoring.err
}

// confirmProvisional counts the radio as changed again if the file, now that it can
// be believed, has other values than those that were restored.
func (a *AccessPoint) confirmProvisional() {
	was, now := a.provisional, a.stock.known
	if was == nil || a.inspection.obstacle() != nil {
		return
	}
	a.provisional = nil
	if was.current() && now.From == was.From && *now.Stock != *was.Stock {
		a.stateErr = a.writer.save(a.radio, *was, was.Stock.Windows(), a.settings.StateDir)
	}
}

// restore returns the stock that it wrote, if it had to write.
func (a *AccessPoint) restore() (restored *hostapd.Parameters, err error) {
	if !a.Changed() {
		return restored, nil
	}
	w := a.writer
	if a.change.err == nil {
		a.change = attempt{} // whatever happens now, that change is no longer in force
	}
	to, sure, err := a.restorePoint()
	var written bool
	if to.Stock != nil {
		written, err = w.restore(a.radio, to)
	}
	// hostapd may have come back with its sockets in another folder.
	if err != nil && to.Stock != nil && to.Server.bornNow() == 0 {
		a.refresh()
		if a.inspection.obstacle() == nil {
			to = a.stock.known
			written, err = w.restore(a.radio, to)
		}
	}
	if err != nil {
		a.inspectedAt = time.Time{}
		return nil, err
	}
	w.forget()
	if written && !sure {
		a.provisional, a.inspectedAt = &to, time.Time{}
	}
	if written {
		restored = to.Stock
	}
	return restored, nil
}

// restorePoint returns what to write and where, with no Stock if there is nothing to
// write. The state file is enough. hostapd's file counts only where the state file is
// damaged, or where the operator has changed it since; sure is false if that is not known.
func (a *AccessPoint) restorePoint() (to baseline, sure bool, _ error) {
	w := a.writer
	to = w.saved.baseline
	file, err := a.stock.read(a.radio, a.settings)
	sameFile := err == nil && file.Path == to.From && checkWMM(&file, a.radio) == nil
	present := serverOf(&file, a.radio, a.settings)
	switch {
	case to.Stock == nil: // damaged
		if err != nil {
			return baseline{}, false, err
		}
		to = baseline{Stock: &file.Stock, Server: &present}
	case to.Server == nil: // from the first release, which left the TXOP limit alone
		to.Server = &present
		return to, true, nil
	case to.outlived() && (!sameFile || !startedOn(&file, to.Server.bornNow())):
		return baseline{}, true, nil // a new hostapd has set its own values, and we cannot be sure of them
	case sameFile:
		to.Stock = &file.Stock
	}
	if was := w.saved.Stock; w.inherited || was == nil || was.Clients.BestEffort.TXOPLimit != to.Stock.Clients.BestEffort.TXOPLimit {
		w.advertiser.TXOPChanged = true
	}
	return to, sameFile || to.From == "", nil
}

// Close restores stock and lets go of the radio. It returns the windows that it
// restored, if it had to. After a failure the state file stays, for whoever sees the radio next.
func (a *AccessPoint) Close() (*radio.Windows, error) {
	a.confirmProvisional()
	restored, err := a.restore()
	for began := a.system.Now(); err != nil && a.system.since(began) < closePatience; {
		a.system.Sleep(closePatience / 10)
		restored, err = a.restore()
	}
	a.letGo()
	a.stopProbing()
	a.line.Close()
	a.reading.finally(a.reader.Close)
	a.air.gate.finally(a.air.kernel.Close)
	if restored == nil {
		return nil, err
	}
	return new(restored.Windows()), nil
}
