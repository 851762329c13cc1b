package estimator

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A Role is what a station is doing.
type Role uint8

// A station that is in no call uploads or downloads, whichever it does more.
const (
	Uploading Role = iota
	Downloading
	Calling
)

// A Share is what one station got, both ways together.
type Share struct {
	MAC  string
	Role Role
	Mbps float64
}

const (
	// Frames up to replyBytes are acknowledgements and requests. From fullBytes they
	// fill the MTU, which transfers do and calls, to be safe in tunnels, do not.
	replyBytes, fullBytes = 150, 1480
	// A call sends at least leastCallPackets a second each way, and at most mostCallMbps.
	// One way is within callImbalance of the other; TCP's acknowledgements are 1 in 35.
	leastCallPackets, mostCallMbps, callImbalance = 15, 10, 10
	// Traffic that changes by mostUnsteady of itself from poll to poll is no call.
	// A starved call comes to half of that.
	mostUnsteady = 0.9
	// habitPolls is how far back a station's habit looks.
	habitPolls = 6
)

// A habit is one direction's usual traffic, per second.
type habit struct {
	packets, bytes float64
	// last is the packets of the last poll, and jitter how far those moved from the one before.
	last, jitter float64
}

func (h *habit) learn(packets, bytes, polls float64) {
	h.packets += (packets - h.packets) / polls
	h.bytes += (bytes - h.bytes) / polls
	if h.jitter = 0; polls > 1 {
		h.jitter = math.Abs(packets-h.last) / 2
	}
	h.last = packets
}

func (h *habit) frameBytes() float64 { return h.bytes / max(h.packets, 1e-9) }

func (h *habit) fitsCall() bool {
	return h.packets >= leastCallPackets && h.frameBytes() > replyBytes && h.bytes*8e-6 <= mostCallMbps
}

// A profile is what a station has been doing.
type profile struct {
	up, down          habit
	polls             float64
	unsteady, backlog float64
	role              Role
}

// learn starts again when a station that was quiet wakes, so that a call shows at once.
func (p *profile) learn(s *station, interval time.Duration) {
	if p.up.last+p.down.last < leastCallPackets && p.up.packets+p.down.packets < 2*leastCallPackets {
		*p = profile{}
	}
	p.polls = min(p.polls+1, habitPolls)
	p.up.learn(max(s.up.packets, s.msdus), s.up.bytes, p.polls)
	// What the AP was offered is what it sent, and what its queue gained.
	offered := s.down.packets
	if p.polls > 1 && s.down.packets > 0 {
		offered = max(0, offered+(s.backlog-p.backlog)/interval.Seconds())
	}
	p.down.learn(offered, s.down.bytes*offered/max(1e-9, s.down.packets), p.polls)
	p.backlog = s.backlog
	swing := 2 * (p.up.jitter + p.down.jitter) / max(1, p.up.packets+p.down.packets)
	p.unsteady += (swing - p.unsteady) / habitPolls
}

// assignRoles returns the traffic by role. Stations that send as video or voice
// take no part: no best-effort setting reaches them.
func assignRoles(stations []*station, interval time.Duration) (sums radio.Load, priority float64) {
	var topUpload, topDownload float64
	for _, s := range stations {
		p := &s.profile
		if p.learn(s, interval); !p.down.fitsCall() && !s.priority {
			topUpload = max(topUpload, p.up.bytes)
		}
	}
	for _, s := range stations {
		p := &s.profile
		// Full frames both ways are two transfers, unless the station takes far less than it could.
		paced := max(p.up.frameBytes(), p.down.frameBytes()) < fullBytes || p.up.bytes < topUpload/2
		switch {
		case p.up.fitsCall() && p.down.fitsCall() && paced && p.unsteady < mostUnsteady && !s.priority &&
			max(p.up.bytes, p.down.bytes) <= callImbalance*min(p.up.bytes, p.down.bytes):
			p.role = Calling
		case p.down.bytes > p.up.bytes:
			p.role, topDownload = Downloading, max(topDownload, p.down.bytes)
		default:
			p.role = Uploading
		}
	}
	for _, s := range stations {
		switch p := &s.profile; {
		case p.role == Calling:
			sums.Callers++
			sums.CallUp, sums.CallDown, sums.CallBytes = sums.CallUp+p.up.packets, sums.CallDown+p.down.packets, sums.CallBytes+p.up.bytes+p.down.bytes
			sums.CallBacklog, sums.CallJitter = sums.CallBacklog+s.backlog, sums.CallJitter+p.up.jitter
			if !s.knowsBacklog {
				sums.CallJitter += p.down.jitter
			}
		case s.priority:
			// With its smaller window, one that has a backlog outdoes every other.
			if p.up.bytes > topUpload && !p.down.fitsCall() {
				priority += s.up.payloadTime()
			}
		default:
			addBulk(&sums, s, topDownload)
		}
	}
	return sums, priority
}

// leastDownload is the airtime from which a download competes with calls.
const leastDownload = 0.01

func addBulk(sums *radio.Load, s *station, topDownload float64) {
	add := func(count *float64, weight float64, data *flow, reply *habit) {
		*count += weight
		sums.BulkPackets, sums.BulkBytes = sums.BulkPackets+weight*data.packets, sums.BulkBytes+weight*data.bytes
		if reply.packets > data.packets/10 && reply.bytes < data.bytes/callImbalance {
			sums.Answered += weight
		}
	}
	p := &s.profile
	if p.up.frameBytes() > replyBytes && p.up.bytes*callImbalance > p.down.bytes {
		add(&sums.Uploads, s.weight, &s.up, &p.down)
	}
	if p.role == Downloading && p.down.bytes >= fullShare*topDownload && s.down.payloadTime() >= leastDownload {
		add(&sums.Downloads, 1, &s.down, &p.up)
		sums.BulkBacklog += s.backlog
	}
}
