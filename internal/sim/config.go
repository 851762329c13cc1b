// Package sim is a slot-level simulator of one 802.11 channel. Each node counts
// down a real backoff counter, and frames fade and collide. It reports a driver's
// counters and obeys windows, so the agent can run against it with no radio.
//
// It shares no formula with package csma, so that each can check the other.
// Everyone hears everyone: it has no hidden stations. Its APs serve their stations
// in turn, as Linux does. A TXOP limit only shortens an aggregate.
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
	// Person, if set, is what each station does, in place of those loads.
	Person Person
	// Neighbour puts the group in another network, which stays at stock.
	Neighbour bool
	// Call sends both loads as a video call does: a burst of 1200-byte packets, 30 times a second.
	Call bool
	// RTS protects this group's uploads, as Config.RTS does everyone's.
	RTS bool
	// IgnoresWMM keeps the stock window, and Video uploads with the window 7/15.
	IgnoresWMM, Video bool
	// DropsPings never answers a probe.
	DropsPings bool
	// ScanEvery, if set, takes each station off the channel for 0.7 s that often.
	ScanEvery time.Duration
	// Cell is which of our access points the group joins.
	Cell int
	// Active says when the load is on. Nil means always.
	Active func(time.Duration) bool
}

// Between returns a Group.Active for a load that lasts from start to stop.
func Between(start, stop time.Duration) func(time.Duration) bool {
	return func(now time.Duration) bool { return now >= start && now < stop }
}

// Driver is how much a simulated driver reports.
type Driver int

// A driver reports everything; the survey but no airtime, backlog or categories; or none of these.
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
	// CounterStep, if set, lets the stations' counters move only this often.
	CounterStep time.Duration
	// CleanBusy leaves collisions out of the busy time.
	CleanBusy bool
	// SuccessSlots and FailureSlots, if set, replace the timing that the rates give.
	SuccessSlots, FailureSlots float64
}
