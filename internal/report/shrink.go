package report

import (
	"encoding/json"
	"slices"

	"github.com/cwtune/cwtune/internal/lag"
)

// A chart has at most 180 points, and a list 200 devices, so seven halvings leave each two.
const halvings = 7

func fits[T Status | Report](value T, size int) bool {
	data, _ := json.Marshal(value) // whoever sends it meets any error
	return len(data) <= size
}

// keepWorst keeps fewer than two to the power of doublings.
func keepWorst(devices *[]lag.Device, more *int, doublings int) {
	kept := min(len(*devices), 1<<doublings-1)
	*devices, *more = (*devices)[:kept], *more+len(*devices)-kept
}

// keepLatest keeps twice as many episodes as keepWorst does devices, each with some of its worst devices.
func keepLatest(r *Summary, doublings int) {
	dropped := max(0, len(r.Episodes)-(2<<doublings-2))
	r.Episodes, r.MoreEpisodes = slices.Clone(r.Episodes[dropped:]), r.MoreEpisodes+dropped
	for i := range r.Episodes {
		e := &r.Episodes[i]
		kept := min(len(e.Devices), 1+1<<doublings/4)
		e.MoreDevices += len(e.Devices) - kept
		e.SetDevices(e.Devices[:kept])
	}
}

// Within returns the status with as many of the worst devices as fit into size bytes of JSON.
func (s Status) Within(size int) Status {
	s.Radios = slices.Clone(s.Radios)
	for doublings := halvings; doublings >= 0 && !fits(s, size); doublings-- {
		for i := range s.Radios {
			keepWorst(&s.Radios[i].Stations, &s.Radios[i].MoreStations, doublings)
		}
	}
	return s
}

// Within returns the report with as much detail as fits into size bytes of JSON. The
// charts of stopped radios go first. Then the others get coarser and the lists of devices,
// episodes and changes shorter, and at last they all go. Every radio keeps its figures and its verdict.
func (r Report) Within(size int) Report {
	r.Radios = slices.Clone(r.Radios)
	for round := 0; round <= halvings+1 && !fits(r, size); round++ {
		for i := range r.Radios {
			radio := &r.Radios[i]
			if round > 0 {
				keepWorst(&radio.Stations, &radio.MoreStations, halvings+1-round)
				keepLatest(radio, halvings+1-round)
				radio.Changes = radio.Changes[max(0, len(radio.Changes)-1<<(halvings+1-round)):]
			}
			for _, chart := range []*Chart{&radio.Charts.Minutes, &radio.Charts.Day, &radio.Charts.Week} {
				if radio.Stopped || round > halvings {
					chart.Points = []Point{}
				} else if round > 0 {
					chart.Coarsen()
				}
			}
		}
	}
	return r
}
