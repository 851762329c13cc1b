package lag

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/radio"
)

func TestOneDumpThatSkipsAStationIsNoDisconnection(t *testing.T) {
	for nextPoll, rejoined := range map[uint64]bool{11: false, 12: false, 13: true} {
		s := newStation("a")
		s.list(&radio.Station{}, 10, 10*time.Second)
		s.trafficAt, s.silence.lost = 10*time.Second, 2
		s.list(&radio.Station{}, nextPoll, time.Duration(nextPoll)*time.Second)
		if s.rejoined != rejoined || s.silence.undecided() == rejoined {
			t.Errorf("listed again in poll %d: rejoined %t, with %d probes lost", nextPoll, s.rejoined, s.silence.lost)
		}
	}
}

func TestADozeExplainsLessOnACongestedChannel(t *testing.T) {
	for congested, wantLate := range map[bool]int{false: 1, true: 2} {
		r := Reading{TripsMS: []float64{90, 200, 300, 400}}
		if newStation("a").countLate(&r, congested); r.Late != wantLate || r.dozed != 3-wantLate {
			t.Errorf("congested %t: %+v", congested, r)
		}
	}
}
