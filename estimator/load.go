package estimator

import (
	"math"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// A load is the traffic of all stations in both directions, per second.
type load struct {
	goodput              Goodput
	packets, downPackets float64
	bytes                float64
	// These are shares of the interval. The second leaves acknowledgements out.
	payloadTime, uplinkTime float64
	// retryTime is the share of the interval that went to retries on failing downlinks.
	retryTime float64
	// sums is the traffic by kind.
	sums radio.Load
	// rateSpread is the squared coefficient of variation of the uplink's bit rates.
	rateSpread float64
	// format is the frame format of the busiest flow.
	format radio.Rate
}

func sumLoad(stations []*station) load {
	var l load
	var busiest, upBytes, upTime, rateTimesBytes float64
	for _, s := range stations {
		l.goodput.Up += s.up.goodput()
		l.goodput.Down += s.down.goodput()
		l.packets += s.up.packets + s.down.packets
		l.downPackets += s.down.packets
		l.bytes += s.up.bytes + s.down.bytes
		l.retryTime += s.retries.airtime
		upTime += s.up.payloadTime()
		if s.up.bytes > replyBytes*s.up.packets {
			l.uplinkTime += s.up.payloadTime()
		}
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
		l.rateSpread = max(0, rateTimesBytes/upBytes/(upBytes*8e-6/upTime)-1)
	}
	return l
}

// summary returns the load as it is announced, but for its use of the air.
func (l *load) summary(contenders float64) radio.Load {
	s := l.sums
	s.Contenders, s.UpMbps, s.DownMbps = contenders, l.goodput.Up, l.goodput.Down
	s.Packets, s.DownPackets, s.PayloadTime, s.UplinkTime = l.packets, l.downPackets, l.payloadTime, l.uplinkTime
	return s
}

// join adds the partners' loads, and returns their contenders. Partners whose use of the
// air adds up to more than all of it cannot all hear one another, and count for less.
func (l *load) join(ownUse float64, partners []radio.Load) (contenders float64) {
	use := ownUse
	for _, p := range partners {
		use += p.Use
	}
	share := 1.0
	if use > 1+apartExcess {
		share = max(0.1, 1-ownUse) / max(0.1, use-ownUse)
	}
	for _, p := range partners {
		l.goodput.Up += p.UpMbps
		l.goodput.Down += p.DownMbps
		l.packets += share * p.Packets
		l.downPackets += share * min(p.DownPackets, p.Packets)
		l.bytes += share * ((p.UpMbps+p.DownMbps)/8e-6 + headerBytes*p.Packets)
		l.payloadTime += share * p.PayloadTime
		l.uplinkTime += share * min(p.UplinkTime, p.PayloadTime)
		l.sums.Add(p, share)
		contenders += share * p.Contenders
	}
	return contenders
}

// link returns one link that would carry the load in the same airtime.
func (l *load) link() csma.Link {
	if l.packets == 0 || l.payloadTime == 0 {
		return linkFor(radio.Rate{Kbps: usualRate * 1000}, usualFrame)
	}
	mean := l.format
	mean.Kbps = uint64(math.Round(min(fastestRate*1000, l.bytes*8e-3/l.payloadTime)))
	return linkFor(mean, l.bytes/l.packets)
}

// bestEffortAIFSN is WMM's default, and too small a term to need the real value.
const bestEffortAIFSN = 3

var standards = map[radio.PHY]csma.Standard{radio.HT: csma.N, radio.VHT: csma.AC, radio.HE: csma.AX, radio.EHT: csma.BE}

// linkFor returns a valid link of single frames, whatever it is given.
func linkFor(rate radio.Rate, frameBytes float64) csma.Link {
	link := csma.Link{
		RateMbps: clamp(megabits(rate), slowestRate, fastestRate), Streams: min(max(1, rate.Streams), 8),
		FrameBytes: clamp(frameBytes+fcsBytes, headerBytes+fcsBytes+1, largestFrame), Frames: 1, AIFSN: bestEffortAIFSN,
	}
	switch mbps := link.RateMbps; {
	case standards[rate.PHY] != "":
		link.Standard = standards[rate.PHY]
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
