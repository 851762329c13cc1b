// Package lag says which devices lagged, when, and why. It is pure: it reads no clock
// and does no I/O. No choice of setting rests on it.
//
// A Watcher chooses whom to probe, and reads each poll's answers and silences. A Journal
// takes those polls in. Its detector finds each device's bouts of lag, and sums up the
// Figures of their late seconds, from which follows the cause. Bouts with one cause
// make an Episode, and a device's row sums its episodes up.
package lag

// A Cause is why devices lagged. History files hold these names.
type Cause string

// The causes. Crowd is the one that cwtune is for.
const (
	Crowd       Cause = "crowd"
	Neighbour   Cause = "neighbour"
	Multicast   Cause = "multicast"
	Stall       Cause = "stall"
	Line        Cause = "line"
	Disconnects Cause = "disconnects"
	Signal      Cause = "signal"
	OwnTransfer Cause = "own transfer"
	Away        Cause = "away"
	None        Cause = "none"
	Unknown     Cause = "unknown"
)

// Causes lists them all.
var Causes = [...]Cause{Crowd, Neighbour, Multicast, Stall, Line, Disconnects, Signal, OwnTransfer, Away, None, Unknown}

// BeyondTuning reports whether no setting could have helped. One can shorten the wait behind a neighbour or a device's own transfer too.
func (c Cause) BeyondTuning() bool {
	return c != Crowd && c != Neighbour && c != OwnTransfer && c != None && c != Unknown
}

// A Poll is what the devices of one radio met in one interval. It lasts until the next.
type Poll struct {
	Seconds float64
	// Readings has one for each associated device.
	Readings []Reading
	// Uncounted says that much of the air looked like our own traffic, hidden by hardware offload.
	Uncounted bool

	air  air
	line lineReading
}

// LightInUse reports whether some device would suffer from a slow line.
func (p *Poll) LightInUse() bool {
	for i := range p.Readings {
		if p.Readings[i].lightInUse() {
			return true
		}
	}
	return false
}

// A Reading is one device's part of a Poll.
type Reading struct {
	MAC          string
	InUse, Heavy bool
	// LatelyLight says that it is light and may answer pings, and has been in use of late, as a reader is between two pages.
	LatelyLight bool
	// RateMbps and SignalDBm are zero if unknown.
	RateMbps  float64
	SignalDBm int
	// TripsMS are its round trips, or with DownlinkOnly the first half of them. Late of them were too long.
	TripsMS      []float64
	Late         int
	DownlinkOnly bool
	// SecondsEach is the time for which each trip stands: longer on a full channel, or when more devices share the probes.
	SecondsEach float64
	// Curable says that other devices or a neighbour crowded the air, at a time when the tuner had a setting for that.
	Curable bool

	// due says that it is to be probed.
	due bool
	// silent says that its last probes are unanswered, and waiting that it is too early to say why.
	silent, waiting bool
	// lost counts the probes that were lost in this poll, and lostEarlier those of TripsMS that were lost before it.
	lost, lostEarlier int
	// unanswered counts the probes that it ignored, as a firewall does.
	unanswered int
	// dozed counts the trips over LateMS that waking from a doze explains.
	dozed int
	// lateMS is the sum of the late trips.
	lateMS float64
	// stopped says that its steady traffic fell away, in this poll or just before.
	stopped bool
	// absentSeconds is positive if it has just come back from losing its association while in use.
	absentSeconds float64
	link          link
}

// A link is a device's own part of the air.
type link struct{ airtime, retryAirtime, retriesPerFrame float64 }

// Light reports whether it has whole round trips of a device that asks for little.
func (r *Reading) Light() bool { return len(r.TripsMS) > 0 && !r.Heavy && !r.DownlinkOnly }

func (r *Reading) lightInUse() bool { return r.InUse && !r.Heavy }

func oneIf(condition bool) float32 {
	if condition {
		return 1
	}
	return 0
}
