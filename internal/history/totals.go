package history

import (
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
)

// Sums add polls up. Times are in seconds, and a figure that is summed over a time follows it.
// A measured figure is never added to a predicted one. The status and history files hold these keys.
type Sums[F float32 | float64] struct {
	Watched  F `json:"watched_s"`
	Megabits F `json:"megabits"`
	Blocked  F `json:"blocked_s"`
	// Doubtful is when only a try could have told a neighbour from hidden stations.
	Doubtful F `json:"doubtful_s"`
	Tuned    F `json:"tuned_s"`

	Contended         F `json:"contended_s"`
	ContendedMegabits F `json:"contended_megabits"`

	// Compared is the time in a trial's tuned blocks. It goes to the totals alone. The buckets and spells
	// of versions 1 and 2 have it too, for the time in which those releases checked stock.
	Compared      F `json:"compared_s"`
	TunedMegabits F `json:"measured_tuned_megabits"`
	StockMegabits F `json:"measured_stock_megabits"`

	// Advised is when a setting was chosen but not applied, as in a dry run.
	Advised         F `json:"advised_s"`
	AdvisedMegabits F `json:"advised_megabits"`
	PredictedChosen F `json:"predicted_chosen_megabits"`
	PredictedStock  F `json:"predicted_stock_megabits"`

	// Light is the contended time in which there was light traffic.
	Light F `json:"calling_s"`

	BackedOut F `json:"backed_out"`

	// Trips counts the light devices' round trips, and Probed is the devices' time for which they stand.
	// Means are over that time, since a full channel gets fewer probes.
	Trips  F `json:"round_trips"`
	Probed F `json:"probed_s"`
	TripMS F `json:"round_trip_ms"`
	Late   F `json:"late_s"`
	// Crowded is the part of Late that was the crowd's doing, while a setting was only advised.
	Crowded F `json:"late_in_a_crowd_s"`
	// Uncounted is when hardware offload seemed to hide our own traffic.
	Uncounted F `json:"uncounted_s"`

	// These are the highest values, and not sums.
	Crowd     F `json:"largest_crowd"`
	InForceCW F `json:"highest_cwmin"`
	ChosenCW  F `json:"highest_chosen_cwmin"`
}

// Totals are exact over years.
type Totals = Sums[float64]

func (t *Sums[F]) sums() [22]*F {
	return [...]*F{
		&t.Watched, &t.Megabits, &t.Blocked, &t.Doubtful, &t.Tuned, &t.Contended, &t.ContendedMegabits,
		&t.Compared, &t.TunedMegabits, &t.StockMegabits, &t.Advised, &t.AdvisedMegabits, &t.PredictedChosen, &t.PredictedStock,
		&t.Light, &t.BackedOut, &t.Trips, &t.Probed, &t.TripMS, &t.Late, &t.Crowded, &t.Uncounted,
	}
}

func (t *Sums[F]) peaks() [3]*F { return [...]*F{&t.Crowd, &t.InForceCW, &t.ChosenCW} }

func merge[To, From float32 | float64](to *Sums[To], from *Sums[From]) {
	sums, peaks := to.sums(), to.peaks()
	for i, value := range from.sums() {
		*sums[i] += To(*value)
	}
	for i, value := range from.peaks() {
		*peaks[i] = max(*peaks[i], To(*value))
	}
}

// totalsOf takes the choice of the poll before, to see whether it was applied.
func totalsOf(p Poll, seconds float64, before radio.Windows) Totals {
	t := Totals{Watched: seconds, InForceCW: float64(p.InForce.Clients.Min), ChosenCW: float64(p.Clients.Min)}
	tuned := p.InForce != p.Stock
	if tuned {
		t.Tuned = seconds
	}
	if p.Blocked {
		t.Blocked = seconds
	}
	if p.Estimate == nil {
		return t
	}
	t.Megabits, t.Crowd = *p.MeasuredMbps*seconds, p.Estimate.Contenders
	crowded := addTrips(&t, p.Lag)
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

func (t *Sums[F]) addPair(p *trial.Pair) {
	t.Compared += F(p.Tuned.Seconds)
	t.TunedMegabits += F(p.Tuned.Seconds * p.Tuned.Mbps)
	t.StockMegabits += F(p.Tuned.Seconds * p.Stock.Mbps)
}

// addTrips returns the time for which the crowd made them late.
func addTrips(t *Totals, p lag.Poll) (crowded float64) {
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
