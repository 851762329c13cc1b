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
	radios, err := s.AllRadios()
	if onlyIfChanged && errors.Is(err, nl80211.ErrUnavailable) {
		return nil
	}
	if only := cfg.Only(); err == nil && len(only) > 0 {
		radios, err = Select(radios, cfg)
	} else if err == nil && len(radios) == 0 {
		_, err = Select(radios, cfg)
	}
	if err != nil && (!onlyIfChanged || !errors.Is(err, errNoRadios)) {
		return err
	}

	// All are claimed first, because a wiphy's radios may share one note.
	points, errs := make([]*AccessPoint, len(radios)), make([]error, len(radios))
	for i, r := range radios {
		settings := cfg.For(r)
		settings.DryRun = false
		points[i] = s.AccessPoint(r, settings)
		errs[i] = points[i].Acquire()
	}
	for i, a := range points {
		name := a.radio.BSSes[0].Name
		forced := !onlyIfChanged && a.settings.Enabled && a.radio.Driver.Untunable == ""
		if forced && errs[i] == nil && a.note == nil {
			a.note, a.levers.advertiser.TXOPChanged = &note{}, true
		}
		restored, err := a.Close()
		if err = cmp.Or(errs[i], err); restored != nil {
			_, err = fmt.Fprintf(out, "%s: restored stock: %v\n", plain.Text(name), restored)
		}
		if errs[i] = nil; err != nil && (forced || !Harmless(err)) {
			errs[i] = fmt.Errorf("%s: %w", name, err)
		}
	}
	return errors.Join(errs...)
}

// Harmless reports whether a failure to restore leaves nothing amiss: our values
// went with hostapd, or they are another cwtune's to look after.
func Harmless(err error) bool {
	return errors.Is(err, hostapd.ErrNotRunning) || errors.Is(err, nl80211.ErrNotServing) || errors.Is(err, ErrClaimed)
}
