package estimator

import (
	"math"

	"github.com/cwtune/cwtune/csma"
)

// No counter gives the number of channel accesses, or what a collision costs. Both
// follow from where the interval went. For n backlogged stations at known windows,
// the model fixes how many idle slots and failures go with each success. So idle
// time counts the accesses, and busy time that is not ours prices the failures.

// A kalman is a scalar Kalman filter.
type kalman struct{ mean, variance float64 }

func (b *kalman) observe(value, deviation, drift float64) {
	b.variance += drift * drift
	gain := b.variance / (b.variance + deviation*deviation)
	b.mean += gain * (value - b.mean)
	b.variance *= 1 - gain
}

// An accessModel holds the two quantities that the counters only imply.
type accessModel struct {
	// logFrames is the log of the frames per access.
	logFrames kalman
	// collisionCost is a failure's busy time relative to a data PPDU: about 1 for
	// basic access, and near 0 with RTS/CTS or when fewer contend than seem to.
	collisionCost kalman
	// blindAt is CWmin+1 of the window at which the survey seemed to leave collisions out, or zero.
	blindAt float64
	// wasSaturated is of the last interval.
	wasSaturated bool
}

// newAccessModel starts from long aggregates, which backlogged stations mostly send.
func newAccessModel() accessModel {
	return accessModel{logFrames: kalman{math.Log(64), 4}, collisionCost: kalman{1, 1}}
}

// usualCollisionCost is the collision cost to assume where no survey measures it.
func (m *accessModel) usualCollisionCost() float64 {
	return 1 + aggregateSurcharge*m.aggregation()
}

// aggregation runs from 0 for single frames towards 1 for long aggregates.
func (m *accessModel) aggregation() float64 { return 1 - math.Exp(-m.logFrames.mean) }

const (
	// A failure is followed by a wait for the ACK: SIFS, a slot and a preamble.
	ackTimeout = 45e-6
	// A failed aggregate costs aggregateSurcharge more than its own length: the
	// block-ack request after it is short, resets the window, and collides again.
	aggregateSurcharge = 0.4
	// Those requests are accesses too, which carry nothing: this many per failure.
	requestsPerFailure = 1.5
	// Busy time beyond mostCollisionCost is not our collisions.
	mostCollisionCost = 1.8

	// How far the model and the counters can each be off, as shares.
	idleError, busyError, payloadError = 0.15, 0.02, 0.02
	// How fast the two quantities may move between intervals.
	framesDrift, costDrift = 0.15, 0.05

	// The channel is saturated if its idle time is within idleTolerance of what
	// backoff alone would leave; without a survey, if our payload reaches
	// leastFill of what single frames would carry.
	idleTolerance, idleAllowance = 1.3, 0.02
	leastFill                    = 0.75
	// A survey may leave collisions out of its busy time if all three hold:
	//   - the busy time implies at most 1+blindSlack accesses for each of our packets;
	//   - those accesses, with the model's collisions, would fill blindFill of the interval;
	//   - the idle time is over blindIdle times what their backoff explains.
	blindSlack, blindFill, blindIdle = 0.15, 0.85, 1.4
	// mostHidden bounds the accesses that hidden stations spoil, per one they do not.
	mostHidden = 10

	// overfullNoise is the doubt in goodput from counters that contradict each other.
	overfullNoise = 0.25
	// Neighbours and hidden stations win the air in streaks, which multiplies the
	// noise by up to foreignNoise.
	foreignNoise = 3
	// leastNoise is the variation that remains however many accesses there are.
	leastNoise = 0.004
)

// An accessCycle is the time, in seconds, that goes with one successful access.
type accessCycle struct {
	data, acknowledgement float64
	idle                  float64 // backoff and interframe spaces
	failures              float64 // how many, not how long
	gap                   float64 // the idle time after a failure
}

