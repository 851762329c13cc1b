package csma

import (
	"fmt"
	"math"
	"time"
)

// Standard is an amendment of 802.11, by its letters.
type Standard string

// The standards whose timing is known.
const (
	B  Standard = "b"
	A  Standard = "a"
	G  Standard = "g"
	N  Standard = "n"
	AC Standard = "ac"
	AX Standard = "ax"
	BE Standard = "be"
)

// Sizes in bytes, and limits, from IEEE 802.11 clauses 9.3.1, 9.7 and 10.12.
const (
	ackBytes       = 14 // a CTS is the same
	rtsBytes       = 20
	blockAckBytes  = 32
	delimiterBytes = 4
	maxPPDUMicros  = 5484
)

// A Link describes the frames that stations send.
type Link struct {
	Standard Standard
	RateMbps float64
	// Streams is the number of spatial streams. Zero means one.
	Streams int
	// FrameBytes is the length of one MPDU, with MAC header and FCS.
	FrameBytes float64
	// Frames is the mean number of MPDUs in one access.
	Frames float64
	// AIFSN is 2 for plain DCF, and 3 for WMM's best effort.
	AIFSN int
	// RTS opens each access with RTS and CTS, so that only the RTS can collide.
	RTS bool
	// LongSlot is 2.4 GHz OFDM with the 20 µs slot, as while an 802.11b client is joined.
	LongSlot bool
}

func (l Link) validate() error {
	maxFrames := 1024.0
	switch l.Standard {
	case A, B, G:
		maxFrames = 1
	case N, AC, AX, BE:
	default:
		return fmt.Errorf("unknown standard %q: use b, a, g, n, ac, ax or be", string(l.Standard))
	}
	return firstError(
		within("the rate in Mbit/s", l.RateMbps, 0.1, 50000),
		within("the number of streams", float64(l.Streams), 0, 8),
		within("the frame size in bytes", l.FrameBytes, ackBytes, 11454),
		within("the number of frames per access", l.Frames, 1, maxFrames),
		within("AIFSN", float64(l.AIFSN), 1, 15),
	)
}

// Timing returns τ_T and τ_F. On 2.4 GHz, OFDM has a 10 µs SIFS and a 6 µs
// signal extension, which add up to the 16 µs SIFS of 5 GHz.
func (l Link) Timing() (Timing, error) {
	if err := l.validate(); err != nil {
		return Timing{}, err
	}
	slot, sifs := l.spacing()
	aifs := sifs + float64(l.AIFSN)*slot
	first, exchange := l.ppdu(), l.ppdu()+sifs+l.acknowledgement()
	if l.RTS {
		first = l.control(rtsBytes)
		exchange += first + sifs + l.control(ackBytes) + sifs
	}
	return Timing{
		Success: (exchange + aifs) / slot, Failure: (first + aifs) / slot,
		Slot: time.Duration(slot) * time.Microsecond,
	}, nil
}

// Airtime is the part of a successful access during which something is on the air.
type Airtime struct{ Data, Acknowledgement time.Duration }

// Airtime returns the length of the data PPDU and of its ACK or block ack.
func (l Link) Airtime() (Airtime, error) {
	if err := l.validate(); err != nil {
		return Airtime{}, err
	}
	duration := func(micros float64) time.Duration { return time.Duration(math.Round(micros * 1000)) }
	return Airtime{Data: duration(l.ppdu()), Acknowledgement: duration(l.acknowledgement())}, nil
}

// MaxFrames returns how many frames fit one A-MPDU, within the usual block-ack
// window and the longest PPDU. It is 1 for a standard without aggregation.
func (l Link) MaxFrames() float64 {
	frames := 64.0
	switch l.Standard {
	case N:
		frames = min(frames, 65535/l.subframeBytes())
	case AC:
	case AX, BE:
		frames = 256
	default:
		return 1
	}
	return max(1, math.Floor(min(frames, (maxPPDUMicros-l.preamble())*l.RateMbps/8/l.subframeBytes())))
}

// The methods below work in microseconds.

func (l Link) spacing() (slot, sifs float64) {
	if l.Standard == B {
		return 20, 10
	}
	if l.LongSlot {
		return 20, 16
	}
	return 9, 16
}

func (l Link) subframeBytes() float64 { return delimiterBytes + 4*math.Ceil(l.FrameBytes/4) }

// preamble follows clauses 16, 17, 19, 21, 27 and 36, with a long preamble for
// 802.11b, and 2x training fields for HE and EHT.
func (l Link) preamble() float64 {
	training := float64(max(1, l.Streams+l.Streams%2*min(1, l.Streams/2)))
	switch l.Standard {
	case B:
		return 192
	case N:
		return 32 + 4*training
	case AC:
		return 36 + 4*training
	case AX:
		return 36 + 8*training
	case BE:
		return 40 + 8*training
	default:
		return 20
	}
}

func (l Link) ppdu() float64 {
	bytes := l.FrameBytes
	switch {
	case l.Frames > 1:
		bytes = l.Frames * l.subframeBytes()
	case l.Standard == AC || l.Standard == AX || l.Standard == BE:
		bytes += delimiterBytes // these send even one frame as an A-MPDU
	}
	if l.Standard == B {
		return l.preamble() + math.Ceil(8*bytes/l.RateMbps)
	}
	symbol := 4.0
	if l.Standard == AX || l.Standard == BE {
		symbol = 13.6
	}
	const serviceAndTailBits = 22
	return l.preamble() + symbol*math.Ceil((8*bytes+serviceAndTailBits)/(l.RateMbps*symbol))
}

func (l Link) acknowledgement() float64 {
	if l.Frames > 1 {
		return l.control(blockAckBytes)
	}
	return l.control(ackBytes)
}

// control times a frame at the fastest basic rate that is no faster than the data.
func (l Link) control(bytes float64) float64 {
	frame := Link{Standard: A, RateMbps: 6, FrameBytes: bytes}
	switch {
	case l.Standard == B:
		frame.Standard, frame.RateMbps = B, min(2, l.RateMbps)
	case l.RateMbps >= 24:
		frame.RateMbps = 24
	case l.RateMbps >= 12:
		frame.RateMbps = 12
	}
	return frame.ppdu()
}
