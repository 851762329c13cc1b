package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/trial"
)

// Effects are what tuning did, or would have done.
type Effects struct {
	// Measured is the goodput in a trial that found a gain or a loss. Without Against, it is what a history of
	// version 1 or 2 holds, which no sentence quotes. Predicted is for when a setting was only advised.
	Measured  *Gain `json:"measured,omitempty"`
	Predicted *Gain `json:"predicted,omitempty"`
	// RoundTrips are the light devices'.
	RoundTrips *RoundTrips `json:"round_trips,omitempty"`
	// MeasuredLate is the share of them that were late in that trial.
	MeasuredLate *Pair `json:"measured_late,omitempty"`
	// Against says where stock was measured.
	Against string `json:"measured_against,omitempty"`
}

// RoundTrips are measured. The mean and the late share are over time.
type RoundTrips struct {
	Count  int64   `json:"count"`
	MeanMS float64 `json:"mean_ms"`
	Late   float64 `json:"late"`
}

func roundTrips(t *history.Totals) *RoundTrips {
	if t.Probed <= 0 {
		return nil
	}
	return &RoundTrips{whole(t.Trips), rounded(t.TripMS / t.Probed), rounded(t.Late / t.Probed)}
}

func (r *RoundTrips) String() string {
	return fmt.Sprintf("light devices' round trips took %.0f ms on average, and %s were late", r.MeanMS, lag.Percent(r.Late))
}

// A Pair is a mean at stock and with the setting that cwtune chose.
type Pair struct {
	Stock  float64 `json:"stock"`
	Chosen float64 `json:"chosen"`
}

// A Gain is a Pair in Mbit/s. Gain is a share of stock.
type Gain struct {
	Pair
	Gain    float64 `json:"gain"`
	Seconds int64   `json:"seconds"`
}

func rounded(value float64) float64 { return math.Round(value*1000) / 1000 }
func whole(seconds float64) int64   { return int64(math.Round(seconds)) }

func means(stock, chosen, seconds float64) *Pair {
	if seconds <= 0 {
		return nil
	}
	return &Pair{Stock: rounded(stock / seconds), Chosen: rounded(chosen / seconds)}
}

func gain(stock, chosen, seconds float64) *Gain {
	if seconds <= 0 || stock <= 0 {
		return nil
	}
	return &Gain{Pair: *means(stock, chosen, seconds), Gain: rounded(chosen/stock - 1), Seconds: whole(seconds)}
}

func effectsOf(f *history.Totals) Effects {
	return Effects{
		Measured: gain(f.StockMegabits, f.TunedMegabits, f.Compared), Predicted: gain(f.PredictedStock, f.PredictedChosen, f.Advised),
		RoundTrips: roundTrips(f),
	}
}

// addTrial is the one source of a measured gain or loss.
func (e *Effects) addTrial(o *trial.Outcome) {
	if o == nil || (!o.Gain && !o.Loss) {
		return
	}
	r := &o.Result
	e.Measured, e.Against = &Gain{Pair{rounded(r.StockMbps), rounded(r.TunedMbps)}, rounded(r.Gain), whole(r.TunedSeconds)}, "a trial's blocks at stock"
	if r.Late != nil {
		e.MeasuredLate = &Pair{rounded(r.Late.Stock), rounded(r.Late.Tuned)}
	}
}

// Percent words a gain with its sign, which zero lacks.
func (g *Gain) Percent() string {
	if percent := whole(100 * g.Gain); percent != 0 {
		return fmt.Sprintf("%+d%%", percent)
	}
	return "0%"
}

// Summary says what was measured, and then what was only predicted.
func (e Effects) Summary() string {
	var parts []string
	if e.RoundTrips != nil {
		parts = append(parts, e.RoundTrips.String())
	}
	if e.Predicted != nil {
		parts = append(parts, "predicted goodput is "+e.Predicted.Percent()+" against stock")
	}
	return strings.Join(parts, "; ")
}
