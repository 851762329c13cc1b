package csma

import "math"

// A Contender is a node's backoff: a first window W = CWmin + 1 that doubles
// up to Cutoff times.
type Contender struct {
	Window float64
	Cutoff int
}

func (c Contender) validate() error {
	return firstError(within("the window", c.Window, 1, 1e12), within("the cutoff", float64(c.Cutoff), 0, maxCutoff))
}

// attempt returns t = 2/(1 + W·S(p)): the probability of sending in a slot,
// for a node whose attempts succeed with probability success.
func (c Contender) attempt(success float64) float64 {
	stretch, reach := 0.0, 1.0
	for range c.Cutoff {
		stretch += success * reach
		reach *= 2 * (1 - success)
	}
	return 2 / (1 + c.Window*(stretch+reach))
}

// A Cell is the model without the large-n limit, so it holds down to one node.
// Beside the clients it may have an access point with a backoff of its own.
type Cell struct {
	Receiver  Receiver
	Nodes     float64 // an estimate, so it need not be whole
	SNR       Ratio   // ρ: linear, not dB
	Threshold Ratio   // μ: linear, not dB
	Timing    Timing
	Clients   Contender
	// AP is the zero value for an access point that has nothing to send.
	AP Contender
}

// Slots describes a cell's steady state. A slot is idle, a success or a failure.
type Slots struct {
	Idle, Success, Failure float64 // probabilities, which add up to 1
	// ClientAttempt is t, and ClientSuccess is p, for one client.
	ClientAttempt, ClientSuccess float64
	// Uplink and Downlink are λ for the clients together and for the access point.
	Uplink, Downlink float64
}

// Throughput returns λ for the whole cell.
func (s Slots) Throughput() float64 { return s.Uplink + s.Downlink }

// Solve returns the cell's steady state.
func (c Cell) Solve() (Slots, error) {
	apSends := c.AP != Contender{}
	// Among frames of unequal length, a failure outlasts the mean success.
	err := firstError(validateChannel(c.Receiver, c.Nodes, c.SNR, c.Threshold, c.Timing, 10*c.Timing.Success), c.Clients.validate())
	if err == nil && apSends {
		err = c.AP.validate()
	}
	if err != nil {
		return Slots{}, err
	}

	fades, harm := math.Exp(-float64(c.Threshold/c.SNR)), c.Receiver.harm(c.Threshold)
	var s Slots
	var apAttempt, apSuccess float64
	respond := func(attempt float64) float64 {
		amongClients := fades * math.Pow(1-harm*attempt, c.Nodes-1)
		if apSends {
			apSuccess = amongClients * (1 - harm*attempt)
			apAttempt = c.AP.attempt(apSuccess)
		}
		s.ClientSuccess = amongClients * (1 - harm*apAttempt)
		return c.Clients.attempt(s.ClientSuccess)
	}
	s.ClientAttempt = respond(fixedPoint(c.Clients.attempt(1), respond))

	up, down := c.Nodes*s.ClientAttempt*s.ClientSuccess, apAttempt*apSuccess
	s.Idle = math.Pow(1-s.ClientAttempt, c.Nodes) * (1 - apAttempt)
	// Exact for μ ≥ 1, where a slot yields at most one frame; else an upper bound.
	s.Success = min(up+down, 1-s.Idle)
	s.Failure = 1 - s.Idle - s.Success
	if cycle := s.Idle + s.Success*c.Timing.Success + s.Failure*c.Timing.Failure; cycle > 0 {
		s.Uplink, s.Downlink = up*c.Timing.Success/cycle, down*c.Timing.Success/cycle
	}
	return s, nil
}
