// Package history keeps each radio's week as a log of facts, which is only appended to. It has
// a copy in RAM to outlast the daemon, and one on a disk to outlast the machine. docs/history.md has the format.
package history

import (
	"crypto/rand"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

const (
	// Nobody watched a gap between polls of over longestPoll seconds, or one of over longestStall that is thrice the usual.
	longestPoll, longestStall = 5 * when.Minute, 30
	// The two clocks are read a moment apart, and in whole seconds. A larger change in their difference is a step.
	clockJitter = 2
	// Totals are of busySeconds while a device is in use, and else of a lag.Period.
	busySeconds = 30
	// LongestPause ends a busy spell: it is more than readers think, and less than a break between lessons.
	LongestPause    = 2 * when.Minute
	mostReasonBytes = 250
)

// A History is one radio's. It is safe for concurrent use, and Add never waits for a file.
type History struct {
	// origin is what the headers of its segments have in common.
	origin header

	mutex sync.Mutex
	// open is the one of the segments that is added to, if any is.
	segments []*segment
	open     *segment

	journal lag.Journal
	// totals are of a span that has yet to become a record. lifetime are since the first poll ever.
	totals, lifetime Totals
	totalsSpan       when.Span
	contendedAt      int64
	// held are the totals of the period whose facts are still open. A file that had them after a crash would show the time as watched, and every device as idle.
	held []Record
	// These are of the last poll. lastMS is nil if the next does not follow it.
	last   when.Instant
	lastMS *int64
	chosen Change
	// unlogged is the time of the lag that is new, and loggable that of the lag which has since paused or gone on for long.
	unlogged, loggable *when.Span
}

// New returns a history that has no files.
func New() *History { return &History{origin: header{Version: version, Boot: rand.Text()}} }

// A Poll is one turn of the loop.
type Poll struct {
	*radio.Decision
	// Stock and InForce held during the interval that the decision looks back on.
	Stock, InForce radio.Windows
	// Blocked says that something other than the load kept the radio at stock.
	Blocked bool
	// Advised says that the decision was not applied, as in a dry run.
	Advised bool
	Lag     lag.Poll
	// Pair is set if the poll completed one of a trial.
	Pair *trial.Pair
}

// PollOf returns the poll of a step that has a snapshot.
func PollOf(s *pipeline.Step) Poll {
	settings := s.Snapshot.Settings
	capped := settings != nil && settings.MaxCW != 0 && settings.MaxCW <= s.Stock.Clients.Min
	fixed := settings != nil && settings.Fixed
	return Poll{Decision: &s.Decision, Stock: s.Stock, InForce: s.Before, Blocked: capped || s.Problem != nil, Advised: fixed && s.Windows != s.Stock, Lag: s.Lag, Pair: s.Pair}
}

func (p *Poll) backedOut() bool { return p.InForce != p.Stock && p.State == string(tuner.Resting) }

// Add takes in a poll that ended now.
func (h *History) Add(now when.Instant, p Poll) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.prepare(now, &p)
	if h.lastMS != nil {
		at := when.Span{Start: h.last.Unix, End: now.Unix}
		h.addTotals(at, &p)
		if at.End/lag.Period != at.Start/lag.Period {
			h.releaseTotals()
		}
		h.journal.Add(at, &p.Lag)
		h.takeFacts()
	}
	change := Change{Windows: p.Windows, Stock: p.Windows == p.Stock, Advised: p.Advised}
	if change != h.chosen {
		h.chosen = change
		change.Reason, change.BackOut = text.Clip(p.Reason, mostReasonBytes), p.backedOut()
		h.append(Record{Fact: lag.Fact{Span: when.At(now.Unix)}, Change: &change})
	}
	h.last, h.lastMS, h.open.end = now, new(p.TimeMS), now.Unix
}

