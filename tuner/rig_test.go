package tuner_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

var stock = radio.DefaultStock()

// A change alters an estimate. Its InForce is already set.
type change func(*estimator.Estimate)

func linked(link csma.Link) change {
	return func(e *estimator.Estimate) {
		e.Link = link
		e.Timing, _ = link.Timing()
	}
}

var (
	aggregates = linked(csma.Link{Standard: csma.AC, RateMbps: 135, FrameBytes: 1538, Frames: 42, AIFSN: 3})
	loneFrames = linked(csma.Link{Standard: csma.A, RateMbps: 54, FrameBytes: 1538, Frames: 1, AIFSN: 3})
)

// uploading gives each heavy uploader its share of the air, at 100 Mbit/s.
func uploading(shares ...float64) change {
	return func(e *estimator.Estimate) {
		e.Shares, e.PayloadAirtime = nil, 0
		for i, air := range shares {
			e.Shares = append(e.Shares, estimator.Share{MAC: fmt.Sprint(i), Uploads: true, Mbps: 100 * air, UpMbps: 100 * air, UpAirtime: air})
			e.PayloadAirtime += air
		}
		e.Contenders, e.Crowd.Uploads, e.Measured.Up = float64(len(shares)), float64(len(shares)), 100*e.PayloadAirtime
	}
}

func evenly(count int, air float64) (shares []float64) {
	for range count {
		shares = append(shares, air/float64(count))
	}
	return shares
}

const usualAir = 0.8

func heavy(count int) change { return uploading(evenly(count, usualAir)...) }

// keeping leaves the uploaders a part of their air.
func keeping(part float64) change {
	return func(e *estimator.Estimate) { uploading(evenly(len(e.Shares), part*usualAir)...)(e) }
}

func light(count float64) change { return func(e *estimator.Estimate) { e.Crowd.Light = count } }

func air(share float64) change     { return func(e *estimator.Estimate) { e.PayloadAirtime = share } }
func uplink(share float64) change  { return func(e *estimator.Estimate) { e.UplinkShare = share } }
func foreign(share float64) change { return func(e *estimator.Estimate) { e.ForeignAirtime = share } }
func downloads(n float64) change   { return func(e *estimator.Estimate) { e.Crowd.Downloads = n } }
func roomy(e *estimator.Estimate)  { e.Saturated = false }

// above applies changes only under a larger window than the one given.
func above(window radio.CW, changes ...change) change {
	return func(e *estimator.Estimate) {
		for _, c := range changes {
			if e.InForce.Clients.Min > window {
				c(e)
			}
		}
	}
}

func whenRaised(changes ...change) change { return above(stock.Clients.Min, changes...) }

// A rig closes the loop around a tuner, with made-up estimates.
type rig struct {
	tuner.Tuner
	stock radio.Windows
	last  tuner.Choice
}

func newRig() *rig {
	return &rig{tuner.Tuner{Config: tuner.Config{Limits: tuner.Limits{Clients: 1023, AP: 1023}}}, stock, tuner.Choice{Windows: stock}}
}

// run polls twenty uploaders, as changed, and returns the clients' windows in runs such as "511×3 15".
func (r *rig) run(polls int, changes ...change) string {
	var runs []string
	for i, length := 0, 0; i < polls; i++ {
		e := estimator.Estimate{Interval: time.Second, InForce: r.last.Windows, Saturated: true, UplinkShare: 1, Receiver: csma.Collision, SNR: 40, Threshold: 10}
		for _, c := range append([]change{aggregates, heavy(20)}, changes...) {
			c(&e)
		}
		r.last = r.Decide(&e, r.stock)
		window := r.last.Windows.Clients.Min
		length++
		if i == 0 || window != e.InForce.Clients.Min {
			runs, length = append(runs, fmt.Sprint(window)), 1
		} else {
			runs[len(runs)-1] = fmt.Sprintf("%d×%d", window, length)
		}
	}
	return strings.Join(runs, " ")
}

// A story is what happens after five polls of a load, if there is one before, and the windows that it must bring.
type story struct {
	before, then []change
	polls        int
	want         string
}

func all(changes ...change) []change { return append([]change{}, changes...) }

func tell(t *testing.T, stories map[string]story) {
	t.Helper()
	for name, s := range stories {
		r := newRig()
		if s.before != nil {
			r.run(5, s.before...)
		}
		if got := r.run(s.polls, s.then...); got != s.want {
			t.Errorf("%s: got %s, want %s; %s", name, got, s.want, r.last.Reason)
		}
	}
}
