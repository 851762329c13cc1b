package lag

import (
	"slices"

	"github.com/cwtune/cwtune/estimator"
)

// A reason is a cause, told apart as finely as its advice needs. History files hold these numbers.
type reason uint8

const (
	unexplained reason = iota
	contention
	otherTraffic
	foreignAir
	collisions
	offload
	slowLink
	retries
	ownQueue
	absence
	reasons
)

// A blame is a reason, with the share of the air, or of the frames, that shows it.
type blame struct {
	reason reason
	share  float64
}

const (
	// Below muchAir, whoever has it leaves enough for everyone.
	muchAir = 0.3
	// Fewer than manySenders take turns too quickly to hold anyone up for LateMS.
	manySenders = 3.5
	// A device that sends in bursts may be dozing until the next beacon, or the third. One
	// that has been in use for awakePolls is not.
	beaconMS, dozeMS, awakePolls = 110, 350, 8
	// A scan is over within scanPolls.
	scanPolls = 3
	// A link is weak below weakMbps, or from lossyRetries for each frame: sound ones have up to a fifth.
	weakMbps, lossyRetries = 12, 0.25
	// Our uploads would need over unlikelyCrowd rivals to get as little as offload lets us see.
	unlikelyCrowd, leastUploads, leastUploadMbps = 60, 3, 0.08
)

// A channel is where the air of one poll went. Its shares are of the interval.
type channel struct {
	ours, foreign, senders float64
	// uploads counts the devices that mostly send, and uploadAir is what they were seen to get.
	uploads, uploadAir float64
	surveyed, tuned    bool
}

func channelOf(e *estimator.Estimate, tuned bool) channel {
	c := channel{ours: e.PayloadAirtime, foreign: e.ForeignAirtime, senders: e.Contenders + e.Crowd.Downloads, surveyed: e.BusyAirtime != nil, tuned: tuned}
	for _, share := range e.Shares {
		c.ours += share.RetryAirtime
		if share.UpMbps > max(leastUploadMbps, share.Mbps/2) {
			c.uploads++
			c.uploadAir += share.UpAirtime
		}
	}
	return c
}

// offloaded reports whether the foreign air is more likely to be our own uploads, uncounted.
func (c *channel) offloaded() bool {
	return c.foreign >= muchAir && c.uploads >= leastUploads && c.uploads*c.foreign > unlikelyCrowd*c.uploadAir
}

// judge counts a reading's late trips, and blames them.
func (c *channel) judge(r *Reading, share estimator.Share, d *device) {
	mayDoze, limit := share.Role != estimator.Calling && !r.Heavy && d.used < awakePolls, float64(LateMS)
	r.blame = c.explain(r, share, d)
	r.Curable = r.blame.reason == contention
	switch {
	case mayDoze && (r.blame.reason == absence || r.blame.reason == unexplained):
		limit = dozeMS
	case mayDoze:
		limit += beaconMS
	}
	for _, trip := range r.TripsMS {
		if trip > limit {
			r.Late++
		}
	}
	if len(r.TripsMS) > 0 {
		d.lateRun++
		if slices.Max(r.TripsMS) <= limit {
			d.lateRun = 0
		}
	}
}

// explain says what would have delayed the device in this poll.
func (c *channel) explain(r *Reading, share estimator.Share, d *device) blame {
	own := share.Airtime + share.RetryAirtime
	others := c.ours - own
	weak := share.RateMbps > 0 && share.RateMbps < weakMbps
	lossy := share.RetriesPerFrame >= lossyRetries
	alone := own >= muchAir && own >= max(others, c.foreign)
	switch {
	case share.RetryAirtime >= muchAir:
		return blame{retries, share.RetryAirtime}
	case alone && (!r.Heavy || weak || (lossy && max(others, c.foreign) < muchAir/2)):
		return blame{slowLink, own}
	case alone:
		return blame{ownQueue, own}
	case c.offloaded():
		return blame{offload, c.foreign}
	case c.foreign >= max(muchAir, others):
		return blame{foreignAir, c.foreign}
	case !c.surveyed && lossy && !weak && others < muchAir:
		return blame{collisions, share.RetriesPerFrame / (1 + share.RetriesPerFrame)}
	case d.lateRun < scanPolls && !r.Heavy && (others < muchAir || c.senders < manySenders):
		return blame{absence, max(0, others) + max(0, c.foreign)}
	case others >= muchAir && c.tuned && !r.Heavy:
		return blame{contention, others}
	case r.Heavy:
		return blame{ownQueue, own}
	case others >= muchAir:
		return blame{otherTraffic, others}
	case weak || lossy:
		return blame{slowLink, own}
	}
	return blame{unexplained, max(0, others) + max(0, c.foreign)}
}