// prepare closes what a poll cannot go on with, and sees that a segment is open.
func (h *History) prepare(now when.Instant, p *Poll) {
	gap := now.Unix - h.last.Unix
	stepped := h.open != nil && now.Uptime > 0 && abs(now.Unix-now.Uptime-h.open.bootTime()) > clockJitter
	stalled := p.Lag.Seconds > 0 && float64(gap) > max(longestStall, 3*p.Lag.Seconds)
	if stepped || stalled || gap < 0 || gap > longestPoll {
		h.stop()
	}
	newSegment := h.open == nil || stepped || gap < 0 || now.Unix/when.Day != h.open.Start/when.Day || h.open.full
	if !newSegment && now.Unix/when.Hour == h.last.Unix/when.Hour {
		return
	}
	if h.open != nil {
		h.releaseTotals()
		h.journal.Cut()
		h.takeFacts()
	}
	if newSegment {
		head := h.origin
		head.Start, head.Uptime, head.Lifetime = now.Unix, now.Uptime, h.lifetime
		h.open = newSegmentOf(head)
		h.segments = append(h.segments, h.open)
	}
	if h.lastMS != nil {
		h.journal.CallRoll(h.last.Unix)
	}
}

func abs(seconds int64) int64 { return max(seconds, -seconds) }

func (h *History) append(r Record) { h.open.unpacked = append(h.open.unpacked, r) }

func (h *History) addTotals(at when.Span, p *Poll) {
	seconds := (float64(p.TimeMS) - float64(*h.lastMS)) / 1000
	if seconds <= 0 || seconds > longestPoll {
		return
	}
	t := totalsOf(p, seconds, h.chosen.Windows)
	busy := t.Contended+h.totals.Contended > 0 || slices.ContainsFunc(p.Lag.Readings, func(r lag.Reading) bool { return r.InUse })
	if (busy && h.totalsSpan.Seconds() >= busySeconds) || (t.Contended > 0 && at.Start-h.contendedAt > LongestPause) {
		h.closeTotals()
	}
	if h.totals.Watched == 0 {
		h.totalsSpan.Start = at.Start
	}
	if t.Contended > 0 {
		h.contendedAt = at.End
	}
	h.totalsSpan.End = at.End
	h.totals.Add(&t, 1)
	h.lifetime.Add(&t, 1)
}

func (h *History) openTotals() Record {
	return Record{Fact: lag.Fact{Span: h.totalsSpan}, Totals: h.totals.rounded()}
}

func (h *History) closeTotals() {
	if h.totals.Watched > 0 {
		h.held = append(h.held, h.openTotals())
	}
	h.totals, h.totalsSpan = Totals{}, when.Span{}
}

// releaseTotals goes with each cut of the journal.
func (h *History) releaseTotals() {
	h.closeTotals()
	h.open.unpacked, h.held = append(h.open.unpacked, h.held...), nil
}

func joined(hull *when.Span, next when.Span) *when.Span {
	if hull == nil {
		return &next
	}
	return new(hull.Join(next))
}

func (h *History) takeFacts() {
	for _, fact := range h.journal.Take() {
		h.append(Record{Fact: fact})
		if fact.Run != nil {
			h.unlogged = joined(h.unlogged, fact.Span)
		}
	}
	// At the end of a period, all runs are closed at once.
	const quietSeconds = 45
	if u := h.unlogged; u != nil && (h.lastMS == nil || (h.last.Unix-u.End >= quietSeconds && !h.journal.Lagging()) || u.Start/lag.Period+1 < h.journal.Periods()) {
		h.loggable, h.unlogged = joined(h.loggable, *u), nil
	}
}

// TakeLoggable returns a time with lag that has been in no earlier answer, once that has paused or gone on for some minutes.
func (h *History) TakeLoggable() (span *when.Span) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	span, h.loggable = h.loggable, nil
	return span
}

// Stop makes records of all that is open. It is for when the polls have ended.
func (h *History) Stop() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.stop()
}

func (h *History) stop() {
	if h.lastMS != nil {
		h.lastMS = nil
		h.releaseTotals()
		h.journal.Stop()
		h.takeFacts()
	}
}

// Identify records the names that are new. It calls lookUp with no lock held, since a file or DNS can block.
func (h *History) Identify(lookUp func(macs []string) []radio.Identity) {
	h.mutex.Lock()
	macs := h.journal.Wanted()
	h.mutex.Unlock()
	identities := lookUp(macs)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.journal.Identify(identities)
	h.takeFacts()
}

// Counters returns the sums since the first poll ever, and the late round trips since the process began, in the order of lag.Causes.
func (h *History) Counters() (Totals, [len(lag.Causes)]float64) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.lifetime, h.journal.LateTrips
}

// InstantOf is for a history that has no clock but its polls' times.
func InstantOf(at time.Time) when.Instant { return when.Instant{Unix: at.Unix()} }
