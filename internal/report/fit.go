package report

import (
	"encoding/json"
	"slices"
)

// fit halves a limit on the lists, until the reply takes no more than so many bytes of JSON.
func fit[T Status | Report](reply *T, size int, cut func(most int)) {
	for most := mostRows; most > 0; most /= 2 {
		if data, _ := json.Marshal(reply); len(data) <= size { // whoever sends it meets any error
			return
		}
		cut(most / 2)
	}
}

func keepFirst[T any](list *[]T, more *int, most int) {
	*more += max(0, len(*list)-most)
	*list = (*list)[:min(len(*list), most)]
}

func keepLast[T any](list *[]T, more *int, most int) {
	*more += max(0, len(*list)-most)
	*list = (*list)[max(0, len(*list)-most):]
}

// Fit leaves out as many of the devices that fared best as it must.
func (s *Status) Fit(size int) {
	fit(s, size, func(most int) {
		for i := range s.Radios {
			keepFirst(&s.Radios[i].Stations, &s.Radios[i].MoreStations, most)
		}
	})
}

// Fit leaves those out too, but for the one with a MAC address, and the earliest episodes, changes and moves. At last the charts go.
func (r *Report) Fit(size int, pin string) {
	fit(r, size, func(most int) {
		keepLast(&r.Moves, &r.MoreMoves, most)
		for i := range r.Radios {
			s := &r.Radios[i]
			if at := slices.IndexFunc(s.Stations, func(d Device) bool { return d.MAC == pin }); at >= most && most > 0 {
				s.Stations[most-1] = s.Stations[at]
			}
			keepFirst(&s.Stations, &s.MoreStations, most)
			keepLast(&s.Episodes, &s.MoreEpisodes, most)
			keepLast(&s.Changes, &s.MoreChanges, most)
			for k := range s.Episodes {
				e := &s.Episodes[k]
				keepFirst(&e.Devices, &e.MoreDevices, 1+most/4)
				e.MACs = e.MACs[:len(e.Devices)]
			}
			if most == 0 {
				s.Chart = nil
			}
		}
	})
}
