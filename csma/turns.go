package csma

import "math"

// A flow is a set of like queues, each of which needs accesses of its own.
// Times are in seconds.
type flow struct {
	count float64
	// A frame takes frameTime. One PPDU holds perPPDU frames, and one access most.
	frameBytes, frameTime, perPPDU, most float64
	// ending is the time to hand back what is left of a TXOP.
	ending float64
	// packets arrive at each queue in bursts, both per second. A saturated one has neither.
	packets, bursts float64

	// Each queue gets accesses a second, each with frames.
	accesses, frames float64
}

// serve sets what the flow gets if a backlogged queue would get one access in each period.
func (f *flow) serve(period float64) {
	if f.bursts == 0 {
		f.accesses, f.frames = 1/period, f.most
		return
	}
	// Bursts that arrive during a wait share one access, so the rate bends to 1/period.
	wanted := max(f.bursts, f.packets/f.most)
	load := wanted * period
	f.accesses = wanted / math.Sqrt(math.Sqrt(1+load*load*load*load))
	f.accesses = max(f.accesses, min(1/period, f.packets/f.most))
	f.frames = min(f.most, f.packets/f.accesses)
}

// The flows of the clients, and of the AP.
const (
	upload = iota
	lightUp
	replyUp
	stranger
	download
	lightDown
	replyDown
	flows
)

// turns is the state of the search for a crowd's fixed point.
type turns struct {
	*Crowd
	clients, ap Access
	flows       [flows]flow
	// preamble goes with each PPDU, response follows it, and aifs each access.
	slot, sifs, aifs, preamble, response, handshake float64

	// success is the chance of an attempt, and period the time between a backlogged node's successes.
	success, period struct{ client, ap, stranger float64 }
	// round is the time between the AP's visits to a station for which it has packets.
	round float64
	// visits is how many stations the AP serves in one access, which a TXOP limit allows.
	visits float64
	// apLoad is the share of the time that an AP has a frame waiting.
	apLoad float64
	// These describe one backoff slot: the mean and mean square of its length, and the mean time that is idle or wasted.
	length, square, idle, wasted float64
}

// cfEndMicros is a CF-End frame at 6 Mbit/s.
const cfEndMicros = 52

var strangerWindow = Contender{Window: 16, Cutoff: 6}

func newTurns(c *Crowd, clients, ap Access) *turns {
	const micro = 1e-6
	l := c.Link
	slot, sifs := l.spacing()
	s := &turns{
		Crowd: c, clients: clients, ap: ap, slot: slot * micro, sifs: sifs * micro, aifs: (sifs + float64(l.AIFSN)*slot) * micro,
		preamble: l.preamble() * micro, response: l.acknowledgement() * micro,
		// Cheap collisions are bought with RTS and CTS.
		handshake: max(0, 1-2*c.CollisionCost) * (l.control(rtsBytes) + l.control(ackBytes) + 2*sifs) * micro,
	}
	newFlow := func(count, frameBytes float64, side Access) flow {
		f := flow{count: count, frameBytes: frameBytes, frameTime: (frameBytes + delimiterBytes) * 8 * micro / l.RateMbps, perPPDU: 1}
		if l.Frames > 1 {
			f.perPPDU = max(1, min(max(64, l.Frames), l.Frames*l.FrameBytes/max(1, frameBytes)))
		}
		f.most = f.perPPDU
		if side.TXOP > 0 {
			// A limit cuts a long PPDU short, and lets short ones follow each other.
			overhead := s.preamble + s.sifs + s.response
			room, whole := side.TXOP.Seconds()-s.handshake+s.sifs, overhead+s.sifs+f.perPPDU*f.frameTime
			f.ending = s.sifs + cfEndMicros*micro
			ppdus := math.Floor(room / whole)
			f.most = max(1, ppdus*f.perPPDU+max(0, math.Floor((room-ppdus*whole-overhead-s.sifs)/f.frameTime)))
		}
		return f
	}
	s.flows = [flows]flow{
		upload: newFlow(c.Uploads, l.FrameBytes, clients), download: newFlow(c.Downloads, l.FrameBytes, ap),
		lightUp: newFlow(c.Light().Stations, c.Light().Bytes, clients), lightDown: newFlow(c.Light().Stations, c.Light().Bytes, ap),
		replyUp: newFlow(c.Downloads*c.Acknowledged, replyBytes, clients), replyDown: newFlow(c.Uploads*c.Acknowledged, replyBytes, ap),
		stranger: newFlow(c.Strangers, l.FrameBytes, Access{}),
	}
	pace := func(f *flow, packets float64) {
		f.packets = max(1, packets)
		f.bursts = min(burstsPerSecond, f.packets)
	}
	pace(&s.flows[lightUp], c.Light().Up)
	pace(&s.flows[lightDown], c.Light().Down)
	// Starting from a crowded channel finds the worse state, if there are two.
	s.success.client, s.success.ap, s.success.stranger = 0.8, 0.8, 0.8
	s.period.client, s.period.ap, s.period.stranger, s.round = 0.05, 0.01, 0.05, 0.1
	return s
}

func (s *turns) settle() {
	for range 80 {
		if s.step() < 0.01 {
			return
		}
	}
}

// times returns how long a flow's first PPDU lasts, and its whole access, and how much of that is idle.
func (s *turns) times(f *flow) (first, whole, idle float64) {
	ppdus := max(1, f.frames/f.perPPDU)
	idle = s.aifs + (2*ppdus-1)*s.sifs
	whole = s.handshake + ppdus*(s.preamble+s.response) + f.frames*f.frameTime + f.ending + idle
	return s.preamble + min(f.frames, f.perPPDU)*f.frameTime, whole, idle + min(s.handshake, 2*s.sifs)
}

