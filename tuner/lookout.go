package tuner

import "fmt"

// A loss is a share of our stations' air that has gone elsewhere, with the evidence in words.
type loss struct {
	share    float64
	evidence string
}

// A lookout watches for the three ways in which a raised window gives air away.
type lookout struct {
	best   peak
	habits habits
	// atStock is the air that our data had when stock was last in force.
	atStock float64
}

// update returns the worst loss of a poll.
func (l *lookout) update(p *poll) (worst loss) {
	sending, behind := l.habits.update(p)
	for _, found := range []loss{l.fall(p, sending), starvation(p, sending, behind), l.foreign(p)} {
		if found.share > worst.share {
			worst = found
		}
	}
	return worst
}

// An access point's part of a site swings by chance, but not by more than siteSwing. Short turns
// and small frames fill shortTurnAir at best, so that a lesson that follows uploads is no fall.
const siteSwing, shortTurnAir = 2, 0.82

// The air that we had outlasts a lasting loss and the steps down from it: without a survey, nothing else shows a neighbour.
const airMemory = 2 * lightMemory

// fall finds a neighbour on any driver: our data has less air than of late, and so
// have the uploads that go on. If others had merely ended, those would have more.
func (l *lookout) fall(p *poll, sending tally) loss {
	air := p.PayloadAirtime
	if own := p.Site.Load; p.Site.Partners > 0 && own.Contenders >= 1 {
		// Else a partner could claim a neighbour's traffic, and keep the sum up while we starve.
		air = min(air, siteSwing*own.PayloadTime*p.Contenders/own.Contenders)
	}
	best := l.best.update(air, p.now, airMemory)
	if p.light() {
		best = min(best, shortTurnAir)
	}
	if sending.count == 0 || best == 0 || (p.BusyAirtime != nil && !p.Saturated) {
		return loss{}
	}
	return loss{1 - max(air/best, sending.kept()), fmt.Sprintf("our stations' data fell from %s of the air to %s", percent(best), percent(air))}
}

const (
	// A few uploads can crawl at any setting, so it takes leastStarved, and starvedShare of them all.
	leastStarved, starvedShare = 2, 0.2
	// Their loss is from a mean, and not from a peak, so it is as plain at half the size.
	starvedWeight = 2
)

// starvation finds clients that ignore the window: the other uploads fall far behind them, and get less than usual.
func starvation(p *poll, sending, behind tally) loss {
	if behind.count < max(leastStarved, starvedShare*sending.count) {
		return loss{}
	}
	// The loss is a share of what all who obey had, the light included.
	obedient := behind.usual + max(0, p.ownShare()*p.PayloadAirtime-sending.air)
	return loss{
		starvedWeight * (behind.usual - behind.air) / obedient,
		fmt.Sprintf("%.0f uploads kept only %s of their air, as if others ignored the window", behind.count, percent(behind.kept())),
	}
}

// Parting hidden stations gains hiddenGain at the least. Giving way to a neighbour gains nothing.
const hiddenGain = 1.15

// foreign finds a neighbour that was there before our load, so that nothing fell. It needs a survey.
func (l *lookout) foreign(p *poll) loss {
	if !p.raised() {
		l.atStock = p.PayloadAirtime
	}
	if !p.crowdedOut() || (p.mayBeHidden() && p.PayloadAirtime > hiddenGain*l.atStock) {
		return loss{}
	}
	return loss{p.ForeignAirtime, percent(p.ForeignAirtime) + " of the air went to a neighbour or to hidden stations"}
}

// A neighbour's calls and pages take their share under any window, and stay below
// busyNeighbour of what we and it use together. Our own count errs by less than someNeighbour.
const busyNeighbour, someNeighbour = 0.4, 0.15

func (p *poll) foreignShare() float64 {
	return p.ForeignAirtime / max(1e-9, p.ForeignAirtime+p.PayloadAirtime)
}

func (p *poll) crowdedOut() bool { return p.foreignShare() > busyNeighbour }

// mayBeHidden reports whether foreign airtime may be hidden stations that a window can part, which takes short frames.
func (p *poll) mayBeHidden() bool { return p.Link.MaxFrames() == 1 }
