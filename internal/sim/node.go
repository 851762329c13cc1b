package sim

import (
	"math/rand/v2"

	"github.com/cwtune/cwtune/radio"
)

// Times are in microseconds, and sizes in bytes.
const (
	slot, sifs, aifs     = 9, 16, 43
	legacyPreamble       = 20
	preamble             = 40
	controlFrame         = 28 // RTS, CTS or ACK at 24 Mbit/s
	packetBytes          = 1500
	headerBytes          = 34
	trailerBytes         = 8 // FCS and delimiter
	callBytes            = 1200 + 28
	burstEvery, deadline = 1e6 / 30.0, 100e3
	queueLimit           = 1000
)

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
		if l := n.links[(n.turn+i)%len(n.links)]; (l.queued > 0 || len(l.echoes) > 0) && !l.away {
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
