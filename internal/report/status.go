package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/pipeline"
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
	// Chosen differs from InForce in a dry run.
	Chosen radio.Windows `json:"chosen"`
	Reason string        `json:"reason"`
	State  string        `json:"state,omitempty"`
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
	// MeasuredStockMbps is as in a decision.
	MeasuredStockMbps *float64       `json:"measured_stock_mbps,omitempty"`
	Peers             []Peer         `json:"peers,omitempty"`
	Totals            history.Totals `json:"totals"`

	// Stations are the last few minutes of the devices that are there now, the worst first.
	// MoreStations were left out of a reply that had no room for them.
	Stations     []lag.Device `json:"stations"`
	MoreStations int          `json:"more_stations,omitempty"`
	// ProbeProblem says why round trips are not measured.
	ProbeProblem string `json:"probe_problem,omitempty"`

	// Facts are what Describe returns.
	Facts Facts `json:"facts"`

	// Changes holds the latest few, newest first.
	Changes      []Change `json:"changes,omitempty"`
	ChangeCount  uint64   `json:"change_count"`
	ProblemCount uint64   `json:"problem_count"`

	history *history.History
	trips   tripCounts
	// tuning says that it is not in a dry run, even if it is blocked.
	tuning bool
}

// Complete fills in Stations and Facts, which take too long for each poll.
func (r *RadioStatus) Complete() { r.Stations, r.Facts = r.history.Lag.Recent(r.tuning), r.Describe() }

// A Change is one change of the windows in force.
type Change struct {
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
