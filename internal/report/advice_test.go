package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/trial"
)

func setupWith(t *testing.T, file string, install host.Install, flags ...string) Setup {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cwtune.toml")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, _ := config.Salvage(path)
	for _, flag := range flags {
		_ = cfg.Override(flag, "true")
	}
	return Setup{Config: cfg, Install: install}
}

func adviceOn(s Setup, r Summary) string {
	r.Interface = "wlan0"
	radios := []Summary{r}
	s.Advise(radios)
	return radios[0].Words
}

func TestEachInstallHasOneWayToTurnTuningOn(t *testing.T) {
	manual, err := os.ReadFile("../../docs/install.md")
	if err != nil {
		t.Fatal(err)
	}
	for install, way := range map[host.Install]string{host.ByHand: "again as root", host.Systemd: "systemctl restart", host.Procd: "uci set cwtune.main.dry_run=0"} {
		sentence := "To turn tuning on, " + switches[install].on + "."
		// This is a dry run by hand, which beside a package must not lead to a second one.
		s := setupWith(t, "", install, "dry-run")
		for where, words := range map[string]string{
			"the log and doctor": s.DryRun("wlan0"), "the report": adviceOn(s, Summary{Verdict: TurnOn}), "the manual": strings.Join(strings.Fields(string(manual)), " "),
		} {
			if strings.Count(words, sentence) != 1 || !strings.Contains(sentence, way) || strings.Contains(words, "`kill") || strings.Contains(words, "sed -i") {
				t.Errorf("%s lacks %q: %.400s", where, sentence, words)
			}
		}
	}
}

func TestAnOffSwitchThatTheUsualWayLeavesIsNamed(t *testing.T) {
	for file, step := range map[string]string{
		"dry_run = true":                    "Before that, set dry_run to false in /",
		"[interface.wlan0]\ndry_run = true": `Before that, set dry_run to false for interface "wlan0" in /`,
		"dry_run = perhaps":                 "Before that, mend the line that `cwtune check` names.",
		"enabled = false":                   "Before that, set enabled to true in /",
	} {
		if got := setupWith(t, file, host.Systemd).TurnOn("wlan0"); !strings.Contains(got, step) {
			t.Errorf("%q: %s", file, got)
		}
	}
	if got := setupWith(t, "dry_run = true", host.ByHand, "dry-run").TurnOn("wlan0"); !strings.Contains(got, "set dry_run to false in /") {
		t.Errorf("with the flag too: %s", got)
	}
	packaged := Setup{Config: config.Default(), Install: host.Systemd}
	packaged.Config.ForceDryRun()
	if got := packaged.TurnOn("wlan0"); strings.Contains(got, "Before that") {
		t.Errorf("with the package's own file: %s", got)
	}
}

func TestAVerdictEndsWithWhatToDo(t *testing.T) {
	loss := &trial.Outcome{Loss: true}
	for _, c := range []struct {
		file   string
		report Summary
		words  string
	}{
		{"", Summary{Verdict: NotNeeded}, "run `sudo systemctl disable --now cwtune`."},
		{"enabled = false", Summary{Verdict: NotNeeded}, "off already, so there is nothing to run."},
		{"", Summary{Verdict: KeepOn}, "run `cwtune status --watch`."},
		{"", Summary{Verdict: TurnOff, Tuning: true, Trial: loss}, "So cwtune stays at stock, and tries again at"},
		{"trial = false", Summary{Verdict: TurnOff, Tuning: true, Trial: loss}, "run `sudo systemctl disable --now cwtune`."},
		{"", Summary{Verdict: CannotTell, Tuning: true, Trial: &trial.Outcome{}}, "So cwtune tunes, and tries again at"},
		{"", Summary{Unproven: true, Tuning: true}, "A trial begins as soon as"},
		{"", Summary{Unproven: true, Tuning: true, standing: trial.Status{Pairs: 4}}, "goes on with pair 5 when the load next calls for tuning."},
		{"", Summary{Unproven: true, Tuning: true, standing: trial.Status{InAPair: true}}, "A trial is under way, in pair 1: tuning and stock take turns."},
		{"dry_run = true", Summary{Unproven: true, Verdict: TurnOn}, "Tuning begins with a trial. To turn tuning on, "},
		{"[interface.wlan0]\ntrial = false", Summary{Unproven: true, Tuning: true}, "set trial to true"},
		{"peer_key_file = '/etc/cwtune.key'", Summary{Unproven: true, Tuning: true}, "Members of a site run no trial, since"},
	} {
		if got := adviceOn(setupWith(t, c.file, host.Systemd), c.report); !strings.Contains(got, c.words) {
			t.Errorf("%q: %s", c.file, got)
		}
	}
}

func TestWithAssumedStationsNoTrialIsPromisedOrSaidToHoldStock(t *testing.T) {
	setup := setupWith(t, "", host.Systemd)
	setup.Config.Shared().AssumeStations = 30
	unproven, lost := adviceOn(setup, Summary{Tuning: true, Unproven: true}), adviceOn(setup, Summary{Tuning: true, Verdict: TurnOff, Trial: &trial.Outcome{Loss: true}})
	if !strings.Contains(unproven, "No trial runs with --assume-stations") || strings.Contains(lost, "stays at stock") {
		t.Errorf("%s\n%s", unproven, lost)
	}
}

func TestOneRadiosVerdictDoesNotStopTheOthers(t *testing.T) {
	radios := []Summary{{Verdict: NotNeeded}, {Verdict: KeepOn}}
	setupWith(t, "", host.Systemd).Advise(radios)
	if !strings.Contains(radios[0].Words, "for this radio alone") {
		t.Error(radios[0].Words)
	}
}
