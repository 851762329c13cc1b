package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
)

// A Setup is how cwtune is run on this system, which decides the commands that turn it on and off.
type Setup struct {
	Config *config.Config
	// Radios are those that are known. Of any other, only the name counts.
	Radios  []nl80211.Radio
	Process host.Daemon
}

// Radio returns the radio that has an interface.
func (s Setup) Radio(name string) nl80211.Radio {
	if i := slices.IndexFunc(s.Radios, func(r nl80211.Radio) bool { return r.BSSes[0].Name == name }); i >= 0 {
		return s.Radios[i]
	}
	return config.Named(name)
}

// Tunes reports whether the settings let an interface be changed.
func (s Setup) Tunes(name string) bool {
	settings := s.Config.For(s.Radio(name))
	return settings.Enabled && !settings.DryRun
}

// Advise ends each verdict with the command that acts on it.
func (s Setup) Advise(radios []Summary) []Summary {
	needless := func(r Summary) bool { return r.Verdict == NotNeeded || r.Verdict == TurnOff }
	othersNeedIt := slices.ContainsFunc(radios, func(r Summary) bool { return !needless(r) && (!r.Stopped || !s.Process.Running()) })
	for i := range radios {
		r := &radios[i]
		if r.Unproven {
			r.Words += " " + s.trialAdvice(r)
		}
		switch {
		case r.Verdict == TurnOn:
			r.Words += " To turn it on, " + s.TurnOn(r.Interface) + "."
		case r.Verdict == TurnOff && s.runsTrials(r.Interface):
			r.Words += " " + (&trial.Record{Outcome: r.Trial}).Consequence() + " There is nothing to change."
		case r.Verdict == KeepOn:
			r.Words += " There is nothing to change. To see it at work, run `cwtune status --watch`."
		case needless(*r) && !s.Config.For(s.Radio(r.Interface)).Enabled:
			r.Words += " It is off already, so there is nothing to run."
		case needless(*r) && othersNeedIt:
			r.Words += fmt.Sprintf(" To turn it off for this radio alone, set enabled to false for it in %s, and run %s.", s.Config.Path(), s.Process.Reload())
		case needless(*r):
			r.Words += " To turn it off, " + s.Process.Stop() + "."
		}
	}
	return radios
}

func (s Setup) runsTrials(name string) bool {
	settings := s.Config.For(s.Radio(name))
	return settings.Trial && settings.Site.KeyFile == "" && settings.AssumeStations == 0
}

// trialAdvice says how a radio comes to its trial.
func (s Setup) trialAdvice(r *Summary) string {
	switch {
	case s.Config.Shared().Site.KeyFile != "":
		return trial.NoneInASite
	case s.Config.Shared().AssumeStations > 0:
		return trial.NoneIfAssumed
	case r.Tuning && s.runsTrials(r.Interface):
		return trial.Reached(r.TrialPairs)
	case s.runsTrials(r.Interface):
		return "The service runs a trial by itself when it tunes."
	case s.Process.Running() && !s.Process.Service:
		return "To have it begin with a trial, add --trial to its command."
	case host.OpenWrt():
		return "To have the service run a trial, " + host.Set("trial", "true") + "."
	}
	return fmt.Sprintf("To have the service run a trial, set trial = true in %s, and reload it. Or run `cwtune trial` in a busy hour, beside a dry run.", s.Config.Path())
}

// DryRun says why an interface is only watched, and how to have it tuned. It is empty for any other.
func (s Setup) DryRun(name string) string {
	r := s.Radio(name)
	if settings := s.Config.For(r); !settings.Enabled || !settings.DryRun {
		return ""
	}
	return fmt.Sprintf("this is a dry run, because %s. To tune, %s", s.Config.WhyDryRun(r), s.TurnOn(name))
}

// TurnOn says how to have an interface tuned.
func (s Setup) TurnOn(name string) string {
	r, p := s.Radio(name), s.Process
	settings, dryRun, path := s.Config.For(r), s.Config.OriginOf("dry_run", r), s.Config.Path()
	switch {
	case s.Config.InDoubt():
		return "mend the line that `cwtune check` names, and run " + p.Reload()
	case !settings.Enabled:
		return s.enable(s.Config.OriginOf("enabled", r))
	case !p.Service:
		args := slices.DeleteFunc(slices.Clone(p.Args), func(arg string) bool { return strings.HasPrefix(arg, "--dry-run") })
		if !p.Running() && path != config.Locate() {
			args = append(args, "--config", path)
		}
		if dryRun.File {
			args = append(args, "--dry-run=false")
		}
		return "run " + p.RunAgain(args)
	case dryRun.Flag:
		return "take --dry-run out of the service's command, and run " + host.Service("restart")
	case !settings.DryRun:
		return "run " + p.Reload()
	case dryRun.Table != "":
		return fmt.Sprintf("set dry_run to false for %s in %s, and run %s", dryRun.Table, path, p.Reload())
	case host.OpenWrt():
		return host.Set("dry_run", "false")
	}
	return "run `sudo sed -i '0,/^ *dry_run *=.*/s//dry_run = false/' " + text.Shell(path) + " && " + p.Reload()[1:]
}

func (s Setup) enable(o config.Origin) string {
	if o.Table == "" && host.OpenWrt() {
		return host.Set("enabled", "true")
	}
	return fmt.Sprintf("set enabled to true in %s, and run %s", s.Config.Path(), s.Process.Reload())
}

// Explain gives ErrNotRunning a cure that works under these settings. Any other error stays as it is.
func (s Setup) Explain(err error) error {
	if !errors.Is(err, ErrNotRunning) || s.Config.AnyEnabled() {
		return err
	}
	return absence("cwtune is not running, because the enabled setting is off: " + s.enable(config.Origin{}))
}
