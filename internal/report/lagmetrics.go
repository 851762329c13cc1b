package report

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
)

// bucketsMS are the histogram's upper bounds. A lost probe lies beyond them all.
var bucketsMS = [...]float64{5, 10, 20, 50, radio.LateMS, 200, 500, radio.LostMS - 1, math.Inf(1)}

// tripCounts are a radio's, since the daemon started. No device has a label: their number has no bound.
type tripCounts struct {
	light, heavy histogram
	// late counts the light devices' late trips, in the order of lag.Causes.
	late [len(lag.Causes)]float64
}

type histogram struct {
	counts [len(bucketsMS)]float64
	sumMS  float64
}

func (c *tripCounts) add(p lag.Poll) {
	for i := range p.Readings {
		r, h := &p.Readings[i], &c.heavy
		if r.Light() {
			h = &c.light
		} else if r.DownlinkOnly {
			continue
		}
		for _, trip := range r.TripsMS {
			h.counts[slices.IndexFunc(bucketsMS[:], func(bound float64) bool { return trip <= bound })]++
			h.sumMS += trip
		}
	}
}

var lagMetrics = []metric{
	{"probing", "1 if round trips are measured.", func(r *RadioStatus, add sample) { add(oneIf[r.ProbeProblem == ""]) }},
	{"stations_by_cause", "Stations, by the main cause of their lag in the last minute.", func(r *RadioStatus, add sample) {
		for _, cause := range lag.Causes {
			var count float64
			for i := range r.Stations {
				count += oneIf[r.Stations[i].Cause == cause]
			}
			add(count, "cause", string(cause))
		}
	}},
	{"late_round_trips_total", "The light stations' round trips that were late, by cause.", func(r *RadioStatus, add sample) {
		for i, cause := range lag.Causes {
			if cause != lag.None {
				add(r.trips.late[i], "cause", string(cause))
			}
		}
	}},
}

func writeRoundTrips(out io.Writer, radios []RadioStatus) {
	const name = "round_trip_seconds"
	declare(out, name, "Measured round trips to the stations. A lost probe counts as a second.", "histogram")
	for i := range radios {
		for _, load := range []Load{Light, Heavy} {
			h := &radios[i].trips.light
			if load == Heavy {
				h = &radios[i].trips.heavy
			}
			labels := []string{"interface", radios[i].Interface, "load", string(load)}
			var count float64
			for j, bound := range bucketsMS {
				count += h.counts[j]
				series(out, name+"_bucket")(count, append(labels, "le", fmt.Sprint(bound/1000))...)
			}
			series(out, name+"_sum")(h.sumMS/1000, labels...)
			series(out, name+"_count")(count, labels...)
		}
	}
}
