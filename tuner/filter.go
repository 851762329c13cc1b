package tuner

import (
	"slices"
	"time"
)

// A maxFilter is a windowed maximum: it rises at once, and falls as its samples expire.
type maxFilter []sample

type sample struct {
	value   float64
	expires time.Duration
}

// update takes in a value that counts for span from now, and returns the highest that still counts.
func (f *maxFilter) update(value float64, now, span time.Duration) float64 {
	*f = slices.DeleteFunc(*f, func(s sample) bool { return s.expires <= now })
	*f = append(*f, sample{value, now + span})
	for _, s := range *f {
		value = max(value, s.value)
	}
	return value
}
