package lag

import (
	"maps"
	"math"
	"slices"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A state is what one poll showed of one device.
type state uint8

const (
	well state = iota
	late
	// A waiting sample becomes late, or goes, once the silence has been read.
	waiting
)

// A sample is a Reading that showed something.
type sample struct {
	Reading
	state state
	// seconds is the time for which it stands, and lateSeconds the part of that which was late.
	seconds, lateSeconds float64
}

// A moment is one poll, on its way to be judged.
type moment struct {
	when.Span
	air     air
	samples []sample
	// lineLag has the light devices in use as its members, if the line was late.
	lineLag *Episode
}

func (m *moment) has(s state) bool {
	return slices.ContainsFunc(m.samples, func(each sample) bool { return each.state == s })
}

// A detector turns polls into pieces of episodes. It holds each poll back until its
// silences have been read, and the next one is there to compare it with.
type detector struct {
	pending  []moment
	previous moment
	bouts    map[string]*bout
	// calmAir is the mean busy air of the last calmPolls or so in which nobody lagged.
	calmAir, calmPolls float64
}

// add takes in a poll that ended now, and hands over the pieces that are complete.
func (d *detector) add(now int64, p *Poll, file func(Episode)) {
	m := moment{Span: when.Span{Start: now - int64(math.Ceil(p.Seconds)), End: now}, air: p.air}
	if last := len(d.pending) - 1; last >= 0 && d.pending[last].Gap(m.Span) > when.Minute {
		d.flush(file) // the clock has jumped, or nobody was watching
	}
	for i := range p.Readings {
		r := &p.Readings[i]
		if s, ok := sampleOf(r, p.Seconds); ok {
			m.samples = append(m.samples, s)
		}
		if r.absentSeconds > 0 {
			file(disconnection(r, now))
		}
	}
	m.lineLag = lineLag(p, now)
	d.readSilences(p)
	d.pending = append(d.pending, m)
	for len(d.pending) > 1 && !d.pending[0].has(waiting) && !d.pending[1].has(waiting) {
		d.judgeOldest(file)
	}
}

// sampleOf leaves each lost probe in its own poll, since the air may have changed by the time that the silence ends.
func sampleOf(r *Reading, pollSeconds float64) (s sample, ok bool) {
	s = sample{Reading: *r}
	trips := len(r.TripsMS) - r.lostEarlier
	s.Late -= r.lostEarlier
	s.lateMS -= float64(r.lostEarlier) * radio.LostMS
	switch {
	case s.Late > 0:
		s.state = late
	case trips > 0:
		s.state = well
	case r.link.retryAirtime >= muchAir && r.silent:
		// Nothing reaches it, so there is no trip to be late.
		s.state, s.Late, s.lateMS, s.SecondsEach, trips = late, 1, radio.LostMS, pollSeconds, 1
	case r.waiting && r.lost > 0:
		s.state, s.Late, s.lateMS, trips = waiting, r.lost, float64(r.lost)*radio.LostMS, r.lost
		s.TripsMS = slices.Repeat([]float64{radio.LostMS}, r.lost)
	default:
		return s, false
	}
	s.seconds, s.lateSeconds = float64(trips)*s.SecondsEach, float64(s.Late)*s.SecondsEach
	return s, true
}

// readSilences makes the lost probes of each silence late, if it has turned out to be lag.
func (d *detector) readSilences(p *Poll) {
	var readings map[string]*Reading
	for i := range d.pending {
		m := &d.pending[i]
		if !m.has(waiting) {
			continue
		}
		if readings == nil {
			readings = byMAC(p.Readings)
		}
		kept := m.samples[:0]
		for _, s := range m.samples {
			r := readings[s.MAC]
			if s.state == waiting && r != nil && r.lostEarlier > 0 {
				s.state = late
			}
			if s.state != waiting || (r != nil && r.waiting) {
				kept = append(kept, s)
			}
		}
		m.samples = kept
	}
}

func byMAC(readings []Reading) map[string]*Reading {
	found := map[string]*Reading{}
	for i := range readings {
		if r := &readings[i]; r.waiting || r.lostEarlier > 0 {
			found[r.MAC] = r
		}
	}
	return found
}

func (d *detector) judgeOldest(file func(Episode)) {
	m := d.pending[0]
	d.pending = slices.Delete(d.pending, 0, 1)
	var peers map[string]bool
	if m.has(late) {
		peers = d.peers(&m)
	} else if len(d.bouts) == 0 {
		const polls = 30
		d.calmPolls = min(d.calmPolls+1, polls)
		d.calmAir += (m.air.busy - d.calmAir) / d.calmPolls
	}
	for i := range m.samples {
		d.observe(&m, &m.samples[i], peers)
	}
	d.fileLineLag(&m, file)
	for _, mac := range slices.Sorted(maps.Keys(d.bouts)) {
		b := d.bouts[mac]
		over := b.over(m.End)
		if b.piece.LateTrips > 0 && (over || b.ripe(m.End)) {
			file(b.cut(mac))
		}
		if over {
			delete(d.bouts, mac)
		}
	}
	d.previous = m
}

// peers says, of each light device that was measured around a moment, whether it lagged.
// One that is known to lag for a cause of its own says nothing of the others.
func (d *detector) peers(m *moment) map[string]bool {
	around := []*moment{&d.previous, m}
	if len(d.pending) > 0 {
		around = append(around, &d.pending[0])
	}
	peers := map[string]bool{}
	for _, each := range around {
		for i := range each.samples {
			s := &each.samples[i]
			if b := d.bouts[s.MAC]; s.state != waiting && !s.Heavy && (b == nil || !b.alone) {
				peers[s.MAC] = peers[s.MAC] || s.state == late
			}
		}
	}
	return peers
}

func (d *detector) observe(m *moment, s *sample, peers map[string]bool) {
	b := d.bouts[s.MAC]
	if s.state != late {
		if b != nil && s.state == well {
			b.addWell(s)
		}
		return
	}
	f := figuresOf(&s.Reading, &m.air)
	f.Rise = float32(max(0, m.air.busy-d.calmAir))
	for mac, lagged := range peers {
		if mac != s.MAC {
			f.Peers++
			f.LatePeers += oneIf(lagged)
		}
	}
	if b == nil {
		if d.bouts == nil {
			d.bouts = map[string]*bout{}
		}
		b = &bout{}
		d.bouts[s.MAC] = b
	}
	b.addLate(m.Span, s, &f)
}

// fileLineLag leaves out those whose Wi-Fi was not well, since its lag can hold up the AP's own pings too.
func (d *detector) fileLineLag(m *moment, file func(Episode)) {
	if m.lineLag == nil {
		return
	}
	piece := *m.lineLag
	piece.Members = slices.DeleteFunc(slices.Clone(piece.Members), func(each Member) bool { return d.bouts[each.mac()] != nil })
	if len(piece.Members) > 0 {
		file(piece)
	}
}

// flush hands over everything, as if no poll would follow.
func (d *detector) flush(file func(Episode)) {
	for len(d.pending) > 0 {
		d.judgeOldest(file)
	}
	d.peek(file)
	d.bouts, d.previous = nil, moment{}
}

// peek hands over the pieces that are not complete, and keeps them too.
func (d *detector) peek(file func(Episode)) {
	for _, mac := range slices.Sorted(maps.Keys(d.bouts)) {
		if b := *d.bouts[mac]; b.piece.LateTrips > 0 {
			file(b.cut(mac))
		}
	}
}

func disconnection(r *Reading, now int64) Episode {
	absence := when.Span{Start: now - int64(math.Ceil(r.absentSeconds)), End: now}
	return Episode{Span: absence, Cause: Disconnects, Count: 1, Members: []Member{member(r.MAC, absence, r.absentSeconds)}}
}

func lineLag(p *Poll, now int64) *Episode {
	if p.line.late == 0 {
		return nil
	}
	piece := &Episode{
		Span: when.Span{Start: now - int64(math.Ceil(p.line.lateSeconds)), End: now}, Cause: Line, Count: 1, LateTrips: p.line.late,
		Figures: Figures{TripMS: float32(p.line.meanMS), UsualMS: float32(p.line.usualMS)},
	}
	for i := range p.Readings {
		if r := &p.Readings[i]; r.lightInUse() {
			piece.Members = append(piece.Members, member(r.MAC, piece.Span, p.Seconds))
		}
	}
	return piece
}
