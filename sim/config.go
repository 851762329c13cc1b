// Package sim is a slot-level simulator of one 802.11 channel. Each node counts
// down a real backoff counter, and frames fade and collide. It reports a driver's
// counters and obeys windows, so the agent can run against it with no radio.
//
// It shares no formula with package csma, so that each can check the other.
// Everyone hears everyone: it has no hidden stations, and no TCP.
package sim

import (
	"math"
	"time"
)

// Saturated is the load of a sender that always has a frame waiting.
const Saturated = math.MaxFloat64

// A Group is a set of like stations.
type Group struct {
	Stations int
	RateMbps float64
	// Frames is the most that go into one access. Zero means an 802.11a link.
	Frames int
	SNRdB  float64
	// UpMbps and DownMbps are the load per station, from 0 to Saturated.
	UpMbps, DownMbps float64
	// Neighbour puts the group in another network, which stays at stock.
	Neighbour bool
	// Active says when the load is on. Nil means always.
	Active func(time.Duration) bool
}

// Between returns a Group.Active for a load that lasts from start to stop.
func Between(start, stop time.Duration) func(time.Duration) bool {
	return func(now time.Duration) bool { return now >= start && now < stop }
}

// Driver is how much a simulated driver reports.
type Driver int

// A driver reports the survey and airtime, the survey alone, or neither.
const (
	FullDriver Driver = iota
	SurveyDriver
	BareDriver
)

// Config describes a channel.
type Config struct {
	Seed   uint64
	Groups []Group
	Driver Driver
	// RTS makes only a short request collide.
	RTS bool
	// Capture decodes each frame whose SINR exceeds the threshold, even in a collision.
	Capture bool
	// Threshold is the linear SNR that a frame needs. Zero means 10.
	Threshold float64
	// SuccessSlots and FailureSlots, if set, replace the timing that the rates give.
	SuccessSlots, FailureSlots float64
}
