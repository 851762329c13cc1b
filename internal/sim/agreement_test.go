package sim_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// compare returns the simulated λ, and the large-n and finite-n forms' relative errors.
func compare(t *testing.T, n csma.Network, exponent radio.Exponent, cutoff int) (largeN, finiteN float64) {
	t.Helper()
	channel := sim.New(sim.Config{
		Seed: 1, Capture: n.Receiver == csma.Capture, Threshold: float64(n.Threshold),
		SuccessSlots: n.Timing.Success, FailureSlots: n.Timing.Failure,
		Groups: []sim.Group{{Stations: n.Nodes, RateMbps: 65, SNRdB: float64(n.SNR.Decibels()), UpMbps: sim.Saturated}},
	})
	if err := channel.Apply(radio.Windows{Clients: radio.Window{Min: exponent.CW(), Max: (exponent + radio.Exponent(cutoff)).CW()}}); err != nil {
		t.Fatal(err)
	}
	channel.Run(2 * time.Second)
	delivered := channel.Run(40 * time.Second)
	simulated := delivered.Up * n.Timing.Success * 9 / float64(delivered.Span.Microseconds())

	window := float64(exponent.CW()) + 1
	state, err := n.AtWindow(window, csma.Doubling(cutoff))
	if err != nil {
		t.Fatal(err)
	}
	slots, err := csma.Cell{Receiver: n.Receiver, Nodes: float64(n.Nodes), SNR: n.SNR, Threshold: n.Threshold,
		Timing: n.Timing, Clients: csma.Contender{Window: window, Cutoff: cutoff}}.Solve()
	if err != nil {
		t.Fatal(err)
	}
	largeN, finiteN = state.Throughput/simulated-1, slots.Throughput()/simulated-1
	t.Logf("W %4.0f: simulated %.4f, large-n %+.1f%%, finite-n %+.1f%%", window, simulated, 100*largeN, 100*finiteN)
	return largeN, finiteN
}

func TestAgreementAtThePapersSettings(t *testing.T) {
	for _, n := range []csma.Network{
		{Receiver: csma.Collision, SNR: 10, Threshold: 10},
		{Receiver: csma.Capture, SNR: 10, Threshold: 10},
		{Receiver: csma.Capture, SNR: 0.1, Threshold: 0.1},
	} {
		n.Nodes, n.Timing = 20, csma.PaperTiming()
		t.Run(fmt.Sprintf("%s at mu %g", n.Receiver, n.Threshold), func(t *testing.T) {
			for exponent := radio.Exponent(1); exponent <= 9; exponent++ {
				if largeN, finiteN := compare(t, n, exponent, 6); math.Abs(largeN) > 0.06 || math.Abs(finiteN) > 0.04 {
					t.Errorf("the model is off at W = 2^%d", exponent)
				}
			}
		})
	}
}

func TestTheLargeNFormDepartsWithFewNodes(t *testing.T) {
	for nodes, least := range map[int]float64{1: 0.04, 2: 0.03} {
		n := csma.Network{Receiver: csma.Collision, Nodes: nodes, SNR: 1000, Threshold: 10, Timing: csma.PaperTiming()}
		if largeN, finiteN := compare(t, n, 4, 6); largeN > -least || math.Abs(finiteN) > 0.01 {
			t.Errorf("%d nodes: want the large-n form low by %v, and the finite-n form right", nodes, least)
		}
	}
}