func cycleFor(link csma.Link, slots csma.Slots) accessCycle {
	timing, airtime := mustTime(link)
	slot := timing.Slot.Seconds()
	b := accessCycle{data: airtime.Data.Seconds(), acknowledgement: airtime.Acknowledgement.Seconds()}
	success := max(slots.Success, 1e-6)
	b.failures = slots.Failure / success
	b.gap = timing.Failure*slot - b.data + ackTimeout
	b.idle = slots.Idle/success*slot + (timing.Success*slot - b.data - b.acknowledgement) + b.failures*b.gap
	return b
}

// duration is the mean time from one success to the next.
func (b accessCycle) duration(collisionCost float64) float64 {
	return b.data*(1+collisionCost*b.failures) + b.acknowledgement + b.idle
}

func mustTime(link csma.Link) (csma.Timing, csma.Airtime) {
	timing, err := link.Timing()
	if err != nil {
		panic(err) // linkFor bounds every field
	}
	airtime, _ := link.Airtime()
	return timing, airtime
}

// fit completes e, whose Link is still that of single frames.
func (m *accessModel) fit(e *Estimate, l *load, assumed *assumptions) {
	e.Timing, _ = mustTime(e.Link)
	slots := e.solve(e.InForce)
	single, mostFrames := cycleFor(e.Link, slots), mostFramesOf(e.Link)

	if e.BusyAirtime != nil && surveyLeeway**e.BusyAirtime < min(1, l.payloadTime) {
		e.BusyAirtime = nil // it cannot have been idle while we were receiving
	}
	assumed.addIf(e.BusyAirtime == nil, noSurvey)
	if e.BusyAirtime != nil {
		// Busy time that is not ours brings idle time too, at most as single frames would.
		mostAccesses := max(l.packets, min(mostHidden*l.packets, *e.BusyAirtime/(single.duration(1)-single.idle)))
		e.Saturated = 1-*e.BusyAirtime <= idleTolerance*mostAccesses*single.idle+idleAllowance
		if m.blind(e, l, single, slots) {
			assumed.addIf(true, blindSurvey)
			e.BusyAirtime = nil
		}
	}
	if e.BusyAirtime == nil {
		e.Saturated = l.packets*single.duration(1) >= leastFill
	}

	m.logFrames.mean = min(m.logFrames.mean, math.Log(mostFrames))
	if e.BusyAirtime == nil {
		m.collisionCost.mean = m.usualCollisionCost()
	}
	if l.packets > 0 && mostFrames > 1 {
		accesses, deviation := m.countAccesses(e, l, single)
		m.logFrames.observe(math.Log(clamp(l.packets/accesses, 1, mostFrames)), deviation, framesDrift)
	}
	e.Link.Frames = clamp(math.Exp(m.logFrames.mean), 1, mostFrames)
	b, accesses := cycleFor(e.Link, slots), l.packets/e.Link.Frames
	e.Accesses = accesses * e.Interval.Seconds()
	e.OwnAirtime = accesses * (b.data + b.acknowledgement)
	e.Noise = chanceVariation(e, l)

	switch {
	case e.OwnAirtime > 1:
		assumed.addIf(true, overfull)
		e.OwnAirtime, e.Noise, e.Saturated = 1, overfullNoise, true
	case e.BusyAirtime != nil:
		wasted := *e.BusyAirtime - e.OwnAirtime
		expected := max(1e-6, accesses*b.failures*b.data)
		e.ForeignAirtime = max(0, wasted-mostCollisionCost*expected)
		e.Noise *= 1 + foreignNoise*e.ForeignAirtime
		// Hidden stations fail far more often than the model's, and so back off for longer.
		e.Saturated = e.Saturated || (m.wasSaturated && mostFrames == 1 && e.ForeignAirtime > e.OwnAirtime/2)
		if e.Saturated {
			deviation := math.Hypot(busyError, e.Noise*e.OwnAirtime) / expected
			m.collisionCost.observe(clamp(wasted/expected, 0, mostCost(mostFrames)), deviation, costDrift)
		}
	}

	m.wasSaturated = e.Saturated
	e.Timing, _ = mustTime(e.Link)
	e.Timing.Failure = (m.collisionCost.mean*b.data + b.gap) / e.Timing.Slot.Seconds()
}

