package agent

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/store"
	"github.com/cwtune/cwtune/internal/summary"
	"github.com/cwtune/cwtune/internal/trial"
)

// TrialVerdict is what a trial can claim at 95% confidence.
type TrialVerdict string

// The verdicts. Where the light devices' round trips differ, those decide, and else goodput does.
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
	// Median and P95 are of the round trip to Trial.Ping. They are nil without one, or with too few pairs.
	Median *TrialDelay `json:"ping_median,omitempty"`
	P95    *TrialDelay `json:"ping_p95,omitempty"`
	// LightMedian and LightP95 are of the round trips to the light devices. They are nil if there were none.
	LightMedian *TrialDelay `json:"round_trip_median,omitempty"`
	LightP95    *TrialDelay `json:"round_trip_p95,omitempty"`
	// Words give the verdict in one sentence.
	Words string `json:"words"`
	// ProbeProblem says why round trips were not measured, and Unsaved why the report will not show this.
	ProbeProblem string `json:"probe_problem,omitempty"`
	Unsaved      string `json:"unsaved,omitempty"`
}

// A TrialDelay is a measured round trip. Change, Low and High are tuned less stock:
// the estimate and its 95% interval.
type TrialDelay struct {
	StockMS  float64 `json:"stock_ms"`
	TunedMS  float64 `json:"tuned_ms"`
	ChangeMS float64 `json:"change_ms"`
	LowMS    float64 `json:"change_low_ms"`
	HighMS   float64 `json:"change_high_ms"`
}

func trialDelay(c trial.Comparison) *TrialDelay {
	if !c.Measured {
		return nil
	}
	return &TrialDelay{StockMS: c.Stock, TunedMS: c.Tuned, ChangeMS: c.Change * c.Stock, LowMS: c.Low * c.Stock, HighMS: c.High * c.Stock}
}

// MarshalJSON writes null, and not zero, for what was not measured.
func (r TrialResult) MarshalJSON() ([]byte, error) {
	type fields TrialResult
	out := struct {
		fields
		StockMbps *float64 `json:"stock_mbps"`
		TunedMbps *float64 `json:"tuned_mbps"`
		Gain      *float64 `json:"gain"`
		Low       *float64 `json:"gain_low"`
		High      *float64 `json:"gain_high"`
	}{fields: fields(r)}
	if r.Pairs > 0 {
		out.StockMbps, out.TunedMbps = &r.StockMbps, &r.TunedMbps
	}
	if r.Pairs > 0 && r.Verdict != TrialUncontended {
		out.Gain, out.Low, out.High = &r.Gain, &r.Low, &r.High
	}
	return json.Marshal(out)
}

const (
	// Nobody notices a change of under noticeableMS in the slowest round trips.
	noticeableMS = 10
	// The tuner may give up mostPrice of the goodput to serve light traffic.
	mostPrice = 0.15
)

func trialResult(e *trial.Experiment) TrialResult {
	goodput, slowest := e.Goodput(), e.Delay(0.95)
	r := TrialResult{
		Pairs: goodput.Pairs, StockMbps: goodput.Stock, TunedMbps: goodput.Tuned, Gain: goodput.Change, Low: goodput.Low, High: goodput.High,
		LightMedian: trialDelay(e.Delay(0.5)), LightP95: trialDelay(slowest),
	}
	r.Verdict, r.Words = judgeTrial(goodput, slowest)
	return r
}

func judgeTrial(goodput, slowest trial.Comparison) (TrialVerdict, string) {
	if !goodput.Measured {
		return TrialUncontended, "There was not enough contention to tell, so try again while several devices upload at once."
	}
	changeMS := slowest.Tuned - slowest.Stock
	felt := slowest.Clear && math.Abs(changeMS) >= noticeableMS
	moved := func(what string, up bool) string { return what + map[bool]string{true: " rose", false: " fell"}[up] }
	trips, rate := "round trips did not clearly change", "goodput did not clearly change"
	if felt {
		trips = fmt.Sprintf("%s from %.0f ms to %.0f", moved("the light devices' slowest round trips", changeMS > 0), slowest.Stock, slowest.Tuned)
	} else if !slowest.Measured {
		trips = "too few light round trips were measured"
	}
	if goodput.Clear {
		rate = fmt.Sprintf("%s by %s", moved("goodput", goodput.Change > 0), lag.Percent(math.Abs(goodput.Change)))
	}
	switch facts := trips + ", and " + rate + "."; {
	case felt && changeMS < 0 && goodput.High > -mostPrice, !felt && goodput.Clear && goodput.Change > 0:
		return TrialGain, "Tuning helps here: " + facts
	case felt || goodput.Clear:
		return TrialLoss, "Tuning does not pay here: " + facts
	default:
		return TrialNoEffect, "Tuning made no clear difference: " + facts
	}
}

// save leaves the last result that tells something for the report.
func (r TrialResult) save(dir, name string, now time.Time) error {
	if r.Verdict == TrialUncontended {
		return nil
	}
	data, err := json.Marshal(r)
	kept := summary.Trial{Time: now.Unix(), Gain: r.Verdict == TrialGain, Loss: r.Verdict == TrialLoss, Words: r.Words, Result: data}
	return cmp.Or(err, store.SaveTrial(dir, name, &kept))
}
