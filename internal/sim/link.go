package sim

import (
	"math"
	"math/rand/v2"

	"github.com/cwtune/cwtune/radio"
)

// counters are what a driver keeps of a link.
type counters struct {
	packets, bytes, retries uint64
	airtime                 float64
}

// A link is one direction between an AP and a station.
type link struct {
	group  *Group
	uplink bool
	mbps   float64 // offered
	snr    float64
	queued float64
	// live counts each delivery, and stepped is its copy as of the last CounterStep.
	live, stepped counters

	// echoes are the probes, or their answers, that wait. They pass other packets, as under fq_codel.
	echoes []*echo
	// away says that the station is off the channel.
	away bool

	// Of a call: when each waiting packet arrived, when the next burst does, and
	// the part of a packet that the last one left over.
	arrivals        []float64
	nextBurst, owed float64

	// Of a person: the packets to send, of which the first queued have come, and who is told of each delivery.
	packets    []packet
	activities []activity
	arrive     func(p packet, now float64)
}

func (l *link) send(p packet) { l.packets = append(l.packets, p) }

// bytes returns the size of the next few packets together.
func (l *link) bytes(frames float64) (sum float64) {
	if l.arrive == nil {
		return frames * l.packetBytes()
	}
	for _, p := range l.packets[:int(frames)] {
		sum += p.bytes
	}
	return sum
}

func (l *link) packetBytes() float64 {
	if l.group.Call {
		return callBytes
	}
	return packetBytes
}

// offer adds the packets that arrived in the span before now. It returns those of a call that found no room.
func (l *link) offer(now, span float64, active bool, r *rand.Rand) (dropped float64) {
	switch {
	case l.arrive != nil:
		for int(l.queued) < len(l.packets) && l.packets[int(l.queued)].at <= now {
			l.queued++
		}
	case !active:
		l.queued, l.arrivals, l.nextBurst = 0, nil, 0
	case l.mbps == Saturated:
		l.queued = queueLimit
	case l.mbps > 0 && l.group.Call:
		if l.nextBurst == 0 {
			l.nextBurst = now + r.Float64()*burstEvery
		}
		for ; l.nextBurst <= now; l.nextBurst += burstEvery {
			for l.owed += l.mbps * burstEvery / (8 * 1200); l.owed >= 1; l.owed-- {
				if l.queued == queueLimit {
					dropped++
				} else {
					l.queued, l.arrivals = l.queued+1, append(l.arrivals, l.nextBurst)
				}
			}
		}
	case l.mbps > 0:
		// Rounding at random keeps the mean, and keeps stations out of step.
		l.queued = min(queueLimit, l.queued+math.Floor(l.mbps*span/(8*packetBytes)+r.Float64()))
	}
	return dropped
}

// burst returns the frames of the next access, and how long they take.
func (l *link) burst(limit radio.Micros) (frames, airtime float64) {
	each := func(frames float64) float64 {
		return 8 * (l.bytes(frames)/frames + headerBytes + trailerBytes) / l.group.RateMbps
	}
	echoes := float64(len(l.echoes)) * 8 * (echoBytes + headerBytes + trailerBytes) / l.group.RateMbps
	if l.queued == 0 {
		return 0, preamble + echoes
	}
	if l.group.Frames == 0 {
		return 1, legacyPreamble + each(1) + echoes
	}
	frames = min(l.queued, float64(l.group.Frames))
	if limit > 0 {
		frames = min(frames, max(1, math.Floor((float64(limit)-preamble-sifs-controlFrame)/each(frames))))
	}
	return frames, preamble + frames*each(frames) + echoes
}
