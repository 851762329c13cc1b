package lag

import (
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

const (
	// The thinnest call in public captures has 25 packets a second. Keep-alives stay
	// below inUsePackets, and so do the probes of a second cwtune, with their answers.
	inUsePackets = 15
	// Even a starved device has tricklePackets, if its answers get through.
	tricklePackets = 2
	// A device that sends in bursts may be dozing until the next beacon, or the third. One
	// that has had traffic for steadyPolls in a row is not.
	beaconMS, dozeMS, steadyPolls = 110, 350, 8
	// Steady traffic has stopped if it falls below stoppedShare of its mean. The probes
	// that show why are counted up to stoppedPolls later.
	stoppedShare, stoppedPolls = 0.5, 2
	// A device that is silent for over longestSilence has gone to sleep, or left. If there is
	// more to show for an outage, it may last for longestOutage: a weather radar's channel takes ten minutes to check.
	longestSilence, longestOutage = time.Minute, 15 * time.Minute
	// Traffic dies some time before the AP gives a device up. One that was in use within useLingers still counts.
	useLingers = 20 * time.Second
	// A share stands in for those of stalePolls that cannot be measured.
	stalePolls = 3
	// mostTrips is far more than the longest poll brings. It bounds what a trace can claim.
	mostTrips = 2000
)

// A station is what a Watcher remembers of a device between polls.
type station struct {
	mac string
	// raw is from listedPoll, at listedAt. rejoined says that it had associated again just then.
	raw        *radio.Station
	listedPoll uint64
	listedAt   time.Duration
	rejoined   bool

	// share is from shareAge polls ago.
	share    estimator.Share
	shareAge int
	// trafficPolls counts the polls in a row with traffic, and meanPackets is its rate.
	trafficPolls int
	meanPackets  float64
	// These are when it last had traffic, or a trickle of it, and is zero if never. stoppedFor counts down from the poll in which that stopped.
	trafficAt, trickleAt time.Duration
	stoppedFor           int
	justStopped          bool
	// usedPolls counts the polls in a row in which it was in use. lagging is of its last trips.
	usedPolls int
	lagging   bool
	// heavy is of its last poll with traffic, since an upload that is starved has not become light.
	heavy bool

	// unprobed is its time in use since it was last listed for probes, and secondsEach the time for which each of those stands.
	unprobed, secondsEach float64
	// idleWhenProbed says that the latest probes were only a trial's. Their answers are no lag.
	idleWhenProbed bool
	// answers says that it answers probes. oneWay says that it does not, and that the driver times them.
	answers, oneWay bool
	silence         silence
	downlink        downlink
}

func newStation(mac string) *station { return &station{mac: mac, secondsEach: 1.0 / radio.ProbesEach} }

// list takes in that a poll has the station.
func (s *station) list(raw *radio.Station, poll uint64, now time.Duration) {
	s.rejoined = s.raw != nil && s.hasRejoined(raw, poll, now)
	if s.rejoined {
		// Probes to a device that is not associated say nothing of the air.
		s.silence = silence{}
	}
	s.raw, s.listedPoll, s.listedAt = raw, poll, now
}

// hasRejoined allows for one dump that skips a station while others come and go.
func (s *station) hasRejoined(raw *radio.Station, poll uint64, now time.Duration) bool {
	missed := poll - s.listedPoll - 1
	if raw.ConnectedS == nil || s.raw.ConnectedS == nil {
		return missed > 1
	}
	return *raw.ConnectedS < *s.raw.ConnectedS || (missed > 0 && float64(*raw.ConnectedS) < (now-s.listedAt).Seconds())
}

func (s *station) leftInUse() bool { return s.trafficAt > 0 && s.listedAt-s.trafficAt <= useLingers }

func (s *station) forgettable(poll uint64, now time.Duration) bool {
	return poll-s.listedPoll > 1 && (!s.leftInUse() || now-s.listedAt > longestSilence)
}

// isOut reports whether its traffic and its answers have stopped together.
func (s *station) isOut() bool {
	return s.answers && s.silence.undecided() && s.silence.trafficStopped()
}

// expect shares its time in use out among the probes that it is about to get.
func (s *station) expect(probes float64) { s.secondsEach, s.unprobed = s.unprobed/probes, 0 }

func (s *station) dropsPings() bool { return !s.answers && !s.oneWay && s.silence.settled }

// read returns what the device met in the poll that ended now.
func (s *station) read(a *air, now, interval time.Duration) Reading {
	if s.shareAge > stalePolls {
		s.share = estimator.Share{}
	}
	s.shareAge++
	heavy := s.share.Heavy || (s.heavy && s.usedPolls > 0 && !s.hasTraffic())
	if s.heavy && !heavy {
		s.unprobed = 0 // trips after a transfer say nothing of the time during it
	}
	s.heavy = heavy
	r := Reading{
		MAC: s.mac, Heavy: s.heavy, RateMbps: s.share.RateMbps, SignalDBm: s.share.SignalDBm, SecondsEach: s.secondsEach,
		rejoined: s.rejoined, link: link{s.share.Airtime, s.share.RetryAirtime, s.share.RetriesPerFrame, s.share.Mbps},
	}
	congested := a.congested(r.link)
	s.followTraffic(now)
	if !s.idleWhenProbed {
		s.readAnswers(&r, congested, now)
	}
	s.countLate(&r, congested)
	s.followUse(&r, congested, now, interval)
	r.latelyInUse = s.trafficAt > 0 && now-s.trafficAt <= useLingers
	r.LatelyLight = r.latelyInUse && !r.Heavy && !s.oneWay && !s.dropsPings()
	r.stopped = s.stoppedFor > 0
	r.Curable = a.wanted && !r.Heavy && !a.offloaded && (a.crowded(r.link) || a.foreign >= max(muchAir, a.group))
	return r
}

func (s *station) hasTraffic() bool { return s.share.Packets >= inUsePackets }

// followTraffic keeps the mean through a silence, so that a long one is still seen as a stop.
func (s *station) followTraffic(now time.Duration) {
	stopped := s.trafficPolls >= steadyPolls && s.share.Packets < stoppedShare*s.meanPackets
	s.justStopped = stopped && s.stoppedFor == 0
	s.stoppedFor = max(0, s.stoppedFor-1)
	if stopped {
		s.stoppedFor = 1 + stoppedPolls
	}
	if s.hasTraffic() {
		s.trafficAt = now
	}
	if s.share.Packets >= tricklePackets {
		s.trickleAt = now
	}
	switch {
	case stopped && s.usedPolls > 0 && s.quiet():
	case s.hasTraffic():
		s.trafficPolls++
		s.meanPackets += (s.share.Packets - s.meanPackets) / float64(min(s.trafficPolls, steadyPolls))
	default:
		s.trafficPolls = 0
	}
}

// quiet reports whether it answers as a rule, and did not in this poll. Answers in the poll in which its traffic stopped may be from before that.
func (s *station) quiet() bool {
	return s.answers && (s.justStopped || len(s.raw.Probed().RoundTripsMS) == 0)
}

// countLate allows for a doze.
func (s *station) countLate(r *Reading, congested bool) {
	limit := float64(radio.LateMS)
	switch mayDoze := s.share.Role != estimator.Calling && !r.Heavy && s.trafficPolls < steadyPolls; {
	case mayDoze && congested:
		limit += beaconMS
	case mayDoze:
		limit = dozeMS
	}
	for _, trip := range r.TripsMS {
		if trip > limit {
			r.Late++
		} else if trip > radio.LateMS {
			r.dozed++
		}
	}
	if len(r.TripsMS) > 0 {
		s.lagging = r.Late > 0
	}
}

// followUse keeps a device in use while it lags, since a starved one sends little.
func (s *station) followUse(r *Reading, congested bool, now, interval time.Duration) {
	// After its traffic has stopped, the next probe may be some polls away, and is counted as lost only a second later.
	silent := s.silence.undecided() || (s.quiet() && s.stoppedFor > 0 && now-s.trafficAt <= (sparingEvery+stoppedPolls)*interval)
	lagging := s.lagging && now-s.trickleAt <= radio.SlowestAnswer
	starved := (lagging || silent) && s.answers && (congested || s.silence.undecided() || now-s.trafficAt <= longestSilence)
	r.InUse = s.hasTraffic() || (s.usedPolls > 0 && starved)
	if !r.InUse {
		s.usedPolls, s.lagging = 0, false
		return
	}
	s.usedPolls++
	s.unprobed += interval.Seconds()
}
