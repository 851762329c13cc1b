package agent

import (
	"io"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/report"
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
type RadioDiagnosis control.Diagnosis

// Diagnose examines every selected radio, and changes nothing.
func Diagnose(cfg *Config) Diagnosis { return diagnose(control.ThisSystem(), cfg.inner()) }

func diagnose(sys *control.System, cfg *config.Config) Diagnosis {
	all, _ := sys.AllRadios() // Diagnose meets any error
	radios, err := sys.Diagnose(cfg)
	d := Diagnosis{OK: err == nil, Radios: []RadioDiagnosis{}}
	if err != nil {
		d.Problem = err.Error()
	}
	setup := report.Setup{Config: cfg, Radios: all, Process: host.NoDaemon()}
	for _, r := range radios {
		if advice := setup.DryRun(r.Interfaces[0]); advice != "" {
			r.Notes = append(r.Notes, advice)
		}
		d.OK = d.OK && len(r.Problems) == 0
		d.Radios = append(d.Radios, RadioDiagnosis(r))
	}
	return d
}

// Restore sets every selected radio to the values in its hostapd.conf, and says so
// on out. With onlyIfChanged it touches just those that a cwtune left changed and
// that none is tuning, and finding no radio is no error.
func Restore(cfg *Config, onlyIfChanged bool, out io.Writer) error {
	return control.ThisSystem().Restore(cfg.inner(), onlyIfChanged, out)
}
