package control

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A writer is the only thing that changes a radio, and exists only while it holds
// that radio's lock.
type writer struct {
	release    func()
	air        *air
	advertiser hostapd.Advertiser

	// saved is nil unless the radio may differ from stock. It is inherited if another process made it.
	saved     *stateFile
	inherited bool
	disk      gate
}

// newWriter claims a radio, and learns whether an earlier run left it changed.
func (s *System) newWriter(r nl80211.Radio, stateDir string, a *air) (*writer, error) {
	release, err := s.Claim(r)
	if err != nil {
		return nil, err
	}
	w := &writer{release: release, air: a, advertiser: hostapd.Advertiser{Sleeper: s.Clock}}
	w.saved, _ = s.findState(stateDir, r) // what cannot be read cannot be written either
	w.inherited = w.saved != nil
	return w, nil
}

// save records the way back. It comes before every change.
func (w *writer) save(r nl80211.Radio, from baseline, to radio.Windows, stateDir string) error {
	path := statePath(stateDir, r)
	if w.saved != nil {
		path = w.saved.path
	}
	w.saved = &stateFile{Version: 1, baseline: from, Interfaces: InterfaceNames(r), InForce: &to, path: path}
	err := w.disk.run(w.saved.write)
	if errors.Is(err, errBlocked) {
		err = fmt.Errorf("%s is on a file system that does not answer", path)
	}
	if err != nil {
		return fmt.Errorf("after a crash only `cwtune restore` will bring stock back: %w; set state_dir to a writable folder", err)
	}
	return nil
}

// tune writes the windows that save has recorded.
func (w *writer) tune(r nl80211.Radio) error {
	return w.write(r, w.saved.Server, w.saved.Stock.With(*w.saved.InForce), *w.saved.Stock)
}

// restore writes stock to every BSS that still runs, and reports whether there was one.
func (w *writer) restore(r nl80211.Radio, to baseline) (written bool, err error) {
	r = w.air.withoutEnded(r, to.Server)
	if len(r.BSSes) == 0 {
		return false, nil
	}
	err = w.write(r, to.Server, *to.Stock, *to.Stock)
	return err == nil, err
}

// forget ends the record of a change that is no longer in force.
func (w *writer) forget() {
	_ = w.disk.run(w.saved.remove)
	w.saved, w.inherited = nil, false
}

// write works both levers, even if the first fails.
func (w *writer) write(r nl80211.Radio, s *server, p, stock hostapd.Parameters) (err error) {
	if w.advertiser.OffAir, err = w.air.check(r, s); err == nil {
		err = w.advertiser.Advertise(s.sockets(r), p.Clients, stock)
	}
	set := func(on nl80211.Interface, queues radio.Queues) {
		switch queueErr := w.air.gate.run(func() error { return w.air.kernel.SetQueues(on, queues) }); {
		case errors.Is(queueErr, nl80211.ErrUnsupported) && p.AP == stock.AP: // it never left stock
		case errors.Is(queueErr, nl80211.ErrNotServing) && w.air.surelyOff(on): // hostapd sets it when it starts again
		default:
			err = cmp.Or(err, queueErr)
		}
	}
	// Where a radio has one set of queues, the last write holds, so the first BSS comes last.
	first := slices.Index(InterfaceNames(r), s.First)
	for i, on := range r.BSSes {
		if i != first {
			set(on, laterQueues(p.AP, stock.AP))
		}
	}
	if first >= 0 {
		set(r.BSSes[first], p.AP)
	}
	return err
}

// laterQueues returns the queues of a BSS other than the first. hostapd leaves it
// those that mac80211 gives any interface, and they are its stock.
func laterQueues(first, firstStock radio.Queues) radio.Queues {
	window, txop := radio.Window{Min: 15, Max: 1023}, uint16(0)
	if first != firstStock {
		window = window.AtLeast(first.BestEffort.Window)
	}
	if first.BestEffort.TXOP != firstStock.BestEffort.TXOP {
		txop = first.BestEffort.TXOP
	}
	return radio.Queues{BestEffort: radio.Queue{Window: window, AIFS: 3, TXOP: txop}, Background: radio.Queue{Window: window, AIFS: 7}}
}
