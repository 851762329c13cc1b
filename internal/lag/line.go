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
	// A router answers a ping last of all its work, so only lateInARow show a queue.
	lateInARow = 3
)

// A lineMeter judges the round trips beyond the AP against their own usual one, so that a far
// line is no lag. A ping that is never answered is none either, since gateways drop them.
type lineMeter struct {
	route   uint32
	usualMS float64
	known   bool
	block   []float64
	// lateRun counts the late answers since the last prompt one, which came at promptAt.
	lateRun              int
	promptAt, answeredAt time.Duration
}

// A lineReading is one poll's.
type lineReading struct {
	measured bool
	// late counts the answers that were, and meanMS is theirs. The line has been so for lateSeconds.
	late                         int
	meanMS, usualMS, lateSeconds float64
}

func (m *lineMeter) read(answers *radio.Line, now time.Duration) lineReading {
	var trips []float64
	if answers != nil {
		if answers.Route != m.route {
			*m = lineMeter{route: answers.Route}
		}
		trips = append(bounded(answers.RoundTripsMS), slices.Repeat([]float64{radio.LostMS}, int(min(answers.LateAnswers, mostTrips)))...)
	}
	limit := m.lateMS()
	var lateMS float64
	var late int
	for _, trip := range trips {
		if m.known && trip > limit {
			late++
			lateMS += trip
		}
		m.learn(trip)
	}
	if len(trips) > 0 {
		m.answeredAt = now
	}
	m.lateRun = min(m.lateRun+late, lateInARow)
	if late < len(trips) {
		m.lateRun, m.promptAt = 0, now
	}

	r := lineReading{measured: m.known && now-m.answeredAt <= radio.SlowestAnswer, usualMS: m.usualMS}
	if late > 0 && m.lateRun == lateInARow {
		r.late, r.meanMS, r.lateSeconds = late, lateMS/float64(late), min(now-m.promptAt, radio.SlowestAnswer).Seconds()
	}
	return r
}

func (m *lineMeter) lateMS() float64 { return m.usualMS + max(radio.LateMS, m.usualMS/2) }

func (m *lineMeter) learn(tripMS float64) {
	m.block = append(m.block, tripMS)
	if len(m.block) < blockAnswers {
		return
	}
	slices.Sort(m.block)
	median := m.block[blockAnswers/2]
	if m.known {
		m.usualMS = min(median, m.usualMS+m.lateMS()/riseBlocks)
	} else {
		m.usualMS, m.known = median, true
	}
	m.block = m.block[:0]
}
