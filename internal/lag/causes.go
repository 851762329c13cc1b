package lag

// A cause must tell the late from the well: the devices that lagged from those that
// did not, and the late seconds from the others. None is a default.

const (
	// A link is weak below weakMbps, or from lossyRetries for each frame: sound ones have up to a fifth.
	weakMbps, lossyRetries = 12, 0.25
	// Networks for calls are planned for strongDBm or more.
	strongDBm = -67
	// The others lagged too if mostPeers of them did, and were well if under half did.
	mostPeers = 2.0 / 3
	// The channel got busier if its busy air rose by risenAir.
	risenAir = 0.2
)

// A finding is a test for a cause, with what it says to people.
type finding struct {
	cause    Cause
	holds    func(*Figures) bool
	evidence func(*Figures) string
	advice   func(f *Figures, tuning bool) string
}

// findings go from what is certain, to the device that filled the channel by itself, to one that
// lagged alone, and then to what can hit all. The first that holds gives the cause.
var findings = []finding{
	{Stall, func(f *Figures) bool { return mostly(f.Radar) && !f.alone() }, radarEvidence, say(radarAdvice)},
	{Stall, func(f *Figures) bool { return mostly(f.Switched) && !f.alone() }, switchEvidence, say(switchAdvice)},
	{Stall, func(f *Figures) bool { return mostly(f.Dropped) && f.together() }, droppedEvidence, say(droppedAdvice)},
	{Disconnects, func(f *Figures) bool { return mostly(f.Dropped) }, disconnectEvidence, say(disconnectAdvice)},
	{Signal, func(f *Figures) bool { return f.RetryAir >= muchAir }, goneEvidence, say(goneAdvice)},

	{OwnTransfer, func(f *Figures) bool { return f.fillsTheChannel() && f.heldByItsOwnQueue() }, transferEvidence, transferAdvice},
	{Signal, func(f *Figures) bool { return f.fillsTheChannel() }, linkEvidence, linkAdvice},

	{Signal, func(f *Figures) bool { return f.alone() && (f.weak() || f.lossierThanPeers()) }, linkEvidence, linkAdvice},
	{OwnTransfer, func(f *Figures) bool { return f.alone() && f.transfers() && !f.crowdedOut() }, transferEvidence, transferAdvice},
	{Stall, func(f *Figures) bool { return mostly(f.Scanned) }, scanEvidence, say(scanAdvice)},
	{Away, func(f *Figures) bool { return f.alone() && f.paused() && !f.overrun() }, awayEvidence, say(awayAdvice)},

	{Stall, func(f *Figures) bool { return !f.alone() && f.OffChannel >= muchAir }, offChannelEvidence, say(scanAdvice)},
	{Unknown, func(f *Figures) bool { return f.airExplains() && mostly(f.Offloaded) }, offloadEvidence, say(offloadAdvice)},
	{Crowd, func(f *Figures) bool { return f.airExplains() && f.backhaulTook() }, backhaulEvidence, say(backhaulAdvice)},
	{Crowd, func(f *Figures) bool { return f.airWentTo(f.OthersAir) }, crowdEvidence, crowdAdvice},
	{Neighbour, func(f *Figures) bool { return f.airWentTo(f.ForeignAir) || f.unseenNeighbour() }, neighbourEvidence, say(neighbourAdvice)},
	{Multicast, func(f *Figures) bool { return f.airWentTo(f.MulticastAir) }, multicastEvidence, say(multicastAdvice)},
	{Signal, func(f *Figures) bool { return !f.alone() && f.ownLinkIsBad() }, linkEvidence, linkAdvice},
	{Stall, func(f *Figures) bool { return f.together() && (mostly(f.Surveyed) || mostly(f.Stopped)) }, stallEvidence, stallAdvice},
	{OwnTransfer, func(f *Figures) bool { return !f.alone() && f.transfers() }, transferEvidence, transferAdvice},
	{Unknown, func(*Figures) bool { return true }, unknownEvidence, unknownAdvice},

	// The line has a meter of its own.
	{Line, func(*Figures) bool { return true }, lineEvidence, lineAdvice},
}

