package sim

import (
	"math"
	"math/rand/v2"
	"time"
)

// A Person is a kind of traffic that responds to the network, as real applications do.
type Person string

// The real-time streams fall by 15% when their delay is over 80 ms, and else rise by 4%,
// twice a second. The transfers keep up to 128 packets under way, to a server 20 ms away.
const (
	// Caller sends video of up to 1.2 Mbit/s and gets up to 1.8, with 50 audio packets a second each way.
	Caller Person = "caller"
	// Viewer is a caller who is muted, with the camera off.
	Viewer Person = "viewer"
	// Gamer sends and gets 64 small packets a second.
	Gamer Person = "gamer"
	// CloudGamer sends 100 small packets a second, and gets up to 12 Mbit/s.
	CloudGamer Person = "cloud gamer"
	// Browser fetches 0.5 MB, and then thinks for 5 s on average.
	Browser Person = "browser"
	// Streamer fetches 1.5 MB every 4 s.
	Streamer Person = "streamer"
	// Backup uploads without end.
	Backup Person = "backup"
	// Download downloads without end.
	Download Person = "download"
	// Files uploads 1 to 5 MB, and then pauses for 4 s on average.
	Files Person = "files"
)

// An Experience is what all the people of one kind have got.
type Experience struct {
	Megabits float64
	// Late of a real-time stream's Packets took over 100 ms.
	Packets, Late float64
	// Transfers of a size were Waited for, and so many got Done. One that is under way counts in part.
	Waited time.Duration
	Done   float64
}

// Experience returns what one kind of person has got since the start.
func (c *Channel) Experience(p Person) Experience {
	if x := c.people[p]; x != nil {
		return *x
	}
	return Experience{}
}

// A packet joins its queue at a time, which may lie ahead.
type packet struct{ at, bytes float64 }

// An activity puts packets on a person's links.
type activity interface {
	advance(now, span float64, active bool, r *rand.Rand)
}

func (c *Channel) activitiesOf(s station) []activity {
	person := s.up.group.Person
	if c.people[person] == nil {
		c.people[person] = &Experience{}
	}
	x := c.people[person]
	switch person {
	case Caller:
		return []activity{newStream(s.up, x, 50, 30, 1.2), newStream(s.down, x, 50, 30, 1.8)}
	case Viewer:
		return []activity{newStream(s.up, x, 15, 0, 0), newStream(s.down, x, 50, 30, 1.8)}
	case Gamer:
		return []activity{newStream(s.up, x, 64, 0, 0), newStream(s.down, x, 64, 0, 0)}
	case CloudGamer:
		return []activity{newStream(s.up, x, 100, 0, 0), newStream(s.down, x, 10, 60, 12)}
	case Browser:
		return []activity{newTransfers(s.down, s.up, x, habit{leastMB: 0.5, mostMB: 0.5, pause: 5e6})}
	case Streamer:
		return []activity{newTransfers(s.down, s.up, x, habit{leastMB: 1.5, mostMB: 1.5, period: 4e6})}
	case Backup:
		return []activity{newTransfers(s.up, s.down, x, habit{})}
	case Download:
		return []activity{newTransfers(s.down, s.up, x, habit{})}
	case Files:
		return []activity{newTransfers(s.up, s.down, x, habit{leastMB: 1, mostMB: 5, pause: 4e6})}
	}
	return nil
}

// A ticker says how often something is due. It starts at a random phase.
type ticker struct{ perSecond, next float64 }

func (t *ticker) due(now float64, r *rand.Rand) (at float64, ok bool) {
	if t.next == 0 {
		t.next = now + r.Float64()*1e6/t.perSecond
	}
	at, ok = t.next, t.next <= now
	if ok {
		t.next += 1e6 / t.perSecond
	}
	return at, ok
}

// A stream is one direction of a call or a game.
type stream struct {
	link                   *link
	small, pictures, adapt ticker
	mbps, mostMbps         float64
	// delays is the sum for the packets that have arrived since it last adapted.
	delays, arrived float64
}

