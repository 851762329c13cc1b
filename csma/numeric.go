package csma

import "math"

// bisect returns the point in [low, high] where below stops being true.
func bisect(low, high, tolerance float64, below func(float64) bool) float64 {
	for {
		middle := (low + high) / 2
		if high-low <= tolerance*middle || middle <= low || middle >= high {
			return middle
		}
		if below(middle) {
			low = middle
		} else {
			high = middle
		}
	}
}

// exact is the tolerance that leaves only rounding error.
const exact = 1e-15

// lambertW0 returns the principal branch of Lambert's W on [−1/e, 0].
// Bisection stays reliable at the branch point, where a long τ_F puts z.
func lambertW0(z float64) float64 {
	return -bisect(0, 1, exact, func(v float64) bool { return v*math.Exp(-v) < -z })
}
