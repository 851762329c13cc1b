package estimator

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A station is heavy in a direction while it takes all that it can get there, and else
// light. That is all that a decision knows of it: what it runs is never guessed.

// A Role is what a station is doing, for people to read. No decision rests on it.
type Role uint8

// A station with no steady real-time stream uploads or downloads, whichever it does more.
const (
	Uploading Role = iota
	Downloading
	Calling
)

// A Share is what one station got. Mbps is both ways together.
type Share struct {
	MAC  string
	Role Role
	Mbps float64
	// Uploads says that it mostly uploads. UpAirtime is that payload's share of the interval.
	Uploads           bool
	UpMbps, UpAirtime float64
	// Heavy says that it takes all that it can get, one way or the other.
	Heavy bool
	// Packets are a second's, and Airtime is their payload's share of the interval, both ways together.
	Packets, Airtime float64
}

const (
	// habitPolls smooths over backoff's streaks, and still follows a page that loads.
	habitPolls = 3
	// Acknowledgements come to 1/18 of the data's bytes at most, when each packet gets one.
	replyRatio = 12
	// An upload outweighs what comes back by uploadRatio. The two directions of a call are closer.
	uploadRatio = 3

	// Keep-alives stay under these rates, in packets a second. The thinnest call in
	// public captures has 15 one way and 10 the other.
	leastEachWay, leastBothWays, leastOneWay = 5, 20, 30
	// A page that is starved gets few packets, but full ones: leastDownBytes is seven a second.
	leastDownBytes = 10e3
	// A reader's next page comes within thinkTime nearly always, and is over before a poll could see it.
	thinkTime = 20 * time.Second

	// An upload is light if it is under lightShare of a typical one, and moves by less than
	// lightSwing a poll. One that is starved gets a whole aggregate or nothing.
	lightShare, lightSwing = 0.4, 0.1

	// A queue stands if it holds standingQueue of the station's traffic: more than a video frame's burst.
	standingQueue = 0.04
	// TCP acknowledges every second packet, and a flood gets next to no answer. Real-time
	// streams lie between: they report on one packet in 10 to 16.
	ackClocked, unanswered = 0.2, 0.03
	// A transfer's frames reach transferBytes, QUIC's included. A stream that has backed off
	// has a queue too, and as many reports for each packet, but its frames are far smaller.
	transferBytes = 1100
	// A download is heavy after outlasting a page: in outgrowPolls if it gets more air than an
	// uploader, and in outlastPolls if it is starved, when a page takes longer too.
	outgrowPolls, outlastPolls = 3, 15
	// Below leastDownload of the air, a download is in nobody's way. Nor are several below
	// crowdingDownlink, which a room of readers seldom reaches for long.
	leastDownload, crowdingDownlink = 0.01, 0.25

	// A marked upload that has a backlog wins at least twice any other's air, and all such
	// together leastPriority of it. A camera stays below one or the other.
	leastPriority = 0.2
	// A page is over within steadyPolls, and a stream is not.
	steadyPolls = 4
	// From fullBytes, frames fill the MTU, as those of TCP do.
	fullBytes = 1400
)

// A habit is one direction's usual traffic, per second.
type habit struct {
	packets, bytes, air float64
	// swing is how far a poll's packets move from the last one's, as a share.
	last, swing float64
}

func (h *habit) learn(f *flow, packets, polls float64) {
	h.packets += (packets - h.packets) / polls
	h.bytes += (f.bytes - h.bytes) / polls
	h.air += (f.payloadTime() - h.air) / polls
	h.swing += (math.Abs(packets-h.last)/max(1, packets, h.last) - h.swing) / habitPolls
	h.last = packets
}

// A demand is what a station has been asking for.
type demand struct {
	up, down habit
	polls    float64
	// greedy counts the polls for which its download has taken all that it could, big
	// those of them in which it outdid an uploader, and steady those of a real-time stream.
	greedy, big, steady int
	heavyDown, heavy    bool
	lightUntil          time.Duration
}

func active(up, down, downBytes float64) bool {
	return (min(up, down) >= leastEachWay && up+down >= leastBothWays) || max(up, down) >= leastOneWay || downBytes >= leastDownBytes
}

// learn starts again when a station that was quiet wakes, so that it shows at once.
func (d *demand) learn(s *station) {
	if d.up.packets+d.down.packets < leastEachWay {
		d.polls, d.up.swing = 0, 1
	}
	d.polls = min(d.polls+1, habitPolls)
	d.up.learn(&s.up, max(s.up.packets, s.msdus), d.polls)
	d.down.learn(&s.down, s.down.packets, d.polls)
}

func (d *demand) uploads() bool  { return d.up.bytes > uploadRatio*d.down.bytes }
func (d *demand) receives() bool { return d.down.bytes*replyRatio > d.up.bytes }

func (d *demand) unanswered() bool { return d.up.packets < unanswered*d.down.packets }

// clocked reports whether acknowledgements pace the download, or nothing answers it at all.
func (d *demand) clocked() bool {
	return d.up.bytes*replyRatio < d.down.bytes && (d.up.packets > ackClocked*d.down.packets || d.unanswered())
}

// A typical upload is the one behind a random moment of uploading.
type typical struct{ air, bytes, frameBytes float64 }

