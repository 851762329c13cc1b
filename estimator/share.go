package estimator

// A Role is what a station is doing, for people to read. No decision rests on it.
type Role uint8

// A station with no steady real-time stream uploads or downloads, whichever it does more.
const (
	Uploading Role = iota
	Downloading
	Calling
)

// A Share is what one station got. Mbps is both ways together.
type Share struct {
	MAC  string
	Role Role
	Mbps float64
	// Uploads says that it mostly uploads. UpAirtime is that payload's share of the interval.
	Uploads           bool
	UpMbps, UpAirtime float64
	// Heavy says that it takes all that it can get, one way or the other.
	Heavy bool
	// Packets are a second's, and Airtime is their payload's share of the interval, both ways together.
	Packets, Airtime float64

	// RateMbps is the downlink's bit rate. It and SignalDBm are zero if unknown.
	RateMbps  float64
	SignalDBm int
	// RetriesPerFrame is the downlink's, over the last few polls. RetryAirtime is the share of
	// the interval that retries took, and is zero unless they outweigh the frames that got through.
	RetriesPerFrame, RetryAirtime float64
}

// share takes whether any station can have a queue.
func (s *station) share(backlogged bool) Share {
	d := &s.demand
	share := Share{
		MAC: s.mac, Role: d.role(), Heavy: backlogged && (d.heavyUp || d.heavyDown),
		Mbps: s.up.goodput() + s.down.goodput(), Packets: s.up.packets + s.down.packets, Airtime: s.up.payloadTime() + s.down.payloadTime(),
		Uploads: d.uploads(), UpMbps: s.up.goodput(), UpAirtime: s.up.payloadTime(),
		SignalDBm: s.signalDBm, RetriesPerFrame: s.retries.perFrame(), RetryAirtime: s.retries.airtime,
	}
	if s.hasRate {
		share.RateMbps = megabits(s.reverseRate)
	}
	return share
}

func (d *demand) role() Role {
	switch {
	case d.steadyPolls >= streamPolls:
		return Calling
	case d.down.bytes > d.up.bytes:
		return Downloading
	}
	return Uploading
}
