package probe

import (
	"net/netip"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A method is a pair of source and destination for an echo request. The frame always goes
// to the station's MAC alone. The methods are tried in turn, until one is answered.
type method int

const (
	// fromHost goes from this machine's link-local address to the station's, and to ff02::1 while
	// that is unknown. Android drops a ping to ff02::1 while its screen is off.
	fromHost method = iota
	// fromHostToAllNodes is for a station whose link-local address has changed.
	fromHostToAllNodes
	// overIPv4 is for a station without IPv6.
	overIPv4
	// fromProber and fromProberToAllNodes are the first two from the prober's own address, for a link on
	// which this machine has none. A kernel with IPv6 on the link would try to forward the replies.
	fromProber
	fromProberToAllNodes
	methods

	firstMethod = fromHost
)

func (m method) toAllNodes() bool { return m == fromHostToAllNodes || m == fromProberToAllNodes }

// A method is given up after firstTries losses in a row, or after laterTries if it has been answered.
const firstTries, laterTries = 3, 50

// A station is one of the radio's own.
type station struct {
	mac MAC
	on  string
	// ipv4 and linkLocal are the addresses that it last sent from.
	ipv4, linkLocal netip.Addr

	method method
	// proven says that the method has been answered. losses counts its losses in a row.
	proven bool
	losses int
	// silent says that the latest probe was lost, and mute that no method is left to try.
	silent, mute bool

	probedAt, advertisedAt time.Time
	answers                radio.Answers
}

func (s *station) use(m method) { s.method, s.proven, s.losses = m, false, 0 }

func (s *station) useNextMethod() {
	s.use((s.method + 1) % methods)
	if s.method == firstMethod {
		s.mute = s.silent
	}
}

// learn takes the source address of a packet from the station.
func (s *station) learn(source netip.Addr) {
	switch {
	case source.Is4() && source.IsGlobalUnicast():
		s.ipv4 = source
	case source.Is6() && source.IsLinkLocalUnicast() && source != s.linkLocal:
		s.linkLocal = source
		if s.method.toAllNodes() {
			s.use(s.method - 1)
		}
	}
}

func (s *station) lost(r request) {
	s.silent = true
	s.answers.ProbesLost++
	s.answers.DownlinkMS = append(s.answers.DownlinkMS, r.downlinkMS...)
	if r.method == s.method {
		s.losses++
	}
	if s.losses >= laterTries || (s.losses >= firstTries && !s.proven) {
		s.useNextMethod()
	}
}

func (s *station) answered(r request, now time.Time) {
	if !s.proven && !r.overdue {
		// The losses were the other methods', and no lag.
		s.answers = radio.Answers{RoundTripsMS: s.answers.RoundTripsMS}
	}
	s.use(r.method)
	s.proven, s.silent, s.mute = true, false, false
	if r.overdue {
		s.answers.LateAnswers++
		return
	}
	s.answers.RoundTripsMS = append(s.answers.RoundTripsMS, milliseconds(now.Sub(r.sent)))
}
