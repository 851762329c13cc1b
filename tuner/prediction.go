package tuner

import (
	"time"

	"github.com/cwtune/cwtune/radio"
)

// predict tells people what goodput to expect of a choice. No choice rests on it.
func (p *poll) predict(chosen radio.Windows) *radio.Prediction {
	own := p.Own().Total()
	if !p.Saturated || (chosen == p.stock && !p.Unguarded) { // the model is of a full channel that is all ours
		return &radio.Prediction{Stock: own, Chosen: own}
	}
	stock, tuned := p.Predict(p.stock).Total(), p.Predict(chosen).Total()
	scale := p.ownShare()
	// The model knows only saturated stations, so beside light ones it gives the change from what was measured.
	if p.light() {
		scale = own / p.Predict(p.InForce).Total()
	}
	return &radio.Prediction{Stock: scale * stock, Chosen: scale * tuned}
}

// A stockRecord is what stock has just delivered to a crowd that wanted more.
type stockRecord struct {
	mbps, contenders, polls float64
	expires                 time.Duration
}

const (
	// The first poll of a load is rarely whole, so it is left out. The mean then needs stockPolls.
	stockPolls = 3
	// Stock's unfairness moves the count of one crowd by up to sameCrowd.
	sameCrowd = 1.5
)

// update returns the mean if it can be compared with the setting in force.
func (r *stockRecord) update(p *poll, c *Choice) *float64 {
	if p.now >= r.expires || p.Rescale != 0 || max(p.Contenders, r.contenders) > sameCrowd*min(p.Contenders, r.contenders) {
		*r = stockRecord{}
	}
	switch {
	case p.InForce == p.stock && c.State != Watching:
		if r.polls > 0 {
			r.mbps += (p.Own().Total() - r.mbps) / min(r.polls, stockPolls)
		}
		r.contenders, r.polls, r.expires = p.Contenders, r.polls+1, p.now+lightMemory
	case p.InForce != p.stock && r.polls > stockPolls:
		return new(r.mbps)
	}
	return nil
}
