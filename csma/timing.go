package csma

import (
	"math"
	"time"
)

// Timing is how long one channel access holds the medium, in slots.
type Timing struct {
	Success float64 // τ_T, in slots
	Failure float64 // τ_F, in slots
	// Slot converts to real time. The model itself does not need it.
	Slot time.Duration
}

// A returns the paper's a: the slot as a share of a success. It is 0 if Success is not positive.
func (t Timing) A() float64 { return usable(1 / t.Success) }

// X returns the paper's x: the slots that a failure takes.
func (t Timing) X() float64 { return usable(t.Failure) }

// Mbps converts a throughput λ to Mbit/s, for a success that carries payloadBytes.
// It is 0 where the timing gives no rate, as without a Slot.
func (t Timing) Mbps(throughput, payloadBytes float64) float64 {
	return usable(throughput * 8 * payloadBytes / (t.Success * microseconds(t.Slot)))
}

// usable returns 0 in place of a value that is negative, infinite or NaN.
func usable(value float64) float64 {
	if value >= 0 && value <= math.MaxFloat64 {
		return value
	}
	return 0
}

func microseconds(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }

// PaperPayloadBytes is the payload of the paper's case study.
const PaperPayloadBytes = 2048

// PaperTiming returns the timing of the paper's case study: 65 Mbit/s, basic access.
// Its figures need a 26-byte MAC header, not the 36 bytes in its Table I.
func PaperTiming() Timing {
	const (
		slot, sifs, difs, phyHeader = 9, 16, 34, 20
		data                        = phyHeader + (PaperPayloadBytes+26)*8/65.0
		ack                         = phyHeader + ackBytes*8/6.0
	)
	return Timing{Success: (data + sifs + ack + difs) / slot, Failure: (data + difs) / slot, Slot: slot * time.Microsecond}
}
