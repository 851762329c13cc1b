package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
)

// switches holds the one way to turn tuning on, and cwtune off, for each kind of install. The manual quotes them.
var switches = map[host.Install]struct{ on, off string }{
	host.ByHand:  {"start `cwtune run` again as root, without `--dry-run`", "end `cwtune run`"},
	host.Systemd: {"set `dry_run = false` in `" + config.DefaultPath + "`, and run `sudo systemctl restart cwtune`", "run `sudo systemctl disable --now cwtune`"},
	host.Procd: {
		"run `uci set cwtune.main.dry_run=0 && uci commit cwtune && service cwtune reload`",
		"run `uci set cwtune.main.enabled=0 && uci commit cwtune && service cwtune reload`",
	},
}

// A Setup is how cwtune is run on this machine, which decides its advice.
type Setup struct {
	Config *config.Config
	// Radios are those that are known. Of any other, only the name counts.
	Radios  []nl80211.Radio
	Install host.Install
}

// NewSetup returns this machine's.
func NewSetup(cfg *config.Config, radios []nl80211.Radio) Setup {
	return Setup{Config: cfg, Radios: radios, Install: host.ThisInstall()}
}

func (s Setup) radio(name string) nl80211.Radio {
	if i := slices.IndexFunc(s.Radios, func(r nl80211.Radio) bool { return r.BSSes[0].Name == name }); i >= 0 {
		return s.Radios[i]
	}
	return config.Named(name)
}

func (s Setup) settings(name string) config.Settings { return s.Config.For(s.radio(name)) }

// Tunes reports whether the settings let an interface be changed.
func (s Setup) Tunes(name string) bool {
	settings := s.settings(name)
	return settings.Enabled && !settings.DryRun
}

// Advise ends each verdict with what to do about it.
func (s Setup) Advise(radios []Summary) {
	needless := func(r Summary) bool { return r.Verdict == NotNeeded || r.Verdict == TurnOff }
	anyWatched := slices.ContainsFunc(radios, func(r Summary) bool { return !r.Stopped })
	othersNeedIt := slices.ContainsFunc(radios, func(r Summary) bool { return !needless(r) && (!r.Stopped || !anyWatched) })
	for i := range radios {
		r, settings := &radios[i], s.settings(radios[i].Interface)
		if r.Unproven {
			r.Words += " " + s.trialAdvice(r, &settings)
		}
		switch {
		case r.Verdict == TurnOn:
			r.Words += " " + s.TurnOn(r.Interface)
		case r.Trial != nil && r.Tuning && r.Verdict != KeepOn && runsTrials(&settings):
			r.Words += " " + r.Trial.Consequence() + " There is nothing to change."
		case r.Verdict == KeepOn:
			r.Words += " There is nothing to change. To see it at work, run `cwtune status --watch`."
		case needless(*r) && !settings.Enabled:
			r.Words += " It is off already, so there is nothing to run."
		case needless(*r) && othersNeedIt:
			r.Words += fmt.Sprintf(" To turn it off for this radio alone, set enabled to false for it in %s, and restart cwtune.", s.Config.Path())
		case needless(*r):
			r.Words += " To turn cwtune off, " + switches[s.Install].off + "."
		}
	}
}

func runsTrials(s *config.Settings) bool {
	return s.Trial && s.Site.KeyFile == "" && s.AssumeStations == 0
}

// trialAdvice says how a radio comes to its trial.
func (s Setup) trialAdvice(r *Summary, settings *config.Settings) string {
	switch {
	case settings.Site.KeyFile != "":
		return trial.NoneInASite
	case settings.AssumeStations > 0:
		return trial.NoneIfAssumed
	case !settings.Trial:
		return "The trial is turned off. To have one, set trial to true, or run `cwtune trial` in a busy hour, beside a dry run."
	case r.Tuning:
		return r.standing.Reached()
	}
	return "Tuning begins with a trial."
}

// DryRun says why an interface is only watched, and how to have it tuned. It is empty for any other.
func (s Setup) DryRun(name string) string {
	if settings := s.settings(name); !settings.Enabled || !settings.DryRun {
		return ""
	}
	return fmt.Sprintf("this is a dry run, because %s. %s", s.Config.WhyDryRun(s.radio(name)), s.TurnOn(name))
}

// TurnOn says how to have an interface tuned.
func (s Setup) TurnOn(name string) string {
	words := "To turn tuning on, " + switches[s.Install].on + "."
	if steps := s.otherSwitches(name); len(steps) > 0 {
		words += " Before that, " + strings.Join(steps, ", and ") + "."
	}
	return words
}

// otherSwitches says how to undo the off switches that the usual way leaves as they are.
func (s Setup) otherSwitches(name string) (steps []string) {
	dryRun, path := s.Config.DryRunOrigin(s.radio(name)), s.Config.Path()
	usualFile := (s.Install == host.Systemd && path == config.DefaultPath) || (s.Install == host.Procd && path == host.UCIFile)
	if dryRun.Flag && s.Install != host.ByHand {
		steps = append(steps, "stop running cwtune with --dry-run")
	}
	if !s.settings(name).Enabled {
		steps = append(steps, "set enabled to true in "+path)
	}
	switch {
	case s.Config.InDoubt():
		steps = append(steps, "mend the line that `cwtune check` names")
	case dryRun.File && dryRun.Table != "":
		steps = append(steps, fmt.Sprintf("set dry_run to false for %s in %s", dryRun.Table, path))
	case dryRun.File && !usualFile:
		steps = append(steps, "set dry_run to false in "+path)
	}
	return steps
}

// ExplainAbsence gives ErrNotRunning a cure that works under these settings. Any other error stays as it is.
func ExplainAbsence(err error, cfg *config.Config) error {
	if !errors.Is(err, ErrNotRunning) || cfg.AnyEnabled() {
		return err
	}
	return absence("cwtune is not running, because the enabled setting is off: " + host.Set("enabled", "true"))
}
