package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"cwtune": main}) }

const tracePath = "../../agent/testdata/ns3-uplink.jsonl"

func TestScripts(t *testing.T) {
	trace, err := filepath.Abs(tracePath)
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: func(e *testscript.Env) error {
		e.Setenv("TRACE", trace)
		return nil
	}})
}

// A simulator sends the next snapshot only once it has the last decision.
func TestReplayAnswersEachLineBeforeReadingOn(t *testing.T) {
	trace, err := os.ReadFile(tracePath)
	if err != nil {
		t.Fatal(err)
	}
	stdin, snapshots := io.Pipe()
	decisions, stdout := io.Pipe()
	root := newRoot()
	root.SetArgs([]string{"replay", "--json", "-"})
	root.SetIn(stdin)
	root.SetOut(stdout)
	done := make(chan error, 1)
	go func() { done <- errors.Join(root.Execute(), stdout.Close(), stdin.Close()) }()

	answers := bufio.NewScanner(decisions)
	for line := range strings.Lines(string(trace)) {
		if _, err := io.WriteString(snapshots, line); err != nil || !answers.Scan() {
			t.Fatal("no answer:", err)
		}
		var d radio.Decision
		if err := json.Unmarshal(answers.Bytes(), &d); err != nil || !d.Legal() || strings.Count(answers.Text(), `"clients"`) != 1 {
			t.Fatalf("%s: %v", answers.Text(), err)
		}
	}
	if err := errors.Join(snapshots.Close(), <-done); err != nil {
		t.Error(err)
	}
}

