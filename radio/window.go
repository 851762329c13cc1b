// Package radio holds the plain data that the other packages exchange:
// contention windows, counter snapshots, decisions, and their trace format.
package radio

import (
	"fmt"
	"math"
	"math/bits"
)

// CW is a contention window in slots. Radios take only 2^k − 1.
type CW uint16

// MaxCW is the largest window that every driver handles.
const MaxCW CW = 1023

// Exponent is the k of a window 2^k − 1, as the WMM element carries it.
type Exponent uint8

// CW returns 2^e − 1.
func (e Exponent) CW() CW { return 1<<e - 1 }

// Exponent returns the k of the smallest window 2^k − 1 that is at least c.
func (c CW) Exponent() Exponent { return Exponent(bits.Len16(uint16(c))) }

// Legal reports whether c is 2^k − 1 for a k that fits the WMM element.
func (c CW) Legal() bool { return c < 1<<15 && c&(c+1) == 0 }

// Doubled returns the window after one more backoff stage.
func (c CW) Doubled() CW { return 2*c + 1 }

// Micros is a TXOP limit in µs. Zero allows one PPDU of any length.
type Micros uint32

// TXOPUnit is the step of a TXOP limit, which is carried as a 16-bit count.
const TXOPUnit Micros = 32

// Legal reports whether radios can carry m.
func (m Micros) Legal() bool { return m%TXOPUnit == 0 && m/TXOPUnit <= math.MaxUint16 }

// A Window is the range that binary exponential backoff moves through.
type Window struct {
	Min CW `json:"cwmin"`
	Max CW `json:"cwmax"`
	// TXOPLimit bounds the access that the backoff wins. In a Queue it is unused.
	TXOPLimit Micros `json:"txop_us,omitempty"`
}

// Legal reports whether both ends are legal and in order.
func (w Window) Legal() bool {
	return w.Min.Legal() && w.Max.Legal() && w.Min <= w.Max && w.TXOPLimit.Legal()
}

// Doublings returns how many times the window can double.
func (w Window) Doublings() int { return int(w.Max.Exponent()) - int(w.Min.Exponent()) }

// AtLeast returns w with each end raised to floor's.
func (w Window) AtLeast(floor Window) Window {
	w.Min, w.Max = max(w.Min, floor.Min), max(w.Max, floor.Max)
	return w
}

func (w Window) String() string {
	if w.TXOPLimit > 0 {
		return fmt.Sprintf("%d/%d with TXOP %d µs", w.Min, w.Max, w.TXOPLimit)
	}
	return fmt.Sprintf("%d/%d", w.Min, w.Max)
}

// Windows are the best-effort windows of one radio.
type Windows struct {
	Clients Window `json:"clients"`
	AP      Window `json:"ap"`
}

// DefaultStock returns the windows that hostapd sets unless told otherwise.
func DefaultStock() Windows {
	return Windows{Clients: Window{Min: 15, Max: 1023}, AP: Window{Min: 15, Max: 63}}
}

// Legal reports whether both windows are legal.
func (w Windows) Legal() bool { return w.Clients.Legal() && w.AP.Legal() }

func (w Windows) String() string { return fmt.Sprintf("clients %v, AP %v", w.Clients, w.AP) }

// A Queue is the full set of EDCA parameters of one of the AP's own queues.
type Queue struct {
	Window
	AIFS uint8 `json:"aifs"`
	// TXOP is the burst limit in units of 32 µs.
	TXOP uint16 `json:"txop"`
}

// Queues are the AP's two queues that cwtune changes.
type Queues struct {
	BestEffort Queue `json:"best_effort"`
	Background Queue `json:"background"`
}
