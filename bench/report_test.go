package main

import (
	"os"
	"strings"
	"testing"
)

func published(t *testing.T) ([]scenario, []result) {
	t.Helper()
	scenarios := allScenarios()
	results, err := readResults("../docs/benchmarks.json")
	if err != nil || len(results) != len(scenarios) {
		t.Fatalf("docs/benchmarks.json has %d results for %d scenarios (%v): run the benchmark again", len(results), len(scenarios), err)
	}
	return scenarios, results
}

func TestThePublishedTablesAreThoseOfThePublishedResults(t *testing.T) {
	scenarios, results := published(t)
	var tables strings.Builder
	writeTable(&tables, scenarios, results)
	if file, err := os.ReadFile("results.md"); err != nil || string(file) != legend+tables.String() {
		t.Errorf("results.md does not show docs/benchmarks.json (%v): write both with one run", err)
	}
}

func TestADriverThatWasNotRunShowsNoFigure(t *testing.T) {
	scenarios, results := published(t)
	for i, r := range results {
		r.Agent = nil
		notRun := strings.Split(r.row(scenarios[i]), "|")
		r.Agent = map[driver]outcome{full: {}, survey: {}, offload: {}, bare: {}}
		blanks := 0
		for c, cell := range strings.Split(r.row(scenarios[i]), "|") {
			if cell != notRun[c] && notRun[c] == "  " {
				blanks++
			}
		}
		if blanks < 3 {
			t.Errorf("%s reads as if its drivers had carried nothing: %s", r.Name, strings.Join(notRun, "|"))
		}
	}
}
