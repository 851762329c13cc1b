package tuner

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A machine is all that the tuner remembers.
type machine struct {
	stock radio.Windows
	state State
	// polls counts the time in a state that has a deadline, and gaps the unusable polls in a row.
	polls, gaps int
	// wanted is this radio's own last choice, and applied what came of it among partners.
	wanted, applied radio.Windows
	// tried is the setting that Checking is about, and finding what the guard made of it.
	tried   radio.Windows
	finding finding
	// movedAt is the value of polls when the setting in force last changed.
	movedAt int
	// lacksTXOP is set once windows have come into force without their TXOP limit.
	lacksTXOP bool

	ledger ledger
	budget budget
}

const (
	// mostGaps is how many unusable polls a setting outlasts.
	mostGaps = 2
	// A setting gets tryPolls to show that it pays, and then stock checkPolls to show that it did.
	tryPolls, checkPolls = 6, 4
	// Partners get followPolls to move too, if this radio suffers meanwhile.
	followPolls = 3
)

// A turn is one decision in the making.
type turn struct {
	*machine
	Config
	e *estimator.Estimate
	// calls says that there are calls to serve first.
	calls bool
	// outlook is made on first use, since most polls need no model.
	outlook *outlook
}

// A step is a turn's result: the next state, the setting that it wants, and why.
type step struct {
	state    State
	setting  radio.Windows
	reason   string
	doubtful bool
}

func (m *machine) decide(e *estimator.Estimate, config Config) Choice {
	t := &turn{machine: m, Config: config, e: e, calls: config.Goal == Balanced && e.Crowd.Paced.Stations > 0}
	unheeded := e.InForce.Clients.Min != m.applied.Clients.Min
	if !unheeded && m.applied != m.stock && e.InForce.Clients.TXOPLimit != m.applied.Clients.TXOPLimit {
		m.lacksTXOP = m.applied.Clients.Min != m.stock.Clients.Min
	}
	m.budget.advance(e.Interval)

	next := t.step()
	if next.state != m.state {
		m.polls = 0
	}
	m.state, m.wanted = next.state, next.setting
	choice := t.agree(next)
	m.applied, choice.Unheeded = choice.Windows, unheeded
	if stock := m.ledger.find(m.stock); stock != nil && e.InForce != m.stock && e.Problem == "" {
		choice.StockMbps = new(stock.own)
	}
	t.predict(&choice)
	return choice
}

func (t *turn) step() step {
	if t.e.Problem != "" {
		return t.bridge()
	}
	if t.gaps = 0; t.Unguarded {
		return t.propose(t.preferred(t.wanted, anySetting))
	}
	if t.e.Site.Regrouped {
		// A try that is cut short still counts, or a peer could have us try for ever.
		if t.e.InForce != t.stock && t.state != Holding {
			t.budget.fail(t.e)
		} else if t.e.InForce != t.stock {
			t.budget.pardon()
		}
		t.ledger, t.state, t.wanted = ledger{}, Watching, t.stock
		t.budget.regroup()
	}
	idle := t.nothingToTune()
	t.budget.notice(t.e)
	if t.state == Checking {
		return t.check(idle)
	}
	if t.e.InForce == t.stock || t.wanted == t.stock {
		return t.watch(idle)
	}
	return t.guard(idle)
}

func (t *turn) atStock(state State, reason string) step {
	return step{state: state, setting: t.stock, reason: "stock: " + reason}
}

// bridge carries a setting over a few polls that could not be measured.
func (t *turn) bridge() step {
	if t.gaps++; t.gaps <= mostGaps && t.wanted != t.stock && t.allows(t.wanted) {
		return step{state: t.state, setting: t.wanted, reason: "holding for now: " + t.e.Problem}
	}
	t.ledger = ledger{}
	return t.atStock(Watching, t.e.Problem)
}

