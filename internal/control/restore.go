package control

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/nl80211"
)

// Restore sets every selected radio to the values in its hostapd.conf, and says so
// on out. With onlyIfChanged it touches just those that a cwtune left changed and
// that none is tuning, and finding no radio is no error.
func (s *System) Restore(cfg *config.Config, onlyIfChanged bool, out io.Writer) error {
	defer s.Close()
	// A radio may have been tuned before the file was edited to leave it out.
	radios, err := s.Radios(cfg.EnablingAll())
	switch {
	case onlyIfChanged && errors.Is(err, nl80211.ErrUnavailable):
		return nil
	case err != nil:
		return err
	case len(radios) == 0 && !onlyIfChanged:
		return NoRadios(cfg)
	}

	var errs []error
	for _, r := range radios {
		a := s.AccessPoint(r, cfg)
		forced := !onlyIfChanged && a.Settings.Enabled && r.Driver.Untunable == ""
		a.Settings.DryRun = false
		err := a.acquire()
		a.Changed = err == nil && (a.Changed || forced)
		wanted := a.Changed
		err = cmp.Or(err, a.Close())
		if wanted && err == nil {
			_, err = fmt.Fprintf(out, "%s: restored stock: %v\n", plain.Text(r.BSSes[0].Name), a.Stock.Windows())
		}
		if err != nil && (forced || !Harmless(err)) {
			errs = append(errs, fmt.Errorf("%s: %w", r.BSSes[0].Name, err))
		}
	}
	return errors.Join(errs...)
}

// Harmless reports whether a failure to restore leaves nothing amiss: our values
// went with hostapd, or they are another cwtune's to look after.
func Harmless(err error) bool {
	return errors.Is(err, hostapd.ErrNotRunning) || errors.Is(err, nl80211.ErrNotServing) || errors.Is(err, ErrClaimed)
}
