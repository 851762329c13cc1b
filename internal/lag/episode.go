package lag

import (
	"slices"
	"unique"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// An Episode is a stretch of time in which some devices lagged for one cause. Lag that
// recurs is one episode, from its first start to its last end.
type Episode struct {
	when.Span
	Cause Cause
	// Count is how often it happened.
	Count     int
	LateTrips int
	// Members is never changed in place, so copies of an episode may share it.
	Members []Member
	Figures Figures
	// Logged says that the daemon's log has it.
	Logged bool

	// lightTrips is the part of a piece's LateTrips that were whole round trips of a light device.
	lightTrips int
}

// A Member is a device that lagged in an episode, for so many seconds between the ends of its own Span.
type Member struct {
	when.Span
	Device  unique.Handle[radio.Identity]
	Seconds float32
	// Identified says that its name has been looked up.
	Identified bool
}

func member(mac string, at when.Span, seconds float64) Member {
	return Member{Span: at, Device: unique.Make(radio.Identity{MAC: mac}), Seconds: float32(seconds)}
}

func (m Member) mac() string { return m.Device.Value().MAC }

// shared reports whether its cause hits devices together.
func (e *Episode) shared() bool {
	switch e.Cause {
	case Crowd, Neighbour, Multicast, Stall, Line:
		return true
	case Unknown:
		return mostly(e.Figures.Peers) && !e.Figures.peersWereWell()
	default:
		return false
	}
}

// A kind is what episodes must have in common to become one. mac is empty for a shared cause.
type kind struct {
	cause Cause
	mac   string
}

func (e *Episode) kind() kind {
	if e.shared() {
		return kind{cause: e.Cause}
	}
	return kind{e.Cause, e.Members[0].mac()}
}

// lateSeconds is summed over its members.
func (e *Episode) lateSeconds() (sum float32) {
	for _, m := range e.Members {
		sum += m.Seconds
	}
	return sum
}

// secondsOf allows for the last trips of an episode, which may stand for time beyond its end.
func (e *Episode) secondsOf(m Member) float32 { return min(m.Seconds, float32(e.Seconds())) }

// absorb takes in another of its kind.
func (e *Episode) absorb(other *Episode) {
	// Devices that lag together each bring a count, and each disconnection is one by itself.
	if e.Gap(other.Span) > calmSeconds || e.Cause == Disconnects {
		e.Count += other.Count
	}
	if theirs := other.lateSeconds(); theirs > 0 {
		e.Figures.blend(&other.Figures, theirs/(theirs+e.lateSeconds()))
	}
	e.Span = e.Join(other.Span)
	e.LateTrips += other.LateTrips
	e.lightTrips += other.lightTrips
	e.Logged = e.Logged || other.Logged
	e.Members = slices.Clone(e.Members)
	for _, theirs := range other.Members {
		if i := slices.IndexFunc(e.Members, func(m Member) bool { return m.mac() == theirs.mac() }); i >= 0 {
			ours := &e.Members[i]
			ours.Span, ours.Seconds = ours.Join(theirs.Span), ours.Seconds+theirs.Seconds
		} else if len(e.Members) < MostDevices {
			e.Members = append(e.Members, theirs)
		}
	}
}
