package estimator

import (
	"math"
	"time"
)

const (
	// Backlogged stations win equal shares of the accesses in the long run, but
	// backoff is unfair in the short run. One that wins fullShare of what a
	// typical busy station does counts in full, and a trickle counts for nothing.
	fullShare = 0.15
	// memoryAccesses is how many of a typical station's accesses the count looks back over:
	// several seconds when frames are long, and under one when they are short.
	memoryAccesses = 30
	// New windows share the channel out anew, so little of the past is kept then.
	keptAcrossWindows = 0.25
)

// contenders weighs each station and returns n. It needs the last count, and the
// frames per access, to turn packets into accesses.
func (t *stationTable) contenders(last, frames float64, interval time.Duration, newWindows bool) float64 {
	accesses := func(s *station) float64 {
		link := linkFor(s.up.rate, s.up.bytes/max(s.up.packets, 1e-9))
		return s.up.packets / min(frames, link.MaxFrames())
	}
	var total, totalSquares float64
	for _, s := range t.current {
		s.weight = accesses(s)
		total += s.weight
		totalSquares += s.weight * s.weight
	}
	keep := 0.0 // with not even one access each, they have stopped
	if total > 0 && total*interval.Seconds() >= last {
		keep = math.Exp(-max(t.typical, totalSquares/total) * interval.Seconds() / memoryAccesses)
	}
	if newWindows {
		keep = min(keep, keptAcrossWindows)
	}

	var sum, squares float64
	for _, s := range t.current {
		s.activity = keep*s.activity + (1-keep)*s.weight
		sum += s.activity
		squares += s.activity * s.activity
	}
	const tiny = 1e-9
	t.typical = max(tiny, squares/max(tiny, sum))
	var n float64
	for _, s := range t.current {
		relative := s.activity / (fullShare * t.typical)
		s.weight = min(1, relative*relative)
		n += s.weight
	}
	return n
}
