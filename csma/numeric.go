package csma

import "math"

// bisect returns the point in [low, high] where below stops being true.
func bisect(low, high float64, below func(float64) bool) float64 {
	for {
		middle := (low + high) / 2
		if middle <= low || middle >= high {
			return middle
		}
		if below(middle) {
			low = middle
		} else {
			high = middle
		}
	}
}

// fixedPoint returns the x in [0, high] at which a falling f has f(x) = x. It uses
// false position with the Illinois step, which needs a fifth of bisection's calls:
// most routers have no floating-point unit.
func fixedPoint(high float64, f func(float64) float64) float64 {
	a, b := 0.0, high
	missA, missB := f(a)-a, f(b)-b
	for range 100 {
		if math.Abs(missB) <= 1e-8*b || missA == missB {
			break
		}
		x := b - missB*(b-a)/(missB-missA)
		miss := f(x) - x
		if (miss < 0) == (missB < 0) {
			missA /= 2
		} else {
			a, missA = b, missB
		}
		b, missB = x, miss
	}
	return b
}

// lambertW0 returns the principal branch of Lambert's W on [−1/e, 0].
// Bisection stays reliable at the branch point, where a long τ_F puts z.
func lambertW0(z float64) float64 {
	return -bisect(0, 1, func(v float64) bool { return v*math.Exp(-v) < -z })
}
