package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/trial"
)

func setupWith(t *testing.T, file string, p host.Daemon) Setup {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my cwtune.toml")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, _ := config.Salvage(path)
	if len(p.Args) > 2 {
		_ = cfg.Override("dry-run", "true")
	}
	return Setup{Config: cfg, Process: p}
}

var service = host.Daemon{Service: true, PID: 7}

func TestAVerdictEndsWithTheCommandThatActsOnIt(t *testing.T) {
	byHand := host.Daemon{PID: 7, Args: []string{"./cwtune", "run", "--dry-run", "wlan 0;"}}
	asRoot := host.Daemon{PID: 7, Privileged: true, Args: []string{"cwtune", "run"}}
	for _, c := range []struct {
		file    string
		process host.Daemon
		verdict Verdict
		end     string
	}{
		{"dry_run = true", service, TurnOn, "cwtune.toml' && sudo systemctl reload cwtune`."},
		{"", host.Daemon{Service: true}, TurnOn, "run `sudo systemctl restart cwtune`."},
		{"[interface.wlan0]\ndry_run = true", service, TurnOn, "cwtune.toml, and run `sudo systemctl reload cwtune`."},
		{"dry_run = perhaps", service, TurnOn, "`cwtune check` names, and run `sudo systemctl reload cwtune`."},
		{"", byHand, TurnOn, "run `kill 7 && sleep 1 && sudo ./cwtune run 'wlan 0;'`."},
		{"dry_run = true", asRoot, TurnOn, "run `sudo kill 7 && sleep 1 && sudo cwtune run --dry-run=false`."},
		{"", service, TurnOff, "run `sudo systemctl disable --now cwtune`."},
		{"", byHand, NotNeeded, "run `kill 7`."},
		{"enabled = false", service, NotNeeded, "off already, so there is nothing to run."},
		{"", host.Daemon{Args: asRoot.Args}, TurnOn, "my cwtune.toml'`."},
		{"", service, KeepOn, "run `cwtune status --watch`."},
	} {
		got := setupWith(t, c.file, c.process).Advise([]Summary{{Interface: "wlan0", Verdict: c.verdict}})
		if !strings.HasSuffix(got[0].Words, c.end) {
			t.Errorf("%+v: %s", c, got[0].Words)
		}
	}
}

func TestAVerdictThatWaitsForATrialSaysHowOneComes(t *testing.T) {
	for _, c := range []struct {
		file   string
		report Summary
		words  string
	}{
		{"", Summary{Tuning: true}, "set trial = true in "},
		{"trial = true", Summary{Tuning: true}, "A trial begins as soon as"},
		{"trial = true", Summary{Tuning: true, TrialPairs: 4}, "has reached pair 5."},
		{"trial = true\ndry_run = true", Summary{Verdict: TurnOn}, "The service runs a trial by itself when it tunes. To turn it on, run"},
		{"trial = true\n[interface.wlan0]\ntrial = false", Summary{Tuning: true}, "set trial = true in "},
		{"trial = true\npeer_key_file = '/etc/cwtune.key'", Summary{Tuning: true}, "Members of a site run no trial, since"},
	} {
		c.report.Interface, c.report.Unproven = "wlan0", true
		if got := setupWith(t, c.file, service).Advise([]Summary{c.report}); !strings.Contains(got[0].Words, c.words) {
			t.Errorf("%q: %s", c.file, got[0].Words)
		}
	}
}

func TestWithAssumedStationsNoTrialIsPromisedOrSaidToHoldStock(t *testing.T) {
	setup := setupWith(t, "trial = true", service)
	setup.Config.Shared().AssumeStations = 30
	got := setup.Advise([]Summary{
		{Interface: "wlan0", Tuning: true, Unproven: true},
		{Interface: "wlan1", Tuning: true, Verdict: TurnOff, Trial: &trial.Outcome{Loss: true}},
	})
	if !strings.Contains(got[0].Words, "No trial runs with --assume-stations") || strings.Contains(got[1].Words, "stays at stock") {
		t.Errorf("%s\n%s", got[0].Words, got[1].Words)
	}
}

func TestARunByHandIsToldOfTheFlagForATrial(t *testing.T) {
	got := setupWith(t, "", host.Daemon{PID: 7}).Advise([]Summary{{Unproven: true}})
	if !strings.Contains(got[0].Words, "add --trial") {
		t.Error(got[0].Words)
	}
}

func TestOneRadiosVerdictDoesNotStopTheOthers(t *testing.T) {
	got := setupWith(t, "", service).Advise([]Summary{{Verdict: NotNeeded}, {Verdict: KeepOn}})
	if !strings.Contains(got[0].Words, "for this radio alone") {
		t.Error(got[0].Words)
	}
}

func TestTheAdvisedEditTurnsTuningOn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("NOT RUN: the advice is for systemd and GNU sed")
	}
	for _, file := range []string{"dry_run = true", "  dry_run=true # for now\n", `dry_run = "yes"`, "dry_run = 1"} {
		s := setupWith(t, file, service)
		_, command, _ := strings.Cut(s.TurnOn("wlan0"), "`sudo ")
		edit, _, _ := strings.Cut(command, " && ")
		if output, err := exec.CommandContext(t.Context(), "sh", "-c", edit).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", edit, err, output)
		}
		if cfg, err := config.Load(s.Config.Path()); err != nil || !s.Config.Shared().DryRun || cfg.Shared().DryRun {
			t.Errorf("%q is still a dry run after %s: %v", file, edit, err)
		}
	}
}
