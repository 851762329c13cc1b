package agent

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
)

// A radioLog logs what one radio's loop does.
type radioLog struct {
	log logger

	problem, restore, limit, state, obstacle, ownership, probes condition
	// These were last logged.
	mode        report.Mode
	recommended radio.Windows
	trial       *pipeline.TrialStatus
	assumed     []string
	reportedAt  time.Time
}

// contendedReportEvery lets a router's small log hold a whole lesson.
const contendedReportEvery = time.Minute

// observe takes in one turn of the loop.
func (r *radioLog) observe(s *pipeline.Step, f *control.Facts, now time.Time) {
	r.log = r.log.about(f.Radio.BSSes[0].Name)
	r.logMode(s, f)
	r.logFaults(s, f)
	if s.After != s.Before {
		d := s.Applied()
		r.log.Info(fmt.Sprintf("set %v; %s", d.Windows, d.Reason), decisionFields("change", &d)...)
	}
	if f.Settings.DryRun && s.Problem == nil && s.Estimate != nil && s.Windows != r.recommended {
		r.recommended = s.Windows
		r.log.Info(fmt.Sprintf("would set %v; %s", s.Windows, s.Reason), decisionFields("recommendation", &s.Decision)...)
	}
	if s.Estimate != nil {
		r.logEstimate(s, f.Settings.ReportEvery, now)
	}
	r.logTrial(s)
}

func (r *radioLog) logMode(s *pipeline.Step, f *control.Facts) {
	mode := report.ModeOf(s, f)
	if mode != r.mode && mode != report.ModeBlocked {
		source := "from " + f.StockFrom
		if f.StockFrom == "" {
			source = "assumed"
		}
		r.log.Info(fmt.Sprintf("%s on %s (%s); stock is %v, %s", mode, f.Radio.Name, f.Radio.Driver.Name, s.Stock, source))
	}
	r.mode = mode
}

func (r *radioLog) logFaults(s *pipeline.Step, f *control.Facts) {
	if !errors.Is(s.Problem, s.RestoreErr) || s.Problem == nil {
		r.problem.Report(r.log, s.Problem, "")
	}
	var unrestored error
	if s.RestoreErr != nil {
		unrestored = fmt.Errorf("the radio may not be at stock, and cwtune keeps trying: %w", s.RestoreErr)
	}
	r.restore.Report(r.log, unrestored, "the radio is back at stock")
	r.limit.Report(r.log, f.Limitation, "")
	r.state.Report(r.log, f.StateErr, "")
	if f.Settings.Probe {
		r.probes.Report(r.log, f.ProbeErr, "round trips are measured again")
	}
	if f.Settings.DryRun && s.Problem == nil {
		var obstacle, abandoned error
		if len(f.Obstacles) > 0 {
			obstacle = fmt.Errorf("this would stop real tuning: %w", f.Obstacles[0])
		}
		if f.Ownership.Abandoned() {
			abandoned = errors.New(f.Ownership.String())
		}
		r.obstacle.Report(r.log, obstacle, "")
		r.ownership.Report(r.log, abandoned, "")
	}
}

// logTrial logs a trial when it can begin, or cannot, and when it has ended.
func (r *radioLog) logTrial(s *pipeline.Step) {
	if s.Problem != nil {
		return // it is only put off
	}
	was, now := r.trial, s.TrialStatus
	r.trial = now
	if now != nil && (was == nil || was.Running != now.Running || was.Result != now.Result) {
		r.log.Info("trial: "+now.Words, zap.String("event", "trial"), zap.Reflect("trial", now.Trial))
	}
}

func (r *radioLog) logEstimate(s *pipeline.Step, every time.Duration, now time.Time) {
	if every == config.WhileContended {
		if !s.Contended() {
			return
		}
		every = contendedReportEvery
	}
	for _, assumption := range s.Estimate.Assumptions {
		if !slices.Contains(r.assumed, assumption) {
			r.assumed = append(r.assumed, assumption)
			r.log.Info("assuming: " + assumption)
		}
	}
	if every > 0 && now.Sub(r.reportedAt) >= every {
		r.reportedAt = now
		r.log.Info(report.Describe(&s.Decision), decisionFields("report", &s.Decision)...)
	}
}
