package estimator

import (
	"cmp"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// Frame sizes in bytes. Drivers count the MAC and LLC headers, but not the FCS.
const (
	headerBytes   = 26 + 8
	fcsBytes      = 4
	usualFrame    = 1500 + headerBytes
	smallestFrame = 24
	// A TCP acknowledgement has smallestPacket at least, and with its headers under replyBytes.
	smallestPacket, replyBytes = 40, 150
	largestFrame               = 11454
	probeBytes                 = 56 + headerBytes
)

// Rates in Mbit/s.
const (
	slowestRate, fastestRate = 1, 25000
	// usualRate stands in when nothing reports a rate.
	usualRate = 54
)

// A rate that falls below a third is held for rateHold: the driver reports the
// last frame's rate, and management frames go out at the slowest.
const (
	rateDrop = 3
	rateHold = 10 * time.Second
	// busyPackets per second show that the rate was that of data frames.
	busyPackets = 20
)

// A flow is one direction of one station's traffic, per second.
type flow struct {
	packets, bytes float64
	// airtime is the driver's own figure, as a share of the interval, or zero.
	airtime float64
	rate    radio.Rate
}

func megabits(r radio.Rate) float64 { return float64(r.Kbps) / 1000 }

// payloadTime is the share of the interval that the flow's bytes took on the air.
func (f *flow) payloadTime() float64 { return f.bytes * 8e-6 / megabits(f.rate) }

func (f *flow) scale(by float64) {
	f.packets, f.bytes, f.airtime = by*f.packets, by*f.bytes, by*f.airtime
}

// discount takes out so many probes a second, which must not make an idle station look light.
func (f *flow) discount(probes float64) {
	probes = min(probes, f.packets)
	f.packets, f.bytes = f.packets-probes, max(0, f.bytes-probes*probeBytes)
}

// goodput is in Mbit/s.
func (f *flow) goodput() float64 { return max(0, f.bytes-f.packets*headerBytes) * 8e-6 }

func plausible(r *radio.Rate) bool {
	return r != nil && megabits(*r) >= slowestRate && megabits(*r) <= fastestRate
}

// rawFlow is a flow as the driver reports it.
type rawFlow struct {
	packets, bytes, airtimeUS *uint64
	rate, reverseRate         *radio.Rate
}

// A meter follows one flow from snapshot to snapshot.
type meter struct {
	packets, bytes, airtime counter
	frameBytes              float64
	rate                    radio.Rate
	rateAt                  time.Duration
}

// read returns the flow, and false if neither packets nor bytes can be told.
// Where one of the two is missing, stuck or absurd, it follows from the other.
func (m *meter) read(raw rawFlow, now time.Duration, assumed *assumptions) (flow, bool) {
	// The ceiling only has to tell a reset from a wrap, so it is generous.
	ceilingMbps := 200.0
	for _, r := range []*radio.Rate{raw.rate, raw.reverseRate, &m.rate} {
		if plausible(r) {
			ceilingMbps = max(ceilingMbps, 4*megabits(*r))
		}
	}
	if !plausible(raw.rate) {
		ceilingMbps = max(ceilingMbps, 5000)
	}
	ceilingBytes := ceilingMbps * 1e6 / 8

	bytes, haveBytes := m.bytes.rate(raw.bytes, now, ceilingBytes)
	packets, havePackets := m.packets.rate(raw.packets, now, ceilingBytes/usualFrame*4)
	airtimeUS, _ := m.airtime.rate(raw.airtimeUS, now, 1.1e6)
	m.frameBytes = cmp.Or(m.frameBytes, usualFrame)
	switch {
	case packets > 0 && bytes >= packets*smallestFrame && bytes <= packets*largestFrame:
		m.frameBytes = bytes / packets
	case bytes > 0:
		packets = bytes / m.frameBytes
		assumed.addIf(packets >= busyPackets, packetsFromBytes)
	case packets > 0:
		bytes = packets * m.frameBytes
		assumed.addIf(packets >= busyPackets, bytesFromPackets)
	}

	f := flow{packets: packets, bytes: bytes, airtime: airtimeUS / 1e6}
	f.rate = m.chooseRate(raw, packets >= busyPackets, now, assumed)
	return f, haveBytes || havePackets
}

func (m *meter) chooseRate(raw rawFlow, busy bool, now time.Duration, assumed *assumptions) radio.Rate {
	switch {
	case plausible(raw.rate) && raw.rate.Kbps*rateDrop < m.rate.Kbps && now-m.rateAt < rateHold:
		assumed.addIf(busy, earlierRate)
		return m.rate
	case plausible(raw.rate):
		if busy {
			m.rate, m.rateAt = *raw.rate, now
		}
		return *raw.rate
	case m.rate.Kbps > 0:
		assumed.addIf(busy, earlierRate)
		return m.rate
	case plausible(raw.reverseRate):
		assumed.addIf(busy, rateFromReverse)
		return *raw.reverseRate
	default:
		assumed.addIf(busy, noRate)
		return radio.Rate{Kbps: usualRate * 1000}
	}
}
