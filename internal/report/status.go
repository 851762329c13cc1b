// Package report tells people what happened: in the status, in the week's report with its
// verdict, in the metrics and on the page.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// Mode is what the daemon is doing with a radio.
type Mode string

// A blocked radio is held at stock by a problem, which its Reason names.
const (
	ModeTuning  Mode = "tuning"
	ModeDryRun  Mode = "dry-run"
	ModeBlocked Mode = "blocked"
)

// ModeOf returns the mode of one turn of the loop.
func ModeOf(s *pipeline.Step, f *control.Facts) Mode {
	switch {
	case s.Problem != nil:
		return ModeBlocked
	case f.Settings.DryRun:
		return ModeDryRun
	}
	return ModeTuning
}

// Status is the state of a running daemon.
type Status struct {
	Version string `json:"version"`
	// Waiting says why no radios can be found, if none can.
	Waiting string `json:"waiting,omitempty"`
	// Warnings are about the whole daemon, such as a reload that it refused.
	Warnings []string      `json:"warnings,omitempty"`
	Radios   []RadioStatus `json:"radios"`
	// Site is nil unless the daemon tunes together with others.
	Site *peers.Status `json:"site,omitempty"`
	// Hidden says why there are no names or addresses, if the daemon withheld them.
	Hidden string `json:"hidden,omitempty"`
}

// RadioStatus is the state of one radio after its latest poll.
type RadioStatus struct {
	Interface  string    `json:"interface"`
	Radio      string    `json:"radio"`
	Driver     string    `json:"driver"`
	FreqMHz    int       `json:"freq_mhz"`
	Mode       Mode      `json:"mode"`
	Updated    time.Time `json:"updated"`
	Associated int       `json:"associated"`

	InForce radio.Windows `json:"in_force"`
	Stock   radio.Windows `json:"stock"`
	// MinCWMax is a regulator's floor under the clients' CWmax.
	MinCWMax radio.CW `json:"min_cwmax,omitempty"`
	// Chosen differs from InForce in a dry run.
	Chosen radio.Windows `json:"chosen"`
	Reason string        `json:"reason"`
	State  string        `json:"state,omitempty"`
	// HostapdConf holds the lines that would set a dry run's Chosen, unless that is stock. Doubtful is as in a decision.
	HostapdConf []string `json:"hostapd_conf,omitempty"`
	Doubtful    bool     `json:"doubtful,omitempty"`
	// Trial is nil unless the settings ask for one.
	Trial *pipeline.TrialStatus `json:"trial,omitempty"`
	// Ownership is set if another cwtune has the radio, or left it changed.
	Ownership   string `json:"custody,omitempty"`
	LeftChanged bool   `json:"left_changed,omitempty"`
	// Obstacles are what would keep a dry run from tuning.
	Obstacles []string `json:"obstacles,omitempty"`

	Estimate      *radio.Estimate   `json:"estimate,omitempty"`
	MeasuredMbps  *float64          `json:"measured_mbps,omitempty"`
	PredictedMbps *radio.Prediction `json:"predicted_mbps,omitempty"`
	// OptimalW is the paper's window for the Estimate.
	OptimalW float64 `json:"w_opt,omitempty"`
	// MeasuredStockMbps is as in a decision.
	MeasuredStockMbps *float64       `json:"measured_stock_mbps,omitempty"`
	Peers             []Peer         `json:"peers,omitempty"`
	Totals            history.Totals `json:"totals"`

	// Lagging says in words who lags now, if anyone does. Stations are the devices' last minute, the worst first.
	// MoreStations were left out of a reply that had no room for them.
	Lagging      string   `json:"lagging,omitempty"`
	Stations     []Device `json:"stations"`
	MoreStations int      `json:"more_stations,omitempty"`
	// ProbeProblem says why round trips are not measured.
	ProbeProblem string `json:"probe_problem,omitempty"`

	// Facts are what Describe returns.
	Facts Facts `json:"facts"`

	// Changes holds the latest few, newest first.
	Changes      []Applied `json:"changes,omitempty"`
	ChangeCount  uint64    `json:"change_count"`
	ProblemCount uint64    `json:"problem_count"`

	trips tripCounts
}

// keptChanges is how many of the latest changes the status shows.
const keptChanges = 5

