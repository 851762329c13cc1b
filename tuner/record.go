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
	// crowd and calls are the load that it was measured under.
	crowd span
	calls bool
	// since and until are the times of the first and the last sample.
	since, until time.Duration
	// outgrown marks stock's record once the crowd is larger than it was measured with.
	outgrown bool
	// former is the record that this one replaced, until a second sample shows which was right.
	former *record
	// shifted says that there was such a record.
	shifted bool

	goodput estimator.Goodput
	// chance and scatter are variances of one sample's log: in theory, and as seen.
	chance, scatter float64
	// own is this radio's part of the goodput, and lag that of the calls, in seconds.
	own, lag, accesses, contenders float64
	stations                       map[string]stationRecord
	// dispersion is the variance of one station's sample over its mean, in Mbit/s.
	dispersion float64
}

const (
	// memory is the number of samples that a record averages over.
	memory = 8
	// After stale, all the old samples weigh as much as one new one.
	stale = 10 * time.Second
	// The load has shifted if goodput moves, at the same setting, by more than both of these.
	shiftShare, shiftDeviations = 0.10, 3.5
)

func (r *record) add(e *estimator.Estimate, now time.Duration) {
	if r.samples == 0 {
		r.since, r.calls, r.stations = now, e.Crowd.Paced.Stations > 0, make(map[string]stationRecord, len(e.Shares))
	} else {
		if now-r.until > stale {
			r.samples = 1
		}
		miss := math.Log(max(1e-9, e.Measured.Total()) / max(1e-9, r.goodput.Total()))
		r.scatter += (miss*miss*r.samples/(r.samples+1) - r.scatter) / (r.samples + 1)
	}
	r.samples, r.until = min(r.samples+1, memory), now
	blend := func(mean *float64, value float64) { *mean += (value - *mean) / r.samples }
	blend(&r.goodput.Up, e.Measured.Up)
	blend(&r.goodput.Down, e.Measured.Down)
	blend(&r.own, e.Own().Total())
	blend(&r.chance, e.Noise*e.Noise)
	blend(&r.accesses, e.Accesses)
	blend(&r.contenders, e.Contenders)
	// A queue fills or drains for seconds after a change, so its latest readings say most.
	r.lag += (e.CallLag.Seconds() - r.lag) / min(r.samples, 1.5)
	r.addStations(e.Shares)
}

// perAccess is the Mbit/s that one access in each interval comes to.
func (r *record) perAccess() float64 { return r.goodput.Total() / max(1, r.accesses) }

// variance is that of the log of the mean goodput.
func (r *record) variance() float64 { return max(r.chance, r.scatter) / r.samples }

// isAnotherCrowd reports whether e's crowd differs by more than stock's unfairness moves the count.
func (r *record) isAnotherCrowd(e *estimator.Estimate) bool {
	const factor = 1.7
	ratio := e.Contenders / max(1e-9, r.contenders)
	return r.calls != (e.Crowd.Paced.Stations > 0) || (max(ratio, 1/ratio) >= factor && e.ForeignAirtime < foreignAirtime)
}

func (r *record) surprisedBy(e *estimator.Estimate) bool {
	deviation := math.Sqrt(r.variance() + max(r.chance, r.scatter))
	return math.Abs(math.Log(e.Measured.Total()/r.goodput.Total())) > max(shiftShare, shiftDeviations*deviation)
}

func (r *record) rescale(by float64) {
	if by == 1 {
		return
	}
	r.goodput, r.own = estimator.Goodput{Up: by * r.goodput.Up, Down: by * r.goodput.Down}, by*r.own
	for mac, s := range r.stations {
		for _, m := range []*mean{&s.all, &s.behind[0], &s.behind[1]} {
			m.mbps *= float32(by)
		}
		r.stations[mac] = s
	}
}
