package tuner

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// A setting outlasts mostGaps unusable polls: a late poll spoils two.
	mostGaps = 2
	// A setting gets tryPolls to show that it pays, which finds a gain of 3% in usual
	// noise. Stock then gets checkPolls, since it has been measured before.
	tryPolls, checkPolls = 6, 4
)

// choose has one case for each stage of a try. It changes nothing.
func (t *tick) choose() step {
	switch {
	case t.e.Problem != "":
		return t.bridge()
	case t.Limits.Clients <= t.stock.Clients.Min:
		return t.atStock(Watching, fmt.Sprintf("max_cw is %d, which is at or below stock (%d), so no window can be raised", t.Limits.Clients, t.stock.Clients.Min))
	case t.Unguarded:
		return t.propose(t.best(t.wanted))
	case t.state == Checking:
		return t.check()
	case t.e.InForce == t.stock || t.wanted == t.stock:
		return t.watch()
	}
	return t.hold()
}

func (t *tick) atStock(state State, reason string) step {
	return step{state: state, setting: t.stock, reason: "stock: " + reason}
}

func (t *tick) staying(state State, reason string) step {
	return step{state: state, setting: t.tried, reason: t.whoContends() + reason}
}

func (s step) ends(how ending) step {
	s.ending = how
	return s
}

// best returns the model's choice, or present if that is about as good.
func (t *tick) best(present radio.Windows) radio.Windows {
	if t.light {
		return t.bestForLight(present)
	}
	return t.windowModel().best(present)
}

// allows reports whether w is within the limits and the goal as they are now.
func (t *tick) allows(w radio.Windows) bool {
	within := func(w, stock radio.Window, limit radio.CW) bool {
		return w.AtLeast(stock) == w && w.Min <= max(limit, stock.Min) && w.Max <= max(limit, stock.Max)
	}
	return within(w.Clients, t.stock.Clients, t.Limits.Clients) && within(w.AP, t.stock.AP, t.Limits.AP) &&
		w.AP.TXOPLimit == t.stock.AP.TXOPLimit && t.offersLimit(w.Clients.TXOPLimit)
}

// bridge carries a setting over a few polls that could not be measured.
func (t *tick) bridge() step {
	if t.gaps <= mostGaps && t.wanted != t.stock {
		return step{state: t.state, setting: t.wanted, reason: "holding for now: " + t.e.Problem}
	}
	if t.gaps <= mostGaps && t.state == Checking {
		return t.atStock(Checking, t.e.Problem) // or one failed read would excuse a failed try
	}
	return t.atStock(Watching, t.e.Problem)
}

// watch decides in Watching, Proposing and Resting: stock is in force.
func (t *tick) watch() step {
	stock, wait := t.ledger.find(t.stock), t.budget.wait(t.now)
	switch {
	case t.idle != "":
		return t.atStock(Watching, t.idle)
	case !t.e.Saturated && (t.light || !t.hasPaid()):
		return t.atStock(Watching, unsaturated(t.e))
	case t.e.Site.Neighbour:
		return t.atStock(Watching, "another access point on this air will not move, and would take what a larger window gave up")
	case wait > 0:
		return t.atStock(Resting, fmt.Sprintf("%s; trying again in %v", t.budget.whyWait(t.now), wait.Round(time.Second)))
	case t.state != Proposing && t.e.InForce == t.stock && (stock == nil || t.mustMeasureFirst(stock)):
		return t.atStock(Watching, "measuring what stock delivers")
	case t.e.ForeignAirtime >= foreignAirtime && !t.ledger.triedTuning():
		return t.probe()
	}
	return t.propose(t.best(t.wanted))
}

// mustMeasureFirst is true after the first interval of a load, which is rarely whole and
// would make any change look good. Light traffic cannot wait: a call that has backed
// off takes ten seconds to climb again.
func (t *tick) mustMeasureFirst(stock *record) bool {
	return (t.ledger.polls < 2 && (!t.light || t.e.ForeignAirtime >= foreignAirtime)) || t.mayGetPartners(stock)
}

