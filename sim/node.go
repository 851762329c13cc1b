package sim

import (
	"math"
	"math/rand/v2"

	"github.com/cwtune/cwtune/radio"
)

// Times are in microseconds, and sizes in bytes.
const (
	slot, sifs, aifs = 9, 16, 43
	legacyPreamble   = 20
	preamble         = 40
	controlFrame     = 28 // RTS, CTS or ACK at 24 Mbit/s
	packetBytes      = 1500
	frameBytes       = packetBytes + 34
	subframeBytes    = frameBytes + 8
	queueLimit       = 1000
)

// A link is one direction between the AP and a station.
type link struct {
	group   *Group
	mbps    float64 // offered
	snr     float64
	queued  float64
	packets uint64
	airtime float64
}

// offer adds the packets that arrive in span.
func (l *link) offer(span float64, active bool, r *rand.Rand) {
	switch {
	case !active:
		l.queued = 0
	case l.mbps == Saturated:
		l.queued = queueLimit
	case l.mbps > 0:
		// Rounding at random keeps the mean, and keeps stations out of step.
		l.queued = min(queueLimit, l.queued+math.Floor(l.mbps*span/(8*packetBytes)+r.Float64()))
	}
}

// burst returns the frames of the next access, and how long they take.
func (l *link) burst() (frames, airtime float64) {
	if l.group.Frames == 0 {
		return 1, legacyPreamble + 8*subframeBytes/l.group.RateMbps
	}
	frames = min(l.queued, float64(l.group.Frames))
	return frames, preamble + frames*8*subframeBytes/l.group.RateMbps
}

// A node contends for the channel. A station has one link, and an AP one per station.
type node struct {
	links   []*link
	turn    int
	window  *radio.Window
	cw      radio.CW
	backoff int
	// sending is the link at the head of the queue, if any.
	sending *link
	power   float64
}

// pick takes the links in turn.
func (n *node) pick() {
	n.sending = nil
	for i := range n.links {
		if l := n.links[(n.turn+i)%len(n.links)]; l.queued > 0 {
			n.sending, n.turn = l, (n.turn+i)%len(n.links)
			return
		}
	}
}

// redraw starts the backoff for the next attempt. There is no retry limit.
func (n *node) redraw(succeeded bool, r *rand.Rand) {
	if succeeded {
		n.cw = n.window.Min
		n.turn++
	} else {
		n.cw = min(max(n.cw.Doubled(), n.window.Min), n.window.Max)
	}
	n.backoff = r.IntN(int(n.cw) + 1)
}
