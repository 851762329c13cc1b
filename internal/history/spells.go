package history

import (
	"math"
	"slices"
	"sort"

	"github.com/cwtune/cwtune/internal/when"
)

const (
	// A spell ends when contention pauses for longestPause seconds: more than readers
	// think, and less than a break between lessons.
	longestPause = 120
	// It also ends when another load has lasted for newLoadSeconds. That is a crowd of
	// otherCrowd times the size, or a promise that differs by otherPromise.
	newLoadSeconds, otherCrowd, otherPromise = 60, 2.5, 0.08
	// While a crowd gathers, for up to gatherSeconds, it is no spell of its own. That outlasts the slowest poll.
	gatherSeconds = 75
	// One that never pauses is cut after longestSpell, so that it leaves the week in time.
	longestSpell = 12 * 3600
	// mostSpells is about ten for each day.
	mostSpells = 64
)

// A Spell is a stretch of contention under one load. History files hold it under these keys.
type Spell[F float32 | float64] struct {
	when.Span
	Sums Sums[F] `json:"sums"`
	// Crowd and Promise tell its load. They are summed over Typical seconds, which leave lulls out.
	Crowd   F `json:"crowd"`
	Promise F `json:"promise"`
	Typical F `json:"typical_s"`
}

func join[To, From float32 | float64](to *Spell[To], from *Spell[From]) {
	if to.Sums.Contended == 0 {
		to.Span = from.Span
	}
	to.End = max(to.End, from.End)
	to.Crowd, to.Promise, to.Typical = to.Crowd+To(from.Crowd), to.Promise+To(from.Promise), to.Typical+To(from.Typical)
	merge(&to.Sums, &from.Sums)
}

// spellOf takes a poll, or a bucket. Its promise is the gain in goodput that the model advises.
func spellOf(at when.Span, t *Totals) *Spell[float64] {
	promise := t.Advised * ratio(t.PredictedChosen, t.PredictedStock)
	return &Spell[float64]{Span: at, Sums: *t, Crowd: t.Crowd * t.Contended, Promise: promise, Typical: t.Contended}
}

func alike(a, b *Spell[float64]) bool {
	x, y := a.Crowd/a.Typical, b.Crowd/b.Typical
	return max(x, y) < otherCrowd*max(1, min(x, y)) && math.Abs(a.Promise/a.Typical-b.Promise/b.Typical) < otherPromise
}

// lull returns s for another spell to take in, without changing what that is like.
func lull(s Spell[float64]) *Spell[float64] {
	s.Crowd, s.Promise, s.Typical = 0, 0, 0
	return &s
}

// spells divides the contended time up as it passes.
type spells struct {
	ended []Spell[float32]
	// open goes on now. unlike holds the latest polls while they differ from it.
	open, unlike Spell[float64]
}

func (l *spells) add(next *Spell[float64]) {
	pause := next.Start - max(l.open.End, l.unlike.End)
	over := max(pause, -pause) > longestPause || next.Start-l.open.Start >= longestSpell
	if over || pause > newLoadSeconds/2 { // those were a crowd's last moments, and not the next one's first
		l.takeUnlikeIn()
	}
	if over {
		l.endOpen()
	}
	if l.open.Sums.Contended == 0 || alike(&l.open, next) {
		l.takeUnlikeIn()
		join(&l.open, next)
		return
	}
	join(&l.unlike, next)
	if l.unlike.Sums.Contended < newLoadSeconds {
		return
	}
	if l.open.Sums.Contended > gatherSeconds {
		l.endOpen()
	}
	l.open = *lull(l.open)
	join(&l.open, &l.unlike)
	l.unlike = Spell[float64]{}
}

// resume takes in those of a file. The last may go on after a restart.
func (l *spells) resume(saved []Spell[float32]) {
	if last := len(saved) - 1; last >= 0 {
		l.ended = saved[:last]
		join(&l.open, &saved[last])
	}
}

func (l *spells) takeUnlikeIn() {
	if l.unlike.Sums.Contended > 0 {
		join(&l.open, lull(l.unlike))
		l.unlike = Spell[float64]{}
	}
}

func (l *spells) endOpen() {
	if l.open.Sums.Contended == 0 {
		return
	}
	if len(l.ended) == mostSpells {
		forgotten := l.leastTelling()
		l.ended = slices.Delete(l.ended, forgotten, forgotten+1)
	}
	var ended Spell[float32]
	join(&ended, &l.open)
	l.ended, l.open = append(l.ended, ended), Spell[float64]{}
}

// leastTelling returns the index of the spell to forget: one from before the week, if there is one.
func (l *spells) leastTelling() (index int) {
	least := math.Inf(1)
	for i := range l.ended {
		var s Spell[float64]
		join(&s, &l.ended[i])
		if s.Start < l.open.Start-when.Week {
			return i
		}
		if w := (&Finding{Totals: s.Sums}).Weight(); w < least {
			index, least = i, w
		}
	}
	return index
}

// Weight ranks spells by what they tell: those that were tuned, or had something to gain, come first.
func (f *Finding) Weight() float64 {
	if f.prospect() != NoProspect || f.Tuned >= LeastSeconds {
		return longestSpell + f.Contended
	}
	return f.Contended
}

// all returns them as they began.
func (l *spells) all() []Spell[float64] {
	all := make([]Spell[float64], len(l.ended), len(l.ended)+1)
	for i := range l.ended {
		join(&all[i], &l.ended[i])
	}
	latest := spells{open: l.open, unlike: l.unlike}
	latest.takeUnlikeIn()
	if latest.open.Sums.Contended > 0 {
		all = append(all, latest.open)
	}
	return all
}

// within returns those that began in a span, in order of time. After a clock was set
// back, one may lie upon another, and then gives way to it.
func (l *spells) within(span when.Span) []Spell[float64] {
	found := slices.DeleteFunc(l.all(), func(s Spell[float64]) bool { return s.Start < span.Start || s.Start > span.End })
	sort.SliceStable(found, func(i, j int) bool { return found[i].Start < found[j].Start })
	reached := span.Start
	for i := range found {
		s := &found[i]
		s.Start = max(s.Start, reached)
		s.End = max(s.Start, min(s.End, span.End))
		reached = s.End
	}
	return found
}
