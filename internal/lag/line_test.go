package lag

import (
	"slices"
	"testing"

	"github.com/cwtune/cwtune/radio"
)

func TestAnotherRouteHasItsOwnUsualRoundTrip(t *testing.T) {
	for route, wantLate := range map[uint32]bool{0: true, 1: false} {
		var m lineMeter
		m.read(&radio.Line{Answers: radio.Answers{RoundTripsMS: slices.Repeat([]float64{1}, blockAnswers)}}, 0)
		r := m.read(&radio.Line{Answers: radio.Answers{RoundTripsMS: []float64{600, 600, 600}}, Route: route}, 0)
		if (r.late > 0) != wantLate {
			t.Errorf("route %d: %+v", route, r)
		}
	}
}
