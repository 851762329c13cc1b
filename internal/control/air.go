package control

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
)

// errStopped is why hostapd cannot be told anything: to change its WMM values is
// to rebuild every beacon of the radio, which starts an AP that was stopped.
var errStopped = errors.New("has been stopped by something else, and any change would start it again: cwtune waits until it is back")

// air asks the kernel what is on the air now. The list of radios is too old to go by.
type air struct {
	kernel Kernel
	gate   gate
}

func (a *air) probeQueues(on nl80211.Interface) error {
	return a.gate.run(func() error { return a.kernel.ProbeQueues(on) })
}

func (a *air) carries(on nl80211.Interface) (bool, error) {
	return through(&a.gate, func() (bool, error) { return a.kernel.OnAir(on) })
}

// surelyOff is false if the kernel does not answer.
func (a *air) surelyOff(on nl80211.Interface) bool {
	up, err := a.carries(on)
	return err == nil && !up
}

// withoutEnded returns r without the BSSes that have ended, and taken our values with
// them. A silent socket does not show that: it may have been deleted, or never made.
func (a *air) withoutEnded(r nl80211.Radio, s *server) nl80211.Radio {
	r.BSSes = slices.DeleteFunc(slices.Clone(r.BSSes), func(on nl80211.Interface) bool {
		if !a.surelyOff(on) {
			return false
		}
		_, err := s.socket(on.Name).Status()
		return errors.Is(err, hostapd.ErrNotRunning)
	})
	return r
}

// check returns errStopped if telling hostapd would start a BSS, and else whether
// one of r's own is off the air.
func (a *air) check(r nl80211.Radio, s *server) (offAir bool, _ error) {
	status, err := s.socket(r.BSSes[0].Name).Status()
	if err != nil || !status.Enabled || status.NoChannel {
		return true, nil // no beacon is rebuilt, and the command itself meets any error
	}
	all := slices.Clone(r.BSSes)
	for _, name := range status.Interfaces {
		if !slices.Contains(InterfaceNames(r), name) {
			all = append(all, nl80211.Interface{Name: name})
		}
	}
	for i, on := range all {
		switch up, err := a.carries(on); {
		case err != nil:
			offAir = true // a blocked driver must not keep the clients from stock
		case up:
		case s.OpenWrt: // which marks a BSS that it stops, so that SET passes it over
			offAir = offAir || i < len(r.BSSes)
		default:
			return true, fmt.Errorf("%s %w", on.Name, errStopped)
		}
	}
	return offAir, nil
}
