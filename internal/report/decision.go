package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// Describe returns a decision as one line for people.
func Describe(d *radio.Decision) string {
	if d.Estimate == nil {
		return fmt.Sprintf("%v; %s", d.Windows, d.Reason)
	}
	return fmt.Sprintf("%s; %s; %v; %s", modelInputs(d.Estimate), goodput(*d.MeasuredMbps, d.PredictedMbps), d.Windows, d.Reason)
}

func nodes(e *radio.Estimate) int { return max(1, int(math.Round(e.Contenders))) }

// OptimalWindow returns the paper's large-n W* for a window that doubles as stock's does, or zero.
// It is what `cwtune solve` gives for the same inputs. Under capture it costs too much for every poll.
func OptimalWindow(e *radio.Estimate) float64 {
	network := csma.Network{
		Receiver: csma.Receiver(e.Model), Nodes: nodes(e), SNR: csma.Decibels(e.SNRdB).Linear(), Threshold: csma.Ratio(e.Threshold),
		Timing: csma.Timing{Success: e.SuccessSlots, Failure: e.FailureSlots},
	}
	best, _ := network.Optimum(csma.Doubling(radio.DefaultStock().Clients.Doublings())) // inputs that it refuses give zero
	return best.Window
}

func modelInputs(e *radio.Estimate) string {
	words := fmt.Sprintf("%s model: n %d, rho %.4g dB, mu %.4g, tau_T %.4g, tau_F %.4g, a %.3g, x %.4g",
		e.Model, nodes(e), e.SNRdB, e.Threshold, e.SuccessSlots, e.FailureSlots, e.A, e.X)
	if window := OptimalWindow(e); window > 0 {
		words += fmt.Sprintf(", optimal W %.4g", window)
	}
	return words
}

// goodput leaves out a prediction that is not known.
func goodput(measured float64, p *radio.Prediction) string {
	var known []string
	if p.Chosen > 0 {
		known = append(known, fmt.Sprintf("%.1f as chosen", p.Chosen))
	}
	if p.Stock > 0 {
		known = append(known, fmt.Sprintf("%.1f at stock", p.Stock))
	}
	words := fmt.Sprintf("%.1f Mbit/s measured", measured)
	if len(known) > 0 {
		words += "; predicted " + strings.Join(known, ", ")
	}
	return words
}
