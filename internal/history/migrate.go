package history

import "github.com/cwtune/cwtune/internal/lag"

// A file of version 1 has the totals, a ring for a quarter of an hour, and one of ten-minute buckets
// for a week. Version 2 goes on with a listing, the spells, the watch and the interface's name.
const firstMagic, secondMagic = "cwtune history 1\n", "cwtune history 2\n"

const oldWeekBuckets = 1008

// oldTotals are the first of today's sums, and the peaks.
type oldTotals[F float32 | float64] struct {
	Sums  [20]F
	Peaks [3]F
}

func (old *oldTotals[F]) migrated() (t totals[F]) {
	for i, value := range old.Sums {
		*t.sums()[i] = value
	}
	for i, value := range old.Peaks {
		*t.peaks()[i] = value
	}
	return t
}

type oldBucket struct {
	Slot int64
	Sums oldTotals[float32]
}

type oldSpell struct {
	Span
	Sums                    oldTotals[float32]
	Crowd, Promise, Typical float32
}

// readOldBuckets returns the week in periods of ten minutes, and the end of the last short bucket.
func (h *History) readOldBuckets(d *decoder) (periods []period, end int64) {
	h.totals = decode[oldTotals[float64]](d, 1)[0].migrated()
	for i, b := range decode[oldBucket](d, shortBuckets) {
		h.short.buckets[i], end = bucket{b.Slot, b.Sums.migrated()}, max(end, (b.Slot+1)*shortSeconds)
	}
	old := newRing(daySeconds, oldWeekBuckets)
	for i, b := range decode[oldBucket](d, oldWeekBuckets) {
		old.buckets[i] = bucket{b.Slot, b.Sums.migrated()}
	}
	periods = old.periods(end - 1)
	for _, p := range periods {
		h.day.add(p.start, &p.Totals)
		h.week.add(p.start, &p.Totals)
	}
	return periods, end
}

// readFirst finds the spells and the watch from the buckets, to within ten minutes.
func (h *History) readFirst(d *decoder) {
	periods, end := h.readOldBuckets(d)
	for _, p := range periods {
		h.mark(Span{p.start, min(p.end, end)}, &p.Totals, lag.Poll{})
	}
}

func (h *History) readSecond(d *decoder) (name string) {
	h.readOldBuckets(d)
	l := decode[struct{ Spells, Stretches, NameBytes uint16 }](d, 1)[0]
	if l.Spells > mostSpells+1 || l.Stretches > mostStretches {
		d.err = errDamaged
		return ""
	}
	var spells []spell[float32]
	for _, s := range decode[oldSpell](d, int(l.Spells)) {
		spells = append(spells, spell[float32]{Span: s.Span, Sums: s.Sums.migrated(), Crowd: s.Crowd, Promise: s.Promise, Typical: s.Typical})
	}
	h.spells.resume(spells)
	h.watch = decode[Span](d, int(l.Stretches))
	return string(d.Next(int(l.NameBytes)))
}
