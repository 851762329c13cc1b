package estimator

import "time"

// A clock turns snapshot times, which can jump, into a time that only advances.
type clock struct {
	now     time.Duration
	lastMS  int64
	usual   time.Duration
	started bool
	jumped  bool
}

const (
	// An interval is irregular if it differs from the last by more than this factor.
	irregularFactor = 1.8
	// longestInterval is the longest over which an average says anything about now.
	longestInterval = 5 * time.Minute
)

// advance returns the interval that ended at timeMS, and whether to believe it.
// An irregular interval is believed only after another, as when the setting changes.
func (c *clock) advance(timeMS int64) (interval time.Duration, ok bool) {
	elapsedMS := float64(timeMS) - float64(c.lastMS)
	started := c.started
	c.lastMS, c.started = timeMS, true
	if !started {
		return 0, false
	}

	possible := elapsedMS > 0 && elapsedMS <= float64(longestInterval.Milliseconds())
	if possible {
		interval = time.Duration(elapsedMS) * time.Millisecond
		ratio := float64(interval) / float64(max(1, c.usual))
		ok = c.usual == 0 || c.jumped || (ratio < irregularFactor && ratio > 1/irregularFactor)
	}
	c.jumped = !ok
	if ok {
		c.usual = interval
	}
	c.now += c.usual
	return c.usual, ok
}
