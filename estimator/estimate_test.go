package estimator_test

import (
	"testing"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// In ns-3, these 19 TCP uploads deliver 10.7 Mbit/s at CWmin 127, and 11.1 at 255.
func TestAcknowledgementsOfLoneFramesDoNotHoldTheWindowDown(t *testing.T) {
	link := csma.Link{Standard: csma.A, RateMbps: 18, FrameBytes: 1538, Frames: 1, AIFSN: 3}
	timing, err := link.Timing()
	if err != nil {
		t.Fatal(err)
	}
	e := estimator.Estimate{Contenders: 19, Receiver: csma.Collision, SNR: 40, Threshold: 1, Link: link, Timing: timing, Crowd: estimator.Crowd{Acknowledged: 1}}
	at := func(cw radio.CW) float64 {
		w := radio.DefaultStock()
		w.Clients.Min = cw
		return e.Predict(w).Total()
	}
	if gain := at(255)/at(127) - 1; gain < 0.02 || gain > 0.08 {
		t.Errorf("255 is predicted to deliver %.1f%% more than 127", 100*gain)
	}
}

// At 65 Mbit/s, a TXOP limit of 2016 µs leaves a third of a full A-MPDU, so each access's overhead counts thrice.
func TestAChangeAllowsForTheTXOPLimit(t *testing.T) {
	link := csma.Link{Standard: csma.AC, RateMbps: 65, FrameBytes: 1538, Frames: 28, AIFSN: 3}
	timing, err := link.Timing()
	if err != nil {
		t.Fatal(err)
	}
	timing.Failure = 0.1 * timing.Success
	e := estimator.Estimate{InForce: radio.DefaultStock(), Contenders: 12, Receiver: csma.Collision, SNR: 40, Threshold: 1, Link: link, Timing: timing, BusyAirtime: new(0.97)}
	limited := e.InForce
	limited.Clients.TXOPLimit = 2016
	if same, change := e.Change(e.InForce), e.Change(limited); same != 1 || change < 0.9 || change > 0.95 {
		t.Errorf("%.3f with no change, and %.3f with the limit", same, change)
	}
}
