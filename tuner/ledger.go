package tuner

import (
	"slices"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A ledger holds the measurements that can be compared with each other, and nothing predicted.
type ledger struct {
	stock *record
	tuned []*record
	// polls counts the samples. last and light are as of the latest.
	polls int
	last  radio.Windows
	light bool
	crowd span
	// movedAt is when the load changed, if it has since stock was measured.
	movedAt time.Duration
	// leastKept is the share of stock's goodput that the model must promise, once it has promised too much.
	leastKept float64
	uploaders uploaders
}

// mostRecords holds stock and a record for each window.
const mostRecords = 8

// A change is how a crowd differs from the one before.
type change int

const (
	same change = iota
	larger
	smaller
)

const (
	// The best window moves by one doubling when n does, so less than crowdChange decides nothing.
	crowdChange = 1.3
	// Stock's unfairness moves n by up to stockEffect from poll to poll, and a new window by up to windowEffect.
	stockEffect, windowEffect = 1.7, 2
)

// A span is the sizes near the present one that a crowd has had. A count that swings
// between the same sizes is one load, not many.
type span struct{ fewest, most float64 }

func (s span) compare(n, factor float64) change {
	switch {
	case s.most == 0:
		return same
	case n >= s.most*factor:
		return larger
	case n <= s.fewest/factor:
		return smaller
	}
	return same
}

func (s *span) include(n float64) {
	if s.most == 0 {
		s.fewest = n
	}
	s.fewest, s.most = min(n, max(s.fewest, n/windowEffect)), max(n, min(s.most, n*windowEffect))
}

func (l *ledger) find(w radio.Windows) *record {
	if l.stock != nil && l.stock.setting == w {
		return l.stock
	}
	if i := slices.IndexFunc(l.tuned, func(r *record) bool { return r.setting == w }); i >= 0 {
		return l.tuned[i]
	}
	return nil
}

// enter records an interval, and returns how the crowd has changed.
func (l *ledger) enter(e *estimator.Estimate, stock radio.Windows, light bool, now time.Duration) (c change) {
	if e.Rescale != 0 {
		for _, r := range l.all() {
			r.rescale(e.Rescale)
		}
	}
	if e.InForce == stock {
		c = l.enterStock(e, light)
	} else {
		c = l.enterTuned(e, light, now)
	}
	if r := l.find(e.InForce); !r.outlier {
		r.add(e, now)
	}
	l.uploaders.enter(e, e.InForce == stock)
	// Only a jump widens the span, or a crowd that grows slowly would never be new.
	if c != same || l.crowd.most == 0 || e.InForce != l.last || e.ForeignAirtime >= foreignAirtime {
		l.crowd.include(e.Contenders)
	}
	l.polls, l.last, l.light = l.polls+1, e.InForce, light
	return c
}

// Hidden stations take turns at being heard, so beside foreign airtime n says little.
func (l *ledger) enterStock(e *estimator.Estimate, light bool) (c change) {
	if l.stock != nil && e.ForeignAirtime < foreignAirtime {
		c = span{l.stock.contenders, l.stock.contenders}.compare(e.Contenders, stockEffect)
	}
	if l.stock == nil || c != same || l.movedAt > 0 || l.stock.surprisedBy(e) {
		l.stock = &record{setting: e.InForce}
	}
	if l.movedAt > 0 || c == larger { // with fewer, nobody gets less
		l.uploaders.restartStock()
	}
	if l.last == e.InForce && (c != same || light != l.light) {
		l.forgetTuned()
	}
	l.movedAt = 0
	return c
}

func (l *ledger) enterTuned(e *estimator.Estimate, light bool, now time.Duration) (c change) {
	factor := crowdChange
	if e.InForce != l.last {
		factor = windowEffect
	}
	if l.stock != nil && l.last == l.stock.setting {
		l.uploaders.restart()
	}
	if e.ForeignAirtime < foreignAirtime {
		c = l.crowd.compare(e.Contenders, factor)
	}
	r := l.find(e.InForce)
	shifted := r != nil && r.surprisedBy(e)
	switch {
	case c != same || light != l.light:
		l.tuned, r = nil, nil
		l.moved(now, c != smaller || light)
	case shifted && !r.outlier && r.samples > 1:
		r.outlier = true
	case shifted:
		*r = record{setting: r.setting}
		l.moved(now, true)
	case r != nil:
		r.outlier = false
	}
	if r == nil {
		l.tuned = append(l.tuned[max(0, len(l.tuned)+2-mostRecords):], &record{setting: e.InForce})
	}
	return c
}

func (l *ledger) moved(now time.Duration, has bool) {
	if l.movedAt == 0 && has {
		l.movedAt = now
	}
}

func (l *ledger) all() []*record {
	if l.stock == nil {
		return l.tuned
	}
	return append([]*record{l.stock}, l.tuned...)
}

func (l *ledger) forgetTuned() { l.tuned, l.leastKept = nil, 0 }

func (l *ledger) triedTuning() bool { return len(l.tuned) > 0 }
