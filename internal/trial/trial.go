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
	// MostBusy is the longest time that the service spends in blocks.
	MostBusy = 15 * time.Minute
	// RetryAfter is how long a loss keeps the radio at stock, in seconds.
	RetryAfter = when.Week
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
	// Now is in Unix seconds.
	Now      int64
	Snapshot *radio.Snapshot
	Interval time.Duration
	// Mbps is nil if the interval could not be measured.
	Mbps *float64
	// Heeded says that the last decision was in force, and Wanted that the tuner has a setting now.
	Heeded, Wanted bool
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
	if t.record.lapsed(p.Now) {
		t.record = Record{Handover: t.record.Handover}
	}
	if !p.Heeded {
		t.open = nil // its blocks were not what they were drawn as
	}
	if t.open != nil {
		o.Finished = t.measure(p)
	}
	// Whether a pair runs, and who is light in it, is settled before its order is drawn. So tuning cannot pick what flatters it.
	if t.open == nil && p.Wanted && !t.record.Settled() {
		t.open = &openPair{light: p.Light, ping: t.Plan.Ping, tunedFirst: coin(p.Snapshot.TimeMS)}
	}
	switch {
	case t.record.Lost():
		o.WhyStock = "a trial measured a loss here, and the next begins at " + when.Moment(t.record.Outcome.Time+RetryAfter)
	case t.open != nil && !t.open.tuned():
		o.WhyStock = fmt.Sprintf("pair %d of a trial measures it, to compare tuning with", len(t.record.Pairs)+1)
	}
	return o
}

// coin goes by the poll's millisecond, which has nothing to do with the load, and which a replay repeats.
func coin(timeMS int64) bool { return rand.New(rand.NewPCG(uint64(timeMS), 0)).IntN(2) == 0 }

func (t *Trial) measure(p *Poll) *Pair {
	t.record.Busy += p.Interval.Seconds()
	if !t.open.add(p, cmp.Or(t.Plan.Block, usualBlock)) {
		return nil
	}
	pair, length := t.open.pair(), t.open.length()
	t.open = nil
	if pair != nil {
		t.record.Pairs = append(t.record.Pairs, *pair)
	}
	if !t.Plan.ByHand {
		t.look(p.Now, t.record.Busy+length.Seconds() > MostBusy.Seconds())
	}
	return pair
}

// earliestEnd keeps one short burst from deciding for good.
const earliestEnd = 6

// look ends the trial if its pairs decide, or if there is no time for another.
func (t *Trial) look(now int64, last bool) {
	if len(t.record.Pairs) < earliestEnd && !last {
		return
	}
	if goodput, trips := deciding(t.record.Pairs); !last && verdictOn(goodput, trips, last) == NoDifference {
		return
	}
	result := judge(t.record.Pairs, last)
	t.record.Outcome, t.record.Pairs, t.record.Busy = result.Outcome(now), nil, 0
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
	r.Pairs = slices.Clip(r.Pairs) // they are never changed in place
	return r
}

// Resume goes on from a record.
func Resume(r Record) *Trial { return &Trial{record: r} }

// Take takes in what `cwtune trial` has left, once.
func (t *Trial) Take(h *Handover, checksum uint32) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if checksum == t.record.Handover {
		return
	}
	t.record.Handover = checksum
	outcome := h.Outcome
	outcome.ByHand = true
	switch {
	case h.Afresh:
		t.record, t.open = Record{Handover: checksum}, nil
	case outcome.settles():
		t.record, t.open = Record{Outcome: &outcome, Handover: checksum}, nil
	case !t.record.Settled():
		t.record.Outcome = &outcome
	}
}
