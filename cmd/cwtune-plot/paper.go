package main

import (
	"fmt"
	"image/color"
	"math"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The paper's case study.
const paperNodes, paperCutoff = 20, 6

// sweep evaluates f at points spaced evenly on a logarithmic axis.
func sweep(from, to float64, f func(float64) (float64, error)) (plotter.XYs, error) {
	points := make(plotter.XYs, 121)
	for i := range points {
		x := from * math.Pow(to/from, float64(i)/float64(len(points)-1))
		y, err := f(x)
		if err != nil {
			return nil, err
		}
		points[i] = plotter.XY{X: x, Y: y}
	}
	return points, nil
}

func thresholdFigure() (figure, error) {
	p := newPanel("Model: greatest throughput, n = 20, ρ = 10 dB", "decoding threshold μ", "λ max (packets per τ_T)")
	for _, c := range []struct {
		timing csma.Timing
		colour color.Color
	}{
		{csma.PaperTiming(), blue}, {csma.Timing{Success: 10, Failure: 10}, orange}, {csma.Timing{Success: 10, Failure: 1}, green},
	} {
		for _, receiver := range []csma.Receiver{csma.Capture, csma.Collision} {
			points, err := sweep(0.01, 30, func(mu float64) (float64, error) {
				n := csma.Network{Receiver: receiver, Nodes: paperNodes, SNR: 10, Threshold: csma.Ratio(mu), Timing: c.timing}
				best, err := n.Optimum(csma.Doubling(paperCutoff))
				return best.Throughput, err
			})
			if err != nil {
				return figure{}, err
			}
			addLine(p, fmt.Sprintf("%s, a = %.3g, x = %.4g", receiver, c.timing.A(), c.timing.X()), points, c.colour, receiver == csma.Collision)
		}
	}
	logAxis(&p.X, 0.01, 0.1, 1, 10)
	logAxis(&p.Y, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
	p.Y.Max = 20
	return figure{panels: [][]*plot.Plot{{p}}, width: 9 * vg.Inch, legendWidth: 2.7 * vg.Inch, height: 4.5 * vg.Inch}, nil
}

func windowFigure() (figure, error) {
	var panels [][]*plot.Plot
	for _, n := range []csma.Network{
		{Receiver: csma.Collision, SNR: 10, Threshold: 10},
		{Receiver: csma.Capture, SNR: 10, Threshold: 10},
		{Receiver: csma.Capture, SNR: 0.1, Threshold: 0.1},
	} {
		n.Nodes, n.Timing = paperNodes, csma.PaperTiming()
		p, err := windowPanel(n)
		if err != nil {
			return figure{}, err
		}
		panels = append(panels, []*plot.Plot{p})
	}
	return figure{panels: panels, width: 8 * vg.Inch, height: 8 * vg.Inch, legendWidth: 1.8 * vg.Inch}, nil
}

func windowPanel(n csma.Network) (*plot.Plot, error) {
	backoff := csma.Doubling(paperCutoff)
	curve, err := sweep(1, 512, func(window float64) (float64, error) {
		s, err := n.AtWindow(window, backoff)
		return s.Throughput, err
	})
	if err != nil {
		return nil, err
	}
	best, err := n.Optimum(backoff)
	if err != nil {
		return nil, err
	}
	// Where even W = 1 is too slow, the theorem's maximum lies above this curve.
	peak, err := n.AtWindow(best.Window, backoff)
	if err != nil {
		return nil, err
	}
	var simulated plotter.XYs
	for exponent := range radio.Exponent(10) {
		throughput, err := simulate(n, radio.Window{Min: exponent.CW(), Max: (exponent + paperCutoff).CW()})
		if err != nil {
			return nil, err
		}
		simulated = append(simulated, plotter.XY{X: float64(exponent.CW()) + 1, Y: throughput})
	}

	p := newPanel(fmt.Sprintf("%s, ρ = %.0f dB, μ = %g", n.Receiver, n.SNR.Decibels(), n.Threshold), "first window W", "λ (packets per τ_T)")
	addLine(p, "model", curve, blue, false)
	addPoints(p, "built-in simulator", simulated, orange, draw.CircleGlyph{}, 3)
	addPoints(p, fmt.Sprintf("optimum, W = %.1f", best.Window), plotter.XYs{{X: best.Window, Y: peak.Throughput}}, red, draw.PyramidGlyph{}, 5)
	logAxis(&p.X, 1, 4, 16, 64, 256)
	p.Y.Min, p.Y.Max = 0, 1.1*p.Y.Max
	return p, nil
}

// simulate returns λ from the built-in simulator.
func simulate(n csma.Network, w radio.Window) (float64, error) {
	channel := sim.New(sim.Config{
		Seed: 1, Capture: n.Receiver == csma.Capture, Threshold: float64(n.Threshold),
		SuccessSlots: n.Timing.Success, FailureSlots: n.Timing.Failure,
		Groups: []sim.Group{{Stations: n.Nodes, RateMbps: 65, SNRdB: float64(n.SNR.Decibels()), UpMbps: sim.Saturated}},
	})
	err := channel.Apply(radio.Windows{Clients: w})
	channel.Run(2 * time.Second)
	delivered := channel.Run(40 * time.Second)
	return delivered.Up * n.Timing.Success * n.Timing.Slot.Seconds() / delivered.Span.Seconds(), err
}