// Update takes in one turn of the loop, which the history has taken in already.
func (r *RadioStatus) Update(s *pipeline.Step, f *control.Facts, h *history.History, now time.Time) {
	r.Interface, r.Radio, r.Driver, r.FreqMHz = f.Radio.BSSes[0].Name, f.Radio.Name, f.Radio.Driver.Name, f.Radio.FreqMHz
	r.Mode, r.Updated, r.Reason, r.State, r.Doubtful = ModeOf(s, f), now, s.Reason, s.State, s.Doubtful
	r.InForce, r.Stock, r.Chosen = s.After, s.Stock, s.Windows
	r.Estimate, r.MeasuredMbps, r.PredictedMbps, r.MeasuredStockMbps = s.Estimate, s.MeasuredMbps, s.PredictedMbps, s.MeasuredStockMbps
	snapshot := cmp.Or(s.Snapshot, &radio.Snapshot{})
	r.Associated, r.MinCWMax = len(snapshot.Stations), snapshot.MinCWMax
	r.trips.add(s.Lag)
	r.Totals, r.trips.late = h.Counters()
	if s.Problem != nil {
		r.ProblemCount++
	} else {
		r.Trial = s.TrialStatus // a problem only puts it off
	}
	if s.After != s.Before {
		d, kept := s.Applied(), r.Changes[:min(len(r.Changes), keptChanges-1)]
		r.Changes = append([]Applied{{Time: now, Windows: d.Windows, Reason: d.Reason}}, kept...)
		r.ChangeCount++
	}
	r.updateFacts(f)
}

func (r *RadioStatus) updateFacts(f *control.Facts) {
	r.ProbeProblem, r.Ownership, r.LeftChanged, r.Obstacles, r.HostapdConf = "", "", f.Ownership.Abandoned(), nil, nil
	if f.ProbeErr != nil {
		r.ProbeProblem = f.ProbeErr.Error()
	}
	if f.Ownership.Held || f.Ownership.Changed {
		r.Ownership, r.InForce = f.Ownership.String(), *cmp.Or(f.Ownership.InForce, &r.InForce)
	}
	if !f.Settings.DryRun {
		return
	}
	for _, err := range f.Obstacles {
		r.Obstacles = append(r.Obstacles, err.Error())
	}
	if r.Chosen != r.Stock {
		r.HostapdConf = f.Stock.LinesFor(r.Chosen)
	}
}

// A status looks back on recentSeconds. Lag that ended within goingOnSeconds may not have ended, since probes can be seconds apart.
const recentSeconds, goingOnSeconds = when.Minute, 10

// Complete fills in what takes too long for each poll. The query need only say how to answer.
func (s *Status) Complete(radios []Radio, q Query) {
	q.Span, q.Idle = when.Span{Start: q.Now - recentSeconds, End: when.Always.End}, true
	recent := Ask(radios, q).Radios
	for i := range s.Radios {
		r := &s.Radios[i]
		if at := slices.IndexFunc(recent, func(each Summary) bool { return each.Interface == r.Interface }); at >= 0 {
			r.Stations, r.MoreStations, r.Lagging = recent[at].Stations, recent[at].MoreStations, lagging(recent[at].Episodes, q.Now)
		}
		if r.Facts = r.Describe(); r.Estimate != nil {
			r.OptimalW = OptimalWindow(r.Estimate)
		}
	}
}

func lagging(episodes []Episode, now int64) string {
	var macs, causes []string
	for i := range episodes {
		for _, d := range episodes[i].Devices {
			if d.End >= now-goingOnSeconds {
				macs, causes = append(macs, d.MAC), append(causes, string(episodes[i].Cause))
			}
		}
	}
	slices.Sort(macs)
	slices.Sort(causes)
	switch count, why := len(slices.Compact(macs)), strings.Join(slices.Compact(causes), ", "); count {
	case 0:
		return ""
	case 1:
		return "1 device is lagging now: " + why
	default:
		return fmt.Sprintf("%d devices are lagging now: %s", count, why)
	}
}

// An Applied is one change of the windows in force.
type Applied struct {
	Time time.Time `json:"time"`
	radio.Windows
	Reason string `json:"reason"`
}

// Line sums the status up for the service manager.
func Line(s Status) string {
	parts := slices.Clone(s.Warnings)
	for _, r := range s.Radios {
		parts = append(parts, fmt.Sprintf("%s (%s): %v; %s", r.Interface, r.Mode, r.InForce, cmp.Or(r.Ownership, r.Reason)))
	}
	return cmp.Or(strings.Join(parts, " | "), s.Waiting, "starting")
}
