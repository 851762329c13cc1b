package tuner

import (
	"github.com/cwtune/cwtune/radio"
)

// The AP's longer TXOP takes airtime from a neighbour, and the clients' larger CWmin gives it back.
// The neutral window is the one at which the two about cancel.
const (
	// The more stations the AP serves in a TXOP, the more it takes, so each light one adds slotsPerLight.
	// At stock a heavy upload waits its turn at the AP for acknowledgements. It now takes more, and adds slotsPerUpload.
	slotsPerLight, slotsPerUpload = 4, 6
	// Beyond mostNeutral the AP's TXOPs are full, so it takes no more.
	leastNeutral, mostNeutral radio.CW = 31, 127

	// With slotsPerContender, a quarter of the attempts collide. A neighbour's stations contend too and
	// are not counted, so CWmax is never below leastCWMax.
	slotsPerContender          = 7
	leastCWMax        radio.CW = 63
)

// surroundings bound the settings that serve light traffic.
type surroundings struct {
	// neutral is the clients' CWmin that leaves a neighbour the airtime that stock does.
	neutral radio.CW
	// leastMax is the CWmax that a window needs, should its CWmin prove too small for the contenders.
	leastMax radio.CW
	// mostForeign is the highest foreignShare of late. A smaller window explains more of it away as collisions.
	mostForeign float64
	// apBursts says that the AP is to have the long TXOP.
	apBursts bool
}

// A surroundingsFilter follows them over lightMemory.
type surroundingsFilter struct{ slots, contenders, foreignShare, queues, uploads, downloads maxFilter }

func (f *surroundingsFilter) update(p *poll) surroundings {
	if p.Site.Regrouped {
		f.foreignShare = nil // that may have been a partner's airtime
	}
	var foreignShare float64
	if p.PayloadAirtime+p.ForeignAirtime >= sharedAir { // on a quiet channel, beacons alone would have most of it
		foreignShare = p.foreignShare()
	}
	slots := f.slots.update(slotsPerLight*p.Crowd.Light+slotsPerUpload*p.Crowd.Uploads, p.now, lightMemory)
	contenders := f.contenders.update(p.Contenders, p.now, lightMemory)
	s := surroundings{
		neutral:     min(max(windowOf(slots), leastNeutral), mostNeutral),
		leastMax:    max(windowOf(slotsPerContender*contenders), leastCWMax, p.MinCWMax),
		mostForeign: f.foreignShare.update(foreignShare, p.now, lightMemory),
	}
	if p.MinCWMax > mostNeutral {
		s.neutral /= 2 // the window cannot be flat, and backoff about doubles its mean
	}
	s.apBursts = f.apShouldBurst(p, s.mostForeign > someNeighbour)
	return s
}

// With under burstQueues, the AP serves each soon enough without a long TXOP. With one, a download
// to a slow station would fill most of it, and a stream that is served next would get only the remainder.
const burstQueues = 7

func (f *surroundingsFilter) apShouldBurst(p *poll, neighbour bool) bool {
	recent := func(filter *maxFilter, count float64) float64 { return filter.update(count, p.now, lightMemory) }
	queues := recent(&f.queues, p.Crowd.Light+p.Crowd.Uploads)
	uploads, downloads := recent(&f.uploads, p.Crowd.Uploads), recent(&f.downloads, p.Crowd.Downloads)
	if p.Limits.AP <= p.stock.AP.Min || queues < burstQueues {
		return false
	}
	// A heavy download fills any TXOP. If nothing else is heavy, a limit would only cut its A-MPDUs,
	// and where the others send single frames, it would starve them.
	return downloads == 0 || ((uploads >= 0.5 || neighbour) && p.Link.MaxFrames() > 1)
}

// isNeutral reports whether the window in force was the neutral one, or a smaller.
func (p *poll) isNeutral() bool { return p.light() && p.InForce.Clients.Min <= p.neutral }

// besideNeighbour reports whether light traffic shares the channel with a busy network that is not ours.
func (p *poll) besideNeighbour() bool {
	return p.light() && p.mostForeign > busyNeighbour && !p.mayBeHidden()
}
