// Package lag says which devices to probe, how long their round trips were, and why.
// It is pure: it reads no clock and does no I/O. No choice of setting rests on it.
//
// A Watcher blames each late round trip on what the air was doing just then. A Ledger
// sums that up for each device, whose cause is the one that got the most blame.
package lag

// A Cause is the main reason why a device lagged.
type Cause string

// The causes. Only Crowd is one that a window can cure.
const (
	Crowd       Cause = "crowd"
	Neighbour   Cause = "neighbour"
	Signal      Cause = "signal"
	OwnTransfer Cause = "own transfer"
	Away        Cause = "away"
	None        Cause = "none"
	Unknown     Cause = "unknown"
)

// Causes lists them all.
var Causes = [...]Cause{Crowd, Neighbour, Signal, OwnTransfer, Away, None, Unknown}

const (
	// LateMS is the round trip from which a call or a game suffers.
	LateMS = 100
	// LostMS is what a lost probe counts as. Leaving it out would flatter a setting that loses more.
	LostMS = 1000
)

// A Poll is what the devices of one radio met in one interval. It lasts until the next.
type Poll struct {
	// Measured is false of an interval that has no Readings because its counters could not be used.
	Measured bool
	Seconds  float64
	Readings []Reading
	// Uncounted says that much of the air looked like our own traffic, hidden by hardware offload.
	Uncounted bool
}

// A Reading is one device's part of a Poll.
type Reading struct {
	MAC          string
	InUse, Heavy bool
	// RateMbps and SignalDBm are zero if unknown.
	RateMbps  float64
	SignalDBm int
	// TripsMS are its round trips, or with DownlinkOnly the first half of them. Late of them were too long.
	TripsMS      []float64
	Late         int
	DownlinkOnly bool
	// SecondsEach is the time for which each trip stands: longer on a full channel, or when more devices share the probes.
	SecondsEach float64
	// Curable says that any delay was the crowd's, at a time when the tuner had a setting for that.
	Curable bool
	// Unanswered counts the probes that it ignored, as a firewall does.
	Unanswered int

	// due says that it is to be probed.
	due bool
	// blame holds if some were late, or if the device wastes air.
	blame blame
}

// Cause returns why the reading's late trips were late.
func (r *Reading) Cause() Cause { return explanations[r.blame.reason].cause }

// Light reports whether it has whole round trips of a device that asks for little.
func (r *Reading) Light() bool { return len(r.TripsMS) > 0 && !r.Heavy && !r.DownlinkOnly }
