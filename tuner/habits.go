package tuner

import (
	"math"
)

// habits are what each uploading station usually gets, by its address.
type habits map[string]habit

type habit struct {
	// air is its mean share of the interval, over so many polls.
	air, polls float64
	// sent says that it was uploading in the last of them.
	sent bool
}

// A tally sums up some uploads: the air that they got, and that they usually get.
type tally struct{ count, air, usual float64 }

func (t *tally) add(air float64, h habit) { *t = tally{t.count + 1, t.air + air, t.usual + h.air} }

func (t *tally) kept() float64 { return t.air / t.usual }

const (
	// A habit outlasts the polls that it takes to find a loss.
	habitPolls = 2 * lastingPolls
	// An upload goes on while it has leastAir, which is a part of one turn, and is mostlyUp of the station's data.
	leastAir, mostlyUp = 0.001, 0.75
)

// update returns the uploads that go on, and those that are far behind.
func (hs *habits) update(p *poll) (sending, behind tally) {
	mark, before := p.behindMark(), *hs
	*hs = habits{}
	for _, s := range p.Shares {
		if !s.Uploads {
			continue
		}
		h, sends := before[s.MAC], s.UpAirtime > leastAir && s.UpMbps > mostlyUp*s.Mbps
		if h.air > 0 && sends {
			sending.add(s.UpAirtime, h)
		}
		if h.air > 0 && (sends || h.sent) && s.UpAirtime < mark {
			behind.add(s.UpAirtime, h)
		}
		(*hs)[s.MAC] = h.learn(s.UpAirtime, sends, p.raised())
	}
	return sending, behind
}

// Among 200 uploaders each has few turns, and any may miss them all by chance. So
// nobody is behind unless the mark is above fewTurns, in seconds: two of the longest.
const fewTurns = 0.012

// behindMark returns the air below which an upload is far behind the one that has a random moment of uploading.
func (p *poll) behindMark() float64 {
	var air, squares float64
	for _, s := range p.Shares {
		air, squares = air+s.UpAirtime, squares+s.UpAirtime*s.UpAirtime
	}
	// A client that keeps stock's window wins as many times more turns, up to a point. The root is halfway to that.
	far := min(4, math.Sqrt(float64(p.InForce.Clients.Min+1)/float64(p.stock.Clients.Min+1)))
	if mark := squares / max(1e-9, air) / far; mark*p.Interval.Seconds() > fewTurns {
		return mark
	}
	return 0
}

// learn is slow to accept less under a raised window, or a young habit would soon take starvation for usual.
func (h habit) learn(air float64, sends, raised bool) habit {
	polls := min(h.polls+1, habitPolls)
	weight := 1 / polls
	if raised && air < h.air {
		weight = 1.0 / habitPolls
	}
	return habit{h.air + weight*(air-h.air), polls, sends}
}
