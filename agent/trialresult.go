package agent

import (
	"encoding/json"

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
	// Pairs counts the pairs of blocks. The figures are geometric means over them.
	Pairs     int     `json:"pairs"`
	StockMbps float64 `json:"stock_mbps"`
	TunedMbps float64 `json:"tuned_mbps"`
	// Gain, Low and High are shares of stock: the estimate and its 95% interval, which allows for a look after every pair.
	Gain float64 `json:"gain"`
	Low  float64 `json:"gain_low"`
	High float64 `json:"gain_high"`
	// Median and P95 are of the round trip to Trial.Ping. They are nil without one, or with too few pairs.
	Median *TrialDelay `json:"ping_median,omitempty"`
	P95    *TrialDelay `json:"ping_p95,omitempty"`
	// These are of the round trips to the light devices, of which the mean decides. They are nil if there were none.
	LightMean   *TrialDelay `json:"round_trip_mean,omitempty"`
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

func trialResult(r *trial.Result) TrialResult {
	return TrialResult{
		Verdict: TrialVerdict(r.Verdict), Pairs: r.Pairs, StockMbps: r.StockMbps, TunedMbps: r.TunedMbps, Gain: r.Gain, Low: r.Low, High: r.High,
		Median: (*TrialDelay)(r.PingMedian), P95: (*TrialDelay)(r.PingP95),
		LightMean: (*TrialDelay)(r.LightMean), LightMedian: (*TrialDelay)(r.LightMedian), LightP95: (*TrialDelay)(r.LightP95), Words: r.Words,
	}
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
