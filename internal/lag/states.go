package lag

import (
	"iter"
	"strconv"

	"github.com/cwtune/cwtune/internal/when"
)

// A State is what one second showed of a device.
type State byte

// A device is in use in each but the first two. In a Frozen second, its traffic and its answers had both stopped.
const (
	Idle       State = 'i'
	Frozen     State = 'f'
	Unprobed   State = 'u'
	Unanswered State = 'n'
	OneWay     State = 'o'
	Well       State = 'w'
	Late       State = 'l'
)

// InUse reports whether the device had traffic.
func (s State) InUse() bool { return s != Idle && s != Frozen }

// Measured reports whether it was probed, and answering.
func (s State) Measured() bool { return s == Well || s == Late }

// States are counts of seconds, each with its state after it, as in "2u40w3l".
type States string

// From yields each stretch, given the time at which the first begins.
func (s States) From(start int64) iter.Seq2[when.Span, State] {
	return func(yield func(when.Span, State) bool) {
		var seconds int32
		for _, c := range []byte(s) {
			if c >= '0' && c <= '9' {
				seconds = min(10*seconds+int32(c-'0'), when.Day)
				continue
			}
			if !yield(when.Span{Start: start, End: start + int64(seconds)}, State(c)) {
				return
			}
			start, seconds = start+int64(seconds), 0
		}
	}
}

// A stateWriter adds seconds to States. Its zero value has none.
type stateWriter struct {
	when.Span
	earlier States
	// The latest stretch has had this state since then.
	state State
	since int64
}

// add fills any gap with Idle, so those seconds need not be added.
func (w *stateWriter) add(at when.Span, state State) {
	if w.state == 0 {
		*w = stateWriter{Span: when.At(at.Start), state: state, since: at.Start}
	}
	w.extend(at.Start, Idle)
	w.extend(at.End, state)
}

func (w *stateWriter) extend(until int64, state State) {
	if until <= w.End {
		return
	}
	if state != w.state {
		w.earlier, w.state, w.since = w.states(), state, w.End
	}
	w.End = until
}

func (w *stateWriter) states() States {
	return w.earlier + States(strconv.FormatInt(w.End-w.since, 10)+string(w.state))
}
