package control

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A Diagnosis says whether tuning can work on one radio.
type Diagnosis struct {
	Radio      string   `json:"radio"`
	Interfaces []string `json:"interfaces"`
	Driver     string   `json:"driver"`
	FreqMHz    int      `json:"freq_mhz"`
	Stations   int      `json:"stations"`
	// Counters holds those that can be judged: a station's need a station.
	Counters map[string]bool `json:"counters"`

	ClientsLever bool `json:"clients_lever"`
	APLever      bool `json:"ap_lever"`

	Stock hostapd.Parameters `json:"stock"`
	// StockFrom is empty if Stock is only assumed.
	StockFrom string `json:"stock_from,omitempty"`

	// Problems prevent tuning, and Notes do not. Each names its fix, if it has one.
	Problems []string `json:"problems,omitempty"`
	Notes    []string `json:"notes,omitempty"`
}

// Diagnose examines every selected radio, and changes nothing.
func (s *System) Diagnose(cfg *config.Config) (found []Diagnosis, _ error) {
	defer s.Close()
	radios, err := s.SomeRadios(cfg)
	for _, r := range radios {
		found = append(found, diagnoseRadio(s.AccessPoint(r, cfg)))
	}
	return found, err
}

func diagnoseRadio(a *AccessPoint) Diagnosis {
	defer func() { _ = a.Close() }() // nothing was changed, so nothing can fail
	r, dryRun := a.Radio, a.Settings.DryRun
	a.Settings.DryRun = false
	a.inspect()
	in := &a.Inspection
	d := Diagnosis{
		Radio: r.Name, Interfaces: InterfaceNames(r), Driver: r.Driver.Name, FreqMHz: r.FreqMHz,
		ClientsLever: cmp.Or(in.radioErr, in.ClientsErr) == nil, APLever: cmp.Or(in.radioErr, in.QueueErr) == nil,
		Stock: in.Stock, StockFrom: in.StockPath,
	}

	snapshot, readErr := through(&a.reading, func() (*radio.Snapshot, error) { return a.reader.Snapshot(r) })
	if readErr == nil {
		d.Stations, d.Counters = len(snapshot.Stations), availableCounters(snapshot)
		if d.Stations > 0 && !d.Counters["bytes"] && !d.Counters["packets"] {
			readErr = errors.New("the driver counts neither bytes nor packets per station: update it, or use another adapter")
		}
	}
	for _, err := range []error{in.radioErr, readErr, in.StockErr, in.ClientsErr, in.QueueErr} {
		if err != nil && !errors.Is(err, nl80211.ErrUnsupported) {
			d.Problems = append(d.Problems, err.Error())
		}
	}

	note := func(applies bool, text string) {
		if applies {
			d.Notes = append(d.Notes, text)
		}
	}
	if err := Limitation(in, r.Driver); err != nil {
		note(true, err.Error())
	}
	note(readErr == nil && !d.Counters["survey"], "without a survey, a busy neighbour shows only after a trial of a second or so")
	note(readErr == nil && d.Stations == 0, "no station is associated, so the station counters could not be checked")
	note(dryRun, "the configuration asks for a dry run: set dry_run = false to tune")
	return d
}

// availableCounters takes a zero for absent, since drivers report both alike.
func availableCounters(s *radio.Snapshot) map[string]bool {
	counts := func(counter *uint64) bool { return counter != nil && *counter > 0 }
	survey := cmp.Or(s.Survey, &radio.Survey{})
	counters := map[string]bool{
		"survey": counts(survey.ActiveMS) && counts(survey.BusyMS),
		"noise":  survey.NoiseDBm != nil && *survey.NoiseDBm < 0,
	}
	if len(s.Stations) == 0 {
		return counters
	}
	for name, has := range map[string]func(radio.Station) bool{
		"bytes":   func(s radio.Station) bool { return counts(s.RxBytes) },
		"packets": func(s radio.Station) bool { return counts(s.RxPackets) },
		"airtime": func(s radio.Station) bool { return counts(s.RxDurationUS) },
		"rate":    func(s radio.Station) bool { return s.RxRate != nil },
		"signal":  func(s radio.Station) bool { return s.SignalDBm != nil && *s.SignalDBm < 0 },
	} {
		counters[name] = slices.ContainsFunc(s.Stations, has)
	}
	return counters
}
