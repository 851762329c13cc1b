package lag

import (
	"cmp"
	"math"

	"github.com/cwtune/cwtune/radio"
)

// Figures show what was going on while devices lagged. Each is a mean over the time of the late polls.
type Figures struct {
	// TripMS is the late round trips', of which none counts as over LostMS. UsualMS is the line's.
	TripMS  float32 `json:"round_trip_ms,omitzero"`
	UsualMS float32 `json:"usual_ms,omitzero"`
	// Pinged is what was pinged beyond the AP. Down is the share of the polls in which it did not answer at all.
	Pinged radio.Target `json:"pinged,omitempty"`
	Down   float32      `json:"line_down,omitzero"`

	// These are shares of the air. OwnAir takes in RetryAir, and Rise is how far BusyAir was above its level when all were well.
	OwnAir       float32 `json:"own_air,omitzero"`
	RetryAir     float32 `json:"retry_air,omitzero"`
	OthersAir    float32 `json:"others_air,omitzero"`
	ForeignAir   float32 `json:"foreign_air,omitzero"`
	MulticastAir float32 `json:"multicast_air,omitzero"`
	BusyAir      float32 `json:"busy_air,omitzero"`
	Rise         float32 `json:"busy_air_rise,omitzero"`
	OffChannel   float32 `json:"off_channel,omitzero"`
	// Uplink is the share of our stations' air in which they sent.
	Uplink float32 `json:"uplink,omitzero"`

	// Peers counts the other light devices that were measured, and LatePeers those of them that lagged too.
	Peers     float32 `json:"peers,omitzero"`
	LatePeers float32 `json:"late_peers,omitzero"`

	RateMbps  float32 `json:"rate_mbps,omitzero"`
	SignalDBm float32 `json:"signal_dbm,omitzero"`
	// Retries are for each frame to the device, and PeerRetries for each to the others.
	Retries     float32 `json:"retries,omitzero"`
	PeerRetries float32 `json:"peer_retries,omitzero"`

	// The rest are the shares of the polls in which something held.
	Surveyed  float32 `json:"surveyed,omitzero"`
	Full      float32 `json:"full,omitzero"`
	Congested float32 `json:"congested,omitzero"`
	Offloaded float32 `json:"offloaded,omitzero"`
	Heavy     float32 `json:"heavy,omitzero"`
	// Stopped is of the device's own traffic. Brief says that it was prompt for most of the time around.
	Stopped float32 `json:"stopped,omitzero"`
	Brief   float32 `json:"brief,omitzero"`
	// Slowed says that it carried clearly less than it does while it is well, and Dropped that it was not associated.
	Slowed  float32 `json:"slowed,omitzero"`
	Dropped float32 `json:"dropped,omitzero"`
	// The first three are the radio's events. Backhaul says that MulticastAir may be a backhaul's.
	Scanned  float32 `json:"scanned,omitzero"`
	Switched float32 `json:"switched,omitzero"`
	Radar    float32 `json:"radar,omitzero"`
	Backhaul float32 `json:"backhaul,omitzero"`
	// Wanted says that cwtune had a setting for the load, and Tuned that one was in force.
	Wanted float32 `json:"wanted,omitzero"`
	Tuned  float32 `json:"tuned,omitzero"`
}

// HadSetting allows for the polls that the tuner takes to choose one, which in a short episode are most of them.
func (f *Figures) HadSetting() bool { return f.Wanted >= 0.25 }

// LaggedTuned reports whether much of the late time was under one. A trial has one in force for half of the time.
func (f *Figures) LaggedTuned() bool { return f.Tuned >= 0.25 }

// parts are in the order that the history stores, so a new one goes last.
func (f *Figures) parts() [33]*float32 {
	return [...]*float32{
		&f.TripMS, &f.UsualMS, &f.OwnAir, &f.RetryAir, &f.OthersAir, &f.ForeignAir, &f.MulticastAir, &f.BusyAir, &f.Rise, &f.OffChannel, &f.Uplink,
		&f.Peers, &f.LatePeers, &f.RateMbps, &f.Retries, &f.PeerRetries,
		&f.Surveyed, &f.Full, &f.Congested, &f.Offloaded, &f.Heavy, &f.Stopped, &f.Brief, &f.Wanted, &f.Tuned,
		&f.Down, &f.SignalDBm, &f.Slowed, &f.Dropped, &f.Scanned, &f.Switched, &f.Radar, &f.Backhaul,
	}
}

// Blend moves the means towards other, which has this share of the weight of both.
func (f *Figures) Blend(other *Figures, share float32) {
	f.Pinged = cmp.Or(other.Pinged, f.Pinged)
	theirs := other.parts()
	for i, mean := range f.parts() {
		if math.Float32bits(*theirs[i]) != math.Float32bits(*mean) { // most are the same in both, and a router has no floating point
			*mean += share * (*theirs[i] - *mean)
		}
	}
}

// Rounded drops the digits that mean nothing.
func (f Figures) Rounded() Figures {
	for _, mean := range f.parts() {
		*mean = rounded(*mean)
	}
	return f
}

// rounded keeps two decimals, or none from 100 on.
func rounded(value float32) float32 {
	if value >= 100 {
		return float32(math.Round(float64(value)))
	}
	return float32(math.Round(100*float64(value)) / 100)
}

// figuresOf returns those of one poll, but for what takes other polls to tell.
func figuresOf(r *Reading, a *air) Figures {
	f := Figures{
		OwnAir: float32(r.link.airtime + r.link.retryAirtime), RetryAir: float32(r.link.retryAirtime), OthersAir: float32(a.others(r.link)),
		ForeignAir: float32(a.foreign), MulticastAir: float32(a.group), BusyAir: float32(a.busy), OffChannel: float32(a.offChannel),
		RateMbps: float32(r.RateMbps), SignalDBm: float32(r.SignalDBm), Retries: float32(r.link.retriesPerFrame),
		Surveyed: oneIf(a.surveyed), Full: oneIf(a.full), Congested: oneIf(a.congested(r.link)), Offloaded: oneIf(a.offloaded),
		Heavy: oneIf(r.Heavy), Stopped: oneIf(r.stopped), Wanted: oneIf(a.wanted), Tuned: oneIf(a.tuned),
		Scanned: oneIf(a.scanned), Switched: oneIf(a.switched), Radar: oneIf(a.radar), Backhaul: oneIf(a.backhaul && a.group >= muchAir),
	}
	if a.ours > 0 {
		f.Uplink = float32(a.upload / a.ours)
	}
	if a.inUse > 1 {
		f.PeerRetries = float32(max(0, a.retriesPerFrame-r.link.retriesPerFrame) / (a.inUse - 1))
	}
	return f
}
