package estimator

import (
	"math"
	"time"
)

// A station is heavy in a direction while it takes all that it can get there, and else
// light. That is all that a decision knows of it: what it runs is never guessed.

const (
	// averagePolls smooths over backoff's streaks, and still follows a page that loads.
	averagePolls = 3
	// Those streaks can starve any upload for a poll or two, and longPolls outlast them.
	longPolls = 10
	// Acknowledgements come to 1/18 of the data's bytes at most, when each packet gets one.
	replyRatio = 12
	// An upload outweighs what comes back by uploadRatio. The two directions of a call are closer.
	uploadRatio = 3

	// Keep-alives stay under these rates, in packets a second. The thinnest call in
	// public captures has 15 one way and 10 the other.
	leastEachWay, leastBothWays, leastOneWay = 5, 20, 30
	// A page that is starved gets few packets, but full ones: leastDownBytes is seven a second.
	leastDownBytes = 10e3
	// A station stays light for thinkTime after it falls quiet. Its next page nearly always
	// comes by then, and would be over before a poll could react to it.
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
	// A download is not heavy with under leastDownload of the air. Nor is it while all downloads
	// together have under crowdingDownlink, which web browsing seldom exceeds for long.
	leastDownload, crowdingDownlink = 0.01, 0.25

	// A page is over within streamPolls, and a stream is not.
	streamPolls = 4
	// From fullBytes, frames fill the MTU, as those of TCP do.
	fullBytes = 1400
)

// An average is a moving average of one direction's traffic, per second.
type average struct {
	packets, bytes, airtime float64
	// swing is how far a poll's packets move from lastPackets, as a share.
	lastPackets, swing float64
}

// update gives the flow a weight of 1/polls.
func (a *average) update(f *flow, packets, polls float64) {
	a.packets += (packets - a.packets) / polls
	a.bytes += (f.bytes - a.bytes) / polls
	a.airtime += (f.payloadTime() - a.airtime) / polls
	a.swing += (math.Abs(packets-a.lastPackets)/max(1, packets, a.lastPackets) - a.swing) / averagePolls
	a.lastPackets = packets
}

// A demand is what a station has been asking for.
type demand struct {
	up, down average
	polls    float64
	// longUp is the uplink over uploadPolls: those in a row in which it mostly uploaded, up to longPolls.
	longUp      average
	uploadPolls float64
	// These count polls in a row: in which its download took all that it could, in which
	// that also had more airtime than a typical upload, and of a real-time stream.
	greedyPolls, dominantPolls, steadyPolls int
	heavyUp, heavyDown                      bool
	lightUntil                              time.Duration
}

// update starts again when a station that was quiet wakes, so that it shows at once.
func (d *demand) update(s *station) {
	if d.up.packets+d.down.packets < leastEachWay {
		d.polls, d.up.swing = 0, 1
	}
	d.polls = min(d.polls+1, averagePolls)
	d.up.update(&s.up, max(s.up.packets, s.msdus), d.polls)
	d.down.update(&s.down, s.down.packets, d.polls)
	if !d.uploads() {
		d.uploadPolls = 0
		return
	}
	d.uploadPolls = min(d.uploadPolls+1, longPolls)
	d.longUp.update(&s.up, s.up.packets, d.uploadPolls)
}

func (d *demand) uploads() bool  { return d.up.bytes > uploadRatio*d.down.bytes }
func (d *demand) receives() bool { return d.down.bytes*replyRatio > d.up.bytes }

func (d *demand) unanswered() bool { return d.up.packets < unanswered*d.down.packets }

// clocked reports whether acknowledgements pace the download, or nothing answers it at all.
func (d *demand) clocked() bool {
	return d.up.bytes*replyRatio < d.down.bytes && (d.up.packets > ackClocked*d.down.packets || d.unanswered())
}

// inUse reports whether the station has more than keep-alives, both on average and in the last poll.
func (d *demand) inUse(s *station) bool {
	up, down := d.up.packets, d.down.packets
	bothWays := min(up, down) >= leastEachWay && up+down >= leastBothWays
	oneWay := max(up, down) >= leastOneWay || s.down.bytes >= leastDownBytes
	return (bothWays || oneWay) && s.up.packets+s.down.packets >= leastEachWay
}

// isGreedy reports whether the station's download took all that it could in the last poll.
func (d *demand) isGreedy(s *station) bool {
	queued := s.backlog > max(1, standingQueue*s.down.packets) && d.up.bytes*uploadRatio < d.down.bytes
	transfer := d.unanswered() || d.down.bytes >= transferBytes*d.down.packets
	return transfer && (queued || (d.clocked() && s.down.bytes >= leastDownBytes))
}

// classifyDownload takes the airtime of all greedy downloads.
func (d *demand) classifyDownload(s *station, upload typical, downlink float64) {
	if !d.isGreedy(s) {
		d.heavyDown = d.heavyDown && d.greedyPolls > 0 // one poll may miss the queue
		d.greedyPolls, d.dominantPolls = 0, 0
		return
	}
	d.greedyPolls++
	d.dominantPolls++
	if s.down.payloadTime() < max(upload.airtime, leastDownload) || downlink < crowdingDownlink {
		d.dominantPolls = 0
	}
	outlastsPage := d.dominantPolls >= outgrowPolls || d.greedyPolls >= outlastPolls
	d.heavyDown = (d.heavyDown || outlastsPage) && d.down.airtime >= leastDownload/4
}

func (d *demand) classifyLight(s *station, upload typical, now time.Duration) {
	smallFrames := 2*d.up.bytes < upload.frameBytes*d.up.packets // a transfer fills its frames
	lightUpload := upload.dwarfs(&d.up) && (smallFrames || (d.up.swing < lightSwing && !s.priority))
	light := d.inUse(s) && (d.receives() || lightUpload)
	switch {
	case d.heavyDown || (!light && d.uploads() && !upload.dwarfs(&d.up) && s.up.packets >= leastOneWay):
		d.lightUntil, light = 0, false
	case light && (d.greedyPolls == 0 || upload.airtime >= leastDownload):
		// A download that has just begun may be a page, but needs protecting only from uploads.
		d.lightUntil = now + thinkTime
	}
	transfer := d.clocked() && d.down.bytes >= fullBytes*d.down.packets
	d.steadyPolls++
	if !light || transfer || s.up.packets+s.down.packets < leastBothWays {
		d.steadyPolls = 0
	}
}
