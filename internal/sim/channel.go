package sim

import (
	"cmp"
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
	cells   []*Cell
	people  map[Person]*Experience

	stock                     radio.Windows
	now, offeredAt, steppedAt float64
	until                     float64
	busy                      float64
	delivered                 Delivered
}

// Delivered counts the packets that got through, in units of 1500 bytes.
type Delivered struct {
	Up, Down, Neighbour float64
	Span                time.Duration
	// Unruly is the part of Up from groups that ignore WMM, or upload as video.
	Unruly           float64
	CallUp, CallDown Calls
}

// Calls counts one direction's call packets, one by one.
type Calls struct {
	// Late of the Packets took over 100 ms, or were dropped.
	Packets, Late float64
}

func (d *Delivered) calls(l *link) *Calls {
	if l.uplink {
		return &d.CallUp
	}
	return &d.CallDown
}

// Mbps converts one of the counts, or a sum of them, to Mbit/s of IP packets.
func (d Delivered) Mbps(packets float64) float64 {
	return packets * packetBytes * 8 / float64(d.Span.Microseconds())
}

// New returns a channel at stock.
func New(config Config) *Channel {
	config.Groups = slices.Clone(config.Groups)
	config.Threshold = cmp.Or(config.Threshold, 10)
	c := &Channel{config: config, random: rand.New(rand.NewPCG(config.Seed, 0)), stock: radio.DefaultStock(), people: map[Person]*Experience{}}
	theirAP := &node{window: &c.stock.AP}
	c.Cell(0)
	c.nodes = append(c.nodes, theirAP)
	for i := range config.Groups {
		g := &config.Groups[i]
		for range g.Stations {
			snr := math.Pow(10, g.SNRdB/10)
			s := station{up: &link{group: g, uplink: true, mbps: g.UpMbps, snr: snr}, down: &link{group: g, mbps: g.DownMbps, snr: snr}, answers: &radio.Answers{}}
			ap, window := theirAP, &c.stock.Clients
			if cell := c.Cell(g.Cell); !g.Neighbour {
				ap, cell.stations = cell.ap, append(cell.stations, s)
				if g.Video {
					window = &radio.Window{Min: 7, Max: 15}
				} else if !g.IgnoresWMM {
					window = &cell.windows.Clients
				}
			}
			s.up.activities = c.activitiesOf(s)
			if g.DownMbps > 0 || g.Person != "" {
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

// Cell returns one of our access points. They count from zero.
func (c *Channel) Cell(index int) *Cell {
	for len(c.cells) <= index {
		cell := &Cell{channel: c, index: len(c.cells), windows: radio.DefaultStock()}
		cell.ap = &node{window: &cell.windows.AP}
		c.cells, c.nodes = append(c.cells, cell), append(c.nodes, cell.ap)
	}
	return c.cells[index]
}

// Read is that of the first access point. With Apply it makes a Channel a radio for the agent.
func (c *Channel) Read() (*radio.Snapshot, error) { return c.Cell(0).Read() }

// Apply is that of the first access point.
func (c *Channel) Apply(w radio.Windows) error { return c.Cell(0).Apply(w) }

// Probe is that of the first access point.
func (c *Channel) Probe(macs []string) { c.Cell(0).Probe(macs) }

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
	step := float64(c.config.CounterStep.Microseconds())
	steps := step > 0 && c.now >= c.steppedAt+step
	if steps {
		c.steppedAt += step
	}
	for _, cell := range c.cells {
		cell.prober.advance(c.now)
	}
	for _, n := range c.nodes {
		for _, l := range n.links {
			l.away = l.group.ScanEvery > 0 && elapsed%l.group.ScanEvery >= l.group.ScanEvery-scan
			active := l.group.Active == nil || l.group.Active(elapsed)
			for _, a := range l.activities {
				a.advance(c.now, c.now-c.offeredAt, active, c.random)
			}
			if dropped := l.offer(c.now, c.now-c.offeredAt, active, c.random); dropped > 0 && !l.group.Neighbour {
				calls := c.delivered.calls(l)
				calls.Packets, calls.Late = calls.Packets+dropped, calls.Late+dropped
			}
			if steps {
				l.stepped = l.live
			}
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
	var anyDecoded, handshake bool
	for _, n := range c.senders {
		frames, airtime := n.sending.burst(n.window.TXOPLimit)
		rts := c.config.RTS || (n.sending.uplink && n.sending.group.RTS)
		decoded := (c.config.Capture || len(c.senders) == 1) && n.power > c.config.Threshold*(1+total-n.power)
		if decoded {
			c.deliver(n.sending, frames, airtime)
		} else if !rts {
			n.sending.live.retries += uint64(frames)
		}
		if decoded || !rts {
			longest = max(longest, airtime)
		}
		anyDecoded, handshake = anyDecoded || decoded, handshake || rts
		n.redraw(decoded, c.random)
	}
	c.occupy(longest, anyDecoded, handshake)
}

func (c *Channel) deliver(l *link, frames, airtime float64) {
	l.deliverEchoes(c.now + airtime)
	l.queued -= frames
	l.live.packets += uint64(frames)
	l.live.airtime += airtime
	l.live.bytes += uint64(l.bytes(frames) + frames*headerBytes)
	g, units := l.group, l.bytes(frames)/packetBytes
	if l.arrive != nil {
		for _, p := range l.packets[:int(frames)] {
			l.arrive(p, c.now+airtime)
		}
		l.packets = l.packets[int(frames):]
	}
	var arrivals []float64
	if len(l.arrivals) > 0 {
		arrivals, l.arrivals = l.arrivals[:int(frames)], l.arrivals[int(frames):]
	}
	switch {
	case g.Neighbour:
		c.delivered.Neighbour += units
		return
	case !l.uplink:
		c.delivered.Down += units
	case g.IgnoresWMM || g.Video:
		c.delivered.Up, c.delivered.Unruly = c.delivered.Up+units, c.delivered.Unruly+units
	default:
		c.delivered.Up += units
	}
	c.cells[g.Cell].delivered += units
	for _, at := range arrivals {
		calls, delay := c.delivered.calls(l), c.now+airtime-at
		calls.Packets++
		if delay > deadline {
			calls.Late++
		}
	}
}

// occupy lets an exchange pass. After a failure everyone waits as long as the
// acknowledgement would have taken (EIFS).
func (c *Channel) occupy(data float64, succeeded, handshake bool) {
	onAir, gaps := data, float64(sifs+aifs)
	if handshake {
		onAir += controlFrame
	}
	if !succeeded {
		gaps += controlFrame
	} else {
		onAir += controlFrame
		if handshake {
			onAir += controlFrame
			gaps += 2 * sifs
		}
	}
	if c.config.SuccessSlots > 0 {
		onAir, gaps = c.config.FailureSlots*slot, 0
		if succeeded {
			onAir = c.config.SuccessSlots * slot
		}
	}
	if succeeded || !c.config.CleanBusy {
		c.busy += onAir
	}
	c.now += onAir + gaps
}
