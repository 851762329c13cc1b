//go:build linux

package main

import (
	"math"
	"slices"
	"time"
)

const (
	// These are mac80211's own target and interval for CoDel.
	codelTarget, codelInterval = 20 * time.Millisecond, 100 * time.Millisecond
	// The driver drops frames itself once 200 wait for their status.
	mostQueued = 180
)

// A fairQueue is FQ-CoDel. mac80211's own never fills, since this driver cannot hold it back.
// It serves its receivers in turn, and a receiver's flows in turn, with a new flow first.
type fairQueue struct {
	drop func(*frame)

	receivers map[int]*receiver
	// waiting are the receivers that have frames, in their order of service.
	waiting []*receiver
	queued  int
}

type receiver struct {
	flows   map[flowID]*flow
	waiting []*flow
}

type flow struct {
	frames []*frame
	// dropAt is zero while the delay is below the target.
	dropAt time.Duration
	drops  int
}

func (q *fairQueue) push(f *frame) {
	if q.receivers == nil {
		q.receivers = map[int]*receiver{}
	}
	r := q.receivers[f.to()]
	if r == nil {
		r = &receiver{flows: map[flowID]*flow{}}
		q.receivers[f.to()] = r
	}
	own := r.flows[f.flow()]
	if own == nil {
		own = &flow{}
		r.flows[f.flow()] = own
	}
	if len(r.waiting) == 0 {
		q.waiting = append(q.waiting, r)
	}
	if len(own.frames) == 0 {
		r.waiting = slices.Insert(r.waiting, 0, own)
	}
	own.frames = append(own.frames, f)
	q.queued++
	if longest := q.longest(); q.queued > mostQueued && len(longest.frames) > 1 {
		q.drop(q.take(longest))
	}
}

func (q *fairQueue) longest() (longest *flow) {
	for _, r := range q.waiting {
		for _, candidate := range r.waiting {
			if longest == nil || len(candidate.frames) > len(longest.frames) {
				longest = candidate
			}
		}
	}
	return longest
}

func (q *fairQueue) take(from *flow) *frame {
	f := from.frames[0]
	from.frames = from.frames[1:]
	q.queued--
	return f
}

// pop returns nil if the queue is empty.
func (q *fairQueue) pop(now time.Duration) *frame {
	if len(q.waiting) == 0 {
		return nil
	}
	r := q.waiting[0]
	next := r.waiting[0]
	q.waiting, r.waiting = q.waiting[1:], r.waiting[1:]

	q.codel(next, now)
	f := q.take(next)
	if len(next.frames) > 0 {
		r.waiting = append(r.waiting, next)
	}
	if len(r.waiting) > 0 {
		q.waiting = append(q.waiting, r)
	}
	return f
}

// codel drops from a flow whose delay has been above the target for an interval, at gaps of interval/√drops (RFC 8289).
func (q *fairQueue) codel(f *flow, now time.Duration) {
	for len(f.frames) > 1 && now-f.frames[0].queuedAt > codelTarget {
		if f.dropAt == 0 {
			f.dropAt = now + codelInterval
		}
		if now < f.dropAt {
			return
		}
		q.drop(q.take(f))
		f.drops++
		f.dropAt += time.Duration(float64(codelInterval) / math.Sqrt(float64(f.drops)))
	}
	f.dropAt = 0
	f.drops /= 2
}
