package tuner

import "time"

const (
	// trialBudget is the share of goodput that failed trials may cost in the long run.
	trialBudget = 0.005
	// A failed trial is repeated after firstRetry at the soonest, and after twice
	// as long each further time, up to longestWait.
	firstRetry  = 40 * time.Second
	longestWait = 30 * time.Minute
	// A new load is tried sooner, but restless ones must not cause trial after trial.
	leastRetry = 2 * time.Second
	// Stock is measured again after firstCheck, then ever more rarely.
	firstCheck = 90 * time.Second
	// soonCheck applies when goodput has moved, so that the old stock figure may be stale.
	soonCheck = 15 * time.Second

	// Moves between tuned windows draw on an allowance, so that noise cannot make
	// them frequent. A return to stock is always free.
	moveAllowance = 3
	movePeriod    = 30 * time.Second
)

// pacing decides when the tuner may experiment.
type pacing struct {
	now time.Duration

	failures int
	failedAt time.Duration
	// cost is the goodput that the running trial has lost, in seconds of stock's.
	cost time.Duration
	// After a failure no trial starts before paidAt, when its cost has been made up,
	// nor before retryAt, unless the load changes.
	paidAt, retryAt time.Duration

	checks  int
	checkAt time.Duration

	moves float64 // spent from the allowance
}

func doubled(base time.Duration, times int) time.Duration {
	return min(longestWait, min(base, longestWait)<<min(times, 10))
}

func (p *pacing) advance(interval time.Duration) {
	p.now += interval
	p.moves = max(0, p.moves-float64(interval)/float64(movePeriod))
}

// wait returns how long it is until the next trial may start.
func (p *pacing) wait() time.Duration { return max(0, max(p.paidAt, p.retryAt)-p.now) }

func (p *pacing) raised() {
	p.cost, p.checkAt = 0, p.now+doubled(firstCheck, p.checks)
}

func (p *pacing) failed() {
	if p.now-p.failedAt > 2*longestWait {
		p.failures = 0
	}
	p.failedAt = p.now
	p.paidAt = p.now + max(doubled(time.Duration(float64(p.cost)/trialBudget), p.failures), min(firstRetry, doubled(leastRetry, p.failures)))
	p.retryAt = p.now + doubled(firstRetry, p.failures)
	p.failures++
	p.checks, p.moves = 0, 0
}

// misread shortens the wait after a failure that turned out to be a fall in load.
func (p *pacing) misread() {
	p.paidAt = min(p.paidAt, p.now+doubled(leastRetry, 2*(p.failures-1)))
}

func (p *pacing) loadChanged() {
	p.retryAt, p.checks, p.moves = 0, 0, 0
}

func (p *pacing) checkSoon() { p.checkAt = min(p.checkAt, p.now+soonCheck) }

// doubt brings the first check forward to now.
func (p *pacing) doubt() {
	if p.checks == 0 {
		p.checkAt = p.now
	}
}

// checkDue reports whether it is time to measure stock again.
func (p *pacing) checkDue() bool {
	if p.now < p.checkAt {
		return false
	}
	if p.checks++; p.checks > 1 {
		p.failures = 0 // the tuned windows have passed a check
	}
	return true
}

func (p *pacing) mayMove() bool {
	if p.moves+1 > moveAllowance {
		return false
	}
	p.moves++
	return true
}
