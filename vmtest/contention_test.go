//go:build vm

package vmtest

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A person is what one station does, and its rate in Mbit/s. contention.sh knows the kinds.
type person struct {
	does string
	mbps int
	// deaf keeps the stock window.
	deaf bool
}

func some(count int, does string) []person {
	return slices.Repeat([]person{{does: does, mbps: 12}}, count)
}

func at(mbps int, people []person) []person {
	for i := range people {
		people[i].mbps = mbps
	}
	return people
}

var callsAmongUploads = slices.Concat(some(3, "call"), some(1, "web"), some(10, "backup"))

var networks = []struct {
	name string
	// The best flat window is sought at this exponent, and at the two beside it.
	exponent int
	people   []person
}{
	{"floods", 7, some(14, "flood")},
	{"backups", 7, some(14, "backup")},
	{"calls", 8, callsAmongUploads},
	{"two", 6, slices.Concat(some(1, "call"), some(1, "web"), some(2, "backup"))},
	{"downloads", 6, slices.Concat(some(2, "call"), some(1, "web"), some(6, "download"))},
	{"deaf", 6, slices.Concat(some(2, "call"), some(8, "backup"), slices.Repeat([]person{{"backup", 12, true}}, 2))},
	{"bbr", 8, slices.Concat(some(3, "call"), some(1, "web"), some(10, "bbr"))},
	{"mixed-rates", 8, slices.Concat(some(2, "call"), some(1, "web"), at(6, some(3, "backup")), some(3, "backup"), at(24, some(4, "backup")))},
	{"both-ways", 7, slices.Concat(some(2, "call"), some(1, "web"), some(7, "backup"), some(4, "download"))},
}

// A policy is stock, the daemon, or a fixed flat window for the clients.
type policy string

const stock, daemon policy = "stock", "cwtune"

func fixed(exponent int) policy { return policy(fmt.Sprint("exponent-", exponent)) }

const secondsEach = 25

// contend runs a network on the medium, under each policy in turn.
func contend(t testing.TB, people []person, policies ...policy) map[policy]outcome {
	t.Helper()
	files := binaries(t)
	var names, words, options []string
	for _, p := range policies {
		names = append(names, string(p))
	}
	for i, p := range people {
		words = append(words, fmt.Sprintf("%s:%d", p.does, p.mbps))
		if p.deaf {
			options = append(options, fmt.Sprint("-deaf ", i+1))
		}
	}
	plan := fmt.Sprintf("DURATION=%d POLICIES=%q PEOPLE=%q MEDIUM=%q\n", secondsEach, strings.Join(names, " "), strings.Join(words, " "), strings.Join(options, " "))
	if err := os.WriteFile(filepath.Join(files, "plan"), []byte(plan), 0o600); err != nil {
		t.Fatal(err)
	}
	guest(t, "contention.sh", files, len(people))

	outcomes := map[policy]outcome{}
	for _, p := range policies {
		o, err := readOutcome(filepath.Join(t.ArtifactDir(), string(p)), people)
		if err != nil {
			t.Fatalf("%s: %v", p, err)
		}
		t.Logf("%s: %v", p, o)
		outcomes[p] = o
	}
	return outcomes
}

// The script itself checks that stock is back afterwards.
func TestTheDaemonSpeedsUpCallsAmongUploads(t *testing.T) {
	t.Parallel()
	outcomes := contend(t, callsAmongUploads, stock, daemon)
	before, after := outcomes[stock], outcomes[daemon]
	if before.late() < 0.5 {
		t.Errorf("only %.0f%% are late at stock, so the medium has no contention", 100*before.late())
	}
	if after.late() > before.late()/6 {
		t.Errorf("%.0f%% are late, which is over a sixth of stock's %.0f%%", 100*after.late(), 100*before.late())
	}
	if after.mbps < before.mbps {
		t.Errorf("goodput is %.2f Mbit/s, and was %.2f at stock", after.mbps, before.mbps)
	}
}

// best returns the fixed CWmin that serves the light best while it keeps nine tenths of stock's goodput,
// or else the one with the most goodput. That may be stock's own.
func best(outcomes map[policy]outcome, exponents []int) (cwMin int, _ outcome) {
	cost := func(o outcome) float64 {
		switch {
		case o.calls == 0:
			return -o.mbps
		case o.mbps < 0.9*outcomes[stock].mbps:
			return 100
		}
		return o.late() + o.pageSeconds()/10
	}
	exponent := slices.MinFunc(exponents, func(a, b int) int { return cmp.Compare(cost(outcomes[fixed(a)]), cost(outcomes[fixed(b)])) })
	if cost(outcomes[stock]) <= cost(outcomes[fixed(exponent)]) {
		return 15, outcomes[stock]
	}
	return 1<<exponent - 1, outcomes[fixed(exponent)]
}

// BenchmarkContention prints a row of the table in docs/benchmarks.md for each network.
func BenchmarkContention(b *testing.B) {
	for _, network := range networks {
		exponents := []int{network.exponent - 1, network.exponent, network.exponent + 1}
		policies := []policy{stock, daemon}
		for _, exponent := range exponents {
			policies = append(policies, fixed(exponent))
		}
		b.Run(network.name, func(b *testing.B) {
			for b.Loop() {
				outcomes := contend(b, network.people, policies...)
				cwMin, bestFixed := best(outcomes, exponents)
				fmt.Printf("| %s | %v | %v | %v (%d) |\n", network.name, outcomes[stock], outcomes[daemon], bestFixed, cwMin)
			}
		})
	}
}
