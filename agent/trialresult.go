package agent

import (
	"encoding/json"

	"github.com/cwtune/cwtune/internal/trial"
)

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
	// Median and P95 are of the round trip to Trial.Ping. They are nil without one, or with too few pairs.
	Median *TrialDelay `json:"ping_median,omitempty"`
	P95    *TrialDelay `json:"ping_p95,omitempty"`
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

func trialResult(c trial.Comparison) TrialResult {
	r := TrialResult{Verdict: TrialNoEffect, Pairs: c.Pairs, StockMbps: c.Stock, TunedMbps: c.Tuned, Gain: c.Change, Low: c.Low, High: c.High}
	switch {
	case !c.Measured:
		r.Verdict = TrialUncontended
	case c.Low > 0:
		r.Verdict = TrialGain
	case c.High < 0:
		r.Verdict = TrialLoss
	}
	return r
}
