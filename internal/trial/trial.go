// Package trial compares stock with tuning by a randomised experiment. The service, a replay and
// `cwtune trial` all run this one procedure and its judge. It is pure: it reads no clock and does no I/O.
package trial

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

const (
	// usualBlock is short, since the load drifts, and long enough for queues to drain or fill.
	usualBlock = 8 * time.Second
	// mostBusy is the longest time that the service spends in pairs that count.
	mostBusy = 15 * time.Minute
	// After longestPause without load, the next load is another one, and cannot finish the same pair.
	longestPause = 2 * time.Minute
)

// A Plan is how `cwtune trial` differs from the service, whose plan is the zero one.
type Plan struct {
	// ByHand runs pairs until the caller stops.
	ByHand bool
	Block  time.Duration
	// Ping is the address of a station whose round trips are compared by themselves too.
	Ping string
}

// A Trial is one radio's. Its zero value is ready to use, and is safe for concurrent use.
type Trial struct {
	Plan Plan

	mutex  sync.Mutex
	record Record
	// open is the pair that is under way, if one is.
	open *openPair
}

// A Poll is what a trial needs of one turn of the loop.
type Poll struct {
	Now      when.Instant
	Terms    Terms
	Snapshot *radio.Snapshot
	Interval time.Duration
	// Mbps is nil if the interval could not be measured.
	Mbps *float64
	// Heeded says that the last decision was in force, and Wanted that the tuner has a setting now.
	Heeded, Wanted bool
	// Loaded says that the load in this interval called for tuning, whether or not the ceiling allowed it.
	Loaded bool
	// Light holds the addresses of the light devices.
	Light []string
}

// An Order is a trial's say in a decision.
type Order struct {
	// WhyStock is set if stock must hold, whatever the tuner wants.
	WhyStock string
	// Finished is the pair that this poll completed, if any.
	Finished *Pair
}

// Step takes in a poll of a radio that may be tuned.
func (t *Trial) Step(p *Poll) (o Order) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	r, terms := &t.record, t.record.Terms
	r.SetTerms(p.Terms)
	r.setClock(p.Now)
	r.Outcomes = slices.DeleteFunc(r.Outcomes, func(o Outcome) bool { return o.Terms == r.Terms && p.Now.Unix >= o.nextTrial() })
	if !p.Heeded || r.Terms != terms {
		t.open = nil // its blocks were not what they were drawn as
	}
	if t.open != nil {
		o.Finished = t.measure(p)
	}
	outcome := r.outcome(p.Now.Unix)
	// Whether a pair runs, and who is light in it, is settled before its order is drawn. So tuning cannot pick what flatters it.
	if t.open == nil && p.Wanted && p.Loaded && outcome == nil {
		t.open = &openPair{light: p.Light, ping: t.Plan.Ping, tunedFirst: coin(p.Snapshot.TimeMS)}
	}
	switch {
	case outcome != nil && outcome.Loss:
		o.WhyStock = "a trial measured a loss here, and the next begins at " + when.Moment(outcome.nextTrial())
	case t.open != nil && !t.open.tuned() && p.Wanted:
		o.WhyStock = fmt.Sprintf("pair %d of a trial measures it, to compare tuning with", len(r.Pairs)+1)
	}
	return o
}

// coin goes by the poll's millisecond, which has nothing to do with the load, and which a replay repeats.
func coin(timeMS int64) bool { return rand.New(rand.NewPCG(uint64(timeMS), 0)).IntN(2) == 0 }

// measure counts only the polls that could show a difference, so a block waits out the pauses in the load.
func (t *Trial) measure(p *Poll) *Pair {
	if !p.Loaded || p.Mbps == nil {
		t.open.paused += p.Interval
		if t.open.paused > longestPause {
			t.open = nil
		}
		return nil
	}
	t.open.paused = 0
	if !t.open.add(p, cmp.Or(t.Plan.Block, usualBlock)) {
		return nil
	}
	pair, seconds := t.open.pair(), t.open.length().Seconds()
	t.open = nil
	if pair == nil {
		return nil
	}
	t.record.Pairs, t.record.Busy = append(t.record.Pairs, *pair), t.record.Busy+seconds
	if !t.Plan.ByHand {
		t.look(p.Now, t.record.Busy+seconds > mostBusy.Seconds())
	}
	return pair
}

// earliestEnd keeps one short burst from deciding for months.
const earliestEnd = 6

// look ends the trial if its pairs decide, or if there is no time for another.
func (t *Trial) look(now when.Instant, last bool) {
	if len(t.record.Pairs) < earliestEnd && !last {
		return
	}
	if goodput, trips := deciding(t.record.Pairs); !last && verdictOn(goodput, trips, last) == NoDifference {
		return
	}
	t.record.Conclude(new(judge(t.record.Pairs, last)), t.record.Terms, now)
}

// Pause drops the pair that is under way. It is for each poll at which no trial may run.
func (t *Trial) Pause() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.open = nil
}

// Light returns the devices whose round trips the pair that is under way compares.
func (t *Trial) Light() []string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.open == nil {
		return nil
	}
	return t.open.light
}

// Result judges the pairs so far, as if no more would follow.
func (t *Trial) Result() Result { return judge(t.Record().Pairs, true) }

// Record returns the part that outlasts the process.
func (t *Trial) Record() Record {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	r := t.record
	r.Pairs, r.Outcomes = slices.Clip(r.Pairs), slices.Clone(r.Outcomes) // pairs are never changed in place
	return r
}

// Resume goes on from a record, with no pair under way.
func (t *Trial) Resume(r Record) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.record, t.open = r, nil
}

// SetClock keeps the dates right while no trial runs.
func (t *Trial) SetClock(now when.Instant) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.record.setClock(now)
}

// Status says where it would stand under some terms. It changes nothing, so a dry run may ask.
func (t *Trial) Status(terms Terms, now when.Instant) Status {
	r := t.Record()
	r.SetTerms(terms)
	r.setClock(now)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return Status{Outcome: r.outcome(now.Unix), Pairs: len(r.Pairs), Busy: r.Busy, InAPair: t.open != nil}
}
