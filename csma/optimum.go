package csma

import "math"

// An Optimum is the steady state of greatest throughput, and how to reach it.
type Optimum struct {
	State
	// Window is W*, for [Network.AtWindow]. It is 1 where even that is too slow.
	Window float64
	// Probability is q₀*, for [Network.AtProbability], and likewise at most 1.
	Probability float64
}

// Optimum applies Theorem 1 (collision) or Theorem 2 (capture).
func (n Network) Optimum(q Backoff) (Optimum, error) {
	if err := firstError(n.validate(), q.validate()); err != nil {
		return Optimum{}, err
	}
	best := n.bestUnderCapture
	if n.Receiver == Collision {
		best = n.bestUnderCollision
	}
	s := n.state(best())
	each, stretch := s.Attempts/float64(n.Nodes), q.stretch(s.Success)
	// The paper prints W* multiplied by S(p). Solving its steady state divides by it.
	return Optimum{State: s, Window: max(1, (2/each-1)/stretch), Probability: min(1, each*stretch)}, nil
}

// bestUnderCollision returns −ln ψ* from Theorem 1, which is 1 + W₀(−1/(e·(1 + 1/x))).
func (n Network) bestUnderCollision() float64 {
	x := n.Timing.X()
	return 1 + lambertW0(-x/(math.E*(1+x)))
}

// bestUnderCapture returns −ln ψ* from Theorem 2: the first G at which throughput
// stops rising, or n if it never does (μ < μ₀). With few nodes the equations can
// rise again near G = n, but that peak is an artefact of the large-n limit.
func (n Network) bestUnderCapture() float64 {
	nodes := float64(n.Nodes)
	for low, high := 0.0, 1e-4; low < nodes; low, high = high, min(nodes, 1.2*high) {
		if !n.rising(high) {
			return bisect(low, high, n.rising)
		}
	}
	return nodes
}

// rising reports whether dλ/dG > 0 under capture: the sign of the paper's f(ψ).
func (n Network) rising(attempts float64) bool {
	each := attempts / float64(n.Nodes)
	failSlope := n.allFail(n.Nodes-1, each, 1) - n.allFail(n.Nodes-1, each, 0)
	cycleSlope := math.Exp(-attempts) - (1-n.Timing.Failure/n.Timing.Success)*failSlope
	return (1-Capture.harm(n.Threshold)*attempts)*n.cycle(attempts) > attempts*cycleSlope
}

// CriticalThreshold returns μ₀ of Theorem 2, about 1/(n − 1). Below it a capture
// receiver does best when every node sends in every slot. The network's own
// Receiver and Threshold play no part. With one node it is +Inf.
func (n Network) CriticalThreshold() (Ratio, error) {
	n.Receiver, n.Threshold = Capture, 1
	if err := n.validate(); err != nil {
		return 0, err
	}
	if n.Nodes == 1 {
		return Ratio(math.Inf(1)), nil
	}
	nodes := float64(n.Nodes)
	risingAtFullLoad := func(threshold float64) bool {
		n.Threshold = Ratio(threshold)
		return n.rising(nodes)
	}
	high := 0.5 / nodes
	for high < 1e9 && risingAtFullLoad(high) {
		high *= 1.2
	}
	return Ratio(bisect(0, high, risingAtFullLoad)), nil
}
