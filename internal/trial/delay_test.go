package trial

import (
	"math"
	"testing"
	"time"
)

func TestDelayIsComparedBlockByBlock(t *testing.T) {
	var e Experiment
	for number := range int64(4) {
		e.pairs = append(e.pairs, pair{block{from: time.Unix(number, 0)}, block{from: time.Unix(number, 1)}})
	}
	// Trips run from 1 to 100 ms, and at stock from twice that plus the pair's number.
	trips := func(from, _ time.Time) (ms []float64) {
		for trip := 100.0; trip > 0; trip-- {
			ms = append(ms, []float64{2*trip + float64(from.Unix()), trip}[from.Nanosecond()])
		}
		return ms
	}
	for quantile, tuned := range map[float64]float64{0.5: 50, 0.95: 95} {
		c := e.PingDelay(trips, quantile)
		// Student's t with 3 degrees of freedom is 3.182, and the standard error 0.6455.
		if margin := (c.High - c.Change) * c.Stock; c.Tuned != tuned || c.Stock != 2*tuned+1.5 || math.Abs(margin-2.054) > 0.001 {
			t.Errorf("%g: %+v", quantile, c)
		}
	}
}

func TestALostPingCountsAsTheLongest(t *testing.T) {
	start := time.Now().Add(-time.Minute)
	p := Pinger{pings: []ping{{start.Add(-1), time.Millisecond}, {start, 2 * time.Millisecond}, {start, 0}, {time.Now().Add(time.Hour), 0}}}
	if got := p.Trips(start, start.Add(2*time.Hour)); len(got) != 2 || got[0] != 2 || got[1] != 1000 {
		t.Error(got)
	}
}
