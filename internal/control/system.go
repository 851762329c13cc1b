// Package control inspects, claims, changes and restores radios. No other
// package writes to one.
package control

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/names"
	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A Finder lists radios.
type Finder interface {
	Radios() ([]nl80211.Radio, error)
	Close()
}

// A Kernel reads and writes them.
type Kernel interface {
	Snapshot(nl80211.Radio) (*radio.Snapshot, error)
	OnAir(nl80211.Interface) (bool, error)
	SetQueues(nl80211.Interface, radio.Queues) error
	ProbeQueues(nl80211.Interface) error
	Close()
}

// A Clock tells the time, and waits.
type Clock interface {
	Now() time.Time
	Sleep(time.Duration)
}

type realClock struct{}

func (realClock) Now() time.Time        { return time.Now() }
func (realClock) Sleep(d time.Duration) { time.Sleep(d) }

// A System is the machine that the agent runs on. Tests put in their own.
type System struct {
	Finder          Finder
	Connect         func() Kernel
	CheckPermission func() error
	FindConfig      func(interfaceName string) (hostapd.Config, error)
	// Network is where probes go out. With none, nothing is probed.
	Network probe.Network
	// Line pings beyond the AP. With none, the line is not measured.
	Line *probe.Line
	Clock
	// LockPrefix starts the name of the lock on each radio.
	LockPrefix string
	// UsualStateDirs are searched for state files too, since state_dir may have been edited.
	UsualStateDirs []string
	// Names identifies devices. With none, they go by their MAC addresses.
	Names *names.Directory

	finding gate
}

// ThisSystem returns the real machine.
func ThisSystem() *System {
	return &System{
		Finder: &nl80211.Finder{}, Connect: func() Kernel { return &nl80211.Conn{} },
		CheckPermission: nl80211.CheckPermission, FindConfig: hostapd.FindConfig, Clock: realClock{},
		Network: probe.ThisNetwork{}, Line: probe.NewLine(probe.ThisNetwork{}),
		LockPrefix: "@cwtune-phy", UsualStateDirs: []string{config.DefaultStateDir, config.UCIStateDir},
		Names: &names.Directory{Sources: names.Sources{
			Ethers: "/etc/ethers", Leases: names.UsualLeases, Neighbours: ipv4Neighbours,
			LookupAddr: names.LocalResolver{Files: names.UsualResolverFiles, Gateways: probe.Gateways, Dial: new(net.Dialer).DialContext}.LookupAddr,
		}},
	}
}

func ipv4Neighbours() map[string]netip.Addr {
	byMAC := map[string]netip.Addr{}
	for ip, mac := range probe.Neighbours() {
		// The table may hold a stale address too. To take the higher one at least does not flicker.
		if ip.Is4() && ip.Compare(byMAC[mac.String()]) > 0 {
			byMAC[mac.String()] = ip
		}
	}
	return byMAC
}

func (s *System) since(t time.Time) time.Duration { return s.Now().Sub(t) }

// Close releases the finder.
func (s *System) Close() { s.finding.finally(s.Finder.Close) }

// InterfaceNames returns the names of a radio's BSSes.
func InterfaceNames(r nl80211.Radio) []string {
	names := make([]string, len(r.BSSes))
	for i, bss := range r.BSSes {
		names[i] = bss.Name
	}
	return names
}

// AllRadios returns every radio with an access point.
func (s *System) AllRadios() ([]nl80211.Radio, error) { return through(&s.finding, s.Finder.Radios) }

var errNoRadios = errors.New("no access point")

// Select returns the radios that the configuration selects. If that is none, it says why.
func Select(all []nl80211.Radio, cfg *config.Config) ([]nl80211.Radio, error) {
	radios := slices.DeleteFunc(slices.Clone(all), func(r nl80211.Radio) bool { return !cfg.For(r).Enabled })
	switch {
	case len(radios) > 0:
		return radios, nil
	case len(cfg.Only()) > 0:
		return nil, fmt.Errorf("%w is named %s: %s, or check the name with `iw dev`", errNoRadios, strings.Join(cfg.Only(), " or "), host.StartWiFi())
	}
	return nil, fmt.Errorf("%w found: %s, or check `iw dev` and the `enabled` setting", errNoRadios, host.StartWiFi())
}

// SomeRadios returns the selected radios, with finding none as an error.
func (s *System) SomeRadios(cfg *config.Config) ([]nl80211.Radio, error) {
	all, err := s.AllRadios()
	if err != nil {
		return nil, err
	}
	return Select(all, cfg)
}
