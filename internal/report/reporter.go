// Package report tells what happened: in the log, the status, the metrics and the page.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// A Reporter tells people what one radio's loop does: in the log, in a dry run's
// recommendations, and in the status.
type Reporter struct {
	Log     Logger
	Advice  io.Writer
	Status  RadioStatus
	History *history.History

	problem, restore, limit, state, obstacle, ownership, probes Condition
	recommended                                                 radio.Windows
	assumed                                                     []string
	reportedAt                                                  time.Time
}

const (
	// keptChanges is how many of the latest changes the status shows.
	keptChanges = 5
	// contendedReportEvery lets a router's small log hold a whole lesson.
	contendedReportEvery = time.Minute
)

// Observe takes in one turn of the loop.
func (r *Reporter) Observe(s *pipeline.Step, f *control.Facts, now time.Time) {
	r.Log.radio = f.Radio.BSSes[0].Name
	if mode := modeOf(s, f); mode != r.Status.Mode && mode != ModeBlocked {
		source := "from " + f.StockFrom
		if f.StockFrom == "" {
			source = "assumed"
		}
		r.Log.Info(fmt.Sprintf("%s on %s (%s); stock is %v, %s", mode, f.Radio.Name, f.Radio.Driver.Name, s.Stock, source))
	}
	if !errors.Is(s.Problem, s.RestoreErr) || s.Problem == nil {
		r.problem.Report(r.Log, s.Problem, "")
	}
	var unrestored error
	if s.RestoreErr != nil {
		unrestored = fmt.Errorf("the radio may not be at stock, and cwtune keeps trying: %w", s.RestoreErr)
	}
	r.restore.Report(r.Log, unrestored, "the radio is back at stock")
	r.limit.Report(r.Log, f.Limitation, "")
	r.state.Report(r.Log, f.StateErr, "")
	if f.Settings.Probe {
		r.probes.Report(r.Log, f.ProbeErr, "round trips are measured again")
	}
	if f.Settings.DryRun && s.Problem == nil {
		var obstacle, abandoned error
		if len(f.Obstacles) > 0 {
			obstacle = fmt.Errorf("this would stop real tuning: %w", f.Obstacles[0])
		}
		if f.Ownership.Abandoned() {
			abandoned = errors.New(f.Ownership.String())
		}
		r.obstacle.Report(r.Log, obstacle, "")
		r.ownership.Report(r.Log, abandoned, "")
	}

	if s.After != s.Before {
		r.changed(s, now)
	}
	if f.Settings.DryRun && s.Problem == nil && s.Estimate != nil && s.Windows != r.recommended {
		r.recommend(s, f)
	}
	if s.Estimate != nil {
		r.reportEstimate(s, f.Settings.ReportEvery, now)
	}
	r.reportTrial(s)
	if s.Snapshot != nil {
		r.History.Add(now, history.PollOf(s))
	}
	r.updateStatus(s, f, now)
}

// reportTrial logs a trial when it can begin, or cannot, and when it has ended.
func (r *Reporter) reportTrial(s *pipeline.Step) {
	was, now := r.Status.Trial, s.TrialStatus
	if s.Problem != nil {
		return // it is only put off
	}
	r.Status.Trial = now
	if now != nil && (was == nil || was.Running != now.Running || was.Result != now.Result) {
		r.Log.Info("trial: "+now.Words, zap.String("event", "trial"), zap.Reflect("trial", now.Trial))
	}
}

func modeOf(s *pipeline.Step, f *control.Facts) Mode {
	switch {
	case s.Problem != nil:
		return ModeBlocked
	case f.Settings.DryRun:
		return ModeDryRun
	}
	return ModeTuning
}

