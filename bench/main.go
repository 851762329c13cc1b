// Command bench measures cwtune in ns-3. Start it with bench/run, which builds what it needs.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
)

var (
	cwtune     = flag.String("cwtune", "", "the binary under test")
	program    = flag.String("ns3", "", "the ns-3 program")
	cache      = flag.String("cache", "", "the folder of cached runs")
	only       = flag.String("only", "", "run only the scenarios whose names match this `regexp`")
	randomSeed = flag.Uint64("random-seed", 1, "seed of the first random set")
	randomSets = flag.Uint64("random-sets", 3, "number of random sets, each with the next seed")
	randomSize = flag.Int("random-count", 10, "size of each random set")
	jsonPath   = flag.String("json", "", "also write the results to this `file`, for cwtune-plot")
	verbose    = flag.Bool("v", false, "log every decision")
	driverList = flag.String("drivers", "full,survey,offload,bare", "the drivers to run the agent on; none measures only its peers")
	reuse      = flag.String("reuse", "", "take stock and the fixed settings from this `file` of results, for the networks that it has")
	seedCount  = flag.Int("seeds", 0, "run each figure on so many seeds, in place of three, or two for people")
	strict     = flag.Bool("strict", false, "fail if a target is missed")
)

func main() {
	flag.Parse()
	if err := benchmark(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func benchmark() error {
	if *cwtune == "" || *program == "" || *cache == "" {
		return errors.New("the programs to run are not named: start the benchmark with bench/run")
	}
	pattern, err := regexp.Compile(*only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	scenarios := slices.DeleteFunc(allScenarios(), func(s scenario) bool { return !pattern.MatchString(s.name) })
	if len(scenarios) == 0 {
		return fmt.Errorf("no scenario matches %q: the names are in bench/results.md", *only)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	results, err := measureAll(ctx, scenarios)
	if err != nil {
		return err
	}
	if *only == "" {
		fmt.Print(legend)
	}
	misses := writeTable(os.Stdout, scenarios, results)
	if *jsonPath != "" {
		data, err := json.MarshalIndent(results, "", " ")
		if err == nil {
			err = os.WriteFile(*jsonPath, append(data, '\n'), 0o644)
		}
		if err != nil {
			return err
		}
	}
	if *strict && misses > 0 {
		return fmt.Errorf("%d targets missed", misses)
	}
	return nil
}

func allScenarios() []scenario {
	scenarios := developmentSet()
	for set := range *randomSets {
		scenarios = append(scenarios, randomSet(*randomSeed+set, *randomSize)...)
	}
	for set := range *randomSets {
		scenarios = append(scenarios, randomCrowds(*randomSeed+set, *randomSize/2)...)
	}
	for set := range *randomSets {
		scenarios = append(scenarios, randomPeople(*randomSeed+set, *randomSize/5)...)
	}
	return scenarios
}

func measureAll(ctx context.Context, scenarios []scenario) ([]result, error) {
	earlier, err := readResults(*reuse)
	if err != nil {
		return nil, fmt.Errorf("-reuse: %w", err)
	}
	results := make([]result, len(scenarios))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.NumCPU())
	var done atomic.Int32
	began := time.Now()
	for i, sc := range scenarios {
		group.Go(func() (err error) {
			if results[i], err = measure(ctx, sc, earlier); err != nil {
				return fmt.Errorf("%s: %w", sc.name, err)
			}
			r := &results[i]
			fmt.Fprintf(os.Stderr, "[%d/%d, %v] %s %v\n", done.Add(1), len(scenarios), time.Since(began).Round(time.Second), r.row(sc), r.Misses)
			return nil
		})
	}
	return results, group.Wait()
}

func readResults(path string) (results []result, _ error) {
	if path == "" {
		return nil, nil
	}
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &results)
	}
	return results, err
}

func measure(ctx context.Context, sc scenario, earlier []result) (r result, err error) {
	s := simulator{program: *program, cache: *cache}
	log := io.Discard
	if *verbose {
		log = os.Stderr
	}
	r = result{Name: sc.name, Situation: sc.situation, Network: sc.network, Calls: sc.hasCalls(), People: sc.hasPeople(), Random: sc.drawn, Agent: map[driver]outcome{}}
	if i := slices.IndexFunc(earlier, func(e result) bool { return e.Name == r.Name && e.Network == r.Network }); i >= 0 {
		r.baselines = earlier[i].baselines
	} else if r.baselines, err = s.baselines(ctx, sc); err != nil {
		return r, err
	}
	for _, d := range sc.drivers() {
		if !strings.Contains(*driverList, string(d)) {
			continue
		}
		if r.Agent[d], err = s.tuned(ctx, *cwtune, sc, d, log); err != nil {
			return r, err
		}
		for _, miss := range r.misses(sc, d) {
			r.Misses = append(r.Misses, fmt.Sprintf("%s driver: %s", d, miss))
		}
	}
	return r, nil
}
