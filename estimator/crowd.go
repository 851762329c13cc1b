package estimator

import (
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// describeCrowd sums the stations up by what they ask for. It follows the accessModel's fit.
func describeCrowd(e *Estimate, sums *radio.Load, backlogged bool) {
	count := func(n float64) float64 { return min(n, csma.MaxNodes) }
	e.Streams = sums.Streams
	e.Crowd = csma.Crowd{
		Link: e.Link, CollisionCost: min(mostCollisionCost, e.Timing.Failure/e.Timing.Success), APs: float64(1 + e.Site.Partners),
		Uploads: count(sums.Uploads), Downloads: count(sums.Downloads), Acknowledged: min(1, sums.Answered/max(1e-9, sums.Uploads+sums.Downloads)),
	}
	if !backlogged {
		e.Crowd.Uploads, e.Crowd.Downloads = 0, 0
	}
	// Acknowledgements alone never keep the AP busy once it wins more often than a client.
	e.APContends = e.Crowd.Downloads > 0 || (e.APContends && e.Crowd.Acknowledged == 0)
	light := sums.Light()
	if light.Stations == 0 || light.Up == 0 || light.Down == 0 {
		return
	}
	*e.Crowd.Light() = csma.Light{
		Stations: count(light.Stations), Up: min(1e5, light.Up/light.Stations), Down: min(1e5, light.Down/light.Stations),
		Bytes: min(largestFrame, light.Bytes/(light.Up+light.Down)+fcsBytes),
	}
	// The accessModel takes all accesses to be alike, and so overprices a collision of long ones among short.
	e.Crowd.Link, e.Crowd.CollisionCost = heavyLink(e.Link, sums), min(1, e.Crowd.CollisionCost)
}

// heavyLink returns the link of a heavy transfer, which fills its A-MPDUs. Light traffic pulls the
// mean access down, so a heavy one is taken as twice the mean. Beyond a plain A-MPDU, that implies A-MSDUs.
func heavyLink(mean csma.Link, sums *radio.Load) csma.Link {
	link := mean
	link.FrameBytes = usualFrame + fcsBytes
	if sums.BulkPackets > 0 {
		link.FrameBytes = clamp(sums.BulkBytes/sums.BulkPackets+fcsBytes, replyBytes, largestFrame)
	}
	link.Frames = clamp(2*mean.Frames*mean.FrameBytes/link.FrameBytes, link.MaxFrames(), mostFramesOf(link))
	return link
}

func access(w radio.Window) csma.Access {
	return csma.Access{Contender: contender(w), TXOP: time.Duration(w.TXOPLimit) * time.Microsecond}
}

// Forecast returns the goodput and the delay that the model expects under w of
// this crowd, with its light traffic. Without any, the delay is what a call would meet.
func (e *Estimate) Forecast(w radio.Windows) (Goodput, radio.Delay) {
	f, err := e.Crowd.Forecast(access(w.Clients), access(w.AP))
	if err != nil { // only an illegal window gets here, and it delivers nothing
		f = csma.Forecast{Late: 1}
	}
	side := func(s csma.Service) radio.Service {
		return radio.Service{AccessMS: 1000 * s.AccessDelay.Seconds(), PacketsPerSecond: s.PacketsPerSecond, MeanMS: 1000 * s.Delay.Seconds()}
	}
	payload := 1 - (fcsBytes+headerBytes)/max(e.Crowd.Link.FrameBytes, replyBytes)
	return Goodput{Up: max(leastMbps, payload*f.UpMbps), Down: max(leastMbps, payload*f.DownMbps)},
		radio.Delay{Up: side(f.Up), Down: side(f.Down), Late: f.Late}
}
