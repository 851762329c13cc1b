package tuner

import (
	"time"

	"github.com/cwtune/cwtune/estimator"
)

const (
	// Failed tries may cost lossBudget of anyone's goodput in the long run, and
	// while the load stays the same, timeBudget of the time.
	lossBudget, timeBudget = 0.005, 1.0 / 60
	// A failed try is repeated after firstRetry at the soonest, and after twice as
	// long each further time, up to longestWait. A new load waits from leastRetry.
	leastRetry, firstRetry, longestWait = 2 * time.Second, 40 * time.Second, 30 * time.Minute

	// Stock is measured again after firstCheck, then ever more rarely. Calls feel
	// that moment, so with them it is after callsCheck. It is sooner if the benefit
	// is not clear, and sooner still if the load has moved since stock was measured.
	firstCheck, callsCheck, unclearCheck, movedCheck = 90 * time.Second, 5 * time.Minute, 30 * time.Second, 15 * time.Second

	// Moves between settings draw on an allowance, so that noise cannot make them
	// frequent. A return to stock is always free, and a lone radio's move for calls costs
	// callsMove. A site's costs in full, since it leaves the group unmeasured for some polls.
	moveAllowance, movePeriod, callsMove = 3, 30 * time.Second, 0.4
)

// A budget says when the tuner can afford an experiment.
type budget struct {
	now time.Duration

	// spent is the time since a setting last clearly paid, and lost what that has cost, in seconds of goodput.
	spent, lost          time.Duration
	failures, pardons    int
	failedAt, pardonedAt time.Duration
	// No try starts before paidAt, nor before retryAt unless the load differs from the one that failed.
	paidAt, retryAt            time.Duration
	failedMbps                 float64
	failedCrowd, pardonedCrowd span

	checks int
	moves  float64
}

func doubled(base time.Duration, times int) time.Duration {
	return min(longestWait, min(base, longestWait)<<min(times, 10))
}

func (b *budget) advance(interval time.Duration) {
	b.now += interval
	b.moves = max(0, b.moves-float64(interval)/float64(movePeriod))
}

// wait returns how long it is until the next try may start.
func (b *budget) wait() time.Duration { return max(0, max(b.paidAt, b.retryAt)-b.now) }

func (b *budget) begin() { b.spent, b.lost = 0, 0 }

// proven ends a try that clearly paid. Once it has for some polls, the load is a
// steady one, and its next change is no reason to slow down.
func (b *budget) proven(tuned *record) {
	const steadyPolls = 4
	if b.begin(); tuned.samples >= steadyPolls {
		b.pardons = 0
	}
}

func (b *budget) whyWait() string {
	if b.pardonedAt > b.failedAt && b.wait() <= firstRetry/2 {
		return "the load keeps changing"
	}
	return "a larger window did not help"
}

func (b *budget) spend(interval time.Duration, loss float64) {
	b.spent = min(b.spent+interval, longestWait/100)
	b.lost += time.Duration(loss * float64(interval))
}

func (b *budget) fail(e *estimator.Estimate) {
	if b.now-b.failedAt > 2*longestWait {
		b.failures = 0
	}
	b.paidAt = b.now + max(doubled(time.Duration(float64(b.lost)/lossBudget), b.failures), min(firstRetry, doubled(leastRetry, b.failures)))
	b.retryAt = b.now + doubled(max(firstRetry, time.Duration(float64(b.spent)/timeBudget)), b.failures)
	if b.pardons > 0 && b.now-b.pardonedAt <= firstRetry {
		b.failedCrowd = b.pardonedCrowd
	}
	b.failedCrowd.include(e.Contenders)
	b.failures, b.failedAt, b.failedMbps = b.failures+1, b.now, e.Measured.Total()
	b.newLoad()
}

// pardon ends a try that the load cut short. If that keeps happening, tries slow down.
func (b *budget) pardon() {
	if b.now-b.pardonedAt > firstRetry {
		b.pardons = 0
	}
	b.paidAt = max(b.paidAt, b.now+min(firstRetry/2, doubled(leastRetry, b.pardons)-leastRetry))
	b.pardons, b.pardonedAt = b.pardons+1, b.now
	b.begin()
	b.newLoad()
}

// isNew reports whether a crowd that went from one size to another is a new load.
// One that swings between the sizes of recent tries is not.
func (b *budget) isNew(from, to float64) bool {
	if b.now-b.pardonedAt > firstRetry || b.pardons == 0 {
		b.pardonedCrowd = span{}
	}
	isNew := b.pardonedCrowd.most == 0 || b.pardonedCrowd.compare(to, crowdChange) != same
	b.pardonedCrowd.include(from)
	b.pardonedCrowd.include(to)
	return isNew
}

// notice lifts the wait for the same load, once the traffic is clearly another.
func (b *budget) notice(e *estimator.Estimate) {
	ratio := e.Measured.Total() / max(1e-9, b.failedMbps)
	if max(ratio, 1/ratio) > windowEffect || (e.ForeignAirtime < foreignAirtime && b.failedCrowd.compare(e.Contenders, crowdChange) != same) {
		b.retryAt = 0
	}
}

func (b *budget) newLoad() { b.checks, b.moves = 0, 0 }

// regroup forgets failures, which were those of another group.
func (b *budget) regroup() {
	b.newLoad()
	b.retryAt, b.paidAt = 0, min(b.paidAt, b.now+doubled(leastRetry, 2*b.failures)-4*leastRetry)
}

// checkDue reports whether it is time to measure stock again.
func (b *budget) checkDue(stock, tuned *record, v verdict, calls, suspect bool) bool {
	after := firstCheck
	switch {
	case suspect && b.checks == 0 && !stock.outgrown && !tuned.shifted:
		return true
	case stock.outgrown || (tuned.shifted && tuned.since > stock.until):
		return b.now-max(stock.until, tuned.since-movedCheck/2) >= doubled(movedCheck, b.checks) && tuned.samples > 1
	case !v.clear:
		after = unclearCheck
	case calls:
		after = callsCheck
	}
	return b.now-stock.until >= doubled(after, b.checks)
}

// checked notes a setting that has passed a check.
func (b *budget) checked() {
	if b.checks++; b.checks > 1 {
		b.failures = 0
	}
}

func (b *budget) mayMove(cheap bool) bool {
	price := 1.0
	if cheap {
		price = callsMove
	}
	if b.moves+price > moveAllowance {
		return false
	}
	b.moves += price
	return true
}
