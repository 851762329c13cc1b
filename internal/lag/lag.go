// Package lag finds out which devices lagged, when, and why. It is pure: it reads no clock
// and does no I/O. No choice of setting rests on it.
//
// A Watcher chooses whom to probe, and reads each poll's answers and silences. A Journal turns
// those polls into facts: who was there, how each device spent its seconds, and each run of
// late ones. A run has the Figures of its late seconds, from which a table of tests gives its cause.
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
		if p.Readings[i].needsLine() {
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

	// silent says that its last probes are unanswered, and waiting that it is too early to say why.
	// outage says that every other device in use fell silent with it.
	silent, waiting, outage bool
	// lost counts the probes that were lost in this poll, and lostEarlier those of TripsMS that were lost before it.
	lost, lostEarlier int
	// dozed counts the trips over LateMS that waking from a doze explains.
	dozed int
	// stopped says that its steady traffic fell away, in this poll or just before, and cutOff that its downlink did so with the line.
	stopped, cutOff bool
	// rejoined says that it has associated again since it was last listed, and latelyInUse that it had traffic a moment ago.
	rejoined, latelyInUse bool
	link                  link
}

// A link is a device's own part of the air. mbps is both ways together.
type link struct{ airtime, retryAirtime, retriesPerFrame, mbps float64 }

// Light reports whether it has whole round trips of a device that asks for little.
func (r *Reading) Light() bool { return len(r.TripsMS) > 0 && !r.Heavy && !r.DownlinkOnly }

// needsLine holds for a device that a dead line has starved, although it then sends little.
func (r *Reading) needsLine() bool { return (r.InUse && !r.Heavy) || r.cutOff }

// frozen reports whether it neither sends nor answers. That is lag only if both come back.
func (r *Reading) frozen() bool { return r.waiting && r.stopped }

func oneIf(condition bool) float32 {
	if condition {
		return 1
	}
	return 0
}