// watch is the turn of Watching, Proposing and Resting: stock is in force.
func (t *turn) watch(idle string) step {
	if idle != "" {
		t.ledger = ledger{}
		return t.atStock(Watching, idle)
	}
	crowd := t.ledger.enter(t.e, t.stock, t.budget.now)
	r := t.ledger.find(t.e.InForce)
	if t.e.InForce == t.stock && (crowd != same || (r != nil && r.former != nil)) {
		t.ledger.forgetTuned()
		t.budget.newLoad()
	}
	if t.e.Site.Partners > 0 && t.e.InForce == t.stock && t.ledger.triedTuning() {
		// A partner's look at stock serves us too, or a site would take one for each member.
		t.budget.checks = max(1, t.budget.checks)
	}
	switch wait := t.budget.wait(); {
	case !t.e.Saturated && t.ledger.paying(t) == nil:
		return t.atStock(Watching, unsaturated(t.e))
	case t.e.Site.Neighbour:
		return t.atStock(Watching, "another access point on this air will not move, and would take what a larger window gave up")
	case wait > 0:
		return t.atStock(Resting, fmt.Sprintf("%s; trying again in %v", t.budget.whyWait(), wait.Round(time.Second)))
	case t.state == Resting:
		t.ledger.forgetTuned()
	}
	// The first interval of a load is rarely whole, and would make any change look good.
	if t.state != Proposing && (r == nil || r.samples < 2 || t.mayGetPartners()) {
		return t.atStock(Watching, "measuring what stock delivers")
	}
	t.budget.begin()
	if t.e.ForeignAirtime < foreignAirtime || t.ledger.triedTuning() {
		return t.propose(t.preferred(t.wanted, anySetting))
	}
	return t.probe()
}

// guard is the turn of Trying and Holding: a setting is in force.
func (t *turn) guard(idle string) step {
	if t.tried != t.e.InForce || t.polls < t.movedAt {
		t.movedAt = t.polls
	}
	t.polls++
	t.tried, t.finding = t.e.InForce, fails
	stock := t.ledger.find(t.stock)
	switch {
	case idle != "":
		// The load has gone, or the setting has starved it. Stock will show which.
		t.finding = silences
		return t.atStock(Checking, idle)
	case stock == nil:
		// Someone else set these windows, as in the replay of an old trace.
		t.ledger.enter(t.e, t.stock, t.budget.now)
		return t.propose(t.preferred(t.wanted, anySetting))
	case t.e.Site.Mixed:
		return t.awaitPartners(stock)
	}

	crowd := t.ledger.enter(t.e, t.stock, t.budget.now)
	tuned, promise := t.ledger.find(t.tried), t.promise(t.tried)
	v := judge(stock, tuned, t.e, t.calls, promise)
	t.budget.spend(t.e.Interval, v.loss)
	if t.finding = v.finding; v.finding == pays {
		if t.polls = 0; v.clear {
			t.budget.proven(tuned)
		}
	}
	if crowd == larger {
		t.budget.newLoad()
	}
	switch {
	case v.finding == unfair:
		return t.atStock(Checking, v.evidence)
	case t.e.Contenders < stock.contenders/windowEffect && t.e.ForeignAirtime < foreignAirtime:
		// They have left, or a few who ignore the window have silenced them.
		t.finding = silences
		return t.atStock(Checking, "most stations fell silent; measuring again")
	case crowd == smaller:
		// Stock does better with fewer stations, so what it delivered says nothing now.
		return t.atStock(Checking, "the crowd changed; measuring again")
	case tuned.former != nil && t.state == Holding && t.allows(t.tried):
		return step{state: Holding, setting: t.tried, reason: t.crowd() + ": one poll broke with the rest, and the next will tell why"}
	case v.finding == pays && t.budget.checkDue(stock, tuned, v, t.calls, t.tooGood(v, promise)):
		return t.atStock(Checking, "checking for a moment that tuning still pays")
	}

	// Where the model is known to be rough, another setting may pay although this one does not.
	// Elsewhere that would be a search for one whose harm is too small to see.
	better := t.preferred(t.tried, anySetting)
	// A look at stock would refill the queues that the calls are being rid of.
	draining := t.calls && tuned.lag < stock.lag-leastLag
	mayImprove := v.finding == pays || t.calls || t.e.ForeignAirtime >= foreignAirtime || t.ledger.paying(t) != nil || !t.allows(t.tried)
	switch {
	case better != t.tried && better != t.stock && mayImprove && t.polls <= tryPolls && (better == t.wanted || t.mayMoveTo(better)):
		next := t.propose(better)
		next.state = Trying
		return next
	case !t.allows(t.tried):
		return t.atStock(Watching, "the settings no longer allow "+name(t.tried, t.stock))
	case v.finding == pays:
		return step{state: Holding, setting: t.tried, reason: t.crowd() + ": " + v.evidence}
	case v.finding == unproven && (t.polls < tryPolls || (draining && t.polls < 2*tryPolls)):
		return step{state: Trying, setting: t.tried, reason: t.crowd() + ", and it is too soon to tell: " + v.evidence}
	case crowd == larger:
		return t.atStock(Checking, "the crowd grew; measuring again")
	}
	return t.atStock(Checking, v.evidence)
}

