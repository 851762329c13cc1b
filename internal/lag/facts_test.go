package lag

import (
	"fmt"
	"testing"

	"github.com/cwtune/cwtune/internal/when"
)

func TestStatesKeepEachSecond(t *testing.T) {
	var w stateWriter
	for _, each := range []struct {
		start, end int64
		State
	}{{100, 101, Unprobed}, {101, 101, Late}, {101, 103, Well}, {103, 115, Well}, {120, 121, Late}} {
		w.add(when.Span{Start: each.start, End: each.end}, each.State)
	}
	var got string
	for at, state := range w.states().From(w.Start) {
		got += fmt.Sprintf("%d-%d%c ", at.Start, at.End, state)
	}
	if w.states() != "1u14w5i1l" || got != "100-101u 101-115w 115-120i 120-121l " {
		t.Error(w.states(), got)
	}
}

func TestTripsComeBackAsTheyWereWritten(t *testing.T) {
	var trips, again Trips
	trips.add([]float64{1, 1, 5, 1000}, 0.5)
	text, _ := trips.MarshalText()
	if err := again.UnmarshalText(text); err != nil || again != trips || string(text[:11]) != "4,10,,,,,5," {
		t.Errorf("%s: %v", text, err)
	}
	if again.UnmarshalText(append(text, ",1"...)) == nil || again.UnmarshalText([]byte("1,-2")) == nil {
		t.Error("it took what no histogram is")
	}
}
