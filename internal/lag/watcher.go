package lag

import (
	"cmp"
	"slices"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

const (
	// A device is probed once it has been in use for usedPolls, so that a short burst does not keep a phone awake.
	usedPolls = 2
	// One that drops pings is listed in one poll of seldomEvery. So is a heavy one while probes
	// are sparing: its lag is its own, and a probe to it can collide with a long frame.
	seldomEvery = 3 * sparingEvery
	// On a full channel a probe takes one of the few turns that the AP wins, and at the full rate the
	// rooms lose 5 points of their gain. There, devices are listed in one poll of sparingEvery. The
	// period is prime, so that it does not keep step with what happens each minute.
	sparingEvery = 7
	// mostAddress is longer than any address. It bounds what a trace can claim.
	mostAddress = 32
)

// Tuning is what the tuner is doing, which the advice on a crowd depends on.
type Tuning struct {
	// Wanted says that it has a setting for the load, and InForce that one held during the poll.
	Wanted, InForce bool
	// Compared lists the devices whose round trips a trial needs. They are probed at every poll, in use or not.
	Compared []string
}

// A Watcher follows one radio. Its zero value is ready to use.
type Watcher struct {
	stations map[string]*station
	// present holds those of the latest poll, and readings what each of them met.
	present  []*station
	readings []Reading
	// air is the latest that could be measured.
	air  air
	line lineMeter
	// events holds the last poll that had each, and freqMHz is the last channel.
	events  map[radio.Event]uint64
	freqMHz int
	poll    uint64
	now     time.Duration
	// sparingUntil is the poll from which the full rate is used again.
	sparingUntil uint64
}

// Update reads a snapshot and its estimate, and returns the addresses to probe until the next.
func (w *Watcher) Update(snapshot *radio.Snapshot, e *estimator.Estimate, tuning Tuning) (_ Poll, probe []string) {
	w.poll++
	w.now += e.Interval
	w.list(snapshot.Stations)
	w.noteEvents(snapshot)
	if e.Interval == 0 {
		return Poll{}, nil
	}
	// A device that leaves can spoil a poll's counters, and the others' answers still count.
	if e.Problem == "" {
		w.measure(e)
	}
	w.air.offChannel, w.air.wanted, w.air.tuned = e.OffChannel, tuning.Wanted, tuning.InForce
	w.air.scanned, w.air.switched, w.air.radar = w.hadLately(radio.Scan), w.hadLately(radio.ChannelSwitch), w.hadLately(radio.Radar)
	line := w.line.read(snapshot.Line, w.followDownlinks(), w.now, e.Interval)
	// A backhaul on this radio carries the line's pings too, so they show one that the kernel does not.
	w.air.backhaul = snapshot.Backhaul || line.late

	w.readings = w.readings[:0]
	for _, s := range w.present {
		r := s.read(&w.air, w.now, e.Interval)
		r.cutOff = line.down && s.downlink.fallenFor > 0
		// Without a survey, lag is all that shows a neighbour.
		if (e.Saturated || r.Late > 0) && w.air.mayBeBusy() {
			w.sparingUntil = w.poll + sparingEvery + 1
		}
		w.readings = append(w.readings, r)
	}
	w.findSharedSilence()
	probe = w.choose(e.Interval, tuning.Compared)
	return Poll{Seconds: e.Interval.Seconds(), Readings: w.readings, Uncounted: w.air.offloaded, air: w.air, line: line}, probe
}

func (w *Watcher) noteEvents(snapshot *radio.Snapshot) {
	if w.events == nil {
		w.events = map[radio.Event]uint64{}
	}
	for _, event := range []radio.Event{radio.Scan, radio.ChannelSwitch, radio.Radar} {
		if slices.Contains(snapshot.Events, event) {
			w.events[event] = w.poll
		}
	}
	if snapshot.FreqMHz != 0 && w.freqMHz != 0 && snapshot.FreqMHz != w.freqMHz {
		w.events[radio.ChannelSwitch] = w.poll
	}
	w.freqMHz = cmp.Or(snapshot.FreqMHz, w.freqMHz)
}

// hadLately allows for the probes that show an event's lag only some polls later.
func (w *Watcher) hadLately(event radio.Event) bool {
	return w.events[event] > 0 && w.poll-w.events[event] <= stoppedPolls
}

// followDownlinks reports whether most of the steady ones have fallen away.
func (w *Watcher) followDownlinks() bool {
	var steady, fallen float64
	for _, s := range w.present {
		patient := w.line.unanswered && w.now-s.trafficAt <= longestOutage
		s.downlink.follow(s.share.Mbps-s.share.UpMbps, patient)
		if s.downlink.polls >= steadyPolls {
			steady++
			fallen += float64(min(1, s.downlink.fallenFor))
		}
	}
	return fallen > 0 && fallen >= mostPeers*steady
}

// findSharedSilence marks the silences of several devices that are out while none answers.
func (w *Watcher) findSharedSilence() {
	var out int
	for i, s := range w.present {
		if len(w.readings[i].TripsMS) > 0 {
			return
		}
		if s.isOut() {
			out++
		}
	}
	for i, s := range w.present {
		s.silence.shared = s.silence.shared || (out > 1 && s.isOut())
		w.readings[i].outage = s.silence.shared && s.isOut()
	}
}

func (w *Watcher) measure(e *estimator.Estimate) {
	w.air = airOf(e)
	for i := range e.Shares {
		if s := w.stations[e.Shares[i].MAC]; s != nil {
			s.share, s.shareAge = e.Shares[i], 0
		}
	}
}

// choose returns those that are due, unless this poll is spared.
func (w *Watcher) choose(interval time.Duration, compared []string) (macs []string) {
	sparing := w.poll < w.sparingUntil
	var listed []*station
	for i, s := range w.present {
		r := &w.readings[i]
		seldom := s.dropsPings() || (r.Heavy && sparing)
		due := s.usedPolls >= usedPolls && (!seldom || w.poll%seldomEvery == 0)
		isCompared := slices.Contains(compared, s.mac)
		s.idleWhenProbed = isCompared && !r.InUse
		spared := (sparing || s.silence.isLong(w.now)) && w.poll%sparingEvery != 0
		if isCompared || (due && !spared) {
			listed = append(listed, s)
		}
	}
	for _, s := range listed {
		if !s.idleWhenProbed {
			s.expect(min(radio.ProbesEach, radio.ProbesPerSecond/float64(len(listed))) * min(interval, radio.ProbeListLife).Seconds())
		}
		macs = append(macs, s.mac)
	}
	return macs
}

func (w *Watcher) list(stations []radio.Station) {
	if w.stations == nil {
		w.stations = map[string]*station{}
	}
	w.present = w.present[:0]
	for i := range stations {
		raw := &stations[i]
		if w.stations[raw.MAC] == nil && len(raw.MAC) <= mostAddress {
			w.stations[raw.MAC] = newStation(raw.MAC)
		}
		if s := w.stations[raw.MAC]; s != nil && s.listedPoll != w.poll {
			s.list(raw, w.poll, w.now)
			w.present = append(w.present, s)
		}
	}
	for mac, s := range w.stations {
		if s.forgettable(w.poll, w.now) {
			delete(w.stations, mac)
		}
	}
}
