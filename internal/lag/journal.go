package lag

import (
	"slices"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// Period is the most seconds for which a fact stays open, unless it is of a silence.
const Period = 5 * when.Minute

// A Journal turns one radio's polls into facts. Its zero value is ready to use.
type Journal struct {
	// devices are in the order of their arrival, so that a replay repeats. byMAC has the same.
	devices []*device
	byMAC   map[string]*device
	// now is the time of the last poll, and poll counts them.
	now  int64
	poll uint64
	// calmAir is the mean busy air of the last calmPolls or so in which nobody lagged.
	calmAir, calmPolls float64
	// These are the last polls with such an event.
	switchedAt, radarAt int64
	line                lineDoubts

	facts []Fact
	// LateTrips counts the light devices' late round trips, in the order of Causes.
	LateTrips [len(Causes)]float64
}

// A device is what a Journal has open for one station.
type device struct {
	radio.Identity
	attendance
	use    Use
	states stateWriter
	// state is what its last trips showed, at measuredAt.
	state      State
	measuredAt int64
	// measured and late have a bit for each of the last 64 polls in which it was so, as a light device.
	measured, late uint64
	// airtime and mbps follow its last few polls. wellMbps is over its last wellPolls or so, and usualMbps while the line was well.
	airtime, mbps, wellMbps, wellPolls, usualMbps float64

	bout bout
	line lineBout
	// runs may still grow: that of its Wi-Fi, and that of the line.
	runs [2]*Run
}

// Add takes in a poll that covers some time, which must follow the last.
func (j *Journal) Add(at when.Span, p *Poll) {
	if p.Seconds <= 0 {
		return
	}
	if j.poll > 0 && at.End/Period != j.now/Period {
		j.Cut()
	}
	j.now, j.poll = at.End, j.poll+1
	if p.air.switched {
		j.switchedAt = at.End
	}
	if p.air.radar {
		j.radarAt = at.End
	}
	j.takeAttendance(at, p)

	m := moment{Poll: p, Span: at, journal: j, heavyTookMost: heavyTookMost(p.Readings)}
	m.Start = min(at.Start, at.End-1) // polls may be quicker than the clock's second
	for _, d := range j.devices {
		d.nextPoll()
	}
	for i := range p.Readings {
		j.byMAC[p.Readings[i].MAC].addUse(at, &p.Readings[i], p)
	}
	for i := range p.Readings {
		r := &p.Readings[i]
		d := j.byMAC[r.MAC]
		j.addLine(d, r, &m, j.addTrips(d, r, &m))
	}
	j.reviewLine(&p.line)

	calm := true
	for _, d := range j.devices {
		j.advance(d)
		calm = calm && !d.bout.open
	}
	if calm {
		const polls = 30
		j.calmPolls = min(j.calmPolls+1, polls)
		j.calmAir += (p.air.busy - j.calmAir) / j.calmPolls
	}
}

func (d *device) nextPoll() {
	d.measured, d.late, d.bout.polls, d.bout.heldPolls = d.measured<<1, d.late<<1, d.bout.polls<<1, d.bout.heldPolls<<1
}

// unmeasuredSeconds is how long a device's last trips stand for it. The most sparing probes come sooner.
const unmeasuredSeconds = 30

func (d *device) stateOf(r *Reading, now int64) State {
	switch {
	case r.DownlinkOnly:
		d.state, d.measuredAt = OneWay, now
	case r.Late > 0:
		d.state, d.measuredAt = Late, now
	case len(r.TripsMS) > 0:
		d.state, d.measuredAt = Well, now
	}
	fresh := d.state != 0 && now-d.measuredAt <= unmeasuredSeconds
	switch {
	case !r.InUse && len(r.TripsMS) == 0:
		return Idle
	case r.frozen():
		return Frozen
	case r.silent && (d.state != OneWay || !fresh):
		return Unanswered
	case fresh:
		return d.state
	}
	return Unprobed
}

func (d *device) addUse(at when.Span, r *Reading, p *Poll) {
	const polls = 4
	d.airtime += (r.link.airtime + r.link.retryAirtime - d.airtime) / polls
	d.mbps += (r.link.mbps - d.mbps) / polls
	state := d.stateOf(r, at.End)
	if state == Idle {
		return
	}
	d.states.add(at, state)
	if r.Late == 0 && len(r.TripsMS) > 0 {
		d.use.Trips.add(r.TripsMS, r.SecondsEach)
		d.wellPolls = min(d.wellPolls+1, steadyPolls)
		d.wellMbps += (r.link.mbps - d.wellMbps) / d.wellPolls
	}
	d.use.Dozed += r.dozed
	if r.Heavy {
		d.use.HeavySeconds += at.Seconds()
	}
	if p.line.measured {
		d.use.LineSeconds, d.use.Pinged = d.use.LineSeconds+at.Seconds(), p.line.pinged
	}
	if r.RateMbps > 0 || r.SignalDBm != 0 {
		d.use.RateMbps, d.use.SignalDBm = rounded(float32(r.RateMbps)), r.SignalDBm
	}
}

// extend adds a piece to one of a device's open runs, or begins the next with it.
func (j *Journal) extend(open **Run, piece *Run) {
	if *open != nil && ((*open).Cause != piece.Cause || (*open).Gap(piece.Span) > calmSeconds) {
		j.close(open)
	}
	*open = (*open).with(piece)
}

func (j *Journal) close(open **Run) {
	if *open == nil {
		return
	}
	r := **open
	if length := float32(r.Seconds()); r.LateSeconds > length { // its last trips may stand for time beyond its end
		for i := range r.Trips.Bins {
			r.Trips.Bins[i] *= length / r.LateSeconds
		}
		r.LateSeconds = length
	}
	r.LateSeconds = rounded(r.LateSeconds)
	r.SharedSeconds, r.StarvedSeconds = rounded(r.SharedSeconds), rounded(min(r.StarvedSeconds, r.LateSeconds))
	r.Figures, r.Takers = r.Figures.Rounded(), r.Takers.trimmed()
	if r.Cause != Line && (r.Cause != Crowd || r.Figures.backhaulTook()) {
		r.Takers = nil
	}
	j.facts, *open = append(j.facts, Fact{Span: r.Span, Run: &r}), nil
}

// Cut closes the runs that have been judged, and each device's use.
func (j *Journal) Cut() {
	for _, d := range j.devices {
		j.close(&d.runs[0])
		j.close(&d.runs[1])
		if d.states.state != 0 {
			use := d.use
			use.MAC, use.States = d.MAC, d.states.states()
			j.facts = append(j.facts, Fact{Span: d.states.Span, Use: &use})
		}
		d.use, d.states = Use{}, stateWriter{}
	}
}

// Lagging reports whether a device's lag has yet to become a fact.
func (j *Journal) Lagging() bool {
	return slices.ContainsFunc(j.devices, func(d *device) bool { return d.bout.open || d.runs != [2]*Run{} })
}

// Periods numbers the period of the last poll. Every run that was judged in an earlier one is a fact.
func (j *Journal) Periods() int64 { return j.now / Period }

// Take returns the facts that have been closed since the last call.
func (j *Journal) Take() (facts []Fact) {
	facts, j.facts = j.facts, nil
	return facts
}

// Peek returns the facts that are still open, as they would be if no poll followed.
func (j *Journal) Peek() []Fact {
	copied := *j
	copied.facts, copied.devices = nil, make([]*device, len(j.devices))
	for i, d := range j.devices {
		copied.devices[i] = new(*d) // its runs are never changed in place
	}
	copied.settle()
	return copied.facts
}

// Stop closes everything, since the polls have ended or will go on at another time.
func (j *Journal) Stop() {
	if j.poll > 0 {
		j.settle()
		j.tell(j.now, Roll)
		*j = Journal{facts: j.facts, LateTrips: j.LateTrips}
	}
}

func (j *Journal) settle() {
	for _, d := range j.devices {
		if d.bout.outage {
			d.release()
		}
	}
	for _, d := range j.devices {
		j.judge(d)
	}
	j.Cut()
}
