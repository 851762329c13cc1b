package csma_test

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"testing"

	"github.com/cwtune/cwtune/csma"
	"pgregory.net/rapid"
)

// Properties repeat, unless -rapid.seed asks for another seed.
var _ = flag.Set("rapid.seed", "80211")

func near(t *testing.T, name string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g", name, got, want)
	}
}

func must[T csma.State | csma.Optimum | csma.Slots | csma.Ratio | csma.Timing | csma.Airtime](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func paperNetwork(r csma.Receiver) csma.Network {
	return csma.Network{Receiver: r, Nodes: 20, SNR: 10, Threshold: 10, Timing: csma.Timing{Success: 40.44, Failure: 34.36}}
}

func TestReferenceVectors(t *testing.T) {
	var cases []struct {
		In struct {
			Model    csma.Receiver
			Stations int
			SNR      csma.Decibels `json:"snr_db"`
			Mu       csma.Ratio
			TauT     float64 `json:"tau_t"`
			TauF     float64 `json:"tau_f"`
			Cutoff   int
			Window   float64
		}
		Want map[string]float64
	}
	data, err := os.ReadFile("testdata/model-vectors.json")
	if err == nil {
		err = json.Unmarshal(data, &cases)
	}
	if err != nil || len(cases) != 33 {
		t.Fatalf("read %d cases: %v", len(cases), err)
	}
	for _, c := range cases {
		t.Run(string(c.In.Model), func(t *testing.T) {
			n := csma.Network{Receiver: c.In.Model, Nodes: c.In.Stations, SNR: c.In.SNR.Linear(), Threshold: c.In.Mu,
				Timing: csma.Timing{Success: c.In.TauT, Failure: c.In.TauF}}
			best := must(n.Optimum(csma.Doubling(c.In.Cutoff)))
			at := must(n.AtWindow(c.In.Window, csma.Doubling(c.In.Cutoff)))
			near(t, "lambda_max", best.Throughput, c.Want["lambda_max"], 1e-5)
			near(t, "w_opt", best.Window, c.Want["w_opt"], 1e-4)
			near(t, "p", at.Success, c.Want["p"], 1e-5)
			near(t, "lambda", at.Throughput, c.Want["lambda"], 1e-5)
		})
	}
}

func TestTheoremConstants(t *testing.T) {
	best := must(paperNetwork(csma.Collision).Optimum(csma.Doubling(6)))
	near(t, "ψ*", math.Exp(-best.Attempts), 0.8018753, 1e-6)
	near(t, "sum rate", best.SumRate, 0.3210873*math.Log2(11), 1e-5)

	// α as the paper prints it, in terms of p.
	a, x, p := 1/40.44, 34.36, best.Success
	near(t, "α", best.Idle, a/((x+1)*a-(1-a*x)*p*(1+math.Log(p))-a*x*math.E*p), 1e-9)

	n := paperNetwork(csma.Capture)
	critical := must(n.CriticalThreshold())
	near(t, "μ₀", float64(critical), 0.0526333, 1e-5)
	for factor, wantFull := range map[csma.Ratio]bool{0.99: true, 1.01: false} {
		n.Threshold = critical * factor
		if g := must(n.Optimum(csma.Doubling(6))).Attempts; (g == 20) != wantFull {
			t.Errorf("at %v·μ₀, G* = %v", factor, g)
		}
	}
}

func TestEveryBackoffSequenceReachesTheSameOptimum(t *testing.T) {
	for _, r := range []csma.Receiver{csma.Collision, csma.Capture} {
		n := paperNetwork(r)
		want := must(n.Optimum(csma.Doubling(6))).Throughput
		for _, q := range []csma.Backoff{{1}, {1, 1, 0.5}, {1, 0.5, 1.0 / 3, 0.25}} {
			best := must(n.Optimum(q))
			near(t, "λ at q₀*", must(n.AtProbability(best.Probability, q)).Throughput, want, 1e-9)
			near(t, "λ at W*", must(n.AtWindow(best.Window, q)).Throughput, want, 1e-9)
		}
	}
}

func TestSuccessOfOneHalf(t *testing.T) {
	// S(½) = 1 + K/2, which gives the window at which p is exactly ½.
	n := paperNetwork(csma.Collision)
	n.SNR = 1e20
	near(t, "p", must(n.AtWindow((40/math.Ln2-1)/4, csma.Doubling(6))).Success, 0.5, 1e-12)
}

func TestCell(t *testing.T) {
	cell := csma.Cell{Receiver: csma.Collision, Nodes: 1, SNR: 1e12, Threshold: 1,
		Timing: csma.Timing{Success: 400, Failure: 390}, Clients: csma.Contender{Window: 16, Cutoff: 6}}
	near(t, "a lone node's λ", must(cell.Solve()).Throughput(), 400/407.5, 1e-6)

	cell.Nodes = 10
	ten := must(cell.Solve())
	cell.Nodes, cell.AP = 9, cell.Clients
	withAP := must(cell.Solve())
	near(t, "λ with the AP as a tenth node", withAP.Throughput(), ten.Throughput(), 1e-5)
	near(t, "the AP's share", withAP.Downlink, ten.Throughput()/10, 1e-5)

	cell.Nodes, cell.AP, cell.Clients.Window = 2000, csma.Contender{}, 4096
	limit := csma.Network{Receiver: csma.Collision, Nodes: 2000, SNR: cell.SNR, Threshold: 1, Timing: cell.Timing}
	near(t, "λ for many nodes", must(cell.Solve()).Throughput(), must(limit.AtWindow(4096, csma.Doubling(6))).Throughput, 5e-3)
}

func TestTheSpuriousCapturePeakIsAvoided(t *testing.T) {
	n := csma.Network{Receiver: csma.Capture, Nodes: 5, SNR: csma.Decibels(25).Linear(), Threshold: 8.5,
		Timing: csma.Timing{Success: 460, Failure: 10}}
	if best := must(n.Optimum(csma.Doubling(6))); best.Throughput > 1.1 {
		t.Errorf("optimum = %+v", best)
	}
}

func TestResultsAreFiniteOverTheWholeRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		success := rapid.Float64Range(1, 2000).Draw(t, "tauT")
		n := csma.Network{
			Receiver:  rapid.SampledFrom([]csma.Receiver{csma.Collision, csma.Capture}).Draw(t, "receiver"),
			Nodes:     rapid.IntRange(1, csma.MaxNodes).Draw(t, "n"),
			SNR:       csma.Decibels(rapid.Float64Range(-20, 70).Draw(t, "snr")).Linear(),
			Threshold: csma.Decibels(rapid.Float64Range(-30, 40).Draw(t, "mu")).Linear(),
			Timing:    csma.Timing{Success: success, Failure: success * rapid.Float64Range(0, 1).Draw(t, "ax")},
		}
		c := csma.Contender{Window: rapid.Float64Range(1, 32768).Draw(t, "W"), Cutoff: rapid.IntRange(0, 10).Draw(t, "K")}
		at, best := must(n.AtWindow(c.Window, csma.Doubling(c.Cutoff))), must(n.Optimum(csma.Doubling(c.Cutoff)))
		slots := must(csma.Cell{Receiver: n.Receiver, Nodes: float64(n.Nodes), SNR: n.SNR, Threshold: n.Threshold,
			Timing: n.Timing, Clients: c}.Solve())
		for i, v := range []float64{at.Throughput, at.Idle, at.Success, best.Throughput, best.Window, slots.Throughput()} {
			if !(v >= 0) || math.IsInf(v, 0) {
				t.Fatalf("result %d is %v", i, v)
			}
		}
		harm := map[csma.Receiver]float64{csma.Collision: 1, csma.Capture: float64(n.Threshold / (1 + n.Threshold))}[n.Receiver]
		if p := math.Exp(-float64(n.Threshold/n.SNR)) * math.Pow(1-harm*slots.ClientAttempt, float64(n.Nodes-1)); math.Abs(p-slots.ClientSuccess) > 1e-6 {
			t.Fatalf("%+v is no steady state: p = %v", slots, p)
		}
		if n.Receiver == csma.Collision && at.Throughput > best.Throughput*(1+1e-6) {
			t.Fatalf("λ = %v exceeds the optimum %v", at.Throughput, best.Throughput)
		}
		if n.Threshold >= 1 && slots.Throughput() > 1+1e-9 {
			t.Fatalf("finite-n λ = %v", slots.Throughput())
		}
	})
}

