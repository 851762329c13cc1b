package estimator_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// estimate returns the estimate after a few seconds at a client CWmin.
func estimate(t *testing.T, config sim.Config, cw radio.CW) estimator.Estimate {
	t.Helper()
	channel, windows := sim.New(config), radio.DefaultStock()
	windows.Clients.Min = cw
	if err := channel.Apply(windows); err != nil {
		t.Fatal(err)
	}
	var s estimator.Estimator
	var e estimator.Estimate
	for range 8 {
		channel.Run(time.Second)
		snapshot, _ := channel.Read()
		e = s.Update(snapshot, windows)
	}
	return e
}

func near(t *testing.T, name string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*want) {
		t.Errorf("%s = %.3g, want %.3g", name, got, want)
	}
}

func busy(stations, frames int) sim.Group {
	return sim.Group{Stations: stations, RateMbps: 135, Frames: frames, SNRdB: 35, UpMbps: sim.Saturated}
}

func TestEstimatesMatchTheSimulatedNetwork(t *testing.T) {
	trickling := busy(25, 42)
	trickling.UpMbps = 0.02
	for _, frames := range []int{1, 6, 42} {
		for driver := range sim.BareDriver + 1 {
			e := estimate(t, sim.Config{Driver: driver, Groups: []sim.Group{busy(12, frames), trickling}}, 255)
			near(t, "n", e.Contenders, 12, 0.1)
			near(t, "frames per access", e.Link.Frames, float64(frames), 0.5)
			near(t, "rate", e.Link.RateMbps, 135, 0.01)
			near(t, "SNR", float64(e.SNR), 35, 0.01)
			near(t, "μ", float64(e.Threshold), math.Exp2(135.0/40)-1, 0.01)
			near(t, "predicted goodput", e.Predict(e.InForce).Total(), e.Measured.Total(), 0.05)
			assumed := slices.ContainsFunc(e.Assumptions, func(a string) bool { return strings.Contains(a, "survey") })
			if !e.Saturated || e.ForeignAirtime > 0.05 || assumed != (driver == sim.BareDriver) {
				t.Errorf("%d frames, driver %d: %+v", frames, driver, e)
			}
		}
	}
}

func TestRTSMakesCollisionsCheap(t *testing.T) {
	basic := estimate(t, sim.Config{Groups: []sim.Group{busy(20, 42)}}, 15)
	rts := estimate(t, sim.Config{RTS: true, Groups: []sim.Group{busy(20, 42)}}, 15)
	near(t, "τ_F/τ_T with basic access", basic.Timing.Failure/basic.Timing.Success, 1, 0.25)
	if cost := rts.Timing.Failure / rts.Timing.Success; cost > 0.15 {
		t.Errorf("τ_F/τ_T with RTS/CTS = %.2f", cost)
	}
}

func TestANeighbourShowsAsForeignAirtime(t *testing.T) {
	neighbour := busy(10, 42)
	neighbour.Neighbour = true
	if e := estimate(t, sim.Config{Groups: []sim.Group{busy(10, 42), neighbour}}, 15); e.ForeignAirtime < 0.2 {
		t.Errorf("foreign airtime = %.2f", e.ForeignAirtime)
	}
}

func TestALightLoadIsNotSaturated(t *testing.T) {
	light := busy(20, 42)
	light.UpMbps = 0.5
	for driver := range sim.BareDriver + 1 {
		if e := estimate(t, sim.Config{Driver: driver, Groups: []sim.Group{light}}, 15); e.Saturated {
			t.Errorf("driver %d: %+v", driver, e)
		}
	}
}
