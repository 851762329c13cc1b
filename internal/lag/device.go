package lag

import (
	"fmt"
	"math"
	"net/netip"
	"sort"
	"strings"
)

// A Device is one station's lag, for people. Its sentences hold no name or address.
type Device struct {
	MAC string `json:"mac"`
	// Name is outside text.
	Name  string     `json:"name,omitempty"`
	IP    netip.Addr `json:"ip,omitzero"`
	Cause Cause      `json:"cause"`
	// RoundTrips is nil if none was measured.
	RoundTrips *Trips  `json:"round_trips,omitempty"`
	Load       Load    `json:"load"`
	RateMbps   float64 `json:"rate_mbps,omitempty"`
	SignalDBm  int     `json:"signal_dbm,omitempty"`
	Evidence   string  `json:"evidence"`
	Advice     string  `json:"advice,omitempty"`
	// RecentMS is only in a status: see Trend.
	RecentMS []uint16 `json:"recent_ms,omitempty"`

	// lateShare ranks it. Unlike that of RoundTrips, it takes in a device that answers nothing.
	lateShare float32
}

// Trips sum up measured round trips. Late is a share.
type Trips struct {
	Count    int     `json:"count"`
	MedianMS float64 `json:"median_ms"`
	P95MS    float64 `json:"p95_ms"`
	Late     float64 `json:"late"`
	// DownlinkOnly says that the device drops pings, and that these are times to reach it.
	DownlinkOnly bool `json:"downlink_only,omitempty"`
}

// A Load is how much a device asks for.
type Load string

// A heavy device takes all that it can get.
const (
	Idle  Load = "idle"
	Light Load = "light"
	Heavy Load = "heavy"
)

// Lags reports whether the device was found to lag, whatever the cause.
func (d *Device) Lags() bool {
	return d.Cause != None && (d.Cause != Unknown || (d.RoundTrips != nil && d.RoundTrips.Late >= leastShare))
}

const (
	// A device lags if leastLate trips were late, and those stand for leastShare of its time, or for
	// enoughSeconds. A scan each minute comes to twice that share.
	leastLate, leastShare, enoughSeconds = 3, 0.005, 60
	// One that was due to be probed for leastDue seconds, and was not, cannot be called free of lag. Sparing probes come sooner.
	leastDue = 2*sparingEvery + 1
)

// An explanation's evidence has a place for the blame's share.
type explanation struct {
	cause            Cause
	evidence, advice string
}

var explanations = [reasons]explanation{
	contention: {Crowd, "other devices on this radio took %s of the air",
		"This is the lag that cwtune is for. If it is tuning already, move some devices to another radio."},
	otherTraffic: {Crowd, "other devices on this radio took %s of the air",
		"cwtune had no setting for that load, as with downloads. Look at the heavy devices, and at those with a weak signal."},
	foreignAir: {Neighbour, "%s of the air was not counted as this radio's",
		"cwtune cannot cure this. Move to a quieter channel, or a narrower one. If there is no neighbour, see what `cwtune doctor` says of offload."},
	collisions: {Neighbour, "%s of the frames to it failed although this radio was not busy, which points to a neighbour that the driver cannot show",
		"cwtune cannot cure this. Try another channel."},
	offload: {Unknown, "%s of the air was not counted as this radio's, and hardware offload may be hiding its uploads",
		"Run `cwtune doctor`, which says how to check."},
	slowLink: {Signal, "its link was too slow or lossy for its traffic, which took %s of the air",
		"cwtune cannot cure this. Move the device closer, or add an access point."},
	retries: {Signal, "retries to it took %s of the air, so it has gone or is nearly out of reach",
		"cwtune cannot cure this. Set disassoc_low_ack=1 in hostapd, or lower ap_max_inactivity, so that it is let go."},
	ownQueue: {OwnTransfer, "it waited behind its own transfer, which had %s of the air",
		"cwtune cannot cure this. Pause the transfer, or limit its rate on the device."},
	absence: {Away, "it stopped answering for moments, though others had only %s of the air",
		"cwtune cannot cure this. The device is probably scanning: turn off its location services or roaming, or update its driver."},
	unexplained: {Unknown, "others had only %s of the air, and its link was sound",
		"The cause is probably in the device. Update its driver, and turn off its power saving."},
}

