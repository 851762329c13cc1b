package control

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/hostapd"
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
	// InForce is set if a cwtune has changed the radio, and LeftChanged if it has gone since.
	InForce     *radio.Windows `json:"in_force,omitempty"`
	LeftChanged bool           `json:"left_changed,omitempty"`

	// ProbeProblem says why round trips cannot be measured. Tuning does not need them.
	ProbeProblem string `json:"probe_problem,omitempty"`

	// Problems prevent tuning, and Notes do not. Each names its fix, if it has one.
	Problems []string `json:"problems,omitempty"`
	Notes    []string `json:"notes,omitempty"`
}

var offloadCheck = "hardware offload can hide traffic from the counters, which then looks like a neighbour's. To check, upload from one device, and compare its rate " +
	"with the goodput in `cwtune status`. If that is far lower, " +
	host.Either("turn the driver's offload off (wed_enable=N for MediaTek's)", "turn hardware flow offloading off in the firewall's settings, and wed_enable in /etc/modules.conf")

// Diagnose examines every selected radio, and changes nothing.
func (s *System) Diagnose(cfg *config.Config) (found []Diagnosis, _ error) {
	defer s.Close()
	all, err := s.AllRadios()
	if err != nil {
		return nil, err
	}
	radios, err := Select(all, cfg)
	for _, r := range radios {
		found = append(found, s.AccessPoint(r, cfg.For(r)).diagnose())
	}
	if len(found) > 0 {
		found[0].Notes = append(found[0].Notes, cfg.Warnings(all)...)
	}
	return found, err
}

func (a *AccessPoint) diagnose() Diagnosis {
	defer func() { _, _ = a.Close() }() // nothing was changed, so nothing can fail
	a.refresh()
	r, in, facts := a.radio, &a.inspection, a.Facts()
	d := Diagnosis{
		Radio: r.Name, Interfaces: InterfaceNames(r), Driver: r.Driver.Name, FreqMHz: r.FreqMHz,
		ClientsLever: cmp.Or(in.radioErr, in.clientsErr) == nil, APLever: cmp.Or(in.radioErr, in.queueErr) == nil,
		Stock: in.stock, StockFrom: in.stockPath, InForce: a.ownership.InForce, LeftChanged: a.ownership.Abandoned(),
	}

	snapshot, readErr := a.snapshot()
	if readErr == nil {
		d.Stations, d.Counters = len(snapshot.Stations), availableCounters(snapshot, r.Driver)
		if d.Stations > 0 && !d.Counters["bytes"] && !d.Counters["packets"] {
			readErr = errors.New("the driver counts neither bytes nor packets per station: update it, or use another adapter")
		}
	}
	if d.LeftChanged {
		d.Problems = append(d.Problems, a.ownership.String())
	}
	for _, err := range append(facts.Obstacles, readErr) {
		if err != nil {
			d.Problems = append(d.Problems, err.Error())
		}
	}

	note := func(applies bool, text string) {
		if applies {
			d.Notes = append(d.Notes, text)
		}
	}
	note(!d.LeftChanged && a.ownership != Ownership{}, a.ownership.String())
	note(facts.Limitation != nil, fmt.Sprint(facts.Limitation))
	d.Notes = append(d.Notes, facts.Caveats...)
	note(readErr == nil && !d.Counters["survey"], "without a survey, a busy neighbour shows only after a try of a second or so")
	note(readErr == nil && d.Stations == 0, "no station is associated, so the station counters could not be checked")
	note(readErr == nil && r.Driver.MayOffload, offloadCheck)
	if facts.ProbeErr != nil {
		d.ProbeProblem = facts.ProbeErr.Error()
	}
	return d
}

// availableCounters takes a zero for absent, since drivers report both alike. An empty
// queue and unmarked traffic are usual, so those two go by what is known of the driver.
func availableCounters(s *radio.Snapshot, driver nl80211.Driver) map[string]bool {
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
		"backlog": func(s radio.Station) bool {
			return counts(s.TxBacklogPackets) || (s.TxBacklogPackets != nil && !driver.HidesBacklog)
		},
		"categories": func(s radio.Station) bool {
			c := cmp.Or(s.RxMSDUs, &radio.Categories{})
			return c.Background+c.Video+c.Voice > 0 || (c.BestEffort > 0 && !driver.HidesCategories)
		},
		"rate":   func(s radio.Station) bool { return s.RxRate != nil },
		"signal": func(s radio.Station) bool { return s.SignalDBm != nil && *s.SignalDBm < 0 },
	} {
		counters[name] = slices.ContainsFunc(s.Stations, has)
	}
	return counters
}
