package csma

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// A Network is the paper's setting: equal nodes that always have a frame to send.
// Its results are limits for many nodes; use [Cell] for few.
type Network struct {
	Receiver  Receiver
	Nodes     int   // n
	SNR       Ratio // ρ, the mean at the receiver: linear, not dB
	Threshold Ratio // μ, the SNR needed to decode: linear, not dB
	Timing    Timing
}

// A State is a network's steady state.
type State struct {
	Attempts   float64 // G = −ln ψ, per idle slot
	Success    float64 // p, for one attempt
	Idle       float64 // α, the probability of sensing the channel idle
	Throughput float64 // λ, in packets per τ_T
	SumRate    float64 // λ·log₂(1 + μ), in bit/s/Hz
}

// AtWindow returns the steady state when a node that has failed i times draws
// its backoff from a window of window/Q(i) slots. For 802.11, window is CWmin + 1.
func (n Network) AtWindow(window float64, q Backoff) (State, error) {
	if err := firstError(n.validate(), q.validate(), within("the window", window, 1, 1e12)); err != nil {
		return State{}, err
	}
	return n.settle(func(p float64) float64 { return 2 / (1 + window*q.stretch(p)) }), nil
}

// AtProbability returns the steady state when a node that has failed i times
// attempts in each idle slot with probability initial·Q(i).
func (n Network) AtProbability(initial float64, q Backoff) (State, error) {
	if err := firstError(n.validate(), q.validate(), within("the attempt probability", initial, 1e-12, 1)); err != nil {
		return State{}, err
	}
	return n.settle(func(p float64) float64 { return initial / q.stretch(p) }), nil
}

func (n Network) validate() error {
	return validateChannel(n.Receiver, float64(n.Nodes), n.SNR, n.Threshold, n.Timing, n.Timing.Success)
}

// settle solves G = n·attempt(p(G)). The right side falls with G: one root.
func (n Network) settle(attempt func(success float64) float64) State {
	nodes := float64(n.Nodes)
	return n.state(bisect(0, nodes, func(g float64) bool { return g < nodes*attempt(n.success(g)) }))
}

// clear returns e: the probability that a lone frame survives fading.
func (n Network) clear() float64 { return math.Exp(-float64(n.Threshold / n.SNR)) }

func (n Network) success(attempts float64) float64 {
	return n.clear() * math.Exp(-n.Receiver.harm(n.Threshold)*attempts)
}

func (n Network) state(attempts float64) State {
	p, cycle := n.success(attempts), n.cycle(attempts)
	throughput := p * attempts / cycle
	return State{
		Attempts: attempts, Success: p, Idle: n.Timing.A() / cycle,
		Throughput: throughput, SumRate: throughput * math.Log2(1+float64(n.Threshold)),
	}
}

// cycle returns a/α: the mean time from one idle slot to the next, in units of τ_T.
func (n Network) cycle(attempts float64) float64 {
	a, ax := n.Timing.A(), n.Timing.Failure/n.Timing.Success
	busy := -math.Expm1(-attempts)
	if n.Receiver == Collision {
		return a + ax*busy + (1-ax)*n.success(attempts)*attempts
	}
	// The paper takes busy from a Poisson count and F from a binomial one. With
	// few nodes F can so exceed busy, which would make the cycle negative.
	return a + busy - (1-ax)*min(busy, n.allFail(n.Nodes, attempts/float64(n.Nodes), 0))
}

// allFail returns the probability that a slot has attempts and the capture receiver
// decodes none, when nodes attempt with probability each beside sure certain ones.
// With sure at zero it is the paper's F.
func (n Network) allFail(nodes int, each float64, sure int) float64 {
	lost := func(senders int) float64 {
		if senders == 0 {
			return 0
		}
		return math.Pow(1-n.clear()*math.Pow(1+float64(n.Threshold), float64(1-senders)), float64(senders))
	}
	if each >= 1 {
		return lost(nodes + sure)
	}
	sum, logEach, logQuiet := 0.0, math.Log(each), math.Log1p(-each)
	for i := 0; i <= nodes; i++ {
		weight := math.Exp(combin.LogGeneralizedBinomial(float64(nodes), float64(i)) +
			float64(i)*logEach + float64(nodes-i)*logQuiet)
		if weight < 1e-18 && float64(i) > each*float64(nodes) {
			break
		}
		sum += weight * lost(i+sure)
	}
	return sum
}
