package lag

import (
	"fmt"

	"github.com/cwtune/cwtune/radio"
)

// No sentence holds a name or an address.
const (
	radarAdvice      = "Choose a channel that needs no radar detection (DFS), such as 36 to 48."
	switchAdvice     = "hostapd's log says who asked for the switch. If it is automatic channel selection, have that run at night."
	droppedAdvice    = "hostapd's log may say why. A restart, a reload or a failed group rekey does this."
	disconnectAdvice = "hostapd's log may say why. If the device went to another AP meanwhile, give `cwtune report` that one's history too."
	goneAdvice       = "Set disassoc_low_ack=1 in hostapd, or lower ap_max_inactivity, so that it is let go."
	scanAdvice       = "Find the program on the AP that scans, such as a survey or a repeater's supplicant, and stop it."
	awayAdvice       = "A device does this when it scans, shares its radio, or dozes. Turn off its location services, Bluetooth or power saving, or update its driver."
	offloadAdvice    = "Run `cwtune doctor`, which says how to check."
	backhaulAdvice   = "Give the backhaul a cable or a radio of its own, or limit the transfers that cross it."
	neighbourAdvice  = "Move to a quieter channel, or a narrower one."
	multicastAdvice  = "Find the sender on the wired side. Turn on multicast-to-unicast, raise the lowest basic rate, or use fewer SSIDs."
)

func say(advice string) func(*Figures, bool) string {
	return func(*Figures, bool) string { return advice }
}

