package estimator

import (
	"math"
	"time"
)

// A reading is a counter's value at a moment of the estimator's own time.
type reading struct {
	value uint64
	at    time.Duration
	valid bool
}

// A counter turns a driver's cumulative count into a rate. It survives 32-bit
// wraps, resets, and single readings that are nonsense.
type counter struct {
	trusted reading
	// suspect did not follow from trusted. The next reading tells whether it was
	// a reset, which it then follows from, or a glitch.
	suspect reading
}

// rate returns the growth per second, unless it is unknown or above ceiling.
func (c *counter) rate(value *uint64, now time.Duration, ceiling float64) (float64, bool) {
	if value == nil {
		return 0, false
	}
	current := reading{value: *value, at: now, valid: true}
	for _, earlier := range []reading{c.trusted, c.suspect} {
		if rate, ok := current.since(earlier); ok && rate <= ceiling {
			*c = counter{trusted: current}
			return rate, true
		}
	}
	if c.trusted.valid {
		c.suspect = current
	} else {
		c.trusted = current
	}
	return 0, false
}

func (r reading) since(earlier reading) (float64, bool) {
	if !earlier.valid || r.at <= earlier.at {
		return 0, false
	}
	growth := r.value - earlier.value
	if r.value < earlier.value {
		if earlier.value > math.MaxUint32 {
			return 0, false
		}
		growth &= math.MaxUint32
	}
	return float64(growth) / (r.at - earlier.at).Seconds(), true
}
