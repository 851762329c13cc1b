package control

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// Ownership is what other cwtunes, running or dead, have to do with a radio.
type Ownership struct {
	// Held says that a running one has it.
	Held bool
	// Changed says that it is not at stock. InForce is nil if that is all that is known.
	Changed bool
	InForce *radio.Windows
	// Hidden says that this user may not look.
	Hidden bool
}

// Abandoned reports whether the radio is changed, with nobody to restore it.
func (c Ownership) Abandoned() bool { return c.Changed && !c.Held }

// String is empty if there is nothing to tell.
func (c Ownership) String() string {
	var at string
	if c.InForce != nil {
		at = fmt.Sprintf(" (%v)", c.InForce)
	}
	switch {
	case c.Abandoned():
		return "the radio was left changed" + at + " by a cwtune that did not end cleanly: run `cwtune restore`"
	case c.Changed:
		return "another cwtune is tuning this radio, and has changed it" + at + ": it restores stock when it stops"
	case c.Held:
		return "another cwtune is tuning this radio, so it may not be at stock"
	case c.Hidden:
		return "only root can see whether the radio was left changed: `cwtune restore` makes sure of stock"
	}
	return ""
}

func (s *System) ownership(r nl80211.Radio, stateDir string) Ownership {
	saved, err := s.findState(stateDir, r)
	c := Ownership{Held: host.Held(s.lockName(r)), Hidden: err != nil}
	if saved != nil && !saved.outlived() {
		c.Changed, c.InForce = true, saved.InForce
	}
	return c
}

// Ownerships returns, by interface, the radios of which there is something to tell.
func (s *System) Ownerships(cfg *config.Config) map[string]Ownership {
	defer s.Close()
	radios, _ := s.AllRadios() // with no radios, none is changed
	found := map[string]Ownership{}
	for _, r := range radios {
		if c := s.ownership(r, cfg.Shared().StateDir); c != (Ownership{}) {
			found[r.BSSes[0].Name] = c
		}
	}
	return found
}
