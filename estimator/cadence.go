package estimator

import "math"

// A cadence undoes counters that move in steps, as with mt7915's offload. A poll
// then holds one step or two, and the second looks like twice the traffic.
type cadence struct {
	// bytes and fill are per step, and busy is as of the last poll.
	bytes, fill, busy float64
	// polls and doubles are counted from the first double step, and since from the last.
	polls, doubles, since float64
	// steps is the mean number in a poll. It is zero for counters that move smoothly.
	steps float64
}

const (
	// A double step is this many times the last, give or take doubleSlack.
	double, doubleSlack = 2, 0.3
	// Steps are forgotten after cadenceMemory polls without a double one.
	cadenceMemory = 120
)

// correct scales the flows to the interval. It returns the factor by which the
// scale of earlier intervals has turned out to be off.
func (c *cadence) correct(stations []*station, busy *float64, newWindows bool, assumed *assumptions) (rescale float64) {
	var bytes, fill float64
	for _, s := range stations {
		bytes += s.up.bytes + s.down.bytes
		fill += s.up.payloadTime() + s.down.payloadTime()
	}
	room := 1.0
	if busy != nil {
		room = *busy
	}
	ratio, before := bytes/max(1, c.bytes), max(1, c.steps)
	// Steps are first proved by more traffic than the busy time can hold. After that,
	// twice the bytes at an unchanged busy time count as a double step too.
	impossible := fill > room && c.fill <= room && ratio > double-doubleSlack && ratio < 2*double
	alike := c.steps > 0 && !newWindows && math.Abs(ratio-double) < doubleSlack && math.Abs(room-c.busy) < 0.05
	held := 1.0
	switch {
	case (impossible || alike) && c.steps == 0:
		*c = cadence{steps: 1}
		held = double
	case impossible || alike:
		c.polls += c.since + 1
		c.doubles++
		c.since = 0
		held = double
		c.steps = 1 + c.doubles/c.polls
	case c.since >= cadenceMemory:
		*c = cadence{}
	case c.steps > 0:
		c.since++
	}
	c.bytes, c.fill, c.busy = bytes/held, fill/held, room

	if c.steps > 0 {
		assumed.addIf(true, stepped)
		for _, s := range stations {
			s.up.scale(c.steps / held)
			s.down.scale(c.steps / held)
		}
	}
	return max(1, c.steps) / before
}
