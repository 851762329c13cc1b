package agent

import (
	"encoding/json"
	"time"

	"github.com/cwtune/cwtune/internal/report"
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
	Waiting string        `json:"waiting,omitempty"`
	Radios  []RadioStatus `json:"radios"`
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

	Estimate      *radio.Estimate   `json:"estimate,omitempty"`
	MeasuredMbps  *float64          `json:"measured_mbps,omitempty"`
	PredictedMbps *radio.Prediction `json:"predicted_mbps,omitempty"`

	// Changes holds the latest few, newest first.
	Changes      []Change `json:"changes,omitempty"`
	ChangeCount  uint64   `json:"change_count"`
	ProblemCount uint64   `json:"problem_count"`
}

// A Change is one change of the windows in force.
type Change struct {
	Time time.Time `json:"time"`
	radio.Windows
	Reason string `json:"reason"`
}

// ErrNotRunning means that no daemon listens on the status socket.
var ErrNotRunning = report.ErrNotRunning

// QueryStatus asks the daemon that runs with this configuration. The types above
// are the part of `cwtune status --json` that this package promises.
func QueryStatus(cfg *Config) (status Status, _ error) {
	data, err := report.Fetch(cfg.inner().Shared().StatusSocket)
	if err == nil {
		err = json.Unmarshal(data, &status)
	}
	return status, err
}

// Describe returns a decision as one line for people.
func Describe(d *radio.Decision) string { return report.Describe(d) }
