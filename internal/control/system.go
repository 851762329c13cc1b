// Package control inspects, claims, changes and restores radios. No other
// package writes to one.
package control

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

type finder interface {
	Radios() ([]nl80211.Radio, error)
	Close()
}

type Kernel interface {
	Snapshot(nl80211.Radio) (*radio.Snapshot, error)
	SetQueues(nl80211.Interface, radio.Queues) error
	ProbeQueues(nl80211.Interface) error
	Close()
}

// A System is the machine that the agent runs on. Tests put in their own.
type System struct {
	Finder          finder
	Connect         func() Kernel
	CheckPermission func() error
	FindConfig      func(interfaceName string) (hostapd.Config, error)
	// LockPrefix and a radio's index name the lock on that radio.
	LockPrefix string

	finding gate
}

func ThisSystem() *System {
	return &System{
		Finder: &nl80211.Finder{}, Connect: func() Kernel { return &nl80211.Conn{} },
		CheckPermission: nl80211.CheckPermission, FindConfig: hostapd.FindConfig, LockPrefix: "@cwtune-phy",
	}
}

func (s *System) Close() { s.finding.finally(s.Finder.Close) }

func InterfaceNames(r nl80211.Radio) []string {
	names := make([]string, len(r.BSSes))
	for i, bss := range r.BSSes {
		names[i] = bss.Name
	}
	return names
}

// Radios returns the radios that the configuration selects.
func (s *System) Radios(cfg *config.Config) ([]nl80211.Radio, error) {
	all, err := through(&s.finding, s.Finder.Radios)
	return slices.DeleteFunc(all, func(r nl80211.Radio) bool { return !cfg.SettingsFor(InterfaceNames(r)...).Enabled }), err
}

// SomeRadios is radios, with finding none as an error.
func (s *System) SomeRadios(cfg *config.Config) ([]nl80211.Radio, error) {
	radios, err := s.Radios(cfg)
	if err == nil && len(radios) == 0 {
		err = NoRadios(cfg)
	}
	return radios, err
}

func NoRadios(cfg *config.Config) error {
	if len(cfg.Only()) > 0 {
		return fmt.Errorf("no access point is named %s: start hostapd on it, or check the name with `iw dev`", strings.Join(cfg.Only(), " or "))
	}
	return errors.New("no access point found: start hostapd, or check `iw dev` and the `enabled` setting")
}
