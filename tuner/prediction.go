package tuner

import (
	"time"

	"github.com/cwtune/cwtune/radio"
)

// predict tells people what goodput to expect of a choice. No choice rests on it.
//
// Under a raised window, collisions are too rare to be costed. The figure for stock
// is then what stock delivered to the same crowd, and is left out if that is not known.
func (p *poll) predict(chosen radio.Windows, atStock *stockRecord) *radio.Prediction {
	own := p.Own().Total()
	switch {
	case p.Unguarded: // the crowd is assumed, and has delivered nothing
		return &radio.Prediction{Stock: p.Predict(p.stock).Total(), Chosen: p.Predict(chosen).Total()}
	case p.InForce != p.stock && chosen == p.stock:
		return &radio.Prediction{Stock: atStock.known(), Chosen: atStock.known()}
	case p.InForce != p.stock && (p.light() || !p.Saturated): // the model knows only saturated stations
		return &radio.Prediction{Stock: atStock.known(), Chosen: own}
	case p.InForce != p.stock:
		return &radio.Prediction{Stock: atStock.known(), Chosen: p.Predict(chosen).Total() * p.ownShare()}
	case chosen == p.stock || !p.Saturated:
		return &radio.Prediction{Stock: own, Chosen: own}
	}
	return &radio.Prediction{Stock: own, Chosen: own * p.Change(chosen)}
}

// A stockRecord is what stock last delivered to a crowd that wanted more.
type stockRecord struct {
	mbps, polls float64
	// These tell the crowd.
	contenders, rateMbps float64
	light                bool
	measuredAt           time.Duration
}

const (
	// The first poll of a load is rarely whole, so it is left out. The mean then needs stockPolls.
	stockPolls = 3
	// Stock's unfairness moves the count of one crowd, and its mean bit rate, by up to sameCrowd.
	sameCrowd = 1.5
)

func differ(a, b float64) bool { return max(a, b) > sameCrowd*min(a, b) }

func (r *stockRecord) update(p *poll, state State) {
	atStock, stale := p.InForce == p.stock, p.now >= r.measuredAt+lightMemory
	sameLoad := !differ(p.Contenders, r.contenders) && !differ(p.Link.RateMbps, r.rateMbps) && p.light() == r.light
	if !sameLoad || p.Rescale != 0 || state == Watching || (atStock && stale) {
		*r = stockRecord{}
	}
	if !atStock || state == Watching {
		return
	}
	if r.polls > 0 {
		r.mbps += (p.Own().Total() - r.mbps) / min(r.polls, stockPolls)
	}
	r.polls, r.measuredAt = r.polls+1, p.now
	r.contenders, r.rateMbps, r.light = p.Contenders, p.Link.RateMbps, p.light()
}

// known returns the mean, or zero.
func (r *stockRecord) known() float64 {
	if r.polls <= stockPolls {
		return 0
	}
	return r.mbps
}

// recent returns the mean if it is fresh enough to pass for a measurement beside the setting in force.
func (r *stockRecord) recent(p *poll) *float64 {
	if p.InForce == p.stock || r.known() == 0 || p.now >= r.measuredAt+lightMemory {
		return nil
	}
	return new(r.mbps)
}