// mainReason returns the weightiest reason of the weightiest cause.
func (t *Tally) mainReason() (main reason) {
	byCause := map[Cause]float32{}
	for r, b := range t.Blame {
		byCause[explanations[r].cause] += b.Weight
	}
	for r := range reasons {
		this, best := byCause[explanations[r].cause], byCause[explanations[main].cause]
		if this > best || (this == best && t.Blame[r].Weight > t.Blame[main].Weight) {
			main = r
		}
	}
	return main
}

func (t *Tally) describe(mac string) Device {
	d := Device{MAC: mac, Cause: None, Load: Light, RateMbps: math.Round(10*float64(t.RateMbps)) / 10, SignalDBm: int(t.SignalDBm)}
	if t.Used < 1 {
		d.Load = Idle
	} else if 2*t.Heavy > t.Used {
		d.Load = Heavy
	}
	late := t.lateSeconds()
	if late > 0 {
		d.lateShare = late / max(late, t.measuredSeconds())
	}
	if t.Count >= 1 {
		tenths := func(q float32) float64 { return math.Round(10*t.quantile(q)) / 10 }
		d.RoundTrips = &Trips{int(t.Count), tenths(0.5), tenths(0.95), math.Round(1000*float64(d.lateShare)) / 1000, 2*t.DownlinkOnly > t.Count}
	}
	const mute = "It does not answer probes: Windows, for one, drops pings"
	oneWay := d.RoundTrips != nil && d.RoundTrips.DownlinkOnly
	switch {
	case max(t.Late, t.Blame[retries].Weight) >= leastLate && (d.lateShare >= leastShare || late >= enoughSeconds):
		d.explain(t)
	case oneWay:
		d.Cause, d.Evidence = Unknown, mute+". The downlink alone was measured, and was not late."
	case t.Unanswered > t.Count:
		d.Cause, d.Evidence = Unknown, mute+"."
	case d.RoundTrips != nil && t.Late >= 1:
		d.Evidence = "Too few of its round trips were late to call that lag."
	case d.RoundTrips != nil:
		d.Evidence = "It did not lag while it was in use."
	case t.Due >= leastDue:
		d.Cause, d.Evidence = Unknown, "It was in use, but no probe was sent."
	default:
		d.Evidence = "It was not in use for long enough to be probed."
	}
	if d.Advice == "" && (oneWay || t.Unanswered > t.Count) {
		d.Advice = "To measure its round trip, let its firewall answer pings."
	}
	return d
}

func (d *Device) explain(t *Tally) {
	r := t.mainReason()
	e, b := explanations[r], t.Blame[r]
	d.Cause, d.Advice = e.cause, e.advice
	why := fmt.Sprintf(e.evidence, Percent(min(1, float64(b.Share/b.Weight))))
	switch {
	case r == retries || d.RoundTrips == nil:
		d.Evidence = strings.ToUpper(why[:1]) + why[1:] + "."
	case d.RoundTrips.DownlinkOnly:
		d.Evidence = fmt.Sprintf("It drops pings, so this is the downlink alone: %s was late, and at those times %s.", Percent(d.RoundTrips.Late), why)
	default:
		d.Evidence = fmt.Sprintf("%s of its round trips were late, and at those times %s.", Percent(d.RoundTrips.Late), why)
	}
}

// Percent words a share, with a decimal where whole numbers would hide it.
func Percent(share float64) string {
	if share >= 0.0005 && share < 0.0095 {
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Devices returns those that were seen since a time, the worst first.
func (l *Ledger) Devices(since int64) []Device {
	devices := []Device{}
	for mac, t := range l.Tallies {
		if t.Seen >= since {
			devices = append(devices, t.describe(mac))
		}
	}
	sort.Slice(devices, func(i, j int) bool {
		a, b := devices[i].badness(), devices[j].badness()
		return a > b || (a == b && devices[i].MAC < devices[j].MAC)
	})
	return devices
}

// badness puts those who lag first, and of them those who ask for little. Then come those
// that cannot be measured, and the rest.
func (d *Device) badness() float32 {
	switch {
	case d.Lags() && d.Cause != OwnTransfer:
		return 4 + d.lateShare
	case d.Lags():
		return 3 + d.lateShare
	case d.Cause == Unknown:
		return 2
	case d.RoundTrips != nil:
		return 1
	}
	return 0
}
