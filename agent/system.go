package agent

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

type finder interface {
	Radios() ([]nl80211.Radio, error)
	Close()
}

type kernel interface {
	Snapshot(nl80211.Radio) (*radio.Snapshot, error)
	SetQueues(nl80211.Interface, radio.Queues) error
	ProbeQueues(nl80211.Interface) error
	Close()
}

// A system is the machine that the agent runs on. Tests put in their own.
type system struct {
	finder          finder
	connect         func() kernel
	checkPermission func() error
	findConfig      func(interfaceName string) (hostapd.Config, error)
	// lockPrefix and a radio's index name the lock on that radio.
	lockPrefix string

	finding gate
}

func thisSystem() *system {
	return &system{
		finder: &nl80211.Finder{}, connect: func() kernel { return &nl80211.Conn{} },
		checkPermission: nl80211.CheckPermission, findConfig: hostapd.FindConfig, lockPrefix: "@cwtune-phy",
	}
}

func (s *system) close() { s.finding.finally(s.finder.Close) }

func interfaceNames(r nl80211.Radio) []string {
	names := make([]string, len(r.BSSes))
	for i, bss := range r.BSSes {
		names[i] = bss.Name
	}
	return names
}

// radios returns the radios that the configuration selects.
func (s *system) radios(config *Config) ([]nl80211.Radio, error) {
	all, err := through(&s.finding, s.finder.Radios)
	return slices.DeleteFunc(all, func(r nl80211.Radio) bool { return !config.settingsFor(interfaceNames(r)...).enabled }), err
}

// someRadios is radios, with finding none as an error.
func (s *system) someRadios(config *Config) ([]nl80211.Radio, error) {
	radios, err := s.radios(config)
	if err == nil && len(radios) == 0 {
		err = noRadios(config)
	}
	return radios, err
}

func noRadios(config *Config) error {
	if len(config.only) > 0 {
		return fmt.Errorf("no access point is named %s: start hostapd on it, or check the name with `iw dev`", strings.Join(config.only, " or "))
	}
	return errors.New("no access point found: start hostapd, or check `iw dev` and the `enabled` setting")
}