func TestInvalidParameters(t *testing.T) {
	for name, spoil := range map[string]func(*csma.Network, *csma.Backoff){
		"receiver":    func(n *csma.Network, _ *csma.Backoff) { n.Receiver = "magic" },
		"no nodes":    func(n *csma.Network, _ *csma.Backoff) { n.Nodes = 0 },
		"NaN SNR":     func(n *csma.Network, _ *csma.Backoff) { n.SNR = csma.Ratio(math.NaN()) },
		"negative μ":  func(n *csma.Network, _ *csma.Backoff) { n.Threshold = -1 },
		"τ_F > τ_T":   func(n *csma.Network, _ *csma.Backoff) { n.Timing.Failure = 50 },
		"infinite τ":  func(n *csma.Network, _ *csma.Backoff) { n.Timing.Success = math.Inf(1) },
		"negative K":  func(_ *csma.Network, q *csma.Backoff) { *q = csma.Doubling(-1) },
		"rising Q":    func(_ *csma.Network, q *csma.Backoff) { *q = csma.Backoff{1, 2} },
		"Q(0) is not": func(_ *csma.Network, q *csma.Backoff) { *q = csma.Backoff{0.5} },
	} {
		n, q := paperNetwork(csma.Capture), csma.Doubling(6)
		spoil(&n, &q)
		_, optimumErr := n.Optimum(q)
		if _, err := n.AtWindow(16, q); err == nil || optimumErr == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
