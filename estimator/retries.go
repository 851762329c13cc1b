package estimator

import "time"

// A retryMeter follows the AP's retransmissions to one station.
type retryMeter struct {
	count counter
	// frames and retries are decaying sums over the last few polls.
	frames, retries float64
	// airtime is the share of the last interval that retries took, if the downlink is failing, and else zero.
	airtime float64
}

const (
	// A frame's preamble and acknowledgement take frameOverhead seconds at most.
	frameOverhead = 200e-6
	// Collisions in a crowd stay below failingRetries for each frame, and the access model prices those.
	failingRetries = 2
	// retryDecay is what the sums keep at each poll.
	retryDecay = 0.75
	// mostRetries a second is more than any channel holds. It tells a reset from a wrap.
	mostRetries = 1e6
)

// read prefers the driver's airtime, which takes in retries that some drivers do not count.
func (m *retryMeter) read(count *uint64, down *flow, now time.Duration) {
	retries, _ := m.count.rate(count, now, mostRetries)
	m.frames = retryDecay*m.frames + down.packets
	m.retries = retryDecay*m.retries + retries

	frameBytes := float64(usualFrame)
	if down.packets > 0 {
		frameBytes = min(frameBytes, down.bytes/down.packets)
	}
	frameTime := 8e-6 * frameBytes / megabits(down.rate)
	useful, retried := down.packets*(frameTime+frameOverhead), retries*frameTime
	if down.airtime > 0 {
		retried = down.airtime - useful
	}
	m.airtime = 0
	if retried > failingRetries*useful && retried < 1.1 {
		m.airtime = min(1, retried)
	}
}

func (m *retryMeter) perFrame() float64 { return m.retries / max(1, m.frames) }
