// Package estimator turns successive counter snapshots into the inputs of the
// CSMA model: who contends, at what SNR and rate, and for how long per access.
// It is pure: it reads no clock and does no I/O.
package estimator

import (
	"cmp"
	"slices"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// Config selects the model. The zero value uses the collision receiver.
type Config struct {
	Receiver csma.Receiver
	// AssumeStations, if positive, is taken as the number of saturated contenders.
	AssumeStations int
	// Terms are what a peer must share to count as a partner.
	Terms radio.Terms
	// Advisory counts every peer in earshot as a partner that agrees, to show what
	// tuning together would gain.
	Advisory bool
}

// An Estimator follows one radio. Its zero value is ready to use.
type Estimator struct {
	Config Config

	clock      clock
	survey     surveyMeter
	stations   stationTable
	access     accessModel
	cadence    cadence
	peers      peerTable
	shares     []Share
	contenders float64
	// frames is the last interval's frames per access, or zero if it was not saturated.
	frames float64
	// foreign is the last interval's foreign airtime, as it was before confirmForeign.
	foreign           float64
	inForce           radio.Windows
	freqMHz, partners int
}

const (
	// mostLost is the share of the traffic that may go unmeasured in a sound interval.
	mostLost = 0.2
	// The AP counts as a contender once it sends apShare of the packets that a mean contender does.
	apShare = 0.25
	// An AP whose CWmin is apWindowRatio times smaller than its clients' has a queue only if some download is heavy.
	apWindowRatio = 6
	// leastAirtime is the payload share below which the channel counts as idle.
	leastAirtime = 0.005
	longSlotUS   = 20
)

// Update reads the next snapshot, during which inForce held.
func (s *Estimator) Update(snapshot *radio.Snapshot, inForce radio.Windows) Estimate {
	e := Estimate{InForce: inForce, MinCWMax: snapshot.MinCWMax, Receiver: cmp.Or(s.Config.Receiver, csma.Collision)}
	var assumed assumptions
	e.Problem = s.read(snapshot, &e, &assumed)
	s.peers.receive(snapshot, s.clock.now, s.peerTimeout())
	if e.Problem == "" {
		s.measure(snapshot, &e, &assumed)
	}
	if s.Config.AssumeStations > 0 {
		assume(&e, s.Config.AssumeStations, &assumed)
	}
	e.Assumptions = assumed.texts()
	return e
}

func (s *Estimator) peerTimeout() time.Duration { return max(silentAfter, 3*s.clock.usual) }

// read advances every counter, and says why the interval cannot be used, if it cannot.
func (s *Estimator) read(snapshot *radio.Snapshot, e *Estimate, assumed *assumptions) string {
	first := !s.clock.started
	var regular bool
	e.Interval, regular = s.clock.advance(snapshot.TimeMS)
	if !regular {
		// How much time really passed is unknown, so counting starts afresh.
		s.stations.restart()
	}
	s.survey.read(snapshot.Survey, s.clock.now, e.Interval)
	e.BusyAirtime, e.OffChannel = s.survey.busy, s.survey.offChannel
	s.stations.update(snapshot.Stations, s.clock.now, e.Interval, assumed)
	moved := snapshot.FreqMHz != s.freqMHz && snapshot.FreqMHz != 0 && s.freqMHz != 0
	s.freqMHz = snapshot.FreqMHz

	switch {
	case len(snapshot.Stations) > 0 && !slices.ContainsFunc(snapshot.Stations, countsUplink):
		return "the driver reports neither bytes nor packets for its stations"
	case first:
		return "one reading is not enough to measure from"
	case !regular:
		return "the clock jumped or a poll was late"
	case moved:
		return "the channel changed"
	case s.stations.noneMeasured:
		return "the stations' counters cannot be true"
	case s.stations.lost > mostLost:
		return "busy stations vanished or their counters restarted"
	}
	return ""
}

func countsUplink(s radio.Station) bool { return s.RxBytes != nil || s.RxPackets != nil }

// measure fills in e, for an interval whose counters can be used.
func (s *Estimator) measure(snapshot *radio.Snapshot, e *Estimate, assumed *assumptions) {
	stations := s.stations.current
	newWindows := e.InForce != s.inForce
	s.inForce = e.InForce

	rescale := s.cadence.correct(stations, e.BusyAirtime, newWindows, assumed)
	if rescale != 1 {
		e.Rescale = rescale
	}
	correctRates(stations, e.BusyAirtime, assumed)
	l := sumLoad(stations)
	s.countContenders(e, &l, newWindows)
	l.sums, e.PriorityAirtime = classify(stations, 1+s.partners, s.clock.now)
	if snapshot.BSSID != "" {
		s.addPartners(e, &l)
	}
	s.partners = e.Site.Partners
	describeLink(e, &l, stations, snapshot, assumed)
	s.fitAccesses(e, &l, assumed)
	s.confirmForeign(e, &l)
	e.GroupAirtime = clamp(s.survey.tx-unicastAirtime(stations), 0, e.ForeignAirtime)

	// At stock, nobody has a queue on a channel with idle time. A raised CWmin itself makes idle time.
	stockCW := cmp.Or(s.Config.Terms.StockCW, radio.DefaultStock().Clients.Min)
	backlogged := e.Saturated || e.InForce.Clients.Min > stockCW
	describeCrowd(e, &l.sums, backlogged)
	s.shares = s.shares[:0]
	for _, st := range stations {
		s.shares = append(s.shares, st.share(backlogged))
	}
	e.Shares = s.shares
}

func (s *Estimator) countContenders(e *Estimate, l *load, newWindows bool) {
	s.contenders = s.stations.contenders(s.contenders, max(1, s.frames), e.Interval, newWindows)
	if l.uplinkTime < leastAirtime {
		s.contenders = 0
	}
	e.Contenders = s.contenders
}

// addPartners widens the load and the contenders from this radio's to its site's.
func (s *Estimator) addPartners(e *Estimate, l *load) {
	e.Site.Load = s.ownLoad(e, l)
	partners := s.peers.join(e, s.Config, s.clock.now, s.peerTimeout(), s.foreign)
	theirContenders := l.join(e.Site.Load.Use, partners)
	e.Contenders = min(csma.MaxNodes, e.Contenders+theirContenders)
}

// describeLink gives e what follows from the counters directly: goodput, rate, ρ and μ.
func describeLink(e *Estimate, l *load, stations []*station, snapshot *radio.Snapshot, assumed *assumptions) {
	e.Measured, e.PayloadAirtime, e.Link = l.goodput, l.payloadTime, l.link()
	e.Link.LongSlot = snapshot.SlotUS == longSlotUS
	e.UplinkShare = l.uplinkTime / max(1e-9, l.payloadTime)
	packetsEach := (l.packets - l.downPackets) / max(1, e.Contenders)
	apMayQueue := e.InForce.Clients.Min < apWindowRatio*e.InForce.AP.Min || l.sums.Downloads > 0
	e.APContends = l.downPackets > apShare*packetsEach && apMayQueue
	e.SNR = meanSNR(stations, snapshot, assumed)
	e.Threshold = threshold(e.Link, l.format, snapshot.WidthMHz)
}

// fitAccesses starts afresh after an interval that was not saturated: what light traffic showed does not hold for a crowd.
func (s *Estimator) fitAccesses(e *Estimate, l *load, assumed *assumptions) {
	if s.frames == 0 || e.Site.Regrouped {
		s.access, s.foreign = newAccessModel(), 1
	}
	s.access.fit(e, l, assumed)
	e.Saturated = e.Saturated && l.payloadTime >= leastAirtime
	s.frames = 0
	if e.Saturated {
		s.frames = e.Link.Frames
	}
}

// confirmForeign keeps the foreign airtime that shows twice running, and is neither
// our own retries nor the traffic of stations that the poll missed.
func (s *Estimator) confirmForeign(e *Estimate, l *load) {
	foreign := max(0, e.ForeignAirtime-l.retryTime-s.stations.lost)
	e.ForeignAirtime = min(foreign, s.foreign)
	s.foreign = foreign
}

// ownLoad sums up this radio's traffic for its peers. Its use of the air is what it
// would take with no peer in earshot, so two that are apart add up to more than all.
func (s *Estimator) ownLoad(e *Estimate, l *load) *radio.Load {
	alone := Estimate{MinCWMax: e.MinCWMax, Receiver: e.Receiver, Contenders: e.Contenders, Link: l.link(), SNR: usualSNR, Threshold: 1}
	alone.Link.Frames = clamp(cmp.Or(s.frames, 64), 1, alone.Link.MaxFrames())
	alone.Timing, _ = mustTime(alone.Link)
	b, accesses := cycleFor(alone.Link, alone.solve(e.InForce)), l.packets/alone.Link.Frames
	own := l.summary(e.Contenders)
	own.Airtime = accesses * (b.data + b.acknowledgement)
	own.Use = min(1, own.Airtime+accesses*b.failures*b.data)
	if e.BusyAirtime != nil {
		own.Busy = *e.BusyAirtime
	}
	return &own
}

// assume puts given stations in place of the measured ones.
func assume(e *Estimate, stations int, assumed *assumptions) {
	if !e.Saturated {
		*assumed = usualLink
		e.Link, e.SNR, e.APContends = (&load{}).link(), usualSNR, false
		e.Threshold = threshold(e.Link, radio.Rate{}, 0)
	}
	assumed.addIf(true, givenStations)
	e.Timing, _ = mustTime(e.Link)
	e.Crowd = Crowd{Uploads: float64(stations), Streams: e.Crowd.Streams}
	e.Problem, e.Contenders, e.Saturated = "", float64(stations), true
}
