package agent

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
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
	// Ping, if set, is the IP address of a client of the radio, whose round trip is measured too.
	Ping string
}

// Run tests the one selected radio, whatever dry_run says, and restores stock when
// it ends. If ctx ends first, the result is that of the pairs completed. It is kept for the report.
func (t Trial) Run(ctx context.Context, cfg *Config) (TrialResult, error) {
	return t.run(ctx, control.ThisSystem(), cfg.inner())
}

func (t Trial) run(ctx context.Context, sys *control.System, cfg *config.Config) (result TrialResult, err error) {
	defer sys.Close()
	every := cfg.Shared().Interval
	if t.Block == 0 {
		t.Block = max(2*trial.SettleSteps*every, min(10*every, t.Duration/(4*trial.LeastPairs)))
	}
	if least := 2 * trial.SettleSteps * every; t.Block < least {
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
	settings.DryRun = false
	point := sys.AccessPoint(radios[0], settings)
	defer func() {
		if _, closeErr := point.Close(); closeErr != nil {
			err = errors.Join(err, control.NotRestored(radios[0], closeErr))
		}
	}()
	loop := newLoop(point, settings)
	loop.pipeline.Eager = true
	var pinger *trial.Pinger
	if t.Ping != "" {
		if pinger, err = t.startPinger(ctx, point); err != nil {
			return result, err
		}
		defer pinger.Close()
	}

	ticker := time.NewTicker(every)
	defer ticker.Stop()
	e := trial.Experiment{Step: loop.step, BlockSteps: int(t.Block / every), Coin: rand.New(rand.NewPCG(rand.Uint64(), 0)), Wait: func() error {
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
		return ctx.Err()
	}}
	err = e.Run(int(t.Duration/every), func() {
		if t.Progress != nil {
			t.Progress(trialResult(&e))
		}
	})
	if ctx.Err() != nil {
		err = nil
	}
	result = trialResult(&e)
	if pinger != nil {
		select { // for the last block's replies
		case <-ctx.Done():
		case <-time.After(trial.LongestTrip):
		}
		result.Median, result.P95 = trialDelay(e.PingDelay(pinger.Trips, 0.5)), trialDelay(e.PingDelay(pinger.Trips, 0.95))
	}
	if problem := point.Facts().ProbeErr; problem != nil {
		result.ProbeProblem = problem.Error()
	}
	if saveErr := result.save(settings.StateDir, radios[0].BSSes[0].Name, sys.Now()); saveErr != nil {
		result.Unsaved = saveErr.Error()
	}
	return result, err
}

func (t Trial) startPinger(ctx context.Context, r target) (*trial.Pinger, error) {
	snapshot, err := r.Read()
	if err != nil {
		return nil, err
	}
	client, err := trial.FindClient(ctx, trial.ThisNetwork{}, t.Ping, snapshot.Stations)
	if err != nil {
		return nil, err
	}
	return trial.StartPinger(ctx, client)
}
