package lag

import "github.com/cwtune/cwtune/estimator"

const (
	// Below muchAir, whoever has it leaves enough for everyone.
	muchAir = 0.3
	// Nobody waits LateMS for a channel that is less busy than busyAir. From fullAir, anyone may.
	busyAir, fullAir = 0.5, 0.8
	// Fewer than manySenders take turns too quickly to hold anyone up for LateMS.
	manySenders = 3.5
	// Our uploads would need over unlikelyCrowd rivals to get as little as offload lets us see.
	unlikelyCrowd, leastUploads, leastUploadMbps = 60, 3, 0.08
)

// An air is where one poll's airtime went. Its shares are of the interval.
type air struct {
	// ours is our stations' payload and retries, and upload the part that they sent.
	ours, upload   float64
	foreign, group float64
	// busy is the survey's, or without one what our own frames took.
	busy, offChannel float64
	senders          float64
	// retriesPerFrame is summed over the stations that are inUse.
	retriesPerFrame, inUse    float64
	surveyed, full, offloaded bool
	// wanted says that the tuner has a setting for this load, and tuned that one was in force.
	wanted, tuned bool
	// The first three say that the radio has just had such an event. backhaul says that group may be a backhaul's air.
	scanned, switched, radar, backhaul bool
}

func airOf(e *estimator.Estimate) air {
	a := air{
		ours: e.PayloadAirtime, upload: e.PayloadAirtime * e.UplinkShare, foreign: e.ForeignAirtime - e.GroupAirtime, group: e.GroupAirtime,
		busy: e.OwnAirtime, senders: e.Contenders + e.Crowd.Downloads, surveyed: e.BusyAirtime != nil,
	}
	if a.surveyed {
		a.busy = *e.BusyAirtime
	}
	a.full = (e.Saturated && a.mayBeBusy()) || a.busy >= fullAir
	var uploads, uploadAir float64
	for i := range e.Shares {
		share := &e.Shares[i]
		a.ours += share.RetryAirtime
		if share.Packets >= inUsePackets {
			a.retriesPerFrame += share.RetriesPerFrame
			a.inUse++
		}
		if share.UpMbps > max(leastUploadMbps, share.Mbps/2) {
			uploads++
			uploadAir += share.UpAirtime
		}
	}
	// The foreign air is then more likely to be our own uploads, uncounted.
	a.offloaded = a.foreign >= muchAir && uploads >= leastUploads && uploads*a.foreign > unlikelyCrowd*uploadAir
	return a
}

func (a *air) mayBeBusy() bool { return !a.surveyed || a.busy >= busyAir }

// others returns the air of our stations, but for the one with this link.
func (a *air) others(l link) float64 { return max(0, a.ours-l.airtime-l.retryAirtime) }

// crowded reports whether enough of our other stations had enough of the air to hold one up.
func (a *air) crowded(l link) bool {
	return a.others(l) >= max(muchAir, a.foreign, a.group) && a.senders >= manySenders
}

// congested reports whether anyone did.
func (a *air) congested(l link) bool { return a.crowded(l) || a.foreign+a.group >= muchAir }
