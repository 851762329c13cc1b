package control

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/nl80211"
)

// Restore sets every selected radio to stock, and says so on out. With onlyIfChanged
// it touches just those that a cwtune left changed and that none is tuning, and
// finding no radio is no error.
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

	// All are claimed first, because a wiphy's radios may share one state file.
	points, errs := make([]*AccessPoint, len(radios)), make([]error, len(radios))
	for i, r := range radios {
		settings := cfg.For(r)
		settings.DryRun = false
		points[i] = s.AccessPoint(r, settings)
		errs[i] = points[i].Acquire()
	}
	// Nothing is printed until the end, since out may block.
	var said strings.Builder
	for i, a := range points {
		name := a.radio.BSSes[0].Name
		forced := !onlyIfChanged && a.settings.Enabled && a.radio.Driver.Untunable == ""
		if forced && errs[i] == nil && (!a.Changed() || a.writer.saved.outlived()) {
			a.writer.saved = &stateFile{path: cmp.Or(a.writer.saved, &stateFile{}).path} // as if it were damaged
		}
		restored, err := a.Close()
		switch err = cmp.Or(errs[i], err); {
		case restored != nil:
			fmt.Fprintf(&said, "%s: restored stock: %v\n", text.Plain(name), restored)
		case errors.Is(err, ErrClaimed) && !forced:
			err = nil // that cwtune restores it
		case err == nil && forced:
			err = fmt.Errorf("it is off the air, and hostapd does not answer: %w", hostapd.ErrNotRunning)
		}
		errs[i] = nil
		if err != nil {
			errs[i] = fmt.Errorf("%s: %w", name, err)
		}
	}
	_, err = io.WriteString(out, said.String())
	return errors.Join(append(errs, err)...)
}