func typicalUpload(stations []*station) typical {
	var sum, squares habit
	for _, s := range stations {
		if up := &s.demand.up; s.demand.uploads() && !s.priority {
			sum.air, sum.bytes, sum.packets = sum.air+up.air, sum.bytes+up.bytes, sum.packets+up.packets
			squares.air, squares.bytes = squares.air+up.air*up.air, squares.bytes+up.bytes*up.bytes
		}
	}
	return typical{squares.air / max(1e-9, sum.air), squares.bytes / max(1e-9, sum.bytes), sum.bytes / max(1e-9, sum.packets)}
}

// dwarfs goes by both, since a turn is bounded by its bytes for a fast station, and by its time for a slow one.
func (t typical) dwarfs(up *habit) bool {
	return up.air < lightShare*t.air && up.bytes < lightShare*t.bytes
}

// isGreedy reports whether the station's download took all that it could in the last poll.
func (d *demand) isGreedy(s *station) bool {
	queued := s.backlog > max(1, standingQueue*s.down.packets) && d.up.bytes*uploadRatio < d.down.bytes
	transfer := d.unanswered() || d.down.bytes >= transferBytes*d.down.packets
	return transfer && (queued || (d.clocked() && s.down.bytes >= leastDownBytes))
}

// followDownload takes the airtime of all greedy downloads.
func (d *demand) followDownload(s *station, upload typical, downlink float64) {
	if !d.isGreedy(s) {
		d.greedy, d.big, d.heavyDown = 0, 0, d.heavyDown && d.greedy > 0 // one poll may miss the queue
		return
	}
	if d.greedy, d.big = d.greedy+1, d.big+1; s.down.payloadTime() < max(upload.air, leastDownload) || downlink < crowdingDownlink {
		d.big = 0
	}
	d.heavyDown = (d.heavyDown || d.big >= outgrowPolls || d.greedy >= outlastPolls) && d.down.air >= leastDownload/4
}

func (d *demand) followLight(s *station, upload typical, now time.Duration) {
	smallFrames := 2*d.up.bytes < upload.frameBytes*d.up.packets // a transfer fills its frames
	lightUpload := upload.dwarfs(&d.up) && (smallFrames || (d.up.swing < lightSwing && !s.priority))
	light := active(d.up.packets, d.down.packets, s.down.bytes) && s.up.packets+s.down.packets >= leastEachWay && (d.receives() || lightUpload)
	switch {
	case d.heavyDown || (!light && d.uploads() && !upload.dwarfs(&d.up) && s.up.packets >= leastOneWay):
		d.lightUntil, light = 0, false
	case light && (d.greedy == 0 || upload.air >= leastDownload):
		// A download that has just begun may be a page, but needs protecting only from uploads.
		d.lightUntil = now + thinkTime
	}
	transfer := d.clocked() && d.down.bytes >= fullBytes*d.down.packets
	if d.steady++; !light || transfer || s.up.packets+s.down.packets < leastBothWays {
		d.steady = 0
	}
}

// weighDemands returns the traffic by kind, and the airtime of marked uploads that have a backlog.
// The stations have their part of the air, which so many APs share.
func weighDemands(stations []*station, aps int, now time.Duration) (sums radio.Load, priority float64) {
	var downlink float64
	for _, s := range stations {
		if s.demand.learn(s); s.demand.isGreedy(s) {
			downlink += float64(aps) * s.down.payloadTime()
		}
	}
	upload := typicalUpload(stations)
	for _, s := range stations {
		d := &s.demand
		d.followDownload(s, upload, downlink)
		d.followLight(s, upload, now)
		if s.priority && d.uploads() && d.up.air > 2*upload.air {
			priority += s.up.payloadTime()
		}
		addDemand(&sums, s, now < d.lightUntil, upload)
	}
	if priority < leastPriority {
		priority = 0
	}
	return sums, priority
}

func addDemand(sums *radio.Load, s *station, light bool, upload typical) {
	d := &s.demand
	d.heavy = false
	heavy := func(count *float64, weight float64, data *flow, reply *habit) {
		*count, d.heavy = *count+weight, true
		sums.BulkPackets, sums.BulkBytes = sums.BulkPackets+weight*data.packets, sums.BulkBytes+weight*data.bytes
		if reply.packets > data.packets/10 {
			sums.Answered += weight
		}
	}
	up := d.up
	if s.priority {
		up = habit{} // no best-effort setting reaches it
	} else if d.uploads() && (!light || !upload.dwarfs(&d.up)) {
		heavy(&sums.Uploads, s.weight, &s.up, &d.down)
		up = habit{}
	}
	switch {
	case d.heavyDown:
		heavy(&sums.Downloads, 1, &s.down, &d.up)
		sums.BulkBacklog += s.backlog
	case light:
		// A reader between pages counts for little, but the next page must find the air ready.
		const thinking = 0.25
		sums.AddLight(radio.LightLoad{
			Stations: clamp((up.packets+d.down.packets)/leastOneWay, thinking, 1),
			Up:       max(1, up.packets), Down: max(1, d.down.packets), Bytes: up.bytes + d.down.bytes, Backlog: s.backlog,
		})
	}
	if d.steady >= steadyPolls {
		sums.Streams++
	}
}

func (s *station) share() Share {
	d := &s.demand
	share := Share{
		MAC: s.mac, Mbps: s.up.goodput() + s.down.goodput(), Uploads: d.uploads(), UpMbps: s.up.goodput(), UpAirtime: s.up.payloadTime(),
		Heavy: d.heavy, Packets: s.up.packets + s.down.packets, Airtime: s.up.payloadTime() + s.down.payloadTime(),
	}
	if d.steady >= steadyPolls {
		share.Role = Calling
	} else if d.down.bytes > d.up.bytes {
		share.Role = Downloading
	}
	return share
}
