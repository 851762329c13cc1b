package lag

import (
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// The usual round trip follows the median of each blockAnswers. It falls at once, and rises by
	// 1/riseBlocks of what is late, so that a longer route is usual after some hours of use.
	blockAnswers, riseBlocks = 15, 1000
	// A router answers a ping last of all its work, so it takes slowInARow to show a queue.
	// Lost pings have the devices' downlink to bear them out, and count double.
	slowInARow = 5
	// Losses say nothing of a gateway that ignores ignoredShare of its pings while the downlink goes on.
	ignoredShare = 0.2
	// A downlink under leastDownMbps may be the probes' own.
	leastDownMbps = 0.02
)

// A downlink follows what one device receives.
type downlink struct {
	// meanMbps is of so many polls in a row.
	meanMbps float64
	polls    int
	// fallenFor counts down from the last poll in which it was far below that, and lowPolls counts such polls in a row.
	fallenFor, lowPolls int
}

// follow keeps the mean through a fall for as long as it is told to be patient, and until lost pings can have shown.
func (d *downlink) follow(mbps float64, patient bool) {
	low := d.polls >= steadyPolls && mbps < stoppedShare*d.meanMbps
	switch {
	case low && (patient || d.lowPolls <= stoppedPolls):
		d.fallenFor, d.lowPolls = 1+stoppedPolls, d.lowPolls+1
	case low || mbps < leastDownMbps:
		*d = downlink{}
	default:
		d.polls, d.fallenFor, d.lowPolls = d.polls+1, max(0, d.fallenFor-1), 0
		d.meanMbps += (mbps - d.meanMbps) / float64(min(d.polls, steadyPolls))
	}
}

// A lineMeter judges the round trips beyond the AP against their own usual one, so that a far line is no lag.
type lineMeter struct {
	route   uint32
	pinged  radio.Target
	usualMS float64
	known   bool
	block   []float64
	// ignored is the recent share of the pings that were lost while the downlink went on.
	ignored float64
	// trouble counts the slow and lost pings since the last prompt answer, which came at promptAt.
	trouble              int
	promptAt, answeredAt time.Duration
	// unanswered says that the latest pings were lost.
	unanswered bool
}

// A lineReading is one poll's.
type lineReading struct {
	pinged radio.Target
	route  uint32
	// late says that it is slow, or down. If that has only now become plain, it had been so for earlierSeconds before this poll.
	measured, late, down bool
	earlierSeconds       float64
	// meanMS is that of this poll's answers, with LostMS for a ping that counts as lost. It is zero without any.
	meanMS, usualMS float64
}

// read takes whether the devices' downlink has fallen away. Only then is a lost ping lag, since gateways drop them.
func (m *lineMeter) read(answers *radio.Line, fallen bool, now, interval time.Duration) lineReading {
	if answers == nil {
		answers = &radio.Line{Route: m.route, Pinged: m.pinged}
	}
	if answers.Route != m.route {
		*m = lineMeter{route: answers.Route}
	}
	m.pinged = answers.Pinged
	lost := int(min(answers.ProbesLost, mostTrips))
	trips := append(bounded(answers.RoundTripsMS), slices.Repeat([]float64{radio.LostMS}, int(min(answers.LateAnswers, mostTrips)))...)
	if lost+len(trips) > 0 {
		m.unanswered = len(trips) == 0
	}
	if pings := float64(lost + len(answers.RoundTripsMS)); pings > 0 && !fallen {
		m.ignored += (max(0, float64(lost)-float64(answers.LateAnswers))/pings - m.ignored) / blockAnswers
	}
	if !fallen || !m.known || m.ignored >= ignoredShare {
		lost = 0
	}

	r, wasLate := lineReading{pinged: m.pinged, route: m.route}, m.trouble >= slowInARow
	sumMS, slow := float64(lost)*radio.LostMS, 0
	for _, trip := range trips {
		if trip >= radio.LostMS || (m.known && isSlow(trip, m.usualMS)) {
			slow++
		}
		sumMS, m.answeredAt = sumMS+trip, now
		m.learn(trip)
	}
	m.trouble = min(m.trouble+slow+2*lost, slowInARow)
	r.late = m.trouble >= slowInARow && slow+lost > 0
	r.down = r.late && len(trips) == 0
	if r.late && !wasLate {
		r.earlierSeconds = max(0, min(now-m.promptAt, radio.SlowestAnswer)-interval).Seconds()
	}
	if slow < len(trips) {
		m.trouble, m.promptAt = 0, now
	}
	r.measured = r.late || (m.known && now-m.answeredAt <= radio.SlowestAnswer)
	r.meanMS, r.usualMS = sumMS/float64(max(1, lost+len(trips))), m.usualMS
	return r
}

func lateMS(usualMS float64) float64 { return usualMS + max(radio.LateMS, usualMS/2) }

func isSlow(tripMS, usualMS float64) bool { return tripMS > lateMS(usualMS) }

func (m *lineMeter) learn(tripMS float64) {
	m.block = append(m.block, tripMS)
	if len(m.block) < blockAnswers {
		return
	}
	slices.Sort(m.block)
	median := m.block[blockAnswers/2]
	if m.known {
		m.usualMS = min(median, m.usualMS+lateMS(m.usualMS)/riseBlocks)
	} else {
		m.usualMS, m.known = median, true
	}
	m.block = m.block[:0]
}
