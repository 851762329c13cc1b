package control

import (
	"errors"
	"fmt"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/nl80211"
)

// ErrClaimed means that another process has the sole right to change a radio.
var ErrClaimed = errors.New("another cwtune is tuning this radio: stop it first (" + host.Service("stop") + ")")

// A Key tells a radio from the others, and outlasts a change of channel.
type Key struct {
	Wiphy     int
	Interface string
}

// KeyOf returns a radio's key.
func KeyOf(r nl80211.Radio) Key { return Key{r.Index, r.BSSes[0].Name} }

func (s *System) lockName(r nl80211.Radio) string {
	return fmt.Sprintf("%s%d-%x", s.LockPrefix, r.Index, r.BSSes[0].Name)
}

// Claim takes the sole right to change a radio.
func (s *System) Claim(r nl80211.Radio) (release func(), _ error) {
	release, err := host.Lock(s.lockName(r))
	if errors.Is(err, host.ErrTaken) {
		return nil, ErrClaimed
	}
	if err != nil {
		return nil, fmt.Errorf("locking the radio: %w", err)
	}
	return release, nil
}