// tooGood reports whether a gain is so far beyond the model's that the load may have
// risen. Hidden stations always outdo it.
func (t *turn) tooGood(v verdict, promise float64) bool {
	const factor = 1.4
	return 1+v.gain > factor*(1+max(0, promise)) && t.e.ForeignAirtime < foreignAirtime
}

// mayMoveTo is always true of a setting that has been measured to pay, while the one in force has not.
func (t *turn) mayMoveTo(w radio.Windows) bool {
	r := t.ledger.find(w)
	return !t.allows(t.tried) || (t.polls > 0 && r != nil && r == t.ledger.paying(t)) || t.budget.mayMove(t.calls && t.e.Site.Partners == 0)
}

// check is the turn of Checking: stock is back, and shows what the setting was worth.
func (t *turn) check(idle string) step {
	switch t.polls++; {
	case t.e.Site.Mixed && t.polls < 3*checkPolls:
		return t.atStock(Checking, "waiting for the other access points to return to stock")
	case t.finding == unfair && t.polls == 1:
		// Stations that were held back take a while to count their long backoffs down.
		t.budget.spend(t.e.Interval, 1)
		return t.atStock(Checking, "letting the stations settle after "+name(t.tried, t.stock))
	case idle != "":
		t.budget.pardon()
		t.ledger = ledger{}
		return t.atStock(Watching, idle)
	}
	stock := t.ledger.find(t.stock)
	another := stock == nil || (stock.isAnotherCrowd(t.e) && t.budget.isNew(stock.contenders, t.e.Contenders))
	if t.ledger.enter(t.e, t.stock, t.budget.now); another {
		// It was the crowd that changed, and this was a whole interval of the new one.
		t.budget.pardon()
		if t.ledger.forgetTuned(); t.budget.wait() > 0 || !t.e.Saturated || t.e.ForeignAirtime >= foreignAirtime {
			return t.atStock(Watching, "the crowd changed; measuring again")
		}
		return t.propose(t.preferred(t.stock, anySetting))
	}

	v := verdict{finding: fails, evidence: name(t.tried, t.stock) + " did not serve this load"}
	if t.finding == silences {
		v.evidence = "most stations got nothing through under " + name(t.tried, t.stock) + ": some may be ignoring it"
		t.budget.spend(t.e.Interval, 1)
	} else if tuned := t.ledger.find(t.tried); tuned != nil {
		v = judge(stock, tuned, t.e, t.calls, t.promise(t.tried))
	}
	// A finding of unfairness is lifted only by all the evidence that stock can give.
	patient := v.finding == unproven || t.finding == unfair
	switch {
	case patient && v.finding != unfair && t.polls < checkPolls:
		return t.atStock(Checking, v.evidence)
	case v.finding == pays && t.allows(t.tried):
		t.budget.checked()
		return step{state: Proposing, setting: t.tried, reason: t.crowd() + ": " + v.evidence}
	}
	t.budget.fail(t.e)
	return t.atStock(Resting, v.evidence)
}
