package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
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
