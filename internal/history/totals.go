package history

import (
	"math"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/radio"
)

// Totals add polls up. Times are in seconds, and a figure that is summed over a time follows it.
// A measured figure is never added to a predicted one. The status and history files hold these keys.
type Totals struct {
	Watched  float64 `json:"watched_s,omitzero"`
	Megabits float64 `json:"megabits,omitzero"`
	Blocked  float64 `json:"blocked_s,omitzero"`
	// Doubtful is when only a try could have told a neighbour from hidden stations.
	Doubtful float64 `json:"doubtful_s,omitzero"`
	Tuned    float64 `json:"tuned_s,omitzero"`

	Contended         float64 `json:"contended_s,omitzero"`
	ContendedMegabits float64 `json:"contended_megabits,omitzero"`

	// Compared is the time in a trial's tuned blocks. In versions 1 and 2 it is the time in which those releases checked stock.
	Compared      float64 `json:"compared_s,omitzero"`
	TunedMegabits float64 `json:"measured_tuned_megabits,omitzero"`
	StockMegabits float64 `json:"measured_stock_megabits,omitzero"`

	// Advised is when a setting was chosen but not applied, as in a dry run.
	Advised         float64 `json:"advised_s,omitzero"`
	AdvisedMegabits float64 `json:"advised_megabits,omitzero"`
	PredictedChosen float64 `json:"predicted_chosen_megabits,omitzero"`
	PredictedStock  float64 `json:"predicted_stock_megabits,omitzero"`

	// Light is the contended time in which there was light traffic.
	Light float64 `json:"calling_s,omitzero"`

	BackedOut float64 `json:"backed_out,omitzero"`

	// Trips counts the light devices' round trips, and Probed is the devices' time for which they stand.
	// Means are over that time, since a full channel gets fewer probes.
	Trips  float64 `json:"round_trips,omitzero"`
	Probed float64 `json:"probed_s,omitzero"`
	TripMS float64 `json:"round_trip_ms,omitzero"`
	Late   float64 `json:"late_s,omitzero"`
	// Crowded is the part of Late that was the crowd's doing, while a setting was only advised.
	Crowded float64 `json:"late_in_a_crowd_s,omitzero"`
	// Uncounted is when hardware offload seemed to hide our own traffic.
	Uncounted float64 `json:"uncounted_s,omitzero"`

	// These are the highest values, and not sums.
	Crowd     float64 `json:"largest_crowd,omitzero"`
	InForceCW float64 `json:"highest_cwmin,omitzero"`
	ChosenCW  float64 `json:"highest_chosen_cwmin,omitzero"`
}

func (t *Totals) sums() [22]*float64 {
	return [...]*float64{
		&t.Watched, &t.Megabits, &t.Blocked, &t.Doubtful, &t.Tuned, &t.Contended, &t.ContendedMegabits,
		&t.Compared, &t.TunedMegabits, &t.StockMegabits, &t.Advised, &t.AdvisedMegabits, &t.PredictedChosen, &t.PredictedStock,
		&t.Light, &t.BackedOut, &t.Trips, &t.Probed, &t.TripMS, &t.Late, &t.Crowded, &t.Uncounted,
	}
}

func (t *Totals) peaks() [3]*float64 { return [...]*float64{&t.Crowd, &t.InForceCW, &t.ChosenCW} }

// Add takes in a share of others.
func (t *Totals) Add(other *Totals, share float64) {
	sums, peaks := t.sums(), t.peaks()
	for i, value := range other.sums() {
		if *value != 0 { // most are, and a router has no floating point
			*sums[i] += share * *value
		}
	}
	for i, value := range other.peaks() {
		*peaks[i] = max(*peaks[i], *value)
	}
}

// rounded keeps the digits that mean something.
func (t Totals) rounded() *Totals {
	sums := t.sums()
	for _, value := range append(sums[:], &t.Crowd) {
		if *value >= 1000 {
			*value = math.Round(*value)
		} else {
			*value = math.Round(*value*100) / 100
		}
	}
	return &t
}

// totalsOf takes the choice of the poll before, to see whether it was applied.
func totalsOf(p *Poll, seconds float64, before radio.Windows) Totals {
	t := Totals{Watched: seconds, InForceCW: float64(p.InForce.Clients.Min), ChosenCW: float64(p.Clients.Min)}
	tuned := p.InForce != p.Stock
	if tuned {
		t.Tuned = seconds
	}
	if p.Blocked {
		t.Blocked = seconds
	}
	if p.backedOut() {
		t.BackedOut = 1
	}
	if pair := p.Pair; pair != nil {
		t.Compared, t.TunedMegabits, t.StockMegabits = pair.Tuned.Seconds, pair.Tuned.Seconds*pair.Tuned.Mbps, pair.Tuned.Seconds*pair.Stock.Mbps
	}
	if p.Estimate == nil {
		return t
	}
	t.Megabits, t.Crowd = *p.MeasuredMbps*seconds, p.Estimate.Contenders
	crowded := addTrips(&t, &p.Lag)
	if !pipeline.Contended(p.Decision, p.Stock) && !tuned {
		return t
	}
	t.Contended, t.ContendedMegabits = seconds, t.Megabits
	unapplied := !tuned && before != p.Stock && p.Windows != p.Stock
	if unapplied && p.Doubtful {
		t.Doubtful = seconds
		return t
	}
	if unapplied {
		t.Advised, t.AdvisedMegabits, t.Crowded = seconds, t.Megabits, crowded
		t.PredictedChosen, t.PredictedStock = p.PredictedMbps.Chosen*seconds, p.PredictedMbps.Stock*seconds
	}
	if p.Estimate.Light > 0 {
		t.Light = seconds
	}
	return t
}

// addTrips returns the time for which the crowd made them late.
func addTrips(t *Totals, p *lag.Poll) (crowded float64) {
	if p.Uncounted {
		t.Uncounted = t.Watched
	}
	for i := range p.Readings {
		r := &p.Readings[i]
		if !r.Light() {
			continue
		}
		count, late := float64(len(r.TripsMS)), float64(r.Late)*r.SecondsEach
		t.Trips, t.Probed, t.Late = t.Trips+count, t.Probed+count*r.SecondsEach, t.Late+late
		for _, trip := range r.TripsMS {
			t.TripMS += trip * r.SecondsEach
		}
		if r.Curable {
			crowded += late
		}
	}
	return crowded
}
