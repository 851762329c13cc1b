package trial

import (
	"fmt"
	"math"
)

// A Verdict is what a trial can claim.
type Verdict string

// The verdicts.
const (
	Gain         Verdict = "gain"
	Loss         Verdict = "loss"
	NoDifference Verdict = "no clear difference"
	TooFewPairs  Verdict = "not enough contention to tell"
)

// A Result has the keys of `cwtune trial --json`, which agent.TrialResult explains.
type Result struct {
	Verdict   Verdict `json:"verdict"`
	Pairs     int     `json:"pairs"`
	StockMbps float64 `json:"stock_mbps"`
	TunedMbps float64 `json:"tuned_mbps"`
	Gain      float64 `json:"gain"`
	Low       float64 `json:"gain_low"`
	High      float64 `json:"gain_high"`
	// TunedSeconds is the time for which the tuned blocks were measured.
	TunedSeconds float64 `json:"tuned_s,omitempty"`

	PingMedian  *Delay `json:"ping_median,omitempty"`
	PingP95     *Delay `json:"ping_p95,omitempty"`
	LightMean   *Delay `json:"round_trip_mean,omitempty"`
	LightMedian *Delay `json:"round_trip_median,omitempty"`
	LightP95    *Delay `json:"round_trip_p95,omitempty"`
	// Late is the share of the light devices' round trips.
	Late  *Shares `json:"late,omitempty"`
	Words string  `json:"words"`
}

// A Delay is a round trip. Change, Low and High are tuned less stock: the estimate and its interval.
type Delay struct {
	StockMS  float64 `json:"stock_ms"`
	TunedMS  float64 `json:"tuned_ms"`
	ChangeMS float64 `json:"change_ms"`
	LowMS    float64 `json:"change_low_ms"`
	HighMS   float64 `json:"change_high_ms"`
}

// Shares are means over the pairs.
type Shares struct {
	Stock float64 `json:"stock"`
	Tuned float64 `json:"tuned"`
}

// judge takes whether these pairs are the last.
func judge(pairs []Pair, last bool) Result {
	goodput := compare(pairs, func(b *Block) float64 { return b.Mbps })
	trips := compare(pairs, func(b *Block) float64 { return b.Light.MeanMS })
	r := Result{
		Verdict: verdictOn(goodput, trips, last), Pairs: len(pairs),
		StockMbps: goodput.stock, TunedMbps: goodput.tuned, Gain: goodput.change, Low: goodput.low, High: goodput.high,
		LightMean:   trips.delay(),
		LightMedian: compare(pairs, func(b *Block) float64 { return b.Light.MedianMS }).delay(),
		LightP95:    compare(pairs, func(b *Block) float64 { return b.Light.P95MS }).delay(),
		PingMedian:  compare(pairs, func(b *Block) float64 { return b.Ping.MedianMS }).delay(),
		PingP95:     compare(pairs, func(b *Block) float64 { return b.Ping.P95MS }).delay(),
	}
	var late Shares
	for i := range pairs {
		r.TunedSeconds += pairs[i].Tuned.Seconds
		late.Stock += pairs[i].Stock.Light.Late
		late.Tuned += pairs[i].Tuned.Light.Late
	}
	if trips.measured() {
		r.Late = &Shares{late.Stock / float64(trips.pairs), late.Tuned / float64(trips.pairs)}
	}
	r.Words = words(r.Verdict, goodput, trips)
	return r
}

const (
	// Nobody notices a change of under noticeableMS in the mean round trip, or of under noticeableShare in goodput.
	noticeableMS, noticeableShare = 3, 0.01
	// The tuner may give up mostPrice of the goodput to serve light traffic.
	mostPrice = 0.15
)

// verdictOn puts the light devices first, as the tuner does. A gain needs the other figure to look harmless too.
func verdictOn(goodput, trips comparison, last bool) Verdict {
	slower, faster := trips.tuned-trips.stock >= noticeableMS, trips.stock-trips.tuned >= noticeableMS
	moved := goodput.clear() && math.Abs(goodput.change) >= noticeableShare
	tooDear := goodput.change < -mostPrice
	switch {
	case !goodput.measured():
		return TooFewPairs
	case trips.clear() && slower, moved && tooDear:
		return Loss
	case trips.clear() && faster && !tooDear, moved && goodput.change > 0 && !(trips.measured() && slower):
		return Gain
	// A small price shows sooner than what it buys, since goodput varies less than round trips.
	case moved && goodput.change < 0 && last:
		return Loss
	}
	return NoDifference
}

func (c comparison) delay() *Delay {
	if !c.measured() {
		return nil
	}
	return &Delay{StockMS: c.stock, TunedMS: c.tuned, ChangeMS: c.change * c.stock, LowMS: c.low * c.stock, HighMS: c.high * c.stock}
}

func words(v Verdict, goodput, trips comparison) string {
	if v == TooFewPairs {
		return "There was not enough contention to tell, so try again while several devices upload at once."
	}
	opening := map[Verdict]string{Gain: "Tuning helps here", Loss: "Tuning does not pay here", NoDifference: "Tuning made no clear difference"}[v]
	light := "too few light round trips were measured"
	if trips.measured() {
		light = "the light devices' mean round trip was " + trips.words("ms")
	}
	return fmt.Sprintf("%s: %s, and goodput was %s.", opening, light, goodput.words("Mbit/s"))
}

func (c comparison) words(unit string) string {
	return fmt.Sprintf("%.1f %s at stock and %.1f tuned (%s; 95%% interval %s to %s)", c.stock, unit, c.tuned, Change(c.change), Change(c.low), Change(c.high))
}

// Change words a share of stock with its sign, and with a decimal where whole numbers would hide which side of zero it is on.
func Change(share float64) string {
	if math.Abs(share) < 0.0095 {
		return fmt.Sprintf("%+.1f%%", 100*share)
	}
	return fmt.Sprintf("%+.0f%%", 100*share)
}
