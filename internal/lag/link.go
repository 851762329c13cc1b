package lag

import (
	"cmp"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A link is the state of the AP's way to a device.
type link struct {
	packets, bytes, retries, airtimeUS uint64
	rateMbps                           float64
	signalDBm                          int
	// sent and repeated are the frames of the last few polls, and their retries.
	sent, repeated float64
	// wasted is the share of the last poll that went to retries, if most of what the AP sent it did.
	wasted float64
}

func (l *link) restart(raw *radio.Station) {
	value := func(counter *uint64) uint64 { return *cmp.Or(counter, new(uint64)) }
	l.packets, l.bytes, l.retries, l.airtimeUS = value(raw.TxPackets), value(raw.TxBytes), value(raw.TxRetries), value(raw.TxDurationUS)
}

const (
	// A frame's preamble and acknowledgement take overheadSeconds at most.
	overheadSeconds = 200e-6
	// Collisions among a crowd stay below hopeless retries for each frame.
	hopeless = 2
	// linkMemory is what is kept of the count of frames at each poll.
	linkMemory = 0.75
	// Drivers report 0, −95 or even +75 for a signal that they do not know.
	weakestSignal, strongestSignal = -94, -5
)

func (l *link) update(raw *radio.Station, seconds float64) {
	before := *l
	l.restart(raw)
	// A counter that wraps or restarts loses one poll.
	growth := func(now, before uint64) float64 { return float64(now - min(now, before)) }
	packets, bytes, retries := growth(l.packets, before.packets), growth(l.bytes, before.bytes), growth(l.retries, before.retries)
	l.sent, l.repeated = linkMemory*l.sent+packets, linkMemory*l.repeated+retries
	if rate := cmp.Or(raw.TxRate, raw.RxRate); rate != nil && rate.Kbps > 0 {
		l.rateMbps = float64(rate.Kbps) / 1000
	}
	if raw.SignalDBm != nil && *raw.SignalDBm >= weakestSignal && *raw.SignalDBm <= strongestSignal {
		l.signalDBm = *raw.SignalDBm
	}

	const usualBytes = 1500
	frameBytes := usualBytes * 1.0
	if packets > 0 {
		frameBytes = min(usualBytes, bytes/packets)
	}
	frame := 8e-6 * frameBytes / max(1, l.rateMbps)
	useful, wasted := packets*(frame+overheadSeconds), retries*frame
	if airtime := growth(l.airtimeUS, before.airtimeUS) / 1e6; airtime > 0 {
		wasted = airtime - useful
	}
	if l.wasted = 0; wasted > hopeless*useful && wasted < 1.1*seconds {
		l.wasted = min(1, wasted/seconds)
	}
}

// retried returns the retries for each frame of late.
func (l *link) retried() float64 { return l.repeated / max(1, l.sent) }

// uploadPolls outlast backoff's streaks, which starve any upload for a poll or two.
const uploadPolls = 10

// An upload is what a device has got of late, for as long as it has mostly been sending.
type upload struct{ air, mbps, polls float64 }

func (u *upload) update(share estimator.Share) {
	if !share.Uploads {
		*u = upload{}
		return
	}
	u.polls = min(u.polls+1, uploadPolls)
	u.air, u.mbps = u.air+(share.UpAirtime-u.air)/u.polls, u.mbps+(share.UpMbps-u.mbps)/u.polls
}
