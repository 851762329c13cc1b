package control

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A server is one run of the hostapd that serves a radio.
type server struct {
	// First is the BSS that hostapd gives its tx_queue values to.
	First string `json:"first"`
	// SocketDirs is by interface.
	SocketDirs map[string]string `json:"socket_dirs"`
	Born       int64             `json:"born"`
	OpenWrt    bool              `json:"openwrt,omitempty"`
}

func (s *server) socket(interfaceName string) hostapd.Socket {
	return hostapd.Socket(filepath.Join(cmp.Or(s.SocketDirs[interfaceName], s.SocketDirs[s.First], hostapd.DefaultSocketDir), interfaceName))
}

func (s *server) sockets(r nl80211.Radio) (sockets []hostapd.Socket) {
	for _, on := range r.BSSes {
		sockets = append(sockets, s.socket(on.Name))
	}
	return sockets
}

// errStopped is why hostapd cannot be told anything: to change its WMM values is
// to rebuild every beacon of the radio, which starts an AP that was stopped.
var errStopped = errors.New("has been stopped by something else, and any change would start it again: cwtune waits until it is back")

// levers are the two ways to change a radio.
type levers struct {
	kernel     Kernel
	gate       gate
	advertiser hostapd.Advertiser
}

func (l *levers) probeQueues(on nl80211.Interface) error {
	return l.gate.run(func() error { return l.kernel.ProbeQueues(on) })
}

// checkAir returns errStopped if telling hostapd would start a BSS, and else
// whether one of r's own is off the air. The list of radios is too old to go by.
func (l *levers) checkAir(r nl80211.Radio, s *server) (offAir bool, _ error) {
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
		up, err := through(&l.gate, func() (bool, error) { return l.kernel.OnAir(on) })
		switch {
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

// write works both levers, even if the first fails.
func (l *levers) write(r nl80211.Radio, s *server, p, stock hostapd.Parameters) (err error) {
	if l.advertiser.OffAir, err = l.checkAir(r, s); err == nil {
		err = l.advertiser.Advertise(s.sockets(r), p.Clients, stock.Clients)
	}
	set := func(on nl80211.Interface, queues radio.Queues) {
		queueErr := l.gate.run(func() error { return l.kernel.SetQueues(on, queues) })
		if !errors.Is(queueErr, nl80211.ErrUnsupported) || p.AP != stock.AP { // else it never left stock
			err = cmp.Or(err, queueErr)
		}
	}
	// Where a radio has one set of queues, the last write holds, so the first BSS comes last.
	first := max(0, slices.Index(InterfaceNames(r), s.First))
	for i, on := range r.BSSes {
		if i != first {
			set(on, laterQueues(p.AP, stock.AP))
		}
	}
	set(r.BSSes[first], p.AP)
	return err
}

// laterQueues returns the queues of a BSS other than the first. hostapd leaves it
// those that mac80211 gives any interface, and they are its stock.
func laterQueues(first, firstStock radio.Queues) radio.Queues {
	window := radio.Window{Min: 15, Max: 1023}
	if first != firstStock {
		window = window.AtLeast(first.BestEffort.Window)
	}
	return radio.Queues{BestEffort: radio.Queue{Window: window, AIFS: 3}, Background: radio.Queue{Window: window, AIFS: 7}}
}
