package lag

import (
	"fmt"
	"math"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// These are for a device that has no episode.
const (
	muteEvidence      = "It does not answer probes: Windows, for one, drops pings."
	oneWayEvidence    = muteEvidence + " The downlink alone was measured, and was not late."
	muteAdvice        = "To measure its round trip, let its firewall answer pings."
	scatteredEvidence = "Some of its round trips were late, but too few to tell why."
	unprobedEvidence  = "It was in use, but no round trip was measured."
	unusedEvidence    = "It was not in use for long enough to be probed."
	untimedEvidence   = "An earlier release, which kept no times, said: "
)

func calmEvidence(t *Tally) string {
	text := "It did not lag while it was in use."
	if t.LateSeconds > 0 {
		text = "Too few of its round trips were late to call that lag."
	}
	if t.Dozed > mattersShare*t.Trips {
		text += " Its slower answers came as it woke from a doze."
	}
	if 2*t.WithLine < t.Used-t.Heavy || t.WithLine == 0 {
		text += " That is the Wi-Fi alone: the line beyond the AP was not measured."
	}
	return text
}

// summary is a row's evidence.
func summary(d *Device, worst *Episode, oneWay bool) string {
	text := fmt.Sprintf("It lagged for %s in all, ", when.Duration(int64(math.Ceil(d.LagSeconds))))
	if d.Episodes > 1 {
		text += fmt.Sprintf("in %d episodes, such as the one of ", d.Episodes)
	} else {
		text += "in the episode of "
	}
	if !worst.Dated() {
		text = strings.TrimSuffix(text, "of ")
	}
	text += worst.String() + ". " + worst.evidence()
	if oneWay {
		text += " It drops pings, so only its downlink was measured."
	}
	return text
}

func (t *Trips) describe() string {
	what := "round trips"
	if t.DownlinkOnly {
		what = "trips on the downlink alone"
	}
	return fmt.Sprintf("Of %d %s, half took %.0f ms or less, 95%% took %.0f ms or less, and %s were late.", t.Count, what, t.MedianMS, t.P95MS, t.LateWords)
}

// Headline says why, when and how often.
func (e *Entry) Headline() string {
	headline := fmt.Sprintf("%s, %v", text.Plain(string(e.Cause)), e.Span)
	if e.Count > 1 {
		headline += fmt.Sprintf(", %d times", e.Count)
	}
	return headline
}

// Percent words a share, with a decimal where whole numbers would hide it.
func Percent(share float64) string {
	if share >= 0.0005 && share < 0.0095 {
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func percent(share float32) string { return Percent(min(1, float64(share))) }

// evidence says what was seen, and how late the trips were.
func (e *Episode) evidence() string {
	f := &e.Figures
	trips := fmt.Sprintf("%.0f ms on average", f.TripMS)
	if f.TripMS > radio.LostMS-1 {
		trips = "over a second"
	}
	switch {
	case e.Cause == Disconnects:
		return fmt.Sprintf("It lost its association %d times while it was in use, and came back within a minute each time.", e.Count)
	case e.Cause == Line:
		return fmt.Sprintf("The Wi-Fi was well, but round trips beyond the AP took %s, against the usual %.0f ms.", trips, f.UsualMS)
	case f.RetryAir >= muchAir:
		return fmt.Sprintf("Retries to it took %s of the air, so it has gone or is nearly out of reach.", percent(f.RetryAir))
	case f.TripMS > radio.LostMS-1:
		trips += ", or were lost"
	}
	return fmt.Sprintf("%s The late round trips took %s.", e.seen(), trips)
}

func (e *Episode) seen() string {
	f := &e.Figures
	switch e.Cause {
	case Crowd:
		return fmt.Sprintf("Other devices on this radio took %s of the air, %s.", percent(f.OthersAir), f.direction())
	case Neighbour:
		if !mostly(f.Surveyed) {
			return fmt.Sprintf("%s of the frames to the devices failed although this radio left room, which points to a network that its driver cannot show.",
				percent(f.Retries/(1+f.Retries)))
		}
		return fmt.Sprintf("Frames that were not this radio's took %s of the air.", percent(f.ForeignAir))
	case Multicast:
		return fmt.Sprintf("The AP spent %s of the air on frames for no station: multicast, broadcast or beacons.", percent(f.MulticastAir))
	case Stall:
		if f.OffChannel >= muchAir {
			return fmt.Sprintf("The radio was off its channel, or had stopped counting, for %s of the time.", percent(f.OffChannel))
		}
		return fmt.Sprintf("The devices in use slowed or stopped together, and %s.", f.channel())
	case Signal:
		return f.badLink()
	case OwnTransfer:
		return fmt.Sprintf("It waited behind its own transfer, which had %s of the air.", percent(f.OwnAir))
	case Away:
		return fmt.Sprintf("It stopped answering for moments while other devices were well, and %s.", f.channel())
	default:
		return f.undecided()
	}
}

func (f *Figures) direction() string {
	switch {
	case f.Uplink >= 0.7:
		return "mostly by sending"
	case f.Uplink <= 0.3:
		return "mostly by receiving"
	}
	return "by sending and receiving"
}

func (f *Figures) channel() string {
	if !mostly(f.Surveyed) {
		return fmt.Sprintf("this radio used %s of the air (its driver cannot show who else did)", percent(f.BusyAir))
	}
	return fmt.Sprintf("the channel was %s busy", percent(f.BusyAir))
}

func (f *Figures) badLink() string {
	text := "Its link"
	if f.RateMbps > 0 {
		text += fmt.Sprintf(", at %.0f Mbit/s,", f.RateMbps)
	}
	if f.lossy() {
		return text + fmt.Sprintf(" lost %s of the frames to it.", percent(f.Retries/(1+f.Retries)))
	}
	return text + fmt.Sprintf(" was too slow for its traffic, which took %s of the air.", percent(f.OwnAir))
}

func (f *Figures) undecided() string {
	switch {
	case mostly(f.Offloaded):
		return fmt.Sprintf("%s of the air was not counted as this radio's, and hardware offload may be hiding its uploads.", percent(f.ForeignAir))
	case f.peersWereWell():
		return fmt.Sprintf("Other devices were well, its link was sound, and %s.", f.channel())
	case mostly(f.Peers):
		return fmt.Sprintf("Some other devices lagged too, the links were sound, and %s.", f.channel())
	}
	return fmt.Sprintf("Its link was sound, and %s. No other device was measured that would tell the device from the AP.", f.channel())
}

// advice fits the mode: tuning says that the radio is not in a dry run now.
func (e *Episode) advice(tuning bool) string {
	f := &e.Figures
	switch e.Cause {
	case Crowd:
		return crowdAdvice(f.HadSetting(), mostly(f.Tuned), tuning)
	case Neighbour:
		return "Move to a quieter channel, or a narrower one. If there is no other network, see what `cwtune doctor` says of offload."
	case Multicast:
		return "Find the sender on the wired side. Turn on multicast-to-unicast, raise the lowest basic rate, or use fewer SSIDs."
	case Stall:
		return "Look at the AP's own log for that time. A program on it may be scanning, or its driver may hang, or something that it cannot see holds the channel."
	case Line:
		return "Something is filling the line beyond the AP, or it has a fault. Queue management (SQM) on the router cures the first."
	case Disconnects:
		return "hostapd's log may say why. The device may be roaming between two APs, or at the edge of this one's reach."
	case Signal:
		if f.RetryAir >= muchAir {
			return "Set disassoc_low_ack=1 in hostapd, or lower ap_max_inactivity, so that it is let go."
		}
		return "Move the device closer, or add an access point."
	case OwnTransfer:
		if f.HadSetting() && !tuning {
			return "Pause the transfer, or limit its rate on the device. Turning tuning on may shorten the wait too."
		}
		return "Pause the transfer, or limit its rate on the device."
	case Away:
		return "A device does this when it scans, shares its radio, or dozes. Turn off its location services, Bluetooth or power saving, or update its driver."
	default:
		return f.undecidedAdvice()
	}
}

func crowdAdvice(hadSetting, wasTuned, tuning bool) string {
	switch {
	case wasTuned:
		return "cwtune was tuning, and that was not enough. `cwtune verify` shows whether the devices follow it. If they do, move some to another radio."
	case hadSetting && tuning:
		return "This is the lag that cwtune is for, but its setting was not in force for most of that time."
	case hadSetting:
		return "This is the lag that cwtune is for, and this is only a dry run: turn tuning on."
	}
	return "cwtune chose stock for that load. Pause the heavy transfers, or move some devices to another radio."
}

func (f *Figures) undecidedAdvice() string {
	switch {
	case mostly(f.Offloaded):
		return "Run `cwtune doctor`, which says how to check."
	case mostly(f.Peers) && !f.peersWereWell():
		return "Look at the AP's own log for that time, and try another channel."
	}
	return "Try turning off the device's power saving, and updating its driver."
}