func newStream(l *link, x *Experience, smallPerSecond, picturesPerSecond, mbps float64) *stream {
	s := &stream{link: l, small: ticker{perSecond: smallPerSecond}, pictures: ticker{perSecond: picturesPerSecond}, adapt: ticker{perSecond: 2}, mbps: mbps, mostMbps: mbps}
	l.arrive = func(p packet, now float64) {
		s.delays, s.arrived = s.delays+now-p.at, s.arrived+1
		x.Megabits, x.Packets = x.Megabits+p.bytes*8e-6, x.Packets+1
		if now-p.at > deadline {
			x.Late++
		}
	}
	return s
}

func (s *stream) advance(now, _ float64, active bool, r *rand.Rand) {
	const smallBytes, mostBytes, ipBytes, tolerable, leastMbps = 120, 1200, 28, 80e3, 0.1
	if !active {
		s.small.next, s.pictures.next, s.adapt.next = 0, 0, 0
		return
	}
	for at, ok := s.small.due(now, r); ok; at, ok = s.small.due(now, r) {
		s.link.send(packet{at, smallBytes + ipBytes})
	}
	if s.mostMbps == 0 {
		return
	}
	if at, ok := s.pictures.due(now, r); ok {
		bytes := s.mbps * 1e6 / 8 / s.pictures.perSecond
		count := math.Ceil(bytes / mostBytes)
		for range int(count) {
			s.link.send(packet{at, math.Round(bytes/count) + ipBytes})
		}
	}
	if _, ok := s.adapt.due(now, r); ok {
		s.mbps *= 1.04
		if s.arrived == 0 || s.delays > tolerable*s.arrived {
			s.mbps *= 0.85 / 1.04
		}
		s.mbps, s.delays, s.arrived = min(max(s.mbps, leastMbps), s.mostMbps), 0, 0
	}
}

// A habit is the size of a person's transfers, and the microseconds between them: a
// mean pause, or a period. With no size, one goes on for ever.
type habit struct{ leastMB, mostMB, pause, period float64 }

// transfers are clocked by acknowledgements, as TCP's are. Nothing is lost.
type transfers struct {
	habit
	data       *link
	experience *Experience
	// Of the present transfer's size in packets, unsent have yet to leave, and missing to arrive.
	size, unsent, missing float64
	window, underWay      float64
	startAt               float64
	running               bool
}

const (
	replyBytes, beyondAP    = 52, 20e3
	firstWindow, mostWindow = 10, 128
)

func newTransfers(data, replies *link, x *Experience, h habit) *transfers {
	t := &transfers{habit: h, data: data, experience: x}
	// Whatever the AP's side sends has come from the server.
	sentAt := func(l *link, now float64) float64 {
		if l.uplink {
			return now
		}
		return now + beyondAP
	}
	data.arrive = func(p packet, now float64) {
		x.Megabits, t.missing = x.Megabits+p.bytes*8e-6, t.missing-1
		if h.mostMB > 0 {
			x.Done += 1 / t.size
		}
		if math.Mod(t.size-t.missing, 2) == 0 {
			replies.send(packet{sentAt(replies, now), replyBytes})
		}
	}
	replies.arrive = func(_ packet, now float64) {
		t.underWay, t.window = max(0, t.underWay-2), min(mostWindow, t.window+2)
		t.fill(sentAt(data, now))
	}
	return t
}

func (t *transfers) fill(at float64) {
	for ; t.underWay < t.window && t.unsent > 0; t.underWay, t.unsent = t.underWay+1, t.unsent-1 {
		t.data.send(packet{at, packetBytes})
	}
}

func (t *transfers) advance(now, span float64, active bool, r *rand.Rand) {
	switch {
	case !active:
		t.unsent, t.startAt, t.running = 0, 0, false
	case t.startAt == 0:
		t.startAt = now + 1 + r.Float64()*max(t.pause, t.period)
	case t.running && t.missing <= 0:
		t.running, t.startAt = false, max(now+t.pause*r.ExpFloat64(), t.startAt+t.period)
	case t.running && t.mostMB > 0:
		t.experience.Waited += time.Duration(1000 * span)
	case !t.running && now >= t.startAt:
		const endless = 1 << 50
		t.size = math.Ceil((t.leastMB + r.Float64()*(t.mostMB-t.leastMB)) * 1e6 / packetBytes)
		if t.size == 0 {
			t.size = endless
		}
		t.unsent, t.missing, t.window, t.underWay, t.running = t.size, t.size, firstWindow, 0, true
		t.fill(now)
	}
}
