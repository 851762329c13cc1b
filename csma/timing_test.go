package csma_test

import (
	"math"
	"testing"
	"time"

	"github.com/cwtune/cwtune/csma"
)

func TestPaperTiming(t *testing.T) {
	timing := csma.PaperTiming()
	near(t, "τ_T", timing.Success, 40.44, 2e-4)
	near(t, "τ_F", timing.X(), 34.36, 2e-4)
	near(t, "a", timing.A(), 0.0247, 2e-3)
}

func TestPPDUDurations(t *testing.T) {
	// All but the last are from ns-3 3.37's WifiPhy::CalculateTxDuration.
	for _, c := range []struct {
		standard     csma.Standard
		mbps, frames float64
		streams      int
		nanoseconds  time.Duration
	}{
		{csma.B, 1, 1, 1, 12480000},
		{csma.B, 11, 1, 1, 1310000},
		{csma.A, 6, 1, 1, 2072000},
		{csma.A, 54, 1, 1, 248000},
		{csma.G, 54, 1, 1, 254000 - 6000}, // the signal extension is counted with SIFS
		{csma.N, 65, 1, 1, 228000},
		{csma.N, 405, 32, 3, 1024000},
		// The standard has a 4 µs VHT-SIG-B in every PPDU; ns-3 only in multi-user ones.
		{csma.AC, 135, 42, 1, 3872000 + 4000},
		{csma.AC, 780, 1, 2, 56000 + 4000},
		{csma.AX, 143.382, 1, 1, 139200},
		{csma.AX, 720.588, 64, 2, 1153600},
		// HE's fields, with a 4 µs EHT-SIG after a U-SIG as long as HE-SIG-A.
		{csma.BE, 720.588, 64, 2, 1153600 + 4000},
	} {
		link := csma.Link{Standard: c.standard, RateMbps: c.mbps, Streams: c.streams, FrameBytes: 1536, Frames: c.frames, AIFSN: 3}
		if got := must(link.Airtime()).Data; got != c.nanoseconds {
			t.Errorf("%+v: %v, want %v", link, got, c.nanoseconds)
		}
	}
}

func TestExchanges(t *testing.T) {
	for name, c := range map[string]struct {
		link                   csma.Link
		slot, success, failure float64 // µs
	}{
		"ACK":       {csma.Link{Standard: csma.A, RateMbps: 54, Frames: 1, AIFSN: 2}, 9, 248 + 16 + 28 + 34, 248 + 34},
		"slow ACK":  {csma.Link{Standard: csma.A, RateMbps: 6, Frames: 1, AIFSN: 3}, 9, 2072 + 16 + 44 + 43, 2072 + 43},
		"802.11b":   {csma.Link{Standard: csma.B, RateMbps: 11, Frames: 1, AIFSN: 2}, 20, 1310 + 10 + 248 + 50, 1310 + 50},
		"block ack": {csma.Link{Standard: csma.AC, RateMbps: 135, Frames: 42, AIFSN: 3}, 9, 3876 + 16 + 32 + 43, 3876 + 43},
		"RTS/CTS":   {csma.Link{Standard: csma.AC, RateMbps: 135, Frames: 42, AIFSN: 3, RTS: true}, 9, 2*(28+16) + 3876 + 16 + 32 + 43, 28 + 43},
	} {
		c.link.FrameBytes = 1536
		timing := must(c.link.Timing())
		near(t, name+" τ_T", timing.Success*c.slot, c.success, 1e-9)
		near(t, name+" τ_F", timing.Failure*c.slot, c.failure, 1e-9)
	}
}

func TestMaxFrames(t *testing.T) {
	for link, want := range map[csma.Link]float64{
		{Standard: csma.A, RateMbps: 54}:   1,
		{Standard: csma.N, RateMbps: 6.5}:  2,
		{Standard: csma.N, RateMbps: 300}:  42,
		{Standard: csma.AC, RateMbps: 866}: 64,
	} {
		link.FrameBytes = 1536
		near(t, string(link.Standard), link.MaxFrames(), want, 0)
	}
}

func TestInvalidLinks(t *testing.T) {
	for _, link := range []csma.Link{
		{Standard: "z", RateMbps: 54, FrameBytes: 1500, Frames: 1, AIFSN: 3},
		{Standard: csma.A, RateMbps: 54, FrameBytes: 1500, Frames: 2, AIFSN: 3},
		{Standard: csma.N, FrameBytes: 1500, Frames: 1, AIFSN: 3},
	} {
		if _, err := link.Timing(); err == nil {
			t.Errorf("%+v: accepted", link)
		}
	}
}

func TestConversionsAreFinite(t *testing.T) {
	odd := []float64{0, -1, 1e-320, 40, 1e308, math.Inf(1), math.NaN()}
	for _, success := range odd {
		for _, value := range odd {
			for _, slot := range []time.Duration{0, -1, 9 * time.Microsecond} {
				timing := csma.Timing{Success: success, Failure: value, Slot: slot}
				for _, got := range []float64{timing.Mbps(value, 1500), timing.Mbps(1, value), timing.A(), timing.X()} {
					if !(got >= 0) || math.IsInf(got, 0) {
						t.Errorf("%+v and %g give %g", timing, value, got)
					}
				}
			}
		}
	}
}
