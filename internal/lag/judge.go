package lag

// A cause must tell the late from the well: the devices that lagged from those that
// did not, and the late seconds from the others. None is a default.

const (
	// A link is weak below weakMbps, or from lossyRetries for each frame: sound ones have up to a fifth.
	weakMbps, lossyRetries = 12, 0.25
	// The others lagged too if mostPeers of them did, and were well if under half did.
	mostPeers = 2.0 / 3
	// The channel got busier if its busy air rose by risenAir.
	risenAir = 0.2
)

// mostly reads one of the figures that are shares of the polls.
func mostly(share float32) bool { return share >= 0.5 }

// cause goes from the device that filled the channel by itself, to those that lagged together, to one that lagged alone.
func (f *Figures) cause() Cause {
	switch {
	case f.RetryAir >= muchAir:
		return Signal
	case f.fillsTheChannel() && f.heldByItsOwnQueue():
		return OwnTransfer
	case f.fillsTheChannel():
		return Signal
	case f.peersWereWell():
		return f.causeAlone()
	}
	return f.causeTogether()
}

// causeTogether is also for a device with no peer to compare it with.
func (f *Figures) causeTogether() Cause {
	switch {
	case f.OffChannel >= muchAir:
		return Stall
	case f.airExplains():
		return f.taker()
	case f.unseenNeighbour():
		return Neighbour
	case f.weak() || f.lossy():
		return Signal
	case f.peersLagged() && (mostly(f.Surveyed) || mostly(f.Stopped)):
		return Stall
	case mostly(f.Heavy):
		return OwnTransfer
	}
	return Unknown
}

func (f *Figures) causeAlone() Cause {
	switch {
	case f.weak() || f.lossierThanPeers():
		return Signal
	case mostly(f.Heavy) && !(mostly(f.Congested) && f.airExplains()):
		return OwnTransfer
	case (mostly(f.Stopped) || mostly(f.Brief)) && !f.overrun():
		return Away
	case f.airExplains():
		return f.taker() // a full channel can hit only some
	case f.unseenNeighbour():
		return Neighbour
	}
	return Unknown
}

// peersWereWell needs a peer in most of the late polls, and so does peersLagged.
func (f *Figures) peersWereWell() bool { return mostly(f.Peers) && 2*f.LatePeers < f.Peers }
func (f *Figures) peersLagged() bool   { return mostly(f.Peers) && f.LatePeers >= mostPeers*f.Peers }

func (f *Figures) weak() bool  { return f.RateMbps > 0 && f.RateMbps < weakMbps }
func (f *Figures) lossy() bool { return f.Retries >= lossyRetries }

// lossierThanPeers tells a bad link from collisions, which hit every link alike.
func (f *Figures) lossierThanPeers() bool { return f.lossy() && f.Retries >= 2*f.PeerRetries }

// rivalAir is the most that anyone but the device itself took.
func (f *Figures) rivalAir() float32 { return max(f.OthersAir, f.ForeignAir, f.MulticastAir) }

func (f *Figures) busy() bool { return f.BusyAir >= busyAir || mostly(f.Full) }

func (f *Figures) fillsTheChannel() bool { return f.busy() && f.OwnAir >= max(muchAir, f.rivalAir()) }

func (f *Figures) heldByItsOwnQueue() bool {
	return mostly(f.Heavy) && !f.weak() && (!f.lossy() || f.rivalAir() >= muchAir/2)
}

// airExplains asks more of a channel that was no busier than when all were well. Traffic stops only
// on one that is full, and it takes many senders to shut a device out for a moment.
func (f *Figures) airExplains() bool {
	fits := (mostly(f.Full) || !mostly(f.Stopped)) && (mostly(f.Congested) || !mostly(f.Brief))
	return f.busy() && f.rivalAir() >= muchAir && (fits || f.Rise >= risenAir)
}

// overrun reports whether the channel could have shut one device out for moments.
func (f *Figures) overrun() bool {
	return (mostly(f.Congested) && (f.BusyAir >= fullAir || f.Rise >= risenAir)) || f.unseenNeighbour()
}

// taker names who had the most air.
func (f *Figures) taker() Cause {
	switch most := f.rivalAir(); {
	case mostly(f.Offloaded):
		return Unknown
	case most == f.OthersAir:
		return Crowd
	case most == f.ForeignAir:
		return Neighbour
	}
	return Multicast
}

// unseenNeighbour reports whether frames collided on sound links although our own left room, where no survey shows who else sent.
func (f *Figures) unseenNeighbour() bool {
	return !mostly(f.Surveyed) && f.lossy() && !f.weak() && f.OthersAir < muchAir
}
