package history

import (
	"slices"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

// Saved is the part of a History that outlasts the process.
type Saved struct {
	Totals  Totals
	Buckets []Bucket
	Spells  []Spell[float32]
	Watch   []when.Span
	Changes []Change
	BackOut string
	Lag     lag.Saved
	Trial   EmbeddedTrial
}

// A Bucket holds sums from Start on, for the ring that has its step. History files hold it under these keys.
type Bucket struct {
	Start       int64         `json:"start"`
	StepSeconds int64         `json:"step_s"`
	Sums        Sums[float32] `json:"sums"`
}

// Totals returns its sums.
func (b *Bucket) Totals() (t Totals) {
	merge(&t, &b.Sums)
	return t
}

// Saved returns a copy.
func (h *History) Saved() *Saved {
	saved := &Saved{Lag: h.Lag.Saved()}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	saved.Totals, saved.Watch, saved.BackOut = h.totals, slices.Clone(h.watch), h.backOut
	saved.Changes, saved.Trial = slices.Clone(h.changes), h.embeddedTrial
	for _, r := range h.rings() {
		for i := range r.buckets {
			if b := &r.buckets[i]; b.sums.Watched > 0 {
				saved.Buckets = append(saved.Buckets, Bucket{b.slot * r.seconds, r.seconds, b.sums})
			}
		}
	}
	all := h.spells.all()
	saved.Spells = make([]Spell[float32], len(all))
	for i := range all {
		join(&saved.Spells[i], &all[i])
	}
	return saved
}

// Restore goes on from what was saved. Of more than a history holds, it keeps the last.
func Restore(saved *Saved) *History {
	h := &History{
		Lag: lag.NewJournal(saved.Lag), embeddedTrial: saved.Trial, totals: saved.Totals, backOut: text.Clip(saved.BackOut, mostReasonBytes),
		short: newRing(ShortStep, shortBuckets), day: newRing(DayStep, dayBuckets), week: newRing(WeekStep, weekBuckets),
		watch: saved.Watch[max(0, len(saved.Watch)-mostStretches):], changes: saved.Changes[max(0, len(saved.Changes)-mostChanges):],
	}
	for i := range saved.Buckets {
		for _, r := range h.rings() {
			if b := &saved.Buckets[i]; b.StepSeconds == r.seconds {
				r.add(b.Start, new(b.Totals()))
			}
		}
	}
	h.spells.resume(saved.Spells[max(0, len(saved.Spells)-mostSpells-1):])
	return h
}

// Mark finds the spells and the watch of a file that has only buckets. It takes them in order of time.
func (h *History) Mark(at when.Span, t Totals) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.mark(at, &t)
}

// LastWatched returns the latest time of any poll, or zero.
func (h *History) LastWatched() (unix int64) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, stretch := range h.watch {
		unix = max(unix, stretch.End)
	}
	return unix
}
