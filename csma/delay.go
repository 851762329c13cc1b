package csma

import "math"

// mostLoad is where a queue counts as overloaded. Its delay is then set by its length.
const mostLoad = 0.98

// queueing returns the factor by which a light flow's own packets lengthen its wait:
// a burst may need several accesses, and may find the last one still there.
func (f *flow) queueing(period float64) float64 {
	load := min(mostLoad, f.packets*period/f.most)
	return (1 + max(1, f.packets/f.bursts/f.most)) / 2 / (1 - load*load*load*load*load)
}

// tail returns P(X > limit) and E[(X − limit)⁺] for a normal X.
func tail(mean, variance, limit float64) (beyond, excess float64) {
	deviation := math.Sqrt(variance)
	z := (limit - mean) / deviation
	if z > 5 {
		return 0, 0
	}
	beyond = math.Erfc(z/math.Sqrt2) / 2
	return beyond, deviation * (math.Exp(-z*z/2)/math.Sqrt(2*math.Pi) - z*beyond)
}

// retryLimit is 802.11's default.
const retryLimit = 7

// uplink follows a burst through its backoff stages. Each failure doubles the wait,
// so it is the few packets that collide twice or more that are late.
func (s *turns) uplink() Service {
	f, window, p := &s.flows[lightUp], s.clients.Window, s.success.client
	stretch := f.queueing(s.period.client)
	limit := Deadline.Seconds() / stretch
	var slots, slotsVariance, late, waits, bursts float64
	reach := 1.0
	for stage := range retryLimit {
		slots, slotsVariance = slots+window/2, slotsVariance+window*window/12
		// An aggregate that fails is followed by a block-ack request, with a backoff of its own.
		if stage == 1 && s.Link.Frames > 1 && s.handshake == 0 {
			slots += s.clients.Window / 2
		}
		mean, variance := slots*s.length, slots*(s.square-s.length*s.length)+slotsVariance*s.length*s.length
		beyond, excess := tail(mean, variance, limit)
		// Bursts that arrive during the wait leave with the first.
		share := reach * p
		late += share * (beyond + f.bursts*excess)
		waits += share * (mean + f.bursts*(variance+mean*mean)/2)
		bursts += share * (1 + f.bursts*mean)
		reach *= 1 - p
		if stage < s.clients.Cutoff {
			window *= 2
		}
	}
	return Service{
		AccessDelay: seconds(s.period.client), PacketsPerSecond: f.most / s.period.client,
		Delay: seconds(stretch * waits / bursts), Late: min(1, late/bursts),
	}
}

// downlink takes the wait for the AP's next visit as Erlang with three stages.
func (s *turns) downlink() Service {
	f := &s.flows[lightDown]
	// A round varies in length, and a packet is likelier to fall into a long one.
	const unevenness = 1.1
	mean := max(s.period.ap, unevenness*s.round/2) * f.queueing(s.round)
	// Without aggregation, a longer queue does not make the AP more efficient, and so grows as any other.
	if f.most == 1 {
		mean = max(mean, s.period.ap*f.queueing(s.period.ap)*f.packets/f.bursts/(1-min(mostLoad, s.apLoad)))
	}
	if d := &s.flows[download]; d.count > 0 {
		// By Little's law. Packets whose acknowledgements wait for the uplink are not in the queue.
		mean = max(mean, s.Coupling*(s.InFlight/(d.count*d.accesses*d.frames)-s.Acknowledged*s.period.client))
	}
	// It also waits out the frame that is on the air, and then its own.
	_, own, _ := s.times(f)
	mean = max(mean, s.period.ap+s.square/s.length/2+own)
	x := 3 * Deadline.Seconds() / mean
	return Service{
		AccessDelay: seconds(s.period.ap), PacketsPerSecond: f.most / s.round,
		Delay: seconds(mean), Late: math.Exp(-x) * (1 + x + x*x/2),
	}
}
