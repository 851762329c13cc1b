package tuner

import (
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A machine is all that the tuner remembers.
type machine struct {
	stock radio.Windows
	state State
	// polls counts the time since the state or the setting changed, or a setting last
	// paid. gaps counts the unusable polls in a row.
	polls, gaps int
	// wanted is this radio's own last choice, and applied what came of it among partners.
	wanted, applied radio.Windows
	// tried is the last setting in force other than stock, and wasUnfair what the guard last made of it.
	tried     radio.Windows
	wasUnfair bool
	// limitLost counts the polls in a row at which windows were in force without their TXOP
	// limit. No limit is chosen before limitRetry.
	limitLost  int
	limitRetry time.Duration

	now    time.Duration
	ledger ledger
	budget budget
	delays delayModel
}

// A tick is one poll's decision in the making.
type tick struct {
	*machine
	Config
	e *estimator.Estimate
	// light says that there is light traffic to serve first.
	light bool
	// idle says why no setting could help, if none could.
	idle string
	// crowd is how the crowd has changed, and verdict what measurements say of the tried setting.
	crowd   change
	verdict verdict
	// windows is the paper's model, solved on first use, since most polls need none.
	windows *windowModel
}

// A step is a decision: the next state, the setting that it wants, and why.
type step struct {
	state    State
	setting  radio.Windows
	reason   string
	doubtful bool
	// ending says how a try has ended, if one has.
	ending ending
}

type ending int

const (
	goesOn      ending = iota
	passed             // stock was measured again, and the setting still pays
	failed             // it did not
	interrupted        // the load changed before anything could be told
)

// decide observes, then chooses without side effects, then books what that spent.
func (m *machine) decide(e *estimator.Estimate, config Config) Choice {
	t := &tick{machine: m, Config: config, e: e}
	t.observe()
	next := t.choose()
	choice := t.agree(next)
	choice.Unheeded = e.InForce.Clients.Min != m.applied.Clients.Min
	t.predict(&choice)
	t.book(next, choice.Windows)
	return choice
}

func (t *tick) observe() {
	t.now += t.e.Interval
	t.budget.advance(t.e.Interval)
	t.observeLever()
	if t.gaps++; t.e.Problem != "" {
		return
	}
	t.gaps, t.polls = 0, t.polls+1
	t.light = t.Goal == Balanced && t.e.Crowd.Paced.Stations > 0
	t.idle = t.nothingToTune()
	t.delays.follow(t.e, t.light, t.now)
	if t.e.Site.Regrouped && !t.Unguarded {
		t.regroup()
	}
	if t.e.InForce != t.stock && t.e.InForce != t.tried {
		t.tried, t.polls = t.e.InForce, 1
	}
	t.budget.notice(t.e)
	if t.comparable() {
		t.crowd = t.ledger.enter(t.e, t.stock, t.light, t.now)
	}
	if t.verdict = t.judge(); t.verdict.finding == costly {
		// The model promised too much, so it must promise as much more of the next setting.
		t.ledger.leastKept = max(t.ledger.leastKept, t.delays.kept(t.tried, t.stock)*lightFloor/(1+t.verdict.gain))
	}
}

// A failed write can look like firmware that drops the limit, but not twice running.
// Even so the limit is offered again after limitPause, which costs a change or two.
const limitPause = 10 * time.Minute

func (t *tick) observeLever() {
	inForce, applied := t.e.InForce.Clients, t.applied.Clients
	if t.limitLost++; t.applied == t.stock || inForce.Min != applied.Min || inForce.TXOPLimit == applied.TXOPLimit {
		t.limitLost = 0
	}
	if t.limitLost >= 2 {
		t.limitRetry = t.now + limitPause
	}
}

// comparable reports whether the interval says what the setting in force delivers.
func (t *tick) comparable() bool {
	switch {
	case t.Unguarded || t.e.Site.Mixed || t.settling():
		return false
	case t.idle != "": // unless the air is as full as ever: then the setting may have shut the others out
		return t.e.InForce != t.stock && t.e.Saturated
	case t.light && t.e.InForce != t.stock && t.ledger.find(t.tried) != nil:
		return !t.delays.lessIsAsked(t.e) // which is no harm
	}
	return true
}

// settling is true of the first poll after stations were held back: they take a while to count their long backoffs down.
func (t *tick) settling() bool { return t.state == Checking && t.wasUnfair && t.polls == 1 }

// regroup starts afresh, since sums over another group do not compare.
func (t *tick) regroup() {
	// A try that is cut short still counts, or a peer could have us try for ever.
	if t.e.InForce != t.stock && t.state != Holding {
		t.budget.fail(t.e, t.ledger.crowd, t.now)
	} else if t.e.InForce != t.stock {
		t.budget.interrupt(t.now)
	}
	t.ledger, t.state, t.wanted = ledger{}, Watching, t.stock
	t.budget.regroup(t.now)
}

func (t *tick) book(next step, applied radio.Windows) {
	if t.e.InForce != t.stock && t.e.Problem == "" {
		t.bookTunedPoll()
	} else if t.settling() {
		t.budget.spend(t.e.Interval, 1)
	}
	switch next.ending {
	case passed:
		t.budget.pass()
	case failed:
		t.budget.reassess(t.verdict, t.wasUnfair)
		t.budget.fail(t.e, t.ledger.crowd, t.now)
		t.ledger.forgetTuned()
	case interrupted:
		t.budget.interrupt(t.now)
		t.ledger.forgetTuned()
	}
	if next.state == Watching && (t.idle != "" || t.e.Problem != "") {
		t.ledger = ledger{}
	}
	if t.crowd != same && t.state != Checking {
		t.budget.newLoad()
	}
	if next.setting != t.wanted && t.e.InForce == t.applied {
		t.budget.move(t.light, t.wanted == t.stock || next.setting == t.stock)
	}
	if next.state != t.state && (next.state == Checking || t.state == Checking) {
		t.polls = 0
	}
	t.state, t.wanted, t.applied = next.state, next.setting, applied
}

func (t *tick) bookTunedPoll() {
	v := t.verdict
	t.budget.spend(t.e.Interval, v.loss)
	if t.wasUnfair = v.finding == unfair; v.finding == pays {
		t.polls = 0
	}
	if v.finding == pays && v.clear {
		t.budget.prove(t.ledger.find(t.tried))
	}
}
