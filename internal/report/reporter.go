// Package report tells what happened: in the log, the status and the metrics.
package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
)

// A Step is what one turn of the loop saw and did.
type Step struct {
	radio.Decision
	// Doubtful marks windows that are only a test.
	Doubtful bool
	// Snapshot is nil if the radio could not be read.
	Snapshot *radio.Snapshot
	// Before and After are the windows in force.
	Stock, Before, After radio.Windows
	// Problem kept the loop from tuning.
	Problem error
}

// A Reporter tells people what one radio's loop does: in the log, in a dry run's
// recommendations, and in the status.
type Reporter struct {
	Log    Logger
	Advice io.Writer
	Status RadioStatus

	problem, limit, note, caveat Condition
	recommended                  radio.Windows
	assumed                      []string
	reportedAt                   time.Time
}

// keptChanges is how many of the latest changes the status shows.
const keptChanges = 5

func (r *Reporter) Observe(s *Step, a *control.AccessPoint, now time.Time) {
	r.Log.radio = a.Radio.BSSes[0].Name
	if mode := modeOf(s, a); mode != r.Status.Mode && mode != ModeBlocked {
		r.Log.Info(fmt.Sprintf("%s on %s (%s); stock is %v, %s", mode, a.Radio.Name, a.Radio.Driver.Name, s.Stock, stockSource(&a.Inspection)))
	}
	r.problem.Report(r.Log, s.Problem, "")
	r.limit.Report(r.Log, control.Limitation(&a.Inspection, a.Radio.Driver), "")
	r.note.Report(r.Log, a.NoteErr, "")
	if a.Settings.DryRun {
		r.caveat.Report(r.Log, a.Inspection.ClientsErr, "")
	}

	if s.After != s.Before {
		r.changed(s, now)
	}
	if a.Settings.DryRun && s.Problem == nil && s.Estimate != nil && s.Windows != r.recommended {
		r.recommend(s, a)
	}
	if s.Estimate != nil {
		r.reportEstimate(s, a.Settings.ReportEvery, now)
	}
	r.updateStatus(s, a, now)
}

func modeOf(s *Step, a *control.AccessPoint) Mode {
	switch {
	case s.Problem != nil:
		return ModeBlocked
	case a.Settings.DryRun:
		return ModeDryRun
	}
	return ModeTuning
}

func stockSource(in *control.Inspection) string {
	if in.StockErr != nil {
		return "assumed (" + in.StockErr.Error() + ")"
	}
	return "from " + in.StockPath
}

func (r *Reporter) changed(s *Step, now time.Time) {
	d := s.Decision
	if d.Windows != s.After {
		d.Windows, d.Reason = s.After, "stock: this is now a dry run"
	}
	r.Log.Info(fmt.Sprintf("set %v; %s", d.Windows, d.Reason), decisionFields("change", &d)...)
	r.Status.ChangeCount++
	kept := r.Status.Changes[:min(len(r.Status.Changes), keptChanges-1)]
	r.Status.Changes = append([]Change{{Time: now, Windows: d.Windows, Reason: d.Reason}}, kept...)
}

func (r *Reporter) recommend(s *Step, a *control.AccessPoint) {
	r.recommended = s.Windows
	r.Log.Info(fmt.Sprintf("would set %v; %s", s.Windows, s.Reason), decisionFields("recommendation", &s.Decision)...)
	if r.Log.json {
		return // the log holds it, and the output stays JSON even if the two are merged
	}
	lines := a.Inspection.Stock.With(s.Windows).Lines()
	if s.Doubtful {
		lines = "# Do not set these by hand: beside a neighbour they would cost you goodput.\n# " +
			strings.ReplaceAll(strings.TrimSpace(lines), "\n", "\n# ") + "\n"
	}
	// One write, so that two radios' lines cannot mix. A closed pipe is no reason to stop.
	_, _ = fmt.Fprintf(r.Advice, "# hostapd.conf for %s, under the present load (%s)\n%s", plain.Text(r.Log.radio), plain.Text(s.Reason), lines)
}

func (r *Reporter) reportEstimate(s *Step, every time.Duration, now time.Time) {
	for _, assumption := range s.Estimate.Assumptions {
		if !slices.Contains(r.assumed, assumption) {
			r.assumed = append(r.assumed, assumption)
			r.Log.Info("assuming: " + assumption)
		}
	}
	if every > 0 && now.Sub(r.reportedAt) >= every {
		r.reportedAt = now
		r.Log.Info(Describe(&s.Decision), decisionFields("report", &s.Decision)...)
	}
}

func (r *Reporter) updateStatus(s *Step, a *control.AccessPoint, now time.Time) {
	st := &r.Status
	st.Interface, st.Radio, st.Driver, st.FreqMHz = r.Log.radio, a.Radio.Name, a.Radio.Driver.Name, a.Radio.FreqMHz
	st.Mode, st.Updated, st.Reason = modeOf(s, a), now, s.Reason
	st.InForce, st.Stock, st.Chosen = s.After, s.Stock, s.Windows
	st.Estimate, st.MeasuredMbps, st.PredictedMbps = s.Estimate, s.MeasuredMbps, s.PredictedMbps
	st.Associated = len(cmp.Or(s.Snapshot, &radio.Snapshot{}).Stations)
	if s.Problem != nil {
		st.ProblemCount++
	}
}
