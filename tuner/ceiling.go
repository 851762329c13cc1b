package tuner

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// Chance and shorter TXOPs cost less than plainLoss of our airtime. A deepLoss is beyond chance in a single poll.
	plainLoss, deepLoss = 0.2, 0.45
	// A station that takes what we give up does so at once, so a new window is judged in tryPolls.
	tryPolls = 2
	// A later loss must last for lastingLoss, which a neighbour's page or file does not.
	lastingLoss = 12 * time.Second
	// A failed try costs a second or two of goodput, and tryRest keeps that under 5%.
	// A later loss may soon pass, and if it does not, the next try fails.
	tryRest, laterRest = 55 * time.Second, 15 * time.Second
)

// A ceiling bounds the window for a while after it has done harm.
type ceiling struct {
	level
	liftsAt time.Duration

	losses lossDetector
	// inForce is the last poll's window.
	inForce radio.CW
	try     try
}

// A try is the record of a window since it was first put in force.
type try struct {
	polls, lossesInARow int
	// lossTime is the time with a plain loss, less the time without: the starvation
	// of a few slow uploads does not show in every poll.
	lossTime time.Duration
}

// proofTime is how long a later loss must last. One poll never proves it, however long.
func (p *poll) proofTime() time.Duration { return max(lastingLoss, p.twoPolls()) }

// update returns the largest window that may be chosen now.
func (c *ceiling) update(p *poll) level {
	worst := c.losses.update(p)
	c.record(p, worst)
	switch {
	case p.Unguarded:
		return level{window: radio.MaxCW}
	case c.failsTry(p, worst), c.failsAfterFirstPoll(p):
		c.lower(p, worst, tryRest)
	case c.try.lossTime >= p.proofTime():
		c.lower(p, worst, laterRest)
	}
	if limit := p.withoutATry(); !c.isDown(p) || limit.window <= max(c.window, p.stock.Clients.Min) {
		return limit
	}
	return level{c.window, fmt.Sprintf("%s; the ceiling lifts in %v", c.why, (c.liftsAt - p.now).Round(time.Second))}
}

// record adds a poll to the try. A new one begins on leaving stock or the last ceiling, and when CWmin
// more than doubles: a client that ignores the window may do harm only under the larger one. Any other
// doubling begins none, since those are frequent, and each try risks a false alarm.
func (c *ceiling) record(p *poll, worst loss) {
	window := p.InForce.Clients.Min
	passedCeiling := c.window > 0 && window > c.window && !c.isDown(p)
	if window > c.inForce.Doubled() || c.inForce <= p.stock.Clients.Min || passedCeiling {
		c.try = try{}
	}
	if passedCeiling {
		c.window = 0
	}
	c.inForce = window
	c.try.polls++
	if worst.share >= plainLoss && p.raised() {
		c.try.lossesInARow++
		c.try.lossTime += p.Interval
	} else {
		c.try.lossesInARow = 0
		c.try.lossTime = max(0, c.try.lossTime-p.Interval)
	}
}

// failsTry reports whether every poll of a try has shown a plain loss, or its first a deep one.
func (c *ceiling) failsTry(p *poll, worst loss) bool {
	switch {
	case c.try.lossesInARow < c.try.polls:
		return false
	case p.Site.Partners > 0: // they move a poll or more after us, and take our air until then
		return c.try.lossTime >= p.proofTime() || (c.try.polls >= tryPolls && p.Site.Together)
	}
	return c.try.polls >= tryPolls || worst.share > deepLoss
}

// failsAfterFirstPoll reports whether a plain loss began in a try's second poll, and went on.
// The first can miss it, while our queues drain or the others' TCP grows into the air that we gave up.
func (c *ceiling) failsAfterFirstPoll(p *poll) bool {
	return p.Site.Partners == 0 && c.try.polls == tryPolls+1 && c.try.lossesInARow == tryPolls
}

// lower steps down, and begins a try of the step. Light traffic keeps the neutral window until that fails too.
// Without any, or if clients ignore the window, a smaller one would only make the loss too small to see.
func (c *ceiling) lower(p *poll, worst loss, rest time.Duration) {
	c.level = level{p.stock.Clients.Min, fmt.Sprintf("under CWmin %d %s", c.inForce, worst.evidence)}
	if p.light() && !p.isNeutral() && !worst.ignored {
		c.window = p.neutral
	}
	// Slower polls make a try longer, and so its rest.
	c.liftsAt = max(c.liftsAt, p.now+max(rest, time.Duration(rest.Seconds()*float64(p.Interval.Round(time.Second)))))
	c.try = try{}
}

func (c *ceiling) isDown(p *poll) bool { return p.now < c.liftsAt }

// withoutATry returns the limit where the harm is plain before any try.
func (p *poll) withoutATry() level {
	switch {
	case p.Site.Neighbour: // a member in a dry run, which a driver without a survey cannot see
		return level{why: "another access point on this air will not move, and would take what a larger window gave up"}
	case p.PriorityAirtime > 0: // it starves the others at stock too, so a try would show little
		return level{why: "a station uploads as video or voice, and would take whatever air the others gave up"}
	case p.besideNeighbour():
		return level{p.neutral, whyCrowdedOut(p.mostForeign)}
	case !p.raised() && p.crowdedOut() && !p.mayBeHidden(): // a busy neighbour, or a survey that is stuck
		return level{why: whyCrowdedOut(p.foreignShare())}
	}
	return level{window: radio.MaxCW}
}
