package agent

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/nl80211"
)

// Restore sets every selected radio to the values in its hostapd.conf, and says so
// on out. With onlyIfChanged it touches just those that a cwtune left changed and
// that none is tuning, and finding no radio is no error.
func Restore(config *Config, onlyIfChanged bool, out io.Writer) error {
	return thisSystem().restore(config, onlyIfChanged, out)
}

func (s *system) restore(config *Config, onlyIfChanged bool, out io.Writer) error {
	defer s.close()
	// A radio may have been tuned before the file was edited to leave it out.
	radios, err := s.radios(config.enablingAll())
	switch {
	case onlyIfChanged && errors.Is(err, nl80211.ErrUnavailable):
		return nil
	case err != nil:
		return err
	case len(radios) == 0 && !onlyIfChanged:
		return noRadios(config)
	}

	var errs []error
	for _, r := range radios {
		a := s.accessPoint(r, config)
		forced := !onlyIfChanged && a.settings.enabled && r.Driver.Untunable == ""
		a.settings.dryRun = false
		err := a.acquire()
		a.changed = err == nil && (a.changed || forced)
		wanted := a.changed
		err = cmp.Or(err, a.close())
		if wanted && err == nil {
			_, err = fmt.Fprintf(out, "%s: restored stock: %v\n", plain.Text(r.BSSes[0].Name), a.stock.Windows())
		}
		if err != nil && (forced || !harmless(err)) {
			errs = append(errs, fmt.Errorf("%s: %w", r.BSSes[0].Name, err))
		}
	}
	return errors.Join(errs...)
}

// harmless reports whether a failure to restore leaves nothing amiss: our values
// went with hostapd, or they are another cwtune's to look after.
func harmless(err error) bool {
	return errors.Is(err, hostapd.ErrNotRunning) || errors.Is(err, nl80211.ErrNotServing) || errors.Is(err, errClaimed)
}
