package tuner

import (
	"fmt"
	"time"
)

// A loss is a share of our stations' airtime that has gone elsewhere, with the evidence in words.
type loss struct {
	share    float64
	evidence string
	// ignored says that the airtime went to clients that ignore the window.
	ignored bool
}

// A lossDetector watches for the three ways in which a raised CWmin gives airtime away.
type lossDetector struct {
	maxAirtime, maxAtStock maxFilter
	baselines              baselines
	// stockAirtime is our payload airtime when stock was last in force.
	stockAirtime float64
}

// update returns the worst loss of a poll.
func (d *lossDetector) update(p *poll) (worst loss) {
	active, starved := d.baselines.update(p)
	airtime := p.creditedAirtime()
	maxAirtime := d.maxAirtime.update(airtime, p.now, p.airMemory())
	var atStock float64
	if !p.raised() {
		d.stockAirtime, atStock = p.PayloadAirtime, airtime
	}
	// The neutral window is compared with stock alone. A smaller window may have taken airtime from a neighbour, and to give that back is no loss.
	if atStock = d.maxAtStock.update(atStock, p.now, p.airMemory()); p.isNeutral() {
		maxAirtime = atStock
	}
	for _, found := range []loss{
		p.airtimeFall(airtime, maxAirtime, active),
		p.starvation(active, starved, len(d.baselines)),
		p.foreignLoad(d.stockAirtime),
	} {
		if found.share > worst.share {
			worst = found
		}
	}
	return worst
}

// airMemory outlasts the proof of a loss and the steps down from it: without a survey, nothing else shows a neighbour.
func (p *poll) airMemory() time.Duration { return p.proofTime() * 5 / 2 }

// An AP's share of its site's airtime varies by chance, but by less than a factor of siteSwing.
const siteSwing = 2

// creditedAirtime returns the site's payload airtime, as far as our own share bears it out.
// Otherwise a partner could claim a neighbour's traffic, and keep the sum up while we starve.
func (p *poll) creditedAirtime() float64 {
	own := p.Site.Load
	if p.Site.Partners == 0 || own.Contenders < 1 {
		return p.PayloadAirtime
	}
	return min(p.PayloadAirtime, siteSwing*own.PayloadTime*p.Contenders/own.Contenders)
}

// Short TXOPs and small frames leave at most limitedAirtime for payload. Capping the
// baseline there keeps light traffic that follows bulk uploads from counting as a loss.
const limitedAirtime = 0.82

// The light take up a part of what the uploads lose to a neighbour, which hides it. Without a survey nothing
// else shows it, and the step down to the neutral window costs little. So that loss counts for more.
const unsurveyedWeight = 1.4

// airtimeFall finds a neighbour on any driver: our payload airtime is below its recent maximum,
// and the active uploads are below their baselines. If others had merely ended, those would be above.
func (p *poll) airtimeFall(airtime, maxAirtime float64, active uploadGroup) loss {
	if p.light() {
		maxAirtime = min(maxAirtime, limitedAirtime)
	}
	knownIdle := p.BusyAirtime != nil && !p.Saturated
	if active.count == 0 || maxAirtime == 0 || knownIdle {
		return loss{}
	}
	share := 1 - max(airtime/maxAirtime, active.kept())
	if p.light() && !p.isNeutral() && p.BusyAirtime == nil {
		share *= unsurveyedWeight
	}
	return loss{
		share:    share,
		evidence: fmt.Sprintf("our stations' data fell from %s of the air to %s", percent(maxAirtime), percent(airtime)),
	}
}

const (
	// A few uploads can crawl at any setting, so it takes leastStarved, and starvedShare of them all.
	leastStarved, starvedShare = 2, 0.2
	// This loss is measured from a mean and not from a maximum, so half of it is as significant.
	starvedWeight = 2
	// A few clients that ignore the window bring the fairness index below evenShares.
	evenShares = 2.0 / 3
)

// starvation finds clients that ignore the advertised CWmin, by the uploads that they starve.
func (p *poll) starvation(active, starved uploadGroup, uploads int) loss {
	if starved.count < max(leastStarved, starvedShare*active.count) {
		return loss{}
	}
	// Distant stations crawl under any window, and are below their baselines in many polls by chance.
	// They lose little airtime, and the rest share it evenly.
	if active.fairness(uploads) > evenShares && starved.baseline-starved.airtime < plainLoss*starvedShare*active.airtime {
		return loss{}
	}
	// One poll at stock is a lottery, whose winners fall back under any window. A larger
	// CWmin evens the shares out, unless some station ignores it.
	if active.count > 0 && active.young() && active.evenedOut() {
		return loss{}
	}
	// The loss is a share of what all compliant stations had, the light included.
	lightAirtime := max(0, p.ownShare()*p.PayloadAirtime-active.airtime)
	return loss{
		share:    starvedWeight * (starved.baseline - starved.airtime) / (starved.baseline + lightAirtime),
		evidence: fmt.Sprintf("%.0f uploads kept only %s of their air, as if others ignored the window", starved.count, percent(starved.kept())),
		ignored:  true,
	}
}

// Separating hidden stations gains hiddenGain at the least. Giving way to a neighbour gains nothing.
const hiddenGain = 1.15

// foreignLoad finds a neighbour that was there before our load, so that nothing fell. It needs a survey.
func (p *poll) foreignLoad(stockAirtime float64) loss {
	if !p.crowdedOut() || p.isNeutral() || (p.mayBeHidden() && p.PayloadAirtime > hiddenGain*stockAirtime) {
		return loss{}
	}
	return loss{share: p.ForeignAirtime, evidence: percent(p.ForeignAirtime) + " of the air went to a neighbour or to hidden stations"}
}

// A neighbour's calls and pages take their share under any CWmin, and stay below
// busyNeighbour of what we and it use together. Our own count errs by less than someNeighbour.
const busyNeighbour, someNeighbour = 0.4, 0.15

func (p *poll) foreignShare() float64 {
	return p.ForeignAirtime / max(1e-9, p.ForeignAirtime+p.PayloadAirtime)
}

func (p *poll) crowdedOut() bool { return p.foreignShare() > busyNeighbour }

// mayBeHidden reports whether foreign airtime may be hidden stations that a larger CWmin
// can separate. It can only if they send single frames: an A-MPDU outlasts any backoff.
func (p *poll) mayBeHidden() bool { return p.Link.MaxFrames() == 1 }
