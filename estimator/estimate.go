package estimator

import (
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// Goodput is in Mbit/s of IP packets.
type Goodput struct{ Up, Down float64 }

// Total returns both directions together.
func (g Goodput) Total() float64 { return g.Up + g.Down }

// An Estimate describes the channel over one interval.
type Estimate struct {
	// Problem, if set, says why the interval could not be measured. Only Interval,
	// InForce and OffChannel are then valid.
	Problem string
	// Interval is the time that has passed, with jumps of the clock removed.
	Interval time.Duration
	// InForce are the windows that the interval ran under.
	InForce radio.Windows
	// MinCWMax is a regulator's floor under the clients' CWmax.
	MinCWMax radio.CW

	// Contenders is n: how many stations had a frame waiting.
	Contenders float64
	// Saturated says that the channel was idle no longer than their backoff explains.
	Saturated bool
	// APContends says that the access point had its share to send as well.
	APContends bool

	Receiver  csma.Receiver
	SNR       csma.Decibels // ρ
	Threshold csma.Ratio    // μ
	Link      csma.Link
	// Timing's τ_F is as measured, so it is short where RTS/CTS is in use.
	Timing csma.Timing

	Crowd Crowd

	// Measured takes in the partners' goodput, as the rest of the estimate does their load.
	Measured Goodput
	// Shares divides our own part among the stations. It lasts until the next Update.
	Shares []Share
	// Rescale, unless zero, corrects the goodput of all earlier estimates.
	Rescale float64
	Site    Site
	// Noise is the relative standard deviation that chance gives Measured.
	Noise float64
	// Accesses is the number of successful channel accesses in the interval.
	Accesses float64

	// These are shares of the interval, except UplinkShare, which is of our payload.
	// OwnAirtime takes in the overhead of each access, and PayloadAirtime does not.
	OwnAirtime, PayloadAirtime, UplinkShare float64
	BusyAirtime                             *float64
	// ForeignAirtime is busy time that neither our frames nor their collisions and retries
	// explain: a neighbour's traffic, or stations hidden from each other.
	ForeignAirtime float64
	// GroupAirtime is the part of that in which the radio itself sent, to none of its
	// stations: multicast, broadcast and beacons.
	GroupAirtime float64
	// OffChannel is the share of the interval for which the survey's clock stood still, as it does in a scan.
	OffChannel float64

	// PriorityAirtime is the payload of backlogged uploads that are sent as video or voice.
	PriorityAirtime float64

	// Assumptions lists what stood in for missing or impossible readings.
	Assumptions []string
}

// leastMbps stands in for nothing at all, since predictions are divided by each other.
const leastMbps = 1e-9

// maxFadingLoss bounds μ/ρ in predictions. Rate control leaves a rate that loses
// more than a tenth of its frames, so a worse figure is a wrong signal reading.
const maxFadingLoss = 0.1

// contender converts a radio's window to the model's terms.
func contender(w radio.Window) csma.Contender {
	return csma.Contender{Window: float64(w.Min) + 1, Cutoff: w.Doublings()}
}

func (e *Estimate) solve(w radio.Windows) csma.Slots {
	// A real receiver decodes one frame at a time, which the model does for μ ≥ 1.
	threshold := max(1, e.Threshold)
	w.Clients.Max = max(w.Clients.Max, e.MinCWMax)
	cell := csma.Cell{
		Receiver: e.Receiver, Nodes: min(max(1, e.Contenders), csma.MaxNodes),
		SNR: max(e.SNR.Linear(), threshold/maxFadingLoss), Threshold: threshold,
		Timing: e.Timing, Clients: contender(w.Clients),
	}
	if e.APContends {
		cell.AP = contender(w.AP)
	}
	slots, err := cell.Solve()
	if err != nil {
		// Only an illegal window gets here. It delivers nothing, so it is never chosen.
		return csma.Slots{Idle: 1}
	}
	return slots
}

// Predict returns the goodput that the model expects of saturated stations under w.
func (e *Estimate) Predict(w radio.Windows) Goodput {
	slots := e.solve(w)
	payload := e.Link.Frames * (e.Link.FrameBytes - fcsBytes - headerBytes)
	if !e.APContends {
		// An AP that answers each upload, or every second lone frame, attempts as often as that, once its
		// window lets it keep up. It then meets the clients twice as often as they meet each other.
		keepsUp := min(1, e.Link.Frames/2, float64(w.Clients.Min+1)/float64(w.AP.Min+1)/max(1, e.Contenders))
		collided := slots.Failure * e.Timing.Failure / (1 + slots.Success*e.Timing.Success + slots.Failure*e.Timing.Failure)
		payload /= 1 + 2*keepsUp*e.Crowd.Acknowledged*collided
	}
	return Goodput{Up: max(leastMbps, e.Timing.Mbps(slots.Uplink, payload)), Down: max(leastMbps, e.Timing.Mbps(slots.Downlink, payload))}
}

// Own returns the part of Measured that is this radio's.
func (e *Estimate) Own() Goodput {
	if e.Site.Load == nil {
		return e.Measured
	}
	return Goodput{Up: e.Site.Load.UpMbps, Down: e.Site.Load.DownMbps}
}

// Summary returns the estimate as a trace carries it.
func (e *Estimate) Summary() *radio.Estimate {
	// The paper's τ_F cannot exceed τ_T, so the excess shows only in the collision cost.
	failure := min(e.Timing.Failure, e.Timing.Success)
	return &radio.Estimate{
		Model: string(e.Receiver), Contenders: e.Contenders, SNRdB: float64(e.SNR), Threshold: float64(e.Threshold),
		SuccessSlots: e.Timing.Success, FailureSlots: failure, A: e.Timing.A(), X: failure,
		CollisionCost: e.Timing.Failure / e.Timing.Success,
		Saturated:     e.Saturated, RateMbps: e.Link.RateMbps, FramesPerAccess: e.Link.Frames,
		OwnAirtime: e.OwnAirtime, BusyAirtime: e.BusyAirtime, Assumptions: e.Assumptions,
		Calls: e.Crowd.Streams, Light: e.Crowd.Light, Peers: e.Site.Peers,
	}
}
