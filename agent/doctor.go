package agent

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A Diagnosis says whether tuning can work on this machine.
type Diagnosis struct {
	// OK means that there are radios, and that every one can be tuned.
	OK bool `json:"ok"`
	// Problem says why there are none.
	Problem string           `json:"problem,omitempty"`
	Radios  []RadioDiagnosis `json:"radios"`
}

// A RadioDiagnosis says whether tuning can work on one radio.
type RadioDiagnosis struct {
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
func Diagnose(config *Config) Diagnosis { return thisSystem().diagnose(config) }

func (s *system) diagnose(config *Config) Diagnosis {
	defer s.close()
	radios, err := s.someRadios(config)
	d := Diagnosis{OK: err == nil, Radios: []RadioDiagnosis{}}
	if err != nil {
		d.Problem = err.Error()
	}
	for _, r := range radios {
		found := diagnoseRadio(s.accessPoint(r, config))
		d.OK = d.OK && len(found.Problems) == 0
		d.Radios = append(d.Radios, found)
	}
	return d
}

func diagnoseRadio(a *accessPoint) RadioDiagnosis {
	defer func() { _ = a.close() }() // nothing was changed, so nothing can fail
	r, dryRun := a.radio, a.settings.dryRun
	a.settings.dryRun = false
	a.inspect()
	in := &a.inspection
	d := RadioDiagnosis{
		Radio: r.Name, Interfaces: interfaceNames(r), Driver: r.Driver.Name, FreqMHz: r.FreqMHz,
		ClientsLever: cmp.Or(in.radioErr, in.clientsErr) == nil, APLever: cmp.Or(in.radioErr, in.queueErr) == nil,
		Stock: in.stock, StockFrom: in.stockPath,
	}

	snapshot, readErr := through(&a.reading, func() (*radio.Snapshot, error) { return a.reader.Snapshot(r) })
	if readErr == nil {
		d.Stations, d.Counters = len(snapshot.Stations), availableCounters(snapshot)
		if d.Stations > 0 && !d.Counters["bytes"] && !d.Counters["packets"] {
			readErr = errors.New("the driver counts neither bytes nor packets per station: update it, or use another adapter")
		}
	}
	for _, err := range []error{in.radioErr, readErr, in.stockErr, in.clientsErr, in.queueErr} {
		if err != nil && !errors.Is(err, nl80211.ErrUnsupported) {
			d.Problems = append(d.Problems, err.Error())
		}
	}

	note := func(applies bool, text string) {
		if applies {
			d.Notes = append(d.Notes, text)
		}
	}
	if err := limitation(in, r.Driver); err != nil {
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
