//go:build linux

package main

import (
	"encoding/binary"
	"time"
)

// The timing of 802.11g with short slots.
const (
	slot     = 9 * time.Microsecond
	sifs     = 16 * time.Microsecond // with the signal extension
	preamble = 20 * time.Microsecond
	// A frame gains its FCS, and the service field and tail bits. ackBytes has them already.
	trailerBytes, ackBytes = 7, 16
	fastestAckMbps         = 24
)

// legacyMbps is mac80211_hwsim's table of rates for 2.4 GHz.
var legacyMbps = [...]float64{1, 2, 5.5, 11, 6, 9, 12, 18, 24, 36, 48, 54}

// A category is an access category, numbered as in mac80211. A lower one has priority.
type category int

const (
	voice category = iota
	video
	bestEffort
	background
	categories
)

const apRadio = 0

// A frame is an MPDU without its FCS, with what the kernel needs to hear of it again.
type frame struct {
	from  int
	bytes []byte
	// rate is an index into legacyMbps.
	rate             int
	cookie           uint64
	flags, frequency uint32

	queuedAt time.Duration
	attempts int
}

// The receiver's address begins at addressAt. hwsim puts the radio's number in its fifth byte.
const addressAt = 4

func (f *frame) to() int       { return int(f.bytes[addressAt+4]) }
func (f *frame) isGroup() bool { return f.bytes[addressAt]&1 != 0 }

// station returns the end of the frame's link that is not the AP.
func (f *frame) station() int {
	if f.from == apRadio {
		return f.to()
	}
	return f.from
}

// category goes by the user priority of QoS data. All else is sent as voice.
func (f *frame) category() category {
	const typeAndQoS, qosData, qosControlAt = 0x8c, 0x88, 24
	if f.bytes[0]&typeAndQoS != qosData || len(f.bytes) <= qosControlAt {
		return voice
	}
	byPriority := [...]category{bestEffort, background, background, bestEffort, video, video, voice, voice}
	return byPriority[f.bytes[qosControlAt]&7]
}

func transmitTime(bytes int, mbps float64) time.Duration {
	return preamble + time.Duration(float64(8*bytes)/mbps*float64(time.Microsecond))
}

// exchangeTime is that of the frame and its acknowledgement. A collision takes as long.
func (f *frame) exchangeTime() time.Duration {
	mbps := legacyMbps[f.rate]
	data := transmitTime(len(f.bytes)+trailerBytes, mbps)
	if f.isGroup() {
		return data
	}
	return data + sifs + transmitTime(ackBytes, min(mbps, fastestAckMbps))
}

// A flowID is the protocol and both ports of TCP or UDP over IPv4, and zero for all else.
type flowID struct {
	protocol byte
	ports    uint32
}

// flow reads a frame of an open network.
func (f *frame) flow() flowID {
	const (
		etherTypeAt    = 32 // after the QoS header and LLC/SNAP
		protocolAt     = etherTypeAt + 2 + 9
		portsAt        = etherTypeAt + 2 + 20
		ipv4, tcp, udp = 0x0800, 6, 17
	)
	if len(f.bytes) < portsAt+4 || binary.BigEndian.Uint16(f.bytes[etherTypeAt:]) != ipv4 {
		return flowID{}
	}
	if protocol := f.bytes[protocolAt]; protocol == tcp || protocol == udp {
		return flowID{protocol, binary.BigEndian.Uint32(f.bytes[portsAt:])}
	}
	return flowID{}
}
