// Package csma computes the throughput of a saturated CSMA network under Rayleigh
// fading, after X. Sun and L. Dai, "Throughput Analysis of CSMA: Technical Report".
//
// [Network] gives the paper's large-n results, [Cell] the finite-n form that is
// safe to decide with, and [Link] the DCF timing that both take as input.
//
// Every SNR and threshold is a linear [Ratio]: write Decibels(20).Linear() for 20 dB.
// Windows and τ are in slots, and a throughput λ is a share of the time, which
// [Timing.Mbps] converts. Invalid parameters return an error, and no result of a model is NaN or infinite.
package csma

import (
	"fmt"
	"math"
)

// Receiver is the rule by which overlapping frames are decoded.
type Receiver string

const (
	// Collision decodes a frame only if it is alone and its SNR exceeds μ.
	Collision Receiver = "collision"
	// Capture decodes every frame whose SINR exceeds μ.
	Capture Receiver = "capture"
)

// Validate returns an error unless r is one of the two receivers.
func (r Receiver) Validate() error {
	if r != Collision && r != Capture {
		return fmt.Errorf("unknown model %q: use %q or %q", string(r), Collision, Capture)
	}
	return nil
}

// harm returns c: the probability that one more overlapping frame is fatal.
func (r Receiver) harm(threshold Ratio) float64 {
	if r == Capture {
		return float64(threshold / (1 + threshold))
	}
	return 1
}

// Ratio is a linear power ratio, and not decibels: 100 is 20 dB.
type Ratio float64

// Decibels is a logarithmic power ratio.
type Decibels float64

// Linear converts d to a linear ratio.
func (d Decibels) Linear() Ratio { return Ratio(math.Pow(10, float64(d)/10)) }

// Decibels converts r to decibels.
func (r Ratio) Decibels() Decibels { return Decibels(10 * math.Log10(float64(r))) }

// ThresholdFor returns μ = 2^R − 1, the SNR that R bit/s/Hz needs.
func ThresholdFor(bitsPerHertz float64) Ratio { return Ratio(math.Expm1(bitsPerHertz * math.Ln2)) }

// MaxNodes is the number of association IDs in 802.11.
const MaxNodes = 2007

// within returns an error unless low ≤ value ≤ high, which NaN never is.
func within(name string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %g: use a value from %g to %g", name, value, low, high)
}

// firstError keeps a message to one line where several checks fail.
func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

func validateChannel(r Receiver, nodes float64, snr, threshold Ratio, t Timing, longestFailure float64) error {
	return firstError(
		r.Validate(),
		within("the number of stations", nodes, 1, MaxNodes),
		within("the SNR in dB", float64(snr.Decibels()), -100, 200),
		within("the threshold mu", float64(threshold), 1e-9, 1e9),
		within("tau_T", t.Success, 1, 1e7),
		within("tau_F", t.Failure, 0, longestFailure),
	)
}
