package trial

import (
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

// A Result is the outcome of a trial, or of as much of one as has run. It has the keys of `cwtune trial --json`.
type Result struct {
	Verdict Verdict `json:"verdict"`
	// Pairs counts the pairs of blocks. The figures are geometric means over them.
	Pairs     int     `json:"pairs"`
	StockMbps float64 `json:"stock_mbps"`
	TunedMbps float64 `json:"tuned_mbps"`
	// Gain, Low and High are shares of stock: the estimate and its 95% interval, which allows for a look after every pair.
	Gain float64 `json:"gain"`
	Low  float64 `json:"gain_low"`
	High float64 `json:"gain_high"`
	// TunedSeconds is the time for which the tuned blocks were measured.
	TunedSeconds float64 `json:"tuned_s,omitempty"`

	// These are of the round trips to the plan's Ping, and to the light devices. Each is nil with too few pairs.
	PingMedian  *Delay `json:"ping_median,omitempty"`
	PingP95     *Delay `json:"ping_p95,omitempty"`
	LightMean   *Delay `json:"round_trip_mean,omitempty"`
	LightMedian *Delay `json:"round_trip_median,omitempty"`
	LightP95    *Delay `json:"round_trip_p95,omitempty"`
	// Late is the share of the light devices' round trips.
	Late *Shares `json:"late,omitempty"`
	// Words give the verdict in one sentence.
	Words string `json:"words"`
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

// deciding compares the two figures on which a verdict rests.
func deciding(pairs []Pair) (goodput, trips comparison) {
	return compare(pairs, func(b *Block) float64 { return b.Mbps }), compare(pairs, func(b *Block) float64 { return b.Light.MeanMS })
}

// judge takes whether these pairs are the last.
func judge(pairs []Pair, last bool) Result {
	goodput, trips := deciding(pairs)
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
	r.Words = r.words()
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
	changeMS := trips.change * trips.stock
	slower, faster := changeMS >= noticeableMS, changeMS <= -noticeableMS
	moved := goodput.clear() && math.Abs(goodput.change) >= noticeableShare
	tooDear := goodput.change < -mostPrice
	// While there is time to find out, a gain in round trips waits until its price is known to be bearable.
	bearable := goodput.low >= -mostPrice || (last && !tooDear)
	switch {
	case !goodput.measured():
		return TooFewPairs
	case trips.clear() && slower, moved && tooDear:
		return Loss
	case trips.clear() && faster && bearable, moved && goodput.change > 0 && !slower:
		return Gain
	// A small price shows sooner than what it buys, since goodput varies less than round trips.
	case moved && goodput.change < 0 && last:
		return Loss
	}
	return NoDifference
}

// isConclusive reports whether the trial could tell. To have found no difference, its intervals must rule out a large one.
func (r *Result) isConclusive() bool {
	if r.Verdict != NoDifference {
		return r.Verdict != TooFewPairs
	}
	// Round trips vary more than goodput does, and a change in them is large from a quarter.
	const largeChange = 0.25
	d := r.LightMean
	return max(r.High, -r.Low) <= mostPrice && (d == nil || max(d.HighMS, -d.LowMS) <= max(noticeableMS, largeChange*d.StockMS))
}

func (c comparison) delay() *Delay {
	if !c.measured() {
		return nil
	}
	return &Delay{StockMS: c.stock, TunedMS: c.tuned, ChangeMS: c.change * c.stock, LowMS: c.low * c.stock, HighMS: c.high * c.stock}
}