// mostCost bounds the collision cost. Hidden stations multiply it, but a larger window
// separates their frames only if those are short, so for aggregates the excess is left out.
func mostCost(mostFrames float64) float64 {
	if mostFrames == 1 {
		return mostHidden
	}
	return mostCollisionCost
}

// mostFramesOf allows for A-MSDU, with which a driver may count several packets for
// each place in the block-ack window. Then only the PPDU's length is a limit.
func mostFramesOf(link csma.Link) float64 {
	const amsduPackets = 7
	packed := link
	packed.FrameBytes = min(largestFrame, amsduPackets*link.FrameBytes)
	if link.MaxFrames() < 64 {
		return link.MaxFrames()
	}
	return clamp(packed.MaxFrames()*packed.FrameBytes/link.FrameBytes, link.MaxFrames(), 1024)
}

// blind reports whether the survey may be one that leaves collisions out: it shows
// our frames alone, and those with their collisions would fill the channel. A load
// that merely fits looks the same, and only a try can tell them apart.
func (m *accessModel) blind(e *Estimate, l *load, single accessCycle, slots csma.Slots) bool {
	window := float64(e.InForce.Clients.Min) + 1
	if m.blindAt > 0 && window > m.blindAt {
		return true // a larger window has too few collisions to show it
	}
	m.blindAt = 0
	// Light traffic that fits is too common to try on, unless it shows a queue.
	if l.packets == 0 || e.Contenders < 2 || (l.sums.Uploads < 1 && l.sums.LightBacklog < l.sums.Light) {
		return false
	}
	overhead := single.data + single.acknowledgement - l.payloadTime/l.packets
	accesses := (*e.BusyAirtime - l.payloadTime) / max(1e-6, overhead)
	link := e.Link
	link.Frames = clamp(l.packets/max(1e-9, accesses), 1, mostFramesOf(link))
	b := cycleFor(link, slots)
	if accesses > l.packets*(1+blindSlack) || l.packets/link.Frames*b.duration(m.usualCollisionCost()) < blindFill {
		return false
	}
	// With RTS/CTS a true survey shows no collisions either, but no idle time in their place.
	if idle := 1 - *e.BusyAirtime; idle > blindIdle*l.packets/link.Frames*b.idle+idleAllowance {
		m.blindAt = window
	}
	return m.blindAt > 0
}

// countAccesses returns the successful accesses per second, and their relative error.
func (m *accessModel) countAccesses(e *Estimate, l *load, single accessCycle) (accesses, deviation float64) {
	requests := 1 + requestsPerFailure*single.failures*m.aggregation()
	if e.BusyAirtime != nil {
		idle := 1 - *e.BusyAirtime
		// Drivers disagree on the edges of a frame, which matters when idle time is short.
		return idle / single.idle / requests, math.Hypot(idleError, 0.002/idle)
	}
	// Without a survey, what our payload and its collisions leave must be overhead.
	// That is a small difference when frames are long, so it then counts for little.
	stretch := 1 + m.collisionCost.mean*single.failures
	overhead := single.duration(m.collisionCost.mean) - stretch*l.payloadTime/l.packets
	doubt := payloadError + 0.1*(stretch-1)/stretch
	left := max(1-stretch*l.payloadTime, doubt/2)
	return left / overhead / requests, math.Hypot(idleError, doubt/left)
}

// chanceVariation treats each access as a trial that fails as often as airtime is
// lost, carries more or less with its sender's rate, and may straddle two intervals.
func chanceVariation(e *Estimate, l *load) float64 {
	accesses := max(1, e.Accesses)
	lost := max(0, 1-e.OwnAirtime)
	return math.Sqrt((lost+l.rateSpread)/accesses + 1/(accesses*accesses) + leastNoise*leastNoise)
}
