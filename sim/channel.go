package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A Channel is a running simulation.
type Channel struct {
	config  Config
	random  *rand.Rand
	nodes   []*node
	senders []*node
	// stations are those of our own network.
	stations []station

	windows, stock radio.Windows
	now, offeredAt float64
	until          float64
	busy           float64
	delivered      Delivered
}

type station struct{ up, down *link }

// Delivered counts the packets that got through.
type Delivered struct {
	Up, Down, Neighbour float64
	Span                time.Duration
}

// Mbps converts one of the counts, or a sum of them, to Mbit/s of IP packets.
func (d Delivered) Mbps(packets float64) float64 {
	return packets * packetBytes * 8 / float64(d.Span.Microseconds())
}

// New returns a channel at stock.
func New(config Config) *Channel {
	config.Groups = slices.Clone(config.Groups)
	config.Threshold = cmp.Or(config.Threshold, 10)
	c := &Channel{config: config, random: rand.New(rand.NewPCG(config.Seed, 0)),
		windows: radio.DefaultStock(), stock: radio.DefaultStock()}

	ourAP, theirAP := &node{window: &c.windows.AP}, &node{window: &c.stock.AP}
	c.nodes = []*node{ourAP, theirAP}
	for i := range config.Groups {
		g := &config.Groups[i]
		for range g.Stations {
			snr := math.Pow(10, g.SNRdB/10)
			s := station{up: &link{group: g, mbps: g.UpMbps, snr: snr}, down: &link{group: g, mbps: g.DownMbps, snr: snr}}
			ap, window := theirAP, &c.stock.Clients
			if !g.Neighbour {
				ap, window = ourAP, &c.windows.Clients
				c.stations = append(c.stations, s)
			}
			if g.DownMbps > 0 {
				ap.links = append(ap.links, s.down)
			}
			c.nodes = append(c.nodes, &node{links: []*link{s.up}, window: window})
		}
	}
	for _, n := range c.nodes {
		n.redraw(true, c.random)
	}
	return c
}

// Apply sets the windows of our clients and our AP. Running backoffs finish first.
func (c *Channel) Apply(w radio.Windows) error {
	if !w.Legal() {
		return fmt.Errorf("the windows (%v) are not legal", w)
	}
	c.windows = w
	return nil
}

// Run advances the simulation, and returns what was delivered meanwhile.
func (c *Channel) Run(span time.Duration) Delivered {
	c.delivered = Delivered{Span: span}
	for c.until += float64(span.Microseconds()); c.now < c.until; {
		c.offer()
		if c.countDown() {
			c.transmit()
		}
	}
	return c.delivered
}

func (c *Channel) offer() {
	elapsed := time.Duration(c.now) * time.Microsecond
	for _, n := range c.nodes {
		for _, l := range n.links {
			l.offer(c.now-c.offeredAt, l.group.Active == nil || l.group.Active(elapsed), c.random)
		}
		n.pick()
	}
	c.offeredAt = c.now
}

// countDown skips idle slots until a counter runs out, and reports whether one did.
// It stops after a millisecond's worth, to let new packets arrive.
func (c *Channel) countDown() bool {
	idle := 1000 / slot
	for _, n := range c.nodes {
		if n.sending != nil {
			idle = min(idle, n.backoff)
		}
	}
	c.now += float64(idle * slot)
	c.senders = c.senders[:0]
	for _, n := range c.nodes {
		if n.sending != nil && n.backoff == idle {
			c.senders = append(c.senders, n)
		}
	}
	// Under EDCA the slot in which another node starts to send counts down too.
	elapsed := idle + min(1, len(c.senders))
	for _, n := range c.nodes {
		if n.sending != nil {
			n.backoff -= elapsed
		}
	}
	return len(c.senders) > 0
}

func (c *Channel) transmit() {
	var total, longest float64
	for _, n := range c.senders {
		n.power = n.sending.snr * c.random.ExpFloat64() // Rayleigh fading
		total += n.power
	}
	var anyDecoded bool
	for _, n := range c.senders {
		frames, airtime := n.sending.burst()
		decoded := (c.config.Capture || len(c.senders) == 1) && n.power > c.config.Threshold*(1+total-n.power)
		if decoded {
			c.deliver(n, frames, airtime)
		}
		if decoded || !c.config.RTS {
			longest = max(longest, airtime)
		}
		anyDecoded = anyDecoded || decoded
		n.redraw(decoded, c.random)
	}
	c.occupy(longest, anyDecoded)
}

func (c *Channel) deliver(n *node, frames, airtime float64) {
	l := n.sending
	l.queued -= frames
	l.packets += uint64(frames)
	l.airtime += airtime
	switch {
	case l.group.Neighbour:
		c.delivered.Neighbour += frames
	case n.window == &c.windows.AP:
		c.delivered.Down += frames
	default:
		c.delivered.Up += frames
	}
}

// occupy lets an exchange pass. After a failure everyone waits as long as the
// acknowledgement would have taken (EIFS).
func (c *Channel) occupy(data float64, succeeded bool) {
	onAir, gaps := data, float64(sifs+aifs)
	if c.config.RTS {
		onAir += controlFrame
	}
	if !succeeded {
		gaps += controlFrame
	} else if onAir += controlFrame; c.config.RTS {
		onAir, gaps = onAir+controlFrame, gaps+2*sifs
	}
	if c.config.SuccessSlots > 0 {
		onAir, gaps = c.config.FailureSlots*slot, 0
		if succeeded {
			onAir = c.config.SuccessSlots * slot
		}
	}
	c.busy += onAir
	c.now += onAir + gaps
}
