package lag

import (
	"slices"
	"testing"

	"github.com/cwtune/cwtune/radio"
)

func TestAnotherRouteHasItsOwnUsualRoundTrip(t *testing.T) {
	for route, wantLate := range map[uint32]bool{0: true, 1: false} {
		var m lineMeter
		m.read(&radio.Line{Answers: radio.Answers{RoundTripsMS: slices.Repeat([]float64{1}, blockAnswers)}}, false, 0, 0)
		r := m.read(&radio.Line{Answers: radio.Answers{RoundTripsMS: slices.Repeat([]float64{600}, slowInARow)}, Route: route}, false, 0, 0)
		if r.late != wantLate {
			t.Errorf("route %d: %+v", route, r)
		}
	}
}
