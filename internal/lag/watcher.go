package lag

import (
	"cmp"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

const (
	// The thinnest call in public captures has 25 packets a second. Keep-alives stay
	// below inUsePackets, and so do the probes of a second cwtune, with their answers.
	inUsePackets = 15
	// A device is probed once it has been in use for usedPolls, so that a short burst does not keep a phone awake.
	usedPolls = 2
	// One that has ignored muteProbes in a row is listed in one poll of seldomEvery. So is a heavy one
	// while probes are sparing: its lag is its own, and a probe to it can collide with a long frame.
	muteProbes, seldomEvery = 20, 3 * sparingEvery
	// On a full channel a probe takes one of the few turns that the AP wins, and at the full rate the
	// rooms lose 5 points of their gain. There, devices are listed in one poll of sparingEvery. The
	// period is prime, so that it does not keep step with what happens each minute.
	sparingEvery = 7
	// ProbesPerSecond is what a radio sends in all.
	ProbesPerSecond = 20
	// ProbesEach is the most of them that one device gets.
	ProbesEach = 5
	// mostTrips is far more than the longest poll brings, and mostAddress than any address has. They bound what a trace can claim.
	mostTrips, mostAddress = 2000, 32
)

// A Watcher follows one radio. Its zero value is ready to use.
type Watcher struct {
	// Eager probes at the full rate on a full channel too, as a trial needs.
	Eager bool

	devices  map[string]*device
	readings []Reading
	poll     uint64
	// secondsEach is the time for which each trip of the last list stands.
	secondsEach float64
	// sparingUntil is the poll from which the full rate is used again.
	sparingUntil uint64
}

// A device is what is remembered of a station between polls.
type device struct {
	raw *radio.Station
	// listed is the poll that last had it. used and lateRun count the polls in a row in which it was in use, and late.
	listed        uint64
	used, lateRun int
	// answers says that it has answered, and silent counts the probes lost since. oneWay says that the driver timed the last of those.
	answers, oneWay bool
	silent          int
}

// Update reads a snapshot and its estimate, and returns the addresses to probe until the next.
// tuned says that the tuner has a setting for this load.
func (w *Watcher) Update(snapshot *radio.Snapshot, e *estimator.Estimate, tuned bool) (_ Poll, probe []string) {
	w.list(snapshot.Stations)
	poll := Poll{Seconds: e.Interval.Seconds()}
	if e.Problem != "" || e.Interval == 0 {
		return poll, nil
	}
	channel := channelOf(e, tuned)
	w.readings = w.readings[:0]
	for _, share := range e.Shares {
		d := w.devices[share.MAC]
		if d == nil {
			continue
		}
		r := d.read(share)
		r.SecondsEach = cmp.Or(w.secondsEach, 1.0/ProbesEach)
		channel.judge(&r, share, d)
		if (e.Saturated || r.Late > 0) && !w.Eager { // a driver without a survey shows a neighbour in no other way
			w.sparingUntil = w.poll + sparingEvery + 1
		}
		seldom := (d.silent >= muteProbes && !d.oneWay) || (r.Heavy && w.poll < w.sparingUntil)
		r.due = d.used >= usedPolls && (!seldom || w.poll%seldomEvery == 0)
		w.readings = append(w.readings, r)
		if r.due {
			probe = append(probe, share.MAC)
		}
	}
	poll.Measured, poll.Readings, poll.Uncounted = true, w.readings, channel.offloaded()
	return poll, w.ration(probe)
}

// ration returns those that are due, or none.
func (w *Watcher) ration(due []string) []string {
	polls := 1.0
	if w.poll < w.sparingUntil {
		polls = sparingEvery
		if w.poll%sparingEvery != 0 {
			return nil
		}
	}
	w.secondsEach = polls * max(1.0/ProbesEach, float64(len(due))/ProbesPerSecond)
	return due
}

// list forgets whoever has gone, but for one dump that skips a station while others come and go.
func (w *Watcher) list(stations []radio.Station) {
	w.poll++
	if w.devices == nil {
		w.devices = map[string]*device{}
	}
	for i := range stations {
		raw := &stations[i]
		if w.devices[raw.MAC] == nil && len(raw.MAC) <= mostAddress {
			w.devices[raw.MAC] = &device{}
		}
		if d := w.devices[raw.MAC]; d != nil && d.listed != w.poll {
			d.raw, d.listed = raw, w.poll
		}
	}
	for mac, d := range w.devices {
		if w.poll-d.listed > 1 {
			delete(w.devices, mac)
		}
	}
}

// read takes in a device's answers. A lost probe is lag only if answers come again soon:
// else the device has a firewall, or has left.
func (d *device) read(share estimator.Share) Reading {
	r := Reading{MAC: share.MAC, InUse: share.Packets >= inUsePackets, Heavy: share.Heavy, RateMbps: share.RateMbps, SignalDBm: share.SignalDBm}
	d.used++
	if !r.InUse {
		d.used = 0
	}
	answers := d.raw.Probed()
	lost := int(min(answers.ProbesLost, mostTrips))
	d.silent = min(d.silent+lost, mostTrips)
	switch {
	case len(answers.RoundTripsMS) > 0:
		r.TripsMS = bounded(answers.RoundTripsMS)
		for ; d.answers && d.silent > 0 && d.silent < muteProbes; d.silent-- {
			r.TripsMS = append(r.TripsMS, LostMS)
		}
		d.answers, d.silent = true, 0
	case !d.answers || d.silent >= muteProbes:
		r.TripsMS, r.Unanswered = bounded(answers.DownlinkMS), lost
		r.DownlinkOnly = len(r.TripsMS) > 0
		if lost > 0 {
			d.oneWay = r.DownlinkOnly
		}
	}
	return r
}

func bounded(trips []float64) []float64 {
	copied := make([]float64, min(len(trips), mostTrips))
	for i := range copied {
		copied[i] = min(max(0, trips[i]), LostMS)
	}
	return copied
}
