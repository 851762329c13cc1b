package tuner

import (
	"time"

	"github.com/cwtune/cwtune/estimator"
)

const (
	// Failed tries may cost lossBudget of anyone's goodput in the long run, which nobody
	// could measure, and while the load stays the same, a second in each minute.
	lossBudget, timeBudget = 0.005, 1.0 / 60
	// A failed try is repeated after firstRetry at the soonest, and after twice as long
	// each further time, up to longestWait: half a lesson. A new load waits from leastRetry.
	leastRetry, firstRetry, longestWait = 2 * time.Second, 40 * time.Second, 30 * time.Minute

	// A look at stock costs a third of a second's goodput, so one in firstCheck costs 0.4%.
	// It comes sooner if the benefit is not clear, and sooner still if the load has moved.
	// Each is twice as long the next time.
	firstCheck, unclearCheck, movedCheck = 90 * time.Second, 30 * time.Second, 15 * time.Second
	// Light traffic feels that second, and its calls take several more to recover.
	lightPatience = 4

	// Moves draw on an allowance, so that noise cannot make them frequent. It is enough to
	// try both neighbours of a window, and regains one each movePeriod.
	moveAllowance, movePeriod = 3, 30 * time.Second
	// People come and go faster, and a move for them costs lightMove: eight a minute.
	lightMove = 0.25
)

// A budget says when the tuner can afford an experiment.
type budget struct {
	// spent is the time since a setting last clearly paid, and lost what that has cost, in seconds of goodput.
	spent, lost             time.Duration
	failures, interruptions int
	failedAt, interruptedAt time.Duration
	// No try starts before paidAt, nor before retryAt unless the load differs from the one that failed.
	paidAt, retryAt time.Duration
	failedMbps      float64
	failedCrowd     span

	checks            int
	moves, lightMoves float64
}

func doubled(base time.Duration, times int) time.Duration {
	return min(longestWait, min(base, longestWait)<<min(times, 10))
}

func (b *budget) advance(interval time.Duration) {
	regained := float64(interval) / float64(movePeriod)
	b.moves, b.lightMoves = max(0, b.moves-regained), max(0, b.lightMoves-regained/lightMove)
}

// wait returns how long it is until the next try may start.
func (b *budget) wait(now time.Duration) time.Duration { return max(0, max(b.paidAt, b.retryAt)-now) }

func (b *budget) whyWait(now time.Duration) string {
	if b.interruptedAt > b.failedAt && b.wait(now) <= firstRetry/2 {
		return "the load keeps changing"
	}
	return "a larger window did not help"
}

func (b *budget) spend(interval time.Duration, loss float64) {
	b.spent = min(b.spent+interval, longestWait/100)
	b.lost += time.Duration(loss * float64(interval))
}

// reassess lowers the loss to what a fresh look at stock bears out, since the load may have changed meanwhile.
func (b *budget) reassess(v verdict, wasUnfair bool) {
	if v.finding != unmeasured && !wasUnfair {
		b.lost = min(b.lost, time.Duration(v.loss*float64(b.spent)))
	}
}

// prove ends a try that clearly paid. Once it has for some polls, the load is a
// steady one, and its next change is no reason to slow down.
func (b *budget) prove(tuned *record) {
	if b.spent, b.lost = 0, 0; tuned.samples >= checkPolls {
		b.interruptions = 0
	}
}

// pass notes a setting that has stood a look at stock.
func (b *budget) pass() {
	if b.checks++; b.checks > 1 {
		b.failures = 0
	}
}

func (b *budget) fail(e *estimator.Estimate, crowd span, now time.Duration) {
	if now-b.failedAt > 2*longestWait {
		b.failures = 0
	}
	b.paidAt = now + max(doubled(time.Duration(float64(b.lost)/lossBudget), b.failures), min(firstRetry, doubled(leastRetry, b.failures)))
	b.retryAt = now + doubled(max(firstRetry, time.Duration(float64(b.spent)/timeBudget)), b.failures)
	crowd.include(e.Contenders)
	b.failures, b.failedAt, b.failedMbps, b.failedCrowd, b.spent, b.lost = b.failures+1, now, e.Measured.Total(), crowd, 0, 0
	b.newLoad()
}

// interrupt ends a try that the load cut short. If that keeps happening, tries slow down.
func (b *budget) interrupt(now time.Duration) {
	if now-b.interruptedAt > firstRetry {
		b.interruptions = 0
	}
	b.paidAt = max(b.paidAt, now+min(firstRetry/2, doubled(leastRetry, b.interruptions)-leastRetry))
	b.interruptions, b.interruptedAt, b.spent, b.lost = b.interruptions+1, now, 0, 0
	b.newLoad()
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
func (b *budget) regroup(now time.Duration) {
	b.newLoad()
	b.retryAt, b.paidAt = 0, min(b.paidAt, now+doubled(leastRetry, 2*b.failures)-4*leastRetry)
}

// checkDue reports whether it is time to measure stock again.
func (b *budget) checkDue(l *ledger, v verdict, light bool, now time.Duration) bool {
	from, after := l.stock.until, firstCheck
	switch {
	case v.suspect && b.checks == 0 && l.movedAt == 0:
		return true
	case l.movedAt > 0 && (!light || !v.clear):
		from, after = max(from, l.movedAt), movedCheck
	case !v.clear:
		after = unclearCheck
	}
	if light {
		after *= lightPatience
	}
	return now-from >= doubled(after, b.checks)
}

// move books a change of setting. Only for light traffic do leaving and regaining stock count.
func (b *budget) move(light, toOrFromStock bool) {
	if light {
		b.lightMoves++
	} else if !toOrFromStock {
		b.moves++
	}
}

// mayMove keeps most of the allowance for moves that light traffic urgently needs.
func (b *budget) mayMove(light, urgent bool) bool {
	switch {
	case urgent:
		return b.lightMoves < moveAllowance
	case light:
		return b.lightMoves < 1
	}
	return b.moves+1 <= moveAllowance
}
