package tuner

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A record is what one setting has been measured to deliver under the present load.
type record struct {
	setting radio.Windows
	samples float64
	// since and until are the times of the first and the last sample.
	since, until time.Duration
	// outlier says that the last poll was set aside, until the next shows whether the load has shifted.
	outlier bool

	goodput estimator.Goodput
	// chance and scatter are variances of one sample's log: in theory, and as seen.
	chance, scatter float64
	// own is this radio's part of the goodput, and lag that of the light stations, in seconds.
	own, lag, accesses, contenders float64
	// lightMbps is the light stations' part, and foreign the airtime that is not ours.
	lightMbps, foreign float64
}

const (
	// A mean of memory samples is good to 1% in usual noise, and still follows a drift.
	memory = 8
	// After stale, the load may have drifted by as much as one sample's noise.
	stale = 10 * time.Second
	// The load has shifted if goodput moves, at the same setting, by more than both of
	// these: less would change no choice, and fewer deviations happen every hour.
	shiftShare, shiftDeviations = 0.10, 3.5
)

func (r *record) add(e *estimator.Estimate, now time.Duration) {
	if r.samples == 0 {
		r.since = now
	} else {
		if now-r.until > stale {
			r.samples = 1
		}
		miss := r.miss(e)
		r.scatter += (miss*miss*r.samples/(r.samples+1) - r.scatter) / (r.samples + 1)
	}
	r.samples, r.until, r.outlier = min(r.samples+1, memory), now, false
	blend := func(mean *float64, value float64) { *mean += (value - *mean) / r.samples }
	blend(&r.goodput.Up, e.Measured.Up)
	blend(&r.goodput.Down, e.Measured.Down)
	blend(&r.own, e.Own().Total())
	blend(&r.chance, e.Noise*e.Noise)
	blend(&r.accesses, e.Accesses)
	blend(&r.contenders, e.Contenders)
	light := &e.Crowd.Paced
	r.lightMbps = light.Stations * (light.Up + light.Down) * light.Bytes * 8e-6
	blend(&r.foreign, e.ForeignAirtime)
	// A queue fills or drains for seconds after a change, so its latest readings say most.
	r.lag += (e.CallLag.Seconds() - r.lag) / min(r.samples, 1.5)
}

func (r *record) miss(e *estimator.Estimate) float64 {
	return math.Log(max(1e-9, e.Measured.Total()) / max(1e-9, r.goodput.Total()))
}

// perAccess is the Mbit/s that one access in each interval comes to.
func (r *record) perAccess() float64 { return r.goodput.Total() / max(1, r.accesses) }

// variance is that of the log of the mean goodput.
func (r *record) variance() float64 { return max(r.chance, r.scatter) / r.samples }

func (r *record) surprisedBy(e *estimator.Estimate) bool {
	return r.samples > 0 && math.Abs(r.miss(e)) > max(shiftShare, shiftDeviations*math.Sqrt(r.variance()+max(r.chance, r.scatter)))
}

func (r *record) rescale(by float64) {
	r.goodput, r.own = estimator.Goodput{Up: by * r.goodput.Up, Down: by * r.goodput.Down}, by*r.own
}
