package estimator

import (
	"math"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// A load is the traffic of all stations in both directions, per second.
type load struct {
	goodput                 Goodput
	packets, downPackets    float64
	bytes                   float64
	payloadTime, uplinkTime float64 // shares of the interval
	// rateSpread is the squared coefficient of variation of the uplink's bit rates.
	rateSpread float64
	// format is the frame format of the busiest flow.
	format radio.Rate
}

func sumLoad(stations []*station) load {
	var l load
	var busiest, upBytes, rateTimesBytes float64
	for _, s := range stations {
		l.goodput.Up += s.up.goodput()
		l.goodput.Down += s.down.goodput()
		l.packets += s.up.packets + s.down.packets
		l.downPackets += s.down.packets
		l.bytes += s.up.bytes + s.down.bytes
		l.uplinkTime += s.up.payloadTime()
		l.payloadTime += s.up.payloadTime() + s.down.payloadTime()
		upBytes += s.up.bytes
		rateTimesBytes += s.up.bytes * megabits(s.up.rate)

		for _, f := range []*flow{&s.up, &s.down} {
			if f.bytes > busiest {
				busiest, l.format = f.bytes, f.rate
			}
		}
	}
	if upBytes > 0 {
		l.rateSpread = max(0, rateTimesBytes/upBytes/(upBytes*8e-6/l.uplinkTime)-1)
	}
	return l
}

// link returns one link that would carry the load in the same airtime.
func (l *load) link() csma.Link {
	if l.packets == 0 {
		return linkFor(radio.Rate{Kbps: usualRate * 1000}, usualFrame)
	}
	mean := l.format
	mean.Kbps = uint64(math.Round(l.bytes * 8e-3 / l.payloadTime))
	return linkFor(mean, l.bytes/l.packets)
}

// bestEffortAIFSN is WMM's default, and too small a term to need the real value.
const bestEffortAIFSN = 3

// linkFor returns a valid link of single frames, whatever it is given.
func linkFor(rate radio.Rate, frameBytes float64) csma.Link {
	link := csma.Link{
		RateMbps: clamp(megabits(rate), slowestRate, fastestRate), Streams: min(max(1, rate.Streams), 8),
		FrameBytes: clamp(frameBytes+fcsBytes, headerBytes+fcsBytes+1, largestFrame), Frames: 1, AIFSN: bestEffortAIFSN,
	}
	switch mbps := link.RateMbps; {
	case rate.PHY == radio.HT:
		link.Standard = csma.N
	case rate.PHY == radio.VHT:
		link.Standard = csma.AC
	case rate.PHY == radio.HE:
		link.Standard = csma.AX
	case rate.PHY == radio.EHT:
		link.Standard = csma.BE
	case mbps > 54:
		link.Standard = csma.AC // no legacy rate is this fast
	case mbps < 6 || mbps == 11:
		link.Standard = csma.B
	default:
		link.Standard = csma.A
	}
	return link
}

func clamp(value, low, high float64) float64 { return min(max(value, low), high) }
