package tuner

import (
	"cmp"
	"slices"
	"time"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// A ledger holds the measurements that can be compared with each other, and nothing predicted.
type ledger struct {
	// records has stock's first, if there is one.
	records  []*record
	hasStock bool
	// last is the setting of the last sample.
	last radio.Windows
}

const mostRecords = 8

// A change is how a crowd differs from the one before.
type change int

const (
	same change = iota
	larger
	smaller
)

const (
	// crowdChange is the factor by which n must move to be more than noise.
	crowdChange = 1.3
	// A window changes who gets through, which can move n by up to windowEffect.
	windowEffect = 2
)

// A span is the sizes near the present one that a crowd has had. A count that swings
// between the same sizes is one load, not many.
type span struct{ fewest, most float64 }

func (s *span) compare(n, factor float64) change {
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
	if i := slices.IndexFunc(l.records, func(r *record) bool { return r.setting == w }); i >= 0 {
		return l.records[i]
	}
	return nil
}

// compare returns how the crowd differs from that of the same setting's record. With
// none, it allows for what a window does to the count.
func (l *ledger) compare(e *estimator.Estimate) change {
	r, factor := l.find(e.InForce), crowdChange
	if r == nil || e.InForce != l.last {
		r, factor = cmp.Or(r, l.find(l.last)), windowEffect
	}
	switch {
	case r == nil:
		return same
	case r.calls != (e.Crowd.Paced.Stations > 0):
		return smaller // what stock did for them, or without them, is as unknown
	case e.ForeignAirtime >= foreignAirtime:
		return same // hidden stations take turns at being heard, so n says little
	}
	return r.crowd.compare(e.Contenders, factor)
}

// enter records an interval, and returns how the crowd has changed.
func (l *ledger) enter(e *estimator.Estimate, stock radio.Windows, now time.Duration) change {
	if e.Site.Mixed {
		return same
	}
	for _, r := range l.records {
		r.rescale(cmp.Or(e.Rescale, 1))
	}
	c, atStock := l.compare(e), e.InForce == stock
	crowd := cmp.Or(l.find(e.InForce), &record{}).crowd
	if c != same && !atStock {
		l.records = slices.DeleteFunc(l.records, func(r *record) bool { return r.setting != stock && r.setting != e.InForce })
	}
	if c == larger && l.hasStock && !atStock {
		// Stock does worse with more stations, so its record is still one to beat.
		l.records[0].outgrown = true
	}

	r := l.recordFor(e.InForce, atStock)
	switch former := r.former; {
	case r.samples == 0:
	case r.outgrown || (atStock && r.isAnotherCrowd(e)) || r.calls != (e.Crowd.Paced.Stations > 0) || (c != same && r.surprisedBy(e)):
		*r = record{setting: r.setting}
	case !r.surprisedBy(e):
		r.former = nil
	case former == nil:
		*r = record{setting: r.setting, former: new(*r), shifted: true}
	case !former.surprisedBy(e):
		*r = *former // the last poll was a lone outlier
	default:
		r.former = nil // two surprises in a row are a load that scatters widely
	}
	r.add(e, now)
	// Only a jump widens the span, or a crowd that grows slowly would never be new.
	if r.crowd = crowd; c != same || crowd.most == 0 || e.InForce != l.last || e.ForeignAirtime >= foreignAirtime {
		r.crowd.include(e.Contenders)
	}
	l.last = e.InForce
	return c
}

func (l *ledger) recordFor(w radio.Windows, isStock bool) *record {
	r := l.find(w)
	if r != nil {
		return r
	}
	if len(l.records) == mostRecords {
		l.records = slices.Delete(l.records, 1, 2)
	}
	if r = (&record{setting: w}); isStock {
		l.records, l.hasStock = slices.Insert(l.records, 0, r), true
	} else {
		l.records = append(l.records, r)
	}
	return r
}

func (l *ledger) tuned() []*record {
	if l.hasStock {
		return l.records[1:]
	}
	return l.records
}

func (l *ledger) forgetTuned() { l.records = l.records[:len(l.records)-len(l.tuned())] }

func (l *ledger) triedTuning() bool { return len(l.tuned()) > 0 }

// paying returns the best of the settings that have been measured to pay, or nil.
func (l *ledger) paying(t *turn) (best *record) {
	for _, r := range l.tuned() {
		if l.hasStock && (best == nil || r.goodput.Total() > best.goodput.Total()) &&
			judge(l.records[0], r, t.e, t.calls, t.promise(r.setting)).finding == pays {
			best = r
		}
	}
	return best
}
