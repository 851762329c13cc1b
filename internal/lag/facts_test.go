package lag

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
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

func TestFiguresAndTakersAreStoredWhole(t *testing.T) {
	run := Run{MAC: "a", Figures: Figures{Pinged: radio.LocalHost}, Takers: Takers{"a,b": 0.04, "c": 21.5}}
	for i, value := range run.Figures.parts() {
		*value = rounded(float32(i-3) * 0.37)
	}
	var read Run
	stored, err := json.Marshal(run)
	if err = errors.Join(err, json.Unmarshal(stored, &read)); err != nil || !reflect.DeepEqual(read, run) {
		t.Errorf("%s gives %+v: %v", stored, read, err)
	}
	if numbers := reflect.TypeFor[Figures]().NumField() - 1; len(run.Figures.parts()) != numbers {
		t.Error("a figure is not among the parts")
	}
	if json.Unmarshal([]byte(`{"figures":",x"}`), &read) == nil {
		t.Error("a damaged figure was read")
	}
}