func (s *turns) serve() {
	f := &s.flows
	f[upload].serve(s.period.client)
	f[lightUp].serve(s.period.client)
	f[stranger].serve(s.period.stranger)
	f[download].serve(s.round)
	f[lightDown].serve(s.round)
	answer := func(reply, data *flow, period float64) {
		if reply.count == 0 {
			return
		}
		reply.packets = repliesPerPacket * data.accesses * data.frames
		reply.bursts = min(reply.packets, data.accesses)
		reply.serve(period)
	}
	answer(&f[replyUp], &f[download], s.period.client)
	answer(&f[replyDown], &f[upload], s.round)
}

// step moves half-way to the state that the present one implies, and returns how far that was.
func (s *turns) step() (moved float64) {
	s.serve()
	var clientsBusy, apAccesses, apTime, waiting float64
	for i := range s.flows {
		if f := &s.flows[i]; i < stranger {
			clientsBusy += f.count * f.accesses * s.period.client
		} else if i > stranger && f.count > 0 {
			_, whole, _ := s.times(f)
			apAccesses, apTime = apAccesses+f.count*f.accesses, apTime+f.count*f.accesses*whole
			waiting += f.count * f.accesses * s.round / s.APs
		}
	}
	s.visits = max(1, min(waiting, s.ap.TXOP.Seconds()*apAccesses/max(1e-9, apTime)))
	apsBusy := min(s.APs, apAccesses*s.period.ap/s.visits)
	s.apLoad = apsBusy / s.APs
	client, ap, foreign := s.clients.attempt(s.success.client), s.ap.attempt(s.success.ap), strangerWindow.attempt(s.success.stranger)
	logQuiet := func(attempt float64) float64 { return math.Log1p(-min(attempt, 0.999)) }
	qc, qa, qs := logQuiet(client), logQuiet(ap), logQuiet(foreign)
	quiet := clientsBusy*qc + apsBusy*qa + s.Strangers*qs
	// A node does not collide with itself: its own share of the busy ones is left out.
	clientNodes := s.Uploads + s.Light().Stations + s.flows[replyUp].count
	pc := math.Exp(quiet - qc*clientsBusy/max(1, clientNodes))
	pa, ps := math.Exp(quiet-qa*apsBusy/s.APs), math.Exp(quiet-qs*min(1, s.Strangers))

	var attempts, firsts [flows]float64
	var allAttempts, successes float64
	s.length, s.square, s.idle = 0, 0, 0
	for i := range s.flows {
		f, chance := &s.flows[i], pc
		switch {
		case f.count == 0:
			continue
		case i < stranger:
			attempts[i] = f.count * f.accesses * s.period.client * client
		case i == stranger:
			attempts[i], chance = f.count*foreign, ps
		case apAccesses > 0:
			attempts[i], chance = apsBusy*ap*f.count*f.accesses/apAccesses, pa
		}
		first, whole, idle := s.times(f)
		if i > stranger {
			whole, idle = s.visits*whole, s.visits*idle
		}
		success := attempts[i] * chance
		firsts[i], allAttempts, successes = first, allAttempts+attempts[i], successes+success
		s.length, s.square, s.idle = s.length+success*whole, s.square+success*whole*whole, s.idle+success*idle
	}
	// A collision lasts as long as the longer of two frames.
	var longer float64
	for i, attempt := range attempts {
		if attempt == 0 {
			continue
		}
		against := attempt * firsts[i]
		for j, other := range attempts[:i] {
			if other > 0 {
				against += 2 * other * max(firsts[i], firsts[j])
			}
		}
		longer += attempt * against
	}
	longer /= max(1e-18, allAttempts*allAttempts)
	empty := math.Exp(quiet)
	failures, gap := max(0, 1-empty-successes), s.aifs+s.sifs+s.response
	failure := s.CollisionCost*longer + gap
	s.wasted, s.idle = failures*longer, s.idle+empty*s.slot+failures*gap
	s.length += empty*s.slot + failures*failure
	s.square += empty*s.slot*s.slot + failures*failure*failure

	// Each kind of node spends 1/t slots on an attempt.
	move := func(value *float64, to float64) {
		ratio := max(1e-9, min(to, 1e3)) / *value
		moved = max(moved, math.Abs(ratio-1))
		*value *= math.Sqrt(ratio)
	}
	move(&s.success.client, pc)
	move(&s.success.ap, pa)
	move(&s.period.client, s.length/(client*pc))
	move(&s.period.ap, s.length/(ap*pa))
	if s.Strangers > 0 {
		move(&s.success.stranger, ps)
		move(&s.period.stranger, s.length/(foreign*ps))
	}
	// A busy AP visits each waiting station in turn. An idle one serves at once.
	move(&s.round, s.period.ap*max(1, waiting/s.visits))
	return moved
}

func (s *turns) forecast() Forecast {
	s.serve()
	out := Forecast{Up: s.uplink(), Down: s.downlink(), Idle: s.idle / s.length, Wasted: s.wasted / s.length}
	for i := range s.flows {
		f := &s.flows[i]
		mbps := f.count * f.accesses * f.frames * f.frameBytes * 8e-6
		out.Accesses += f.count * f.accesses
		if i < stranger {
			out.UpMbps += mbps
		} else if i > stranger {
			out.DownMbps += mbps
		}
		if i == upload || i == download {
			out.BulkAccesses += f.count * f.accesses
		}
	}
	up, down := s.flows[lightUp].packets, s.flows[lightDown].packets
	out.Late = (up*out.Up.Late + down*out.Down.Late) / (up + down)
	return out
}
