package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const trace = "../../agent/testdata/ns3-uplink.jsonl"

func plotted(t *testing.T, name string, args ...string) (string, error) {
	t.Helper()
	path, root := filepath.Join(t.TempDir(), name), newRoot()
	root.SetArgs(append(args, "-o", path))
	input, err := os.Open(trace)
	if err != nil {
		t.Fatal(err)
	}
	defer input.Close()
	root.SetIn(input)
	if err := root.Execute(); err != nil {
		return "", err
	}
	image, err := os.ReadFile(path)
	return string(image), err
}

func TestEachFigure(t *testing.T) {
	for _, c := range []struct{ name, args, want string }{
		{"a.svg", "trace " + trace, "wlan0 in ns3-uplink.jsonl"},
		{"a.svg", "trace -", "wlan0 in standard input"},
		{"a.png", "trace " + trace, "\x89PNG"},
		{"a.svg", "threshold", "capture, a = 0.0247, x = 34.36"},
		{"a.svg", "window", "optimum, W = 14.1"},
		{"a.svg", "benchmark ../../docs/benchmarks.json", "ccod-50"},
		{"a.svg", "benchmark ../../docs/benchmarks.json", "lesson-rts"},
		{"a.svg", "benchmark ../../docs/benchmarks.json", "a fixed TXOP of 94"},
	} {
		if image, err := plotted(t, c.name, strings.Fields(c.args)...); err != nil || !strings.Contains(image, c.want) {
			t.Errorf("%s lacks %q: %v", c.args, c.want, err)
		}
	}
}

func TestBadInput(t *testing.T) {
	for _, c := range []struct{ name, args, want string }{
		{"a.gif", "threshold", ".svg or .png"},
		{"a.svg", "trace --interface wlan9 " + trace, "one of wlan0"},
		{"a.svg", "trace", "type `cwtune-plot trace FILE|-`"},
		{"a.svg", "benchmark /dev/zero", "over 2 MiB"},
		{"a.svg", "trace main.go", "line 1: not a snapshot"},
		{"a.svg", "benchmark " + trace, "no benchmark results"},
	} {
		if _, err := plotted(t, c.name, strings.Fields(c.args)...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", c.args, err)
		}
	}
}

func TestALongTraceKeepsItsGapsAndPeaksInFixedMemory(t *testing.T) {
	s := series{peaks: true}
	for second := range 10 * day {
		if second < 3*day || second >= 5*day {
			s.add(float64(second), map[bool]float64{true: 30}[second == 7*day], 1)
		}
	}
	lines, highest := s.lines(), 0.0
	for _, point := range lines[len(lines)-1] {
		highest = max(highest, point.Y)
	}
	if len(s.steps) > mostSteps || len(lines) != 2 || highest < 29.9 || highest > 30.1 {
		t.Errorf("%d steps in %d lines, up to %g", len(s.steps), len(lines), highest)
	}
}

func TestAGapIsNotDrawnAcross(t *testing.T) {
	for _, pollSeconds := range []int{1, 60} {
		var trace strings.Builder
		for i := range 40 {
			fmt.Fprintf(&trace, `{"v":1,"time_ms":%d,"interface":"wlan0","stations":[]}`+"\n", int64(i*pollSeconds+i/20*2*day)*1000)
		}
		if r, err := readRecording(strings.NewReader(trace.String()), "", ""); err != nil || len(r.associated.lines()) != 2 {
			t.Errorf("polls %d s apart: %v", pollSeconds, err)
		}
	}
}

func TestTimeIsLabelledForPeople(t *testing.T) {
	monday := float64(time.Date(2026, 9, 7, 8, 47, 13, 0, time.Local).Unix())
	for _, c := range []struct {
		start, seconds float64
		first, second  string
	}{
		{0, 50, "0 s", "10 s"}, {0, 3 * day, "0 s", "12 h"}, {monday, 3600, "08:50\nMon 7 Sep", "09:00"}, {monday, 10 * day, "Wed 9 Sep", "Fri 11 Sep"},
	} {
		if ticks, _ := timeAxis(c.start, c.start+c.seconds); len(ticks) > 9 || ticks[0].Label != c.first || ticks[1].Label != c.second {
			t.Errorf("%+v: %v", c, ticks)
		}
	}
}