func (r *Reporter) changed(s *pipeline.Step, now time.Time) {
	d := s.Decision
	if d.Windows != s.After {
		d.Windows, d.Reason = s.After, "stock: this is now a dry run"
	}
	r.Log.Info(fmt.Sprintf("set %v; %s", d.Windows, d.Reason), decisionFields("change", &d)...)
	r.Status.ChangeCount++
	kept := r.Status.Changes[:min(len(r.Status.Changes), keptChanges-1)]
	r.Status.Changes = append([]Change{{Time: now, Windows: d.Windows, Reason: d.Reason}}, kept...)
}

func (r *Reporter) recommend(s *pipeline.Step, f *control.Facts) {
	r.recommended = s.Windows
	r.Log.Info(fmt.Sprintf("would set %v; %s", s.Windows, s.Reason), decisionFields("recommendation", &s.Decision)...)
	if r.Log.json {
		return // the log holds it, and the output stays JSON even if the two are merged
	}
	lines := f.Stock.With(s.Windows).Lines()
	if host.OpenWrt() {
		lines = "uci add_list wireless.RADIO.hostapd_options=" + strings.ReplaceAll(strings.TrimSpace(lines), "\n", "\nuci add_list wireless.RADIO.hostapd_options=") + "\n"
	}
	if s.Doubtful {
		lines = "# Do not set these by hand: beside a neighbour they would cost you goodput.\n# " +
			strings.ReplaceAll(strings.TrimSpace(lines), "\n", "\n# ") + "\n"
	}
	// One write, so that two radios' lines cannot mix. A closed pipe is no reason to stop.
	_, _ = fmt.Fprintf(r.Advice, "# hostapd.conf for %s, under the present load (%s)\n%s", text.Plain(r.Log.radio), text.Plain(s.Reason), lines)
}

func (r *Reporter) reportEstimate(s *pipeline.Step, every time.Duration, now time.Time) {
	describe := Describe
	if every == config.WhileContended {
		if !s.Contended() {
			return
		}
		every, describe = contendedReportEvery, summarise
	}
	for _, assumption := range s.Estimate.Assumptions {
		if !slices.Contains(r.assumed, assumption) {
			r.assumed = append(r.assumed, assumption)
			r.Log.Info("assuming: " + assumption)
		}
	}
	if every > 0 && now.Sub(r.reportedAt) >= every {
		r.reportedAt = now
		r.Log.Info(describe(&s.Decision), decisionFields("report", &s.Decision)...)
	}
}

func (r *Reporter) updateStatus(s *pipeline.Step, f *control.Facts, now time.Time) {
	st := &r.Status
	st.Interface, st.Radio, st.Driver, st.FreqMHz = r.Log.radio, f.Radio.Name, f.Radio.Driver.Name, f.Radio.FreqMHz
	st.Mode, st.Updated, st.Reason = modeOf(s, f), now, s.Reason
	st.InForce, st.Stock, st.Chosen = s.After, s.Stock, s.Windows
	st.Estimate, st.MeasuredMbps, st.PredictedMbps = s.Estimate, s.MeasuredMbps, s.PredictedMbps
	st.State, st.MeasuredStockMbps, st.Totals = s.State, s.MeasuredStockMbps, r.History.Totals()
	st.Associated = len(cmp.Or(s.Snapshot, &radio.Snapshot{}).Stations)
	st.trips.add(s.Lag)
	st.trips.late = r.History.Lag.LateTrips()
	st.history, st.tuning, st.ProbeProblem = r.History, !f.Settings.DryRun, ""
	if f.ProbeErr != nil {
		st.ProbeProblem = f.ProbeErr.Error()
	}
	st.Ownership, st.LeftChanged, st.Obstacles = "", f.Ownership.Abandoned(), nil
	if f.Ownership.Held || f.Ownership.Changed {
		st.Ownership, st.InForce = f.Ownership.String(), *cmp.Or(f.Ownership.InForce, &st.InForce)
	}
	if f.Settings.DryRun {
		for _, err := range f.Obstacles {
			st.Obstacles = append(st.Obstacles, err.Error())
		}
	}
	if s.Problem != nil {
		st.ProblemCount++
	}
}
