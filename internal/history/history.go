// Package history keeps a week of what a radio's loop saw and did, in fixed memory,
// and tells from it whether tuning is worth it.
package history

import (
	"cmp"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// The short buckets cover a quarter of an hour, and the long ones a week.
const (
	shortSeconds, shortBuckets = 5, 180
	longSeconds, longBuckets   = 600, 1008
	// A longer gap between polls is time that nobody watched.
	longestPoll     = 5 * time.Minute
	mostReasonBytes = 200
)

// A bucket holds the totals of one period. Slot counts such periods since 1970.
type bucket struct {
	Slot int64
	Sums totals[float32]
}

// A ring holds the latest buckets of one length.
type ring struct {
	seconds int64
	buckets []bucket
}

func (r ring) slot(unix int64) int64 {
	return (unix - (unix%r.seconds+r.seconds)%r.seconds) / r.seconds
}

func (r ring) place(slot int64) *bucket {
	count := int64(len(r.buckets))
	return &r.buckets[(slot%count+count)%count]
}

func (r ring) add(unix int64, t *Totals) {
	slot := r.slot(unix)
	b := r.place(slot)
	if b.Slot != slot {
		*b = bucket{Slot: slot}
	}
	merge(&b.Sums, t)
}

// A period is a bucket, or several, as it is read.
type period struct {
	start, end int64
	Totals
}

// periods returns the latest count periods that were watched, each of some buckets.
// Whatever lies ahead of a clock that was set back is left out.
func (r ring) periods(now int64, count, each int64) (found []period) {
	whole := ring{seconds: r.seconds * each}
	for slot := whole.slot(now) - count + 1; slot <= whole.slot(now); slot++ {
		p := period{start: slot * whole.seconds, end: (slot + 1) * whole.seconds}
		for part := slot * each; part < (slot+1)*each; part++ {
			if b := r.place(part); b.Slot == part {
				merge(&p.Totals, &b.Sums)
			}
		}
		if p.Watched > 0 {
			found = append(found, p)
		}
	}
	return found
}

// A History is one radio's. It is safe for concurrent use.
type History struct {
	mutex       sync.Mutex
	short, long ring
	// totals are the status's and the metrics', where only what was not applied counts as advised.
	// whole is as reports count, and is not saved.
	totals, whole Totals
	spells        spells
	watch         watch
	// backOut is why the latest try was given up.
	backOut string

	// These are of the last poll.
	lastMS *int64
	chosen radio.Windows
}

// New returns an empty history.
func New() *History {
	return &History{short: ring{shortSeconds, make([]bucket, shortBuckets)}, long: ring{longSeconds, make([]bucket, longBuckets)}}
}

// A Poll is one turn of the loop.
type Poll struct {
	*radio.Decision
	// Stock and InForce held during the interval that the decision looks back on.
	Stock, InForce radio.Windows
	// Blocked says that something other than the load kept the radio at stock.
	Blocked bool
}

// PollOf returns the poll of a snapshot whose Stock and InForce may be absent.
func PollOf(s *radio.Snapshot, d *radio.Decision) Poll {
	stock := cmp.Or(s.Stock, new(radio.DefaultStock()))
	capped := s.Settings != nil && s.Settings.MaxCW != 0 && s.Settings.MaxCW <= stock.Clients.Min
	return Poll{Decision: d, Stock: *stock, InForce: *cmp.Or(s.InForce, stock), Blocked: capped}
}

// Add takes in a poll, and files it under the given time.
func (h *History) Add(at time.Time, p Poll) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.lastMS != nil {
		if seconds := (float64(p.TimeMS) - float64(*h.lastMS)) / 1000; seconds > 0 && seconds <= longestPoll.Seconds() {
			t := totalsOf(p, seconds, h.chosen)
			if p.InForce != p.Stock && p.State == string(tuner.Resting) {
				t.BackedOut, h.backOut = 1, plain.Clip(p.Reason, mostReasonBytes)
			}
			merge(&h.totals, &t)
			predictInForce(&t, p)
			merge(&h.whole, &t)
			h.short.add(at.Unix(), &t)
			h.long.add(at.Unix(), &t)
			h.mark(Span{at.Add(-time.Duration(seconds * float64(time.Second))).Unix(), at.Unix()}, &t)
		}
	}
	h.lastMS, h.chosen = new(p.TimeMS), p.Windows
}

// mark notes when something was watched, and whether it was part of a spell.
func (h *History) mark(when Span, t *Totals) {
	if h.watch.add(when); t.Contended > 0 {
		h.spells.add(spellOf(when, t))
	}
}

// Totals returns the sums since the history began.
func (h *History) Totals() Totals {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.totals
}
