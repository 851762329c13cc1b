package estimator

import (
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A typical upload has the weighted mean airtime and bytes of the best-effort uploads, Σx²/Σx.
// Unlike the plain mean, that is not pulled down by many small ones.
type typical struct{ airtime, bytes, frameBytes float64 }

func typicalUpload(stations []*station) typical {
	var sum, squares average
	for _, s := range stations {
		if !s.demand.uploads() || s.priority {
			continue
		}
		up := &s.demand.up
		sum.airtime += up.airtime
		sum.bytes += up.bytes
		sum.packets += up.packets
		squares.airtime += up.airtime * up.airtime
		squares.bytes += up.bytes * up.bytes
	}
	return typical{
		airtime:    squares.airtime / max(1e-9, sum.airtime),
		bytes:      squares.bytes / max(1e-9, sum.bytes),
		frameBytes: sum.bytes / max(1e-9, sum.packets),
	}
}

// dwarfs goes by both, since an A-MPDU is bounded by its bytes for a fast station, and by its duration for a slow one.
func (t typical) dwarfs(up *average) bool {
	return up.airtime < lightShare*t.airtime && up.bytes < lightShare*t.bytes
}

// A marked upload that has a backlog wins at least twice any other's airtime, and all such
// together leastPriority of it. A camera stays below one or the other.
const leastPriority = 0.2

// classify returns the traffic by kind, and the airtime of marked uploads that have a backlog.
// The stations have their part of the air, which so many APs share.
func classify(stations []*station, aps int, now time.Duration) (sums radio.Load, priority float64) {
	var downlink float64
	for _, s := range stations {
		s.demand.update(s)
		if s.demand.isGreedy(s) {
			downlink += float64(aps) * s.down.payloadTime()
		}
	}
	upload := typicalUpload(stations)
	for _, s := range stations {
		d := &s.demand
		d.classifyDownload(s, upload, downlink)
		d.classifyLight(s, upload, now)
		d.heavyUp = d.uploads() && !s.priority && (now >= d.lightUntil || !upload.dwarfs(&d.up))
		if s.priority && d.uploads() && d.up.airtime > 2*upload.airtime {
			priority += s.up.payloadTime()
		}
	}
	excludePacedUploads(stations)
	for _, s := range stations {
		addDemand(&sums, s, now < s.demand.lightUntil)
	}
	if priority < leastPriority {
		priority = 0
	}
	return sums, priority
}

// excludePacedUploads unmarks an upload that stays below half of the mean heavy one for longPolls, as
// a camera's does. In a crowd its packets come in bursts, so over a few polls it looks like a starved transfer.
func excludePacedUploads(stations []*station) {
	var count, airtime, bytes float64
	for _, s := range stations {
		if d := &s.demand; d.heavyUp {
			count++
			airtime += d.longUp.airtime
			bytes += d.longUp.bytes
		}
	}
	for _, s := range stations {
		d := &s.demand
		if d.uploadPolls == longPolls && 2*count*d.longUp.airtime < airtime && 2*count*d.longUp.bytes < bytes {
			d.heavyUp = false
		}
	}
}

// A reader between pages counts as betweenPages of a light station: the next page must find the air ready.
const betweenPages = 0.25

func addDemand(sums *radio.Load, s *station, light bool) {
	d := &s.demand
	if d.heavyUp {
		sums.Uploads += s.weight
		countAnswered(sums, s.weight, &s.up, &d.down)
	}
	switch {
	case d.heavyDown:
		sums.Downloads++
		countAnswered(sums, 1, &s.down, &d.up)
	case light:
		up := d.up
		if d.heavyUp || s.priority { // no best-effort setting reaches a marked uplink
			up = average{}
		}
		sums.Light += clamp((up.packets+d.down.packets)/leastOneWay, betweenPages, 1)
		sums.LightUp += max(1, up.packets)
		sums.LightDown += max(1, d.down.packets)
		sums.LightBacklog += s.backlog
	}
	if d.role() == Calling {
		sums.Streams++
	}
}

func countAnswered(sums *radio.Load, weight float64, data *flow, reply *average) {
	if reply.packets > data.packets/10 {
		sums.Answered += weight
	}
}
