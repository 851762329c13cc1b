package tuner

import (
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A rule is all that the tuner remembers.
type rule struct {
	stock radio.Windows
	now   time.Duration
	last  Choice
	// gaps counts the polls in a row that could not be measured.
	gaps int

	surroundings surroundingsFilter
	demand       demand
	ceiling      ceiling
	atStock      stockRecord
}

// A poll is one interval, with what bounds the choice that follows it.
type poll struct {
	*estimator.Estimate
	Config
	surroundings
	stock radio.Windows
	now   time.Duration
}

// light reports whether there is light traffic to serve first.
func (p *poll) light() bool { return p.Goal == Balanced && p.Crowd.Light > 0 }

// raised reports whether the clients had a larger window than stock's.
func (p *poll) raised() bool { return p.InForce.Clients.Min > p.stock.Clients.Min }

// twoPolls is a span that one poll cannot fill and two do, although intervals jitter.
func (p *poll) twoPolls() time.Duration { return p.Interval * 3 / 2 }

// loaded must not depend on the setting in force, or a trial would compare unlike loads.
// Light traffic alone passes for saturated under a large window.
func (p *poll) loaded() bool {
	return p.PayloadAirtime+p.ForeignAirtime >= busyAir || (p.Saturated && !p.light())
}

// ownShare is this radio's part of its site's goodput. With no partners or no traffic, that is all of it.
func (p *poll) ownShare() float64 { return (p.Own().Total() + 1e-9) / (p.Measured.Total() + 1e-9) }

// A level is a CWmin for the clients, with its reason. Any at or below stock's means stock.
type level struct {
	window radio.CW
	why    string
}

func (r *rule) decide(e *estimator.Estimate, config Config) Choice {
	r.now += e.Interval
	p := &poll{Estimate: e, Config: config, stock: r.stock, now: r.now}
	next := r.update(p)
	next.Unheeded = e.InForce.Clients.Min != r.last.Windows.Clients.Min
	r.last = next
	return next
}

// update is the rule.
func (r *rule) update(p *poll) Choice {
	if p.Problem != "" {
		return r.holdOver(p)
	}
	r.gaps = 0
	p.surroundings = r.surroundings.update(p)
	wanted, apShift := r.demand.update(p)
	ceiling := r.ceiling.update(p)
	own := p.setting(min(wanted.window, ceiling.window), apShift)
	agreed := p.agree(own, ceiling.window, apShift)

	c := Choice{Windows: agreed, Wish: p.wish(own), Doubtful: p.onlyATryCanTell(own)}
	c.State = r.state(p, agreed, own, wanted)
	c.Loaded = c.State != Watching && p.loaded()
	c.Reason = p.explain(agreed, own, wanted, ceiling)
	r.atStock.update(p, c.State)
	c.Predicted, c.StockMbps = p.predict(agreed, &r.atStock), r.atStock.recent(p)
	return c
}

func (r *rule) state(p *poll, agreed, own radio.Windows, wanted level) State {
	switch {
	case own == p.stock && r.ceiling.isDown(p) && wanted.window > p.stock.Clients.Min:
		return Resting
	case own == p.stock:
		return Watching
	case agreed == p.stock || !p.raised():
		return Proposing
	case r.ceiling.try.polls <= tryPolls:
		return Trying
	}
	return Holding
}

// A setting outlasts mostGaps polls that cannot be measured, or one bad reading would bring stock back. A late poll spoils two.
const mostGaps = 2

// holdOver answers a poll that could not be measured.
func (r *rule) holdOver(p *poll) Choice {
	r.gaps++
	if r.gaps <= mostGaps && r.last.Windows != p.stock {
		return Choice{Windows: r.last.Windows, Wish: r.last.Wish, State: r.last.State, Doubtful: r.last.Doubtful, Reason: "holding for now: " + p.Problem}
	}
	return Choice{Windows: p.stock, State: Watching, Reason: "stock: " + p.Problem}
}