func TestStatusFitsATerminal(t *testing.T) {
	tuned := radio.Windows{Clients: radio.Window{Min: 1023, Max: 1023}, AP: radio.Window{Min: 255, Max: 1023}}
	reason := strings.Repeat("a long reason ", 20) + "\x1b[2J"
	var out strings.Builder
	err := printStatus(&out, report.Status{Radios: []report.RadioStatus{{
		Interface: "fifteen-letters", Radio: "phy0", Driver: "mac80211_hwsim", FreqMHz: 5180, Mode: report.ModeDryRun, Associated: 2007,
		InForce: radio.DefaultStock(), Stock: radio.DefaultStock(), Chosen: tuned, Reason: reason,
		Estimate:     &radio.Estimate{Contenders: 1999.5, SNRdB: 41, OwnAirtime: 0.6, BusyAirtime: new(0.97), Assumptions: []string{reason}},
		MeasuredMbps: new(1234.5), PredictedMbps: &radio.Prediction{Stock: 1234.5, Chosen: 2345.6},
		Changes: []report.Applied{{Time: time.Now(), Windows: tuned, Reason: reason}},
	}}})
	if err != nil || strings.Contains(out.String(), "\x1b") || !strings.Contains(out.String(), "would set   clients 1023/1023") {
		t.Errorf("%v\n%s", err, &out)
	}
	for line := range strings.Lines(out.String()) {
		if len(line) > pageWidth+1 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestNoColor(t *testing.T) {
	// Any character device passes for a terminal.
	terminal, err := os.Open(os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	t.Setenv("TERM", "xterm")
	for value, want := range map[string]bool{"": true, "1": false} {
		t.Setenv("NO_COLOR", value)
		if newPage(terminal).colour != want {
			t.Errorf("NO_COLOR=%s", value)
		}
	}
}

func TestStatusExplainsTheWorstDeviceOfEachCause(t *testing.T) {
	devices := slices.Repeat([]report.Device{{Identity: radio.Identity{MAC: "02:00:00:00:00:01"}, Cause: lag.Crowd, LateWords: "40 s", RoundTrips: &report.Trips{MedianMS: 212, P95MS: 800, Late: 0.76}, Evidence: "Why."}}, 30)
	devices = append(devices, report.Device{Identity: radio.Identity{Name: "a\x1b[2Jtablet"}, Cause: lag.Signal, Evidence: "It has gone.", Advice: "Let it go."})
	var out strings.Builder
	err := printStatus(&out, report.Status{Radios: []report.RadioStatus{{Estimate: &radio.Estimate{Light: 2}, Stations: devices}}})
	text := strings.Join(strings.Fields(out.String()), " ")
	if err != nil || strings.Count(text, "crowd 40 s 212 ms 800 ms") != 4 || strings.Count(text, "Why.") != 1 ||
		!strings.Contains(text, `a\x1b[2Jtablet signal - - - It has gone. Let it go. and 26 more`) {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestACommandIsNeverWrapped(t *testing.T) {
	command := "`" + strings.Repeat("word ", 20) + "`"
	p := newPage(io.Discard)
	p.row("verdict", "To do that, run "+command+".")
	if !strings.Contains(p.String(), command+".\n") {
		t.Error(p.String())
	}
}

func TestAPlainBuildsVersionIsItsCommit(t *testing.T) {
	const commit = "0123456789abcdef0123456789abcdef01234567"
	built := func(stamped, modified string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Version: stamped}, Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: commit}, {Key: "vcs.modified", Value: modified}}}
	}
	for want, info := range map[string]*debug.BuildInfo{
		"0123456789ab": built("v0.0.0-20260101000000-0123456789ab", "false"), "0123456789ab+modified": built("(devel)", "true"),
		"v1.2.0": built("v1.2.0", "false"), "unknown": {Main: debug.Module{Version: "(devel)"}},
	} {
		if got := versionOf(info); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestWhatATrialDidNotMeasureIsNull(t *testing.T) {
	const want = `{"verdict":"not enough contention to tell","pairs":0,"words":"There was not enough contention to tell, so try again while several devices upload at once.",` +
		`"stock_mbps":null,"tuned_mbps":null,"gain":null,"gain_low":null,"gain_high":null}` + "\n"
	var out strings.Builder
	if err := printTrialJSON(&out, &agent.TrialReport{Result: new(trial.Trial).Result()}); out.String() != want {
		t.Errorf("%s: %v", &out, err)
	}
}

func TestAnAnonymousAnswerSaysSo(t *testing.T) {
	const why = "Names are hidden."
	var out strings.Builder
	err := errors.Join(printStatus(&out, report.Status{Hidden: why}), printReport(&out, report.Report{Hidden: why}, &report.Query{Span: when.Always}),
		printReport(&out, report.Report{Hidden: why, Radios: []report.Summary{{}}}, &report.Query{Question: report.Question{Devices: []string{"anna"}}}))
	if err != nil || strings.Count(out.String(), why) != 3 {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestSolveGivesTheLoggedWindowForTheLoggedInputs(t *testing.T) {
	output := func(args ...string) string {
		var out strings.Builder
		root := newRoot()
		root.SetArgs(args)
		root.SetOut(&out)
		if err := root.Execute(); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	inputs := regexp.MustCompile(`(\w+) model: n (\d+), rho (\S+) dB, mu (\S+), tau_T (\S+), tau_F (\S+), a (\S+), x (\S+), optimal W ([\d.]+)`)
	for _, model := range []string{"collision", "capture"} {
		lines := inputs.FindAllStringSubmatch(output("replay", "--model", model, tracePath), -1)
		if len(lines) != 15 {
			t.Fatalf("%d lines have the inputs", len(lines))
		}
		for _, in := range lines {
			var a answer
			err := json.Unmarshal([]byte(output("solve", "--json", "--model", in[1], "--stations", in[2], "--snr-db", in[3], "--mu", in[4], "--tau-t", in[5], "--tau-f", in[6])), &a)
			for i, solved := range []float64{a.A, a.X, a.WOpt} {
				if logged, _ := strconv.ParseFloat(in[7+i], 64); err != nil || in[1] != model || math.Abs(solved/logged-1) > 0.003 {
					t.Errorf("%s: solve gives %g: %v", in[0], solved, err)
				}
			}
		}
	}
}