// probe is the first try beside foreign airtime. Hidden stations and a neighbour
// look alike, and respond oppositely, so it goes only two doublings above stock.
func (t *tick) probe() step {
	cautious := *t
	cautious.Limits.Clients, cautious.windows = min(t.Limits.Clients, t.stock.Clients.Min.Doubled().Doubled()), nil
	next := t.propose(cautious.best(t.wanted))
	if next.setting != t.stock {
		next.doubtful = true
		next.reason = fmt.Sprintf("%s, and %s of the air goes to a neighbour or to hidden stations: testing %s",
			t.whoContends(), percent(t.e.ForeignAirtime), t.name(next.setting))
	}
	return next
}

// hold decides in Trying and Holding: a setting is in force.
func (t *tick) hold() step {
	v := t.verdict
	switch {
	case t.idle != "": // the load has gone, or the setting has starved it
		return t.atStock(Checking, t.idle)
	case t.ledger.find(t.stock) == nil: // someone else set these windows, as in the replay of an old trace
		return t.propose(t.best(t.wanted))
	case t.e.Site.Mixed:
		return t.awaitPartners()
	case v.finding == unfair:
		return t.atStock(Checking, v.evidence)
	case t.crowd == smaller && !t.light: // stock does better with fewer, so what it delivered says nothing now
		return t.atStock(Checking, "the crowd changed; measuring again")
	case v.finding == pays && t.budget.checkDue(&t.ledger, v, t.light, t.now):
		return t.atStock(Checking, "checking for a moment that tuning still pays")
	}
	if next, ok := t.move(); ok {
		return next
	}
	switch {
	case v.finding == pays:
		return t.staying(Holding, ": "+v.evidence)
	case v.finding == unmeasured:
		return t.staying(t.state, ": "+v.evidence)
	case v.finding != fails && t.polls < tryPolls:
		return t.staying(Trying, ", and it is too soon to tell: "+v.evidence)
	}
	return t.atStock(Checking, v.evidence)
}

// move returns the step to another setting, if there is a better one and it can be afforded.
func (t *tick) move() (step, bool) {
	better, v := t.best(t.tried), t.verdict
	// Where the model is known to be rough, another setting may pay although this one does
	// not. Elsewhere that would be a search for one whose harm is too small to see.
	rough := (t.light && t.ledger.stock.foreign < foreignAirtime) || (!t.light && t.e.ForeignAirtime >= foreignAirtime) || t.hasPaid()
	switch {
	case better == t.tried:
		return step{}, false
	case !t.allows(t.tried) || better == t.wanted: // the second is when partners have yet to follow
	case t.crowd == larger && better != t.stock: // stock does worse with more, so it is still one to beat
	case (better == t.stock && !t.light) || (v.finding == fails && t.light) || (v.finding != pays && !rough) || t.polls > tryPolls:
		return step{}, false
	case v.finding != costly && !t.budget.mayMove(t.light, t.light && t.urgent(t.tried, better)):
		return step{}, false
	}
	next := t.propose(better)
	if better != t.stock {
		next.state = Trying
	}
	return next, true
}

// check decides in Checking: stock is back, and shows what the setting was worth.
func (t *tick) check() step {
	v := t.verdict
	switch {
	case t.e.Site.Mixed && t.polls < 3*checkPolls:
		return t.atStock(Checking, "waiting for the other access points to return to stock")
	case t.settling():
		return t.atStock(Checking, "letting the stations settle after "+t.name(t.tried))
	case t.idle != "":
		return t.atStock(Watching, t.idle).ends(interrupted)
	case t.light && !t.e.Saturated:
		return t.atStock(Watching, unsaturated(t.e)).ends(interrupted)
	case t.crowd != same && v.finding != unfair:
		// It was the crowd that changed, and this was a whole interval of the new one.
		if !t.e.Saturated || t.e.ForeignAirtime >= foreignAirtime || t.budget.wait(t.now) > 0 {
			return t.atStock(Watching, "the crowd changed; measuring again").ends(interrupted)
		}
		return t.propose(t.best(t.stock)).ends(interrupted)
	case (v.finding == unproven || (t.wasUnfair && v.finding != unfair && !t.light)) && t.polls < checkPolls:
		// A finding of unfairness is lifted only by all the evidence that stock can give.
		return t.atStock(Checking, v.evidence)
	case v.finding == pays && t.allows(t.tried):
		return t.staying(Proposing, ": "+v.evidence).ends(passed)
	}
	return t.atStock(Resting, v.evidence).ends(failed)
}