// Percent words a share, and never gives 0% for one that is not zero.
func Percent(share float64) string {
	switch {
	case share > 0 && share < 0.0005:
		return "under 0.1%"
	case share > 0 && share < 0.0095:
		return fmt.Sprintf("%.1f%%", 100*share)
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func percent(share float32) string { return Percent(min(1, float64(share))) }

func (f *Figures) took() string {
	if f.TripMS > 0.99*radio.LostMS {
		return "took over a second, or were lost"
	}
	return fmt.Sprintf("took %.0f ms on average", f.TripMS)
}

func (f *Figures) channel() string {
	if !mostly(f.Surveyed) {
		return fmt.Sprintf("this radio used %s of the air (its driver cannot show who else did)", percent(f.BusyAir))
	}
	return fmt.Sprintf("the channel was %s busy", percent(f.BusyAir))
}

func (f *Figures) lostShare() string { return percent(f.Retries / (1 + f.Retries)) }

func radarEvidence(*Figures) string  { return "The AP detected radar, and had to leave its channel." }
func switchEvidence(*Figures) string { return "The AP changed its channel." }
func scanEvidence(*Figures) string   { return "The AP was scanning, which takes it off its channel." }
func droppedEvidence(*Figures) string {
	return "The devices all lost their association at once, and came back."
}
func disconnectEvidence(*Figures) string {
	return "It lost its association while it was in use, and came back."
}

func goneEvidence(f *Figures) string {
	return fmt.Sprintf("Retries to it took %s of the air, so it has gone or is nearly out of reach.", percent(f.RetryAir))
}

func offChannelEvidence(f *Figures) string {
	return fmt.Sprintf("The radio was off its channel, or had stopped counting, for %s of the time.", percent(f.OffChannel))
}

func stallEvidence(f *Figures) string {
	if f.lossy() {
		return fmt.Sprintf("The devices in use slowed together, and %s of the frames to them failed, although %s.", f.lostShare(), f.channel())
	}
	return fmt.Sprintf("The devices in use slowed or stopped together, and %s.", f.channel())
}

func stallAdvice(f *Figures, _ bool) string {
	if f.lossy() {
		return "Look for interference that is not Wi-Fi, such as a microwave oven, and try another channel or band."
	}
	return "Look at the AP's own log for that time. Its driver may hang, or something that it cannot see may hold the channel."
}

func awayEvidence(f *Figures) string {
	return fmt.Sprintf("It stopped answering for moments while other devices were well, and %s.", f.channel())
}

func transferEvidence(f *Figures) string {
	return fmt.Sprintf("It waited behind its own transfer, which had %s of the air.", percent(f.OwnAir))
}

func transferAdvice(f *Figures, tuning bool) string {
	if f.HadSetting() && !tuning {
		return "Pause the transfer, or limit its rate on the device. Turning tuning on may shorten the wait too."
	}
	return "Pause the transfer, or limit its rate on the device."
}

func linkEvidence(f *Figures) string {
	link := "Its link"
	switch {
	case f.RateMbps > 0 && f.SignalDBm < 0:
		link += fmt.Sprintf(", at %.0f Mbit/s and %.0f dBm,", f.RateMbps, f.SignalDBm)
	case f.RateMbps > 0:
		link += fmt.Sprintf(", at %.0f Mbit/s,", f.RateMbps)
	}
	if f.lossy() {
		return fmt.Sprintf("%s lost %s of the frames to it.", link, f.lostShare())
	}
	return fmt.Sprintf("%s was too slow for its traffic, which took %s of the air.", link, percent(f.OwnAir))
}

func linkAdvice(f *Figures, _ bool) string {
	switch {
	case f.faint():
		return "Move the device closer, or add an access point."
	case f.SignalDBm < 0:
		return "Its signal is strong, so distance is not the cause. Look for interference beside it, or for a fault in either driver's rate control."
	}
	return "The driver does not report its signal. Check that on the device, and look for interference beside it."
}

func offloadEvidence(f *Figures) string {
	return fmt.Sprintf("%s of the air was not counted as this radio's, and hardware offload may be hiding its uploads.", percent(f.ForeignAir))
}

func backhaulEvidence(f *Figures) string {
	return fmt.Sprintf("The radio spent %s of the air on frames for none of its stations, which points to a repeater's or a mesh's backhaul.", percent(f.MulticastAir))
}

func crowdEvidence(f *Figures) string {
	direction := "by sending and receiving"
	if f.Uplink >= 0.7 {
		direction = "mostly by sending"
	} else if f.Uplink <= 0.3 {
		direction = "mostly by receiving"
	}
	return fmt.Sprintf("Other devices on this radio took %s of the air, %s.", percent(f.OthersAir), direction)
}

func crowdAdvice(f *Figures, tuning bool) string {
	switch {
	case mostly(f.Tuned):
		return "cwtune was tuning, and that was not enough. `cwtune verify` shows whether the devices follow it. If they do, move some to another radio."
	case f.HadSetting() && tuning:
		return "This is the lag that cwtune is for, but its setting was not in force for most of that time."
	case f.HadSetting():
		return "This is the lag that cwtune is for, and this is only a dry run: turn tuning on."
	}
	return "cwtune chose stock for that load. Pause the heavy transfers, or move some devices to another radio."
}

func neighbourEvidence(f *Figures) string {
	if !mostly(f.Surveyed) {
		return f.lostShare() + " of the frames to the devices failed although this radio left room, which points to a network that its driver cannot show."
	}
	return fmt.Sprintf("Something other than this radio's network took %s of the air.", percent(f.ForeignAir))
}

func multicastEvidence(f *Figures) string {
	return fmt.Sprintf("The AP spent %s of the air on frames for no station: multicast, broadcast or beacons.", percent(f.MulticastAir))
}

func unknownEvidence(f *Figures) string {
	switch {
	case f.alone():
		return fmt.Sprintf("Other devices were well, its link was no worse than theirs, and %s.", f.channel())
	case mostly(f.Peers):
		return fmt.Sprintf("Some other devices lagged too, and %s.", f.channel())
	}
	return fmt.Sprintf("Its link was sound, and %s. No other device was measured that would tell the device from the AP.", f.channel())
}

func unknownAdvice(f *Figures, _ bool) string {
	if mostly(f.Peers) && !f.alone() {
		return "Look at the AP's own log for that time, and try another channel."
	}
	return "Try turning off the device's power saving, and updating its driver."
}

// Pings names what was pinged beyond the AP.
func Pings(target radio.Target) string {
	switch target {
	case radio.Router:
		return "Pings to the router"
	case radio.Provider:
		return "Pings to the provider's first hop"
	case radio.LocalHost, radio.RemoteHost:
		return "Pings to line_host"
	}
	return "Pings beyond the AP"
}

// BeforeLine reports whether pings to a target say nothing of the line to the Internet.
func BeforeLine(target radio.Target) bool { return target == radio.Router || target == radio.LocalHost }

func lineEvidence(f *Figures) string {
	switch {
	case mostly(f.Down):
		return Pings(f.Pinged) + " went unanswered, and the devices' downlink stopped with them."
	case f.UsualMS == 0 || f.UsualMS >= f.TripMS-1:
		return fmt.Sprintf("%s %s.", Pings(f.Pinged), f.took())
	}
	return fmt.Sprintf("%s %s, against the usual %.0f ms.", Pings(f.Pinged), f.took(), f.UsualMS)
}

func lineAdvice(f *Figures, _ bool) string {
	switch {
	case BeforeLine(f.Pinged):
		return "That host is on your own network, so check it and the AP's link to it."
	case mostly(f.Down):
		return "The line was down. Look at the modem's log for that time, or ask the provider."
	}
	return "Something filled the line, or it has a fault. Queue management (SQM) on the router cures the first."
}
