package agent

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

// A Trial compares stock with tuning on one access point. It runs pairs of blocks,
// one of each in random order, so that a drift in load favours neither.
type Trial struct {
	// A Block of zero is ten polls, or fewer if Duration is short.
	Duration, Block time.Duration
	// Progress, if set, is called at the start and after each pair with the result so far.
	Progress func(TrialResult)
}

// TrialVerdict is what a trial can claim at 95% confidence.
type TrialVerdict string

// The verdicts.
const (
	TrialGain        TrialVerdict = "gain"
	TrialLoss        TrialVerdict = "loss"
	TrialNoEffect    TrialVerdict = "no clear difference"
	TrialUncontended TrialVerdict = "not enough contention to tell"
)

// TrialResult is the outcome of a trial, or of as much of one as has run.
type TrialResult struct {
	Verdict TrialVerdict `json:"verdict"`
	// Pairs counts the pairs that began under contention. The figures use only those.
	Pairs     int     `json:"pairs"`
	StockMbps float64 `json:"stock_mbps"`
	TunedMbps float64 `json:"tuned_mbps"`
	// Gain, Low and High are shares of stock: the estimate and its 95% interval.
	Gain float64 `json:"gain"`
	Low  float64 `json:"gain_low"`
	High float64 `json:"gain_high"`
}

const (
	// settleSteps of each block are left out, while beacons go out and queues adjust.
	settleSteps = 2
	// leastPairs is the fewest from which an interval is worth giving.
	leastPairs = 3
)

// Run tests the one selected radio, whatever dry_run says, and restores stock when
// it ends. If ctx ends first, the result is that of the pairs completed.
func (t Trial) Run(ctx context.Context, config *Config) (TrialResult, error) {
	return t.run(ctx, thisSystem(), config)
}

func (t Trial) run(ctx context.Context, sys *system, config *Config) (result TrialResult, err error) {
	defer sys.close()
	every := config.shared.interval
	if t.Block == 0 {
		t.Block = max(2*settleSteps*every, min(10*every, t.Duration/(4*leastPairs)))
	}
	if least := 2 * settleSteps * every; t.Block < least {
		return result, fmt.Errorf("a block of %v is too short to measure: use --block %v or more", t.Block, least)
	}
	if least := 2 * leastPairs * t.Block; t.Duration < least {
		return result, fmt.Errorf("%v holds fewer than %d pairs of blocks: use --duration %v or more, or a shorter --block", t.Duration, leastPairs, least)
	}
	radios, err := sys.someRadios(config)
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

	point := sys.accessPoint(radios[0], config)
	point.settings.dryRun = false
	defer func() {
		if closeErr := point.close(); !harmless(closeErr) {
			err = errors.Join(err, closeErr)
		}
	}()
	loop := NewLoop(point, config)
	loop.settings = point.settings

	ticker := time.NewTicker(every)
	defer ticker.Stop()
	e := experiment{loop: loop, blockSteps: int(t.Block / every), coin: rand.New(rand.NewPCG(rand.Uint64(), 0)), wait: func() error {
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
		return ctx.Err()
	}}
	err = e.run(int(t.Duration/every), t.Progress)
	if ctx.Err() != nil {
		err = nil
	}
	return e.result(), err
}