func (f *Figures) cause() Cause {
	for _, each := range findings {
		if each.holds(f) {
			return each.cause
		}
	}
	return Unknown
}

// Explain says what was seen, and what to do. tuning says that the radio is not in a dry run now.
// The means of several runs may pass none of their cause's tests, and then get its last, which is the widest.
func (f *Figures) Explain(cause Cause, tuning bool) (evidence, advice string) {
	found := finding{evidence: unknownEvidence, advice: unknownAdvice}
	for _, each := range findings {
		if each.cause == cause {
			if found = each; each.holds(f) {
				break
			}
		}
	}
	evidence = found.evidence(f)
	if cause != Line && cause != Disconnects && !mostly(f.Dropped) {
		evidence += " The late round trips " + f.took() + "."
	}
	return evidence, found.advice(f, tuning)
}

// mostly reads one of the figures that are shares of the polls.
func mostly(share float32) bool { return share >= 0.5 }

// alone needs a peer in most of the late polls, and so does together.
func (f *Figures) alone() bool    { return mostly(f.Peers) && 2*f.LatePeers < f.Peers }
func (f *Figures) together() bool { return mostly(f.Peers) && f.LatePeers >= mostPeers*f.Peers }

func (f *Figures) weak() bool   { return f.RateMbps > 0 && f.RateMbps < weakMbps }
func (f *Figures) lossy() bool  { return f.Retries >= lossyRetries }
func (f *Figures) faint() bool  { return f.SignalDBm < strongDBm }
func (f *Figures) paused() bool { return mostly(f.Stopped) || mostly(f.Brief) || mostly(f.Slowed) }

// lossierThanPeers tells a bad link from collisions and noise, which hit every link alike.
func (f *Figures) lossierThanPeers() bool { return f.lossy() && f.Retries >= 2*f.PeerRetries }

// ownLinkIsBad does not blame a device with a strong signal for what hit all.
func (f *Figures) ownLinkIsBad() bool {
	return (f.weak() || f.lossy()) && (!f.together() || f.faint() || f.lossierThanPeers())
}

// rivalAir is the most that anyone but the device itself took.
func (f *Figures) rivalAir() float32 { return max(f.OthersAir, f.ForeignAir, f.MulticastAir) }

func (f *Figures) busy() bool { return f.BusyAir >= busyAir || mostly(f.Full) }

// A transfer that was quicker while the device was well is not what made it late, unless its link has failed since.
func (f *Figures) transfers() bool { return mostly(f.Heavy) && !mostly(f.Slowed) }

func (f *Figures) fillsTheChannel() bool {
	return f.busy() && f.OwnAir >= max(muchAir, f.rivalAir()) && (!mostly(f.Slowed) || f.weak() || f.lossy())
}

func (f *Figures) heldByItsOwnQueue() bool {
	return f.transfers() && !f.weak() && (!f.lossy() || f.rivalAir() >= muchAir/2)
}

// airExplains reports whether others' airtime accounts for the lag. If busy time did not rise, traffic that
// stopped needs a full channel, and a device that was shut out for moments needs many senders.
func (f *Figures) airExplains() bool {
	fits := (mostly(f.Full) || !mostly(f.Stopped)) && (mostly(f.Congested) || !mostly(f.Brief))
	return f.busy() && f.rivalAir() >= muchAir && (fits || f.Rise >= risenAir)
}

func (f *Figures) airWentTo(air float32) bool { return f.airExplains() && air == f.rivalAir() }

func (f *Figures) crowdedOut() bool { return mostly(f.Congested) && f.airExplains() }

func (f *Figures) backhaulTook() bool { return mostly(f.Backhaul) && f.MulticastAir == f.rivalAir() }

// overrun reports whether the channel could have shut one device out for moments.
func (f *Figures) overrun() bool {
	return (mostly(f.Congested) && (f.BusyAir >= fullAir || f.Rise >= risenAir)) || f.unseenNeighbour()
}

// unseenNeighbour reports whether frames collided on sound links although our own left room, where no survey shows who else sent.
func (f *Figures) unseenNeighbour() bool {
	return !mostly(f.Surveyed) && f.lossy() && !f.weak() && f.OthersAir < muchAir
}
