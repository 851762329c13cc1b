package tuner

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A forecast is what the model of delay expects of a setting.
type forecast struct {
	mbps  float64
	delay radio.Delay
}

// A delayModel solves the model of delay for one crowd, and keeps the solutions until
// the crowd is another. Each takes a router without floating point some milliseconds.
type delayModel struct {
	crowd     estimator.Estimate
	solvedAt  time.Duration
	forecasts map[radio.Windows]forecast
	// uploads is the most heavy uploaders of late, as seen at uploadsAt.
	uploads   float64
	uploadsAt time.Duration
}

const (
	// Someone who sends one file after another pauses for about uploadPause, and the next would find the setting gone.
	uploadPause = 5 * time.Second
	// Figures within alike of each other change no choice, since the settings are a factor of two apart.
	alike = 0.25
	// Counters show what light traffic got, which is less than it offered while it is late.
	// headroom is what a stream that adapts adds in a second.
	headroom = 1.08
	// A slow drift is caught up with after longestKept.
	longestKept = 30 * time.Second
)

func (d *delayModel) follow(e *estimator.Estimate, light bool, now time.Duration) {
	if !light || e.Crowd.Uploads >= d.uploads*(1-alike) || now-d.uploadsAt > uploadPause {
		d.uploads, d.uploadsAt = e.Crowd.Uploads, now
	}
	crowd := e.Crowd
	crowd.Uploads, crowd.Paced.Up, crowd.Paced.Down = d.uploads, headroom*crowd.Paced.Up, headroom*crowd.Paced.Down
	was := &d.crowd.Crowd
	near := func(a, b, slack float64) bool { return math.Abs(a-b) <= alike*max(a, b)+slack }
	sameLoad := func(a, b float64) bool {
		const fewPackets = 100 // a second: 2% of a slow channel
		// With no heavy station to give way, light traffic is at the edge, where every packet counts.
		if a, b = a*was.Paced.Stations, b*crowd.Paced.Stations; !d.hasHeavy() && e.Saturated {
			return math.Abs(a-b) <= (headroom-1)*max(a, b)+fewPackets/2
		}
		return near(a, b, fewPackets)
	}
	if d.forecasts != nil && now-d.solvedAt < longestKept && (was.Paced.Stations > 0) == (crowd.Paced.Stations > 0) &&
		near(was.Uploads, crowd.Uploads, 0.3) && near(was.Downloads, crowd.Downloads, 0.3) && near(was.Paced.Stations, crowd.Paced.Stations, 1) &&
		sameLoad(was.Paced.Up, crowd.Paced.Up) && sameLoad(was.Paced.Down, crowd.Paced.Down) &&
		near(was.Link.RateMbps, crowd.Link.RateMbps, 0) && near(was.Link.Frames, crowd.Link.Frames, 1) &&
		near(was.CollisionCost, crowd.CollisionCost, 0.1) && near(was.Strangers, crowd.Strangers, 0) &&
		near(was.Coupling, crowd.Coupling, 0.1) && near(was.InFlight, crowd.InFlight, was.Link.Frames) {
		return
	}
	d.crowd, d.solvedAt, d.forecasts = estimator.Estimate{Crowd: crowd}, now, map[radio.Windows]forecast{}
}

func (d *delayModel) at(w radio.Windows) forecast {
	p, known := d.forecasts[w]
	if !known {
		goodput, delay := d.crowd.Forecast(w)
		p = forecast{goodput.Total(), delay}
		d.forecasts[w] = p
	}
	return p
}

// kept returns the share of stock's goodput that the model promises.
func (d *delayModel) kept(w, stock radio.Windows) float64 { return d.at(w).mbps / d.at(stock).mbps }

func (d *delayModel) hasHeavy() bool { return d.uploads+d.crowd.Crowd.Downloads >= 0.5 }

// Backlogged stations keep the channel fullChannel busy, and deliver as much of what the model expects.
const fullChannel = 0.85

// lessIsAsked reports whether the heavy stations that the setting is for paused. They
// did not if the air is busy all the same: then someone else has taken it.
func (d *delayModel) lessIsAsked(e *estimator.Estimate) bool {
	fewer := e.Crowd.Uploads < d.uploads*(1-alike)
	if e.BusyAirtime == nil {
		return fewer
	}
	return *e.BusyAirtime < fullChannel && (fewer || e.Measured.Total() < fullChannel*d.at(e.InForce).mbps)
}
