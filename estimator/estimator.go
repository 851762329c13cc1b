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
	others     neighbourhood
	shares     []Share
	contenders float64
	// frames is zero unless the last interval was saturated.
	frames, foreign   float64
	inForce           radio.Windows
	freqMHz, partners int
}

const (
	// mostLost is the share of the traffic that may go unmeasured in a sound interval.
	mostLost = 0.2
	// apShare is the part of one contender's packets at which the AP counts as another.
	apShare = 0.25
	// An AP whose window is apLead times smaller than its clients' has a queue only if some download is heavy.
	apLead = 6
	// leastAirtime is the payload share below which the channel counts as idle.
	leastAirtime = 0.005
	longSlotUS   = 20
)

// Update reads the next snapshot, during which inForce held.
func (s *Estimator) Update(snapshot *radio.Snapshot, inForce radio.Windows) Estimate {
	e := Estimate{InForce: inForce, Receiver: cmp.Or(s.Config.Receiver, csma.Collision)}
	var assumed assumptions
	e.Problem = s.read(snapshot, &e, &assumed)
	if s.others.hear(snapshot, s.clock.now, s.patience()); e.Problem == "" {
		s.measure(snapshot, &e, &assumed)
	}
	if s.Config.AssumeStations > 0 {
		assume(&e, s.Config.AssumeStations, &assumed)
	}
	e.Assumptions = assumed.texts()
	return e
}

func (s *Estimator) patience() time.Duration { return max(silentAfter, 3*s.clock.usual) }

// read advances every counter, and says why the interval cannot be used, if it cannot.
func (s *Estimator) read(snapshot *radio.Snapshot, e *Estimate, assumed *assumptions) string {
	first := !s.clock.started
	var regular bool
	e.Interval, regular = s.clock.advance(snapshot.TimeMS)
	if !regular {
		// How much time really passed is unknown, so counting starts afresh.
		s.stations.restart()
	}
	e.BusyAirtime = s.survey.busyShare(snapshot.Survey, e.Interval)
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
	case s.stations.baffled:
		return "the stations' counters cannot be true"
	case s.stations.lost > mostLost:
		return "busy stations vanished or their counters restarted"
	}
	return ""
}

func countsUplink(s radio.Station) bool { return s.RxBytes != nil || s.RxPackets != nil }

func (s *Estimator) measure(snapshot *radio.Snapshot, e *Estimate, assumed *assumptions) {
	stations := s.stations.current
	newWindows := e.InForce != s.inForce
	s.inForce = e.InForce
	if rescale := s.cadence.correct(stations, e.BusyAirtime, newWindows, assumed); rescale != 1 {
		e.Rescale = rescale
	}
	correctRates(stations, e.BusyAirtime, assumed)
	l := sumLoad(stations)
	s.contenders = s.stations.contenders(s.contenders, max(1, s.frames), e.Interval, newWindows)
	if l.uplinkTime < leastAirtime {
		s.contenders = 0
	}
	l.sums, e.PriorityAirtime = weighDemands(stations, 1+s.partners, s.clock.now)
	s.shares = s.shares[:0]
	for _, st := range stations {
		s.shares = append(s.shares, st.share())
	}
	e.Contenders, e.Shares = s.contenders, s.shares
	if snapshot.BSSID != "" {
		e.Site.Load = s.ownLoad(e, &l)
		partners := s.others.join(e, s.Config, s.clock.now, s.patience(), s.foreign)
		e.Contenders = min(csma.MaxNodes, e.Contenders+l.join(e.Site.Load.Use, partners))
	}
	s.partners = e.Site.Partners

	e.Measured, e.PayloadAirtime, e.Link = l.goodput, l.payloadTime, l.link()
	e.Link.LongSlot = snapshot.SlotUS == longSlotUS
	e.UplinkShare = l.uplinkTime / max(1e-9, l.payloadTime)
	e.APContends = l.downPackets > apShare*(l.packets-l.downPackets)/max(1, e.Contenders) &&
		(e.InForce.Clients.Min < apLead*e.InForce.AP.Min || l.sums.Downloads > 0)
	e.SNR = meanSNR(stations, snapshot, assumed)
	e.Threshold = threshold(e.Link, l.format, snapshot.WidthMHz)

	if s.frames == 0 || e.Site.Regrouped {
		s.access, s.foreign = newAccessModel(), 1
	}
	s.access.fit(e, &l, assumed)
	// Airtime is foreign if it shows twice running, and is not that of stations which
	// the poll missed.
	foreign := max(0, e.ForeignAirtime-s.stations.lost)
	e.ForeignAirtime, s.foreign = min(foreign, s.foreign), foreign
	e.Saturated = e.Saturated && l.payloadTime >= leastAirtime
	describeCrowd(e, &l.sums, e.InForce.Clients.Min <= cmp.Or(s.Config.Terms.StockCW, radio.DefaultStock().Clients.Min))
	if s.frames = e.Link.Frames; !e.Saturated {
		s.frames = 0 // what light traffic showed does not hold for the next crowd
	}
}

// ownLoad sums up this radio's traffic for its peers. Its use of the air is what it
// would take with no peer in earshot, so two that are apart add up to more than all.
func (s *Estimator) ownLoad(e *Estimate, l *load) *radio.Load {
	alone := Estimate{Receiver: e.Receiver, Contenders: e.Contenders, Link: l.link(), SNR: usualSNR, Threshold: 1}
	alone.Link.Frames = clamp(cmp.Or(s.frames, 64), 1, alone.Link.MaxFrames())
	alone.Timing, _ = mustTime(alone.Link)
	b, accesses := budgetFor(alone.Link, alone.solve(e.InForce)), l.packets/alone.Link.Frames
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
	e.Crowd = csma.Crowd{Link: e.Link, CollisionCost: 1, Uploads: float64(stations)}
	e.Problem, e.Contenders, e.Saturated = "", float64(stations), true
}
