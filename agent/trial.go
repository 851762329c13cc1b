package agent

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/trial"
)

// A Trial compares stock with tuning on one access point. It runs pairs of blocks,
// one of each in random order, so that a drift in load favours neither.
type Trial struct {
	// A Block of zero is ten polls, or fewer if Duration is short.
	Duration, Block time.Duration
	// Progress, if set, is called at the start and after each pair with the result so far.
	// The radio may be tuned meanwhile, so it must not block.
	Progress func(TrialResult)
	// Ping, if set, is the IP or MAC address of a client of the radio. It is probed throughout, and its round trips are given by themselves.
	Ping string
}

// Run tests the one selected radio, whatever dry_run says, and restores stock when
// it ends. If ctx ends first, the result is that of the pairs completed. It is kept for the report.
func (t Trial) Run(ctx context.Context, cfg *Config) (TrialResult, error) {
	return t.run(ctx, control.ThisSystem(), cfg.inner())
}

func (t Trial) run(ctx context.Context, sys *control.System, cfg *config.Config) (result TrialResult, err error) {
	defer sys.Close()
	const leastPolls = 4
	every := cfg.Shared().Interval
	if t.Block == 0 {
		t.Block = max(leastPolls*every, min(10*every, t.Duration/(4*trial.LeastPairs)))
	}
	if least := leastPolls * every; t.Block < least {
		return result, fmt.Errorf("a block of %v is too short to measure: use --block %v or more", t.Block, least)
	}
	if least := 2 * trial.LeastPairs * t.Block; t.Duration < least {
		return result, fmt.Errorf("%v holds fewer than %d pairs of blocks: use --duration %v or more, or a shorter --block", t.Duration, trial.LeastPairs, least)
	}
	radios, err := sys.SomeRadios(cfg)
	if err != nil {
		return result, err
	}
	if len(radios) > 1 {
		var names []string
		for _, r := range radios {
			names = append(names, r.BSSes[0].Name)
		}
		return result, fmt.Errorf("there are several radios (%s): choose one with --interface", strings.Join(names, ", "))
	}

	settings := cfg.For(radios[0])
	// This process joins no site, so the members take it for a neighbour.
	settings.DryRun, settings.Trial, settings.Site = false, true, config.Site{}
	point := sys.AccessPoint(radios[0], settings)
	defer func() {
		if _, closeErr := point.Close(); closeErr != nil {
			err = errors.Join(err, control.NotRestored(radios[0], closeErr))
		}
	}()
	plan := trial.Plan{ByHand: true, Block: t.Block}
	if t.Ping != "" {
		if plan.Ping, err = findStation(ctx, point, t.Ping); err != nil {
			return result, err
		}
	}
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	found, err := t.runPairs(newLoop(point, settings), plan, func() bool {
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
		return ctx.Err() == nil
	})
	result = trialResult(&found)
	if problem := point.Facts().ProbeErr; problem != nil {
		result.ProbeProblem = problem.Error()
	}
	if found.Verdict == trial.TooFewPairs {
		return result, err
	}
	if saveErr := history.HandOver(settings.StateDir, radios[0].BSSes[0].Name, &trial.Handover{Outcome: *found.Outcome(sys.Now().Unix())}); saveErr != nil {
		result.Unsaved = saveErr.Error()
	}
	return result, err
}

// runPairs steps the loop for the trial's duration, or until wait returns false.
func (t Trial) runPairs(loop *Loop, plan trial.Plan, wait func() bool) (trial.Result, error) {
	running := &trial.Trial{Plan: plan}
	loop.pipeline.Trial, loop.pipeline.Pinged = running, []string{plan.Ping}
	// The first estimate takes two polls.
	for i := range 2 + int(t.Duration/loop.settings.Interval) {
		if !wait() {
			break
		}
		step := loop.step()
		if step.Problem != nil {
			return running.Result(), step.Problem
		}
		if t.Progress != nil && (i == 0 || step.Pair != nil) {
			t.Progress(trialResult(new(running.Result())))
		}
	}
	return running.Result(), nil
}
