package tuner

import (
	"math"
)

// baselines hold the usual uplink airtime of each uploading station, by its address.
type baselines map[string]baseline

type baseline struct {
	// airtime is a moving average over polls.
	airtime, polls float64
	// wasActive is of the last poll.
	wasActive bool
}

// An uploadGroup sums up some uploads: their airtime in this poll, and their baselines.
type uploadGroup struct {
	count, airtime, baseline        float64
	airtimeSquares, baselineSquares float64
	// polls adds up the baselines' ages.
	polls float64
}

func (g *uploadGroup) add(airtime float64, b baseline) {
	g.count++
	g.airtime += airtime
	g.baseline += b.airtime
	g.airtimeSquares += airtime * airtime
	g.baselineSquares += b.airtime * b.airtime
	g.polls += b.polls
}

// young reports whether the baselines average two samples or fewer.
func (g *uploadGroup) young() bool { return g.polls <= tryPolls*g.count }

// evenedOut reports whether the airtime-weighted mean share, Σa²/Σa, is below that of the baselines.
func (g *uploadGroup) evenedOut() bool {
	return g.airtimeSquares/g.airtime <= g.baselineSquares/g.baseline
}

// fairness is Jain's index, (Σa)²/(nΣa²), among n stations of which the rest have no airtime.
func (g *uploadGroup) fairness(n int) float64 {
	return g.airtime * g.airtime / max(1e-12, float64(n)*g.airtimeSquares)
}

func (g *uploadGroup) kept() float64 { return g.airtime / g.baseline }

const (
	// A baseline spans twice the polls that the proof of a loss takes at the default interval.
	baselinePolls = 24
	// An upload is active while it has leastAirtime, which is a part of one TXOP, and is mostlyUp of the station's data.
	leastAirtime, mostlyUp = 0.001, 0.75
)

// update returns the uploads that are active, and those below the starvation threshold.
func (bs *baselines) update(p *poll) (active, starved uploadGroup) {
	threshold, before := p.starvationThreshold(), *bs
	*bs = baselines{}
	for _, s := range p.Shares {
		if !s.Uploads {
			continue
		}
		b := before[s.MAC]
		isActive := s.UpAirtime > leastAirtime && s.UpMbps > mostlyUp*s.Mbps
		if b.polls == 0 && !isActive {
			continue // keep-alives would hold the baseline near zero, and hide a loss once an upload begins
		}
		if b.airtime > 0 && isActive {
			active.add(s.UpAirtime, b)
		}
		if b.airtime > 0 && (isActive || b.wasActive) && s.UpAirtime < threshold {
			starved.add(s.UpAirtime, b)
		}
		(*bs)[s.MAC] = b.next(s.UpAirtime, isActive, p.raised())
	}
	return active, starved
}

// Among 200 uploaders each wins few TXOPs, and any may win none by chance. So nobody
// is starved unless the threshold is above twoTXOPs, in seconds, of the longest kind.
const twoTXOPs = 0.012

// starvationThreshold is the airtime of the leading uploads, over min(4, √(CWmin ratio)).
// A client that keeps stock's CWmin wins up to that ratio more TXOPs, and the root is halfway there.
func (p *poll) starvationThreshold() float64 {
	var sum, cubes float64
	for _, s := range p.Shares {
		sum += s.UpAirtime
		cubes += s.UpAirtime * s.UpAirtime * s.UpAirtime
	}
	// This is the airtime-weighted root mean square. The weighted mean falls too far below the
	// leaders when the rest have half of the air, and a higher power mistakes slow stations for leaders.
	leading := math.Sqrt(cubes / max(1e-9, sum))
	windowRatio := float64(p.InForce.Clients.Min+1) / float64(p.stock.Clients.Min+1)
	threshold := leading / min(4, math.Sqrt(windowRatio))
	if threshold*p.Interval.Seconds() <= twoTXOPs {
		return 0
	}
	return threshold
}

// next falls slowly under a raised CWmin, or a young baseline would soon take starvation for usual.
func (b baseline) next(airtime float64, active, raised bool) baseline {
	polls := min(b.polls+1, baselinePolls)
	weight := 1 / polls
	if raised && airtime < b.airtime {
		weight = 1.0 / baselinePolls
	}
	return baseline{airtime: b.airtime + weight*(airtime-b.airtime), polls: polls, wasActive: active}
}
