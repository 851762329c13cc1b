package tuner

import (
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A forecast tells people what to expect of a choice. No choice rests on it.
type forecast struct {
	// predictions hold until staleAt, since each takes a router without floating point some milliseconds.
	predictions map[radio.Windows]prediction
	staleAt     time.Duration
	stock       stockRecord
}

// A prediction is what the model of delay expects of one setting.
type prediction struct {
	mbps  float64
	delay radio.Delay
}

// predictionLife lets the figures follow a crowd that changes, at a fifth of the cost.
const predictionLife = 5 * time.Second

func (f *forecast) update(p *poll, c *Choice) {
	if !f.knows(c.Windows) || !f.knows(p.InForce) || p.now >= f.staleAt {
		f.refresh(p, p.stock, p.InForce, c.Windows)
	}
	c.Delays = &radio.Delays{Stock: f.predictions[p.stock].delay, Chosen: f.predictions[c.Windows].delay}
	c.Predicted = &radio.Prediction{Stock: f.goodput(p, p.stock, c), Chosen: f.goodput(p, c.Windows, c)}
	c.StockMbps = f.stock.update(p, c)
}

// knows reports whether w has a prediction. The model never predicts zero goodput.
func (f *forecast) knows(w radio.Windows) bool { return f.predictions[w].mbps > 0 }

// refresh solves all settings for the same crowd, so that they compare.
func (f *forecast) refresh(p *poll, settings ...radio.Windows) {
	f.predictions, f.staleAt = map[radio.Windows]prediction{}, p.now+predictionLife
	for _, w := range settings {
		if !f.knows(w) {
			goodput, delay := p.Forecast(w)
			f.predictions[w] = prediction{goodput.Total(), delay}
		}
	}
}

// goodput returns what this radio's own stations should get under w.
func (f *forecast) goodput(p *poll, w radio.Windows, c *Choice) float64 {
	own := p.Own().Total()
	switch {
	case p.light():
		return own * f.predictions[w].mbps / f.predictions[p.InForce].mbps
	case !p.Saturated || (c.Windows == p.stock && !p.Unguarded): // the model is of a full channel that is all ours
		return own
	}
	return p.Predict(w).Total() * p.ownShare()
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
