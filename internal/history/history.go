// Package history adds up a week of what a radio's loop saw and did, in fixed memory, and keeps it
// in files: in RAM to outlast the daemon, and on a disk to outlast the machine.
package history

import (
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
	// A longer gap between polls is time that nobody watched.
	longestPoll     = 5 * time.Minute
	mostReasonBytes = 250
)

// A History is one radio's. It is safe for concurrent use.
type History struct {
	// Lag has its episodes and its devices.
	Lag *lag.Journal

	mutex            sync.Mutex
	short, day, week ring
	// totals are since the history began.
	totals  Totals
	spells  spells
	watch   watch
	changes []Change
	// backOut is why the latest try was given up.
	backOut       string
	embeddedTrial EmbeddedTrial

	// These are of the last poll.
	lastMS *int64
	chosen radio.Windows
}

// New returns an empty history.
func New() *History { return Restore(&Saved{}) }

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

// Add takes in a poll, and files it under the given time.
func (h *History) Add(at time.Time, p Poll) {
	h.Lag.Add(at.Unix(), &p.Lag)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.lastMS != nil {
		if seconds := (float64(p.TimeMS) - float64(*h.lastMS)) / 1000; seconds > 0 && seconds <= longestPoll.Seconds() {
			h.addInterval(at, seconds, p)
		}
	}
	h.noteChange(at, &p)
	h.lastMS, h.chosen = new(p.TimeMS), p.Windows
}

func (h *History) addInterval(end time.Time, seconds float64, p Poll) {
	t := totalsOf(p, seconds, h.chosen)
	if p.InForce != p.Stock && p.State == string(tuner.Resting) {
		t.BackedOut, h.backOut = 1, text.Clip(p.Reason, mostReasonBytes)
	}
	merge(&h.totals, &t)
	if p.Pair != nil {
		h.totals.addPair(p.Pair)
	}
	for _, r := range h.rings() {
		r.add(end.Unix(), &t)
	}
	start := end.Add(-time.Duration(seconds * float64(time.Second)))
	h.mark(when.Span{Start: start.Unix(), End: end.Unix()}, &t)
}

func (h *History) rings() [3]ring { return [...]ring{h.short, h.day, h.week} }

// mark notes when something was watched, and whether it was part of a spell.
func (h *History) mark(at when.Span, t *Totals) {
	h.watch.add(at)
	if t.Contended > 0 {
		h.spells.add(spellOf(at, t))
	}
}

// Totals returns the sums since the history began.
func (h *History) Totals() Totals {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.totals
}
