package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
)

// A Trial is the service's trial, run by hand on one radio for a given time.
type Trial struct {
	// A Block of zero is ten polls, or fewer if Duration is short.
	Duration, Block time.Duration
	// Progress, if set, is called at the start and after each pair with the result so far.
	// The radio may be tuned meanwhile, so it must not block.
	Progress func(trial.Result)
	// Ping, if set, is the IP or MAC address of a client of the radio. It is probed throughout, and its round trips are given by themselves.
	Ping string
}

// A TrialReport is what a Trial found.
type TrialReport struct {
	trial.Result
	// ProbeProblem says why round trips were not measured, and Unsaved why the service will not know of this result.
	ProbeProblem string `json:"probe_problem,omitempty"`
	Unsaved      string `json:"unsaved,omitempty"`
}

// Run tests the one selected radio, whatever dry_run says, and restores stock when it ends. If ctx
// ends first, the result is that of the pairs completed. A gain or a loss counts as the service's own.
func (t Trial) Run(ctx context.Context, cfg *config.Config) (TrialReport, error) {
	return t.run(ctx, control.ThisSystem(), cfg)
}

func (t Trial) run(ctx context.Context, sys *control.System, cfg *config.Config) (found TrialReport, err error) {
	defer sys.Close()
	job, err := t.assignment(sys, cfg)
	if err != nil {
		return found, err
	}
	w := newWorker(sys, job)
	if t.Ping != "" {
		if job.trial.Plan.Ping, err = findStation(ctx, w.point, t.Ping); err != nil {
			w.finish()
			return found, errors.Join(err, w.err)
		}
		w.loop.pipeline.Pinged = []string{job.trial.Plan.Ping}
	}
	// The first estimate takes two polls.
	ctx, end := context.WithTimeout(ctx, t.Duration+2*job.settings.Interval)
	defer end()
	first := true
	w.observe = func(s *pipeline.Step, f *control.Facts, _ time.Time) {
		if f.ProbeErr != nil {
			found.ProbeProblem = f.ProbeErr.Error()
		}
		if s.Problem != nil {
			err = s.Problem
			end()
		} else if t.Progress != nil && (first || s.Pair != nil) {
			t.Progress(job.trial.Result())
		}
		first = false
	}
	w.start(ctx)
	<-w.done

	found.Result = job.trial.Result()
	// A few minutes that find nothing must not stand in for the service's longer trial.
	if found.Verdict == trial.Gain || found.Verdict == trial.Loss {
		saveErr := editTrial(cfg, job.radio, func(r *trial.Record) { r.Conclude(&found.Result, job.trial.Record().Terms, host.Now()) })
		if saveErr != nil {
			found.Unsaved = saveErr.Error()
		}
	}
	return found, errors.Join(err, w.err)
}

func (t Trial) assignment(sys *control.System, cfg *config.Config) (job assignment, _ error) {
	const leastPolls = 4
	every := cfg.Shared().Interval
	block := cmp.Or(t.Block, max(leastPolls*every, min(10*every, t.Duration/(4*trial.LeastPairs))))
	if least := leastPolls * every; block < least {
		return job, fmt.Errorf("a block of %v is too short to measure: use --block %v or more", block, least)
	}
	if least := 2 * trial.LeastPairs * block; t.Duration < least {
		return job, fmt.Errorf("%v holds fewer than %d pairs of blocks: use --duration %v or more, or a shorter --block", t.Duration, trial.LeastPairs, least)
	}
	radios, err := sys.SomeRadios(cfg)
	if err != nil {
		return job, err
	}
	if len(radios) > 1 {
		var names []string
		for _, r := range radios {
			names = append(names, r.BSSes[0].Name)
		}
		return job, fmt.Errorf("there are several radios (%s): choose one with --interface", strings.Join(names, ", "))
	}
	settings := cfg.For(radios[0])
	// This process joins no site, so the members take it for a neighbour.
	settings.DryRun, settings.Trial, settings.Site, settings.LineHost = false, true, config.Site{}, ""
	return assignment{radios[0], settings, &trial.Trial{Plan: trial.Plan{ByHand: true, Block: block}}}, nil
}

// ForgetTrial has the service start afresh on a radio.
func ForgetTrial(cfg *config.Config, r nl80211.Radio) error {
	return editTrial(cfg, r, func(record *trial.Record) {
		*record = trial.Record{Terms: pipeline.TrialTerms(new(cfg.For(r)))}
	})
}

// editTrial changes a radio's stored trial, which a running service notices within seconds.
func editTrial(cfg *config.Config, r nl80211.Radio, edit func(*trial.Record)) error {
	trials := history.NewTrials(&cfg.Shared().ProcessSettings)
	stored := trials.For(r, func() trial.Record { return trial.Record{} })
	if stored == nil {
		return fmt.Errorf("%s is not on the air: %s", r.BSSes[0].Name, host.StartWiFi())
	}
	record := stored.Record()
	edit(&record)
	stored.Resume(record)
	return trials.Sync()
}
