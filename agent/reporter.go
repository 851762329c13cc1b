package agent

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// A reporter tells people what one radio's loop does: in the log, in a dry run's
// recommendations, and in the status.
type reporter struct {
	log    logger
	advice io.Writer
	status RadioStatus

	problem, limit, note, caveat condition
	recommended                  radio.Windows
	assumed                      []string
	reportedAt                   time.Time
}

// keptChanges is how many of the latest changes the status shows.
const keptChanges = 5

func (r *reporter) observe(s *step, a *accessPoint, now time.Time) {
	r.log.radio = a.radio.BSSes[0].Name
	if mode := modeOf(s, a); mode != r.status.Mode && mode != ModeBlocked {
		r.log.info(fmt.Sprintf("%s on %s (%s); stock is %v, %s", mode, a.radio.Name, a.radio.Driver.Name, s.stock, stockSource(&a.inspection)))
	}
	r.problem.report(r.log, s.problem, "")
	r.limit.report(r.log, limitation(&a.inspection, a.radio.Driver), "")
	r.note.report(r.log, a.noteErr, "")
	if a.settings.dryRun {
		r.caveat.report(r.log, a.inspection.clientsErr, "")
	}

	if s.after != s.before {
		r.changed(s, now)
	}
	if a.settings.dryRun && s.problem == nil && s.Estimate != nil && s.Windows != r.recommended {
		r.recommend(s, a)
	}
	if s.Estimate != nil {
		r.reportEstimate(s, a.settings.reportEvery, now)
	}
	r.updateStatus(s, a, now)
}

func modeOf(s *step, a *accessPoint) Mode {
	switch {
	case s.problem != nil:
		return ModeBlocked
	case a.settings.dryRun:
		return ModeDryRun
	}
	return ModeTuning
}

func stockSource(in *inspection) string {
	if in.stockErr != nil {
		return "assumed (" + in.stockErr.Error() + ")"
	}
	return "from " + in.stockPath
}

// limitation describes a lever that works only in part.
func limitation(in *inspection, driver nl80211.Driver) error {
	switch limit := in.maxAPCW(driver); limit {
	case radio.MaxCW:
		return nil
	case driver.MaxAPCW:
		return fmt.Errorf("%s holds the AP's own window to %d at most", driver.Name, limit)
	}
	return fmt.Errorf("%w: only the clients are tuned, and only as far as is fair to the uplink", in.queueErr)
}

func (r *reporter) changed(s *step, now time.Time) {
	d := s.Decision
	if d.Windows != s.after {
		d.Windows, d.Reason = s.after, "stock: this is now a dry run"
	}
	r.log.info(fmt.Sprintf("set %v; %s", d.Windows, d.Reason), decisionFields("change", &d)...)
	r.status.ChangeCount++
	kept := r.status.Changes[:min(len(r.status.Changes), keptChanges-1)]
	r.status.Changes = append([]Change{{Time: now, Windows: d.Windows, Reason: d.Reason}}, kept...)
}

func (r *reporter) recommend(s *step, a *accessPoint) {
	r.recommended = s.Windows
	r.log.info(fmt.Sprintf("would set %v; %s", s.Windows, s.Reason), decisionFields("recommendation", &s.Decision)...)
	if r.log.json {
		return // the log holds it, and the output stays JSON even if the two are merged
	}
	lines := a.inspection.stock.With(s.Windows).Lines()
	if s.doubtful {
		lines = "# Do not set these by hand: beside a neighbour they would cost you goodput.\n# " +
			strings.ReplaceAll(strings.TrimSpace(lines), "\n", "\n# ") + "\n"
	}
	// One write, so that two radios' lines cannot mix. A closed pipe is no reason to stop.
	_, _ = fmt.Fprintf(r.advice, "# hostapd.conf for %s, under the present load (%s)\n%s", plain.Text(r.log.radio), plain.Text(s.Reason), lines)
}

func (r *reporter) reportEstimate(s *step, every time.Duration, now time.Time) {
	for _, assumption := range s.Estimate.Assumptions {
		if !slices.Contains(r.assumed, assumption) {
			r.assumed = append(r.assumed, assumption)
			r.log.info("assuming: " + assumption)
		}
	}
	if every > 0 && now.Sub(r.reportedAt) >= every {
		r.reportedAt = now
		r.log.info(Describe(&s.Decision), decisionFields("report", &s.Decision)...)
	}
}

func (r *reporter) updateStatus(s *step, a *accessPoint, now time.Time) {
	st := &r.status
	st.Interface, st.Radio, st.Driver, st.FreqMHz = r.log.radio, a.radio.Name, a.radio.Driver.Name, a.radio.FreqMHz
	st.Mode, st.Updated, st.Reason = modeOf(s, a), now, s.Reason
	st.InForce, st.Stock, st.Chosen = s.after, s.stock, s.Windows
	st.Estimate, st.MeasuredMbps, st.PredictedMbps = s.Estimate, s.MeasuredMbps, s.PredictedMbps
	st.Associated = len(cmp.Or(s.snapshot, &radio.Snapshot{}).Stations)
	if s.problem != nil {
		st.ProblemCount++
	}
}
