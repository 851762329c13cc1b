package report

import (
	"encoding/json"
	"slices"

	"github.com/cwtune/cwtune/internal/history"
)

// Within returns the report with as much detail as fits into size bytes of JSON. The
// charts of stopped radios go first, then the others' get coarser, and at last all
// charts go. Every radio keeps its figures and its verdict.
func (r Report) Within(size int) Report {
	r.Radios = slices.Clone(r.Radios)
	fits := func() bool {
		data, _ := json.Marshal(r) // whoever sends it meets any error
		return len(data) <= size
	}
	// A chart has at most 180 points, so seven halvings leave it two.
	const halvings = 7
	for round := 0; round <= halvings+1 && !fits(); round++ {
		for i := range r.Radios {
			radio := &r.Radios[i]
			for _, chart := range []*history.Chart{&radio.Charts.Minutes, &radio.Charts.Day, &radio.Charts.Week} {
				if radio.Stopped || round > halvings {
					chart.Points = []history.Point{}
				} else if round > 0 {
					chart.Coarsen()
				}
			}
		}
	}
	return r
}
