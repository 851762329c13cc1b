package history

import (
	"bytes"
	"strconv"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A reader passes over the keys and the kinds of record that it does not know, so those can be added within a version.
const version = 5

// A header is the first line of a segment.
type header struct {
	Version   int    `json:"cwtune_history"`
	Interface string `json:"interface"`
	// Owner is the daemon's status socket, which keeps two daemons' histories apart.
	Owner string `json:"owner"`
	// The segment began at Start by the wall clock, Uptime seconds into a Boot. A step of the clock begins another.
	Boot   string `json:"boot"`
	Start  int64  `json:"start"`
	Uptime int64  `json:"uptime_s"`
	// Lifetime are the radio's sums before it.
	Lifetime Totals `json:"totals"`
}

func (h *header) bootTime() int64 { return h.Start - h.Uptime }

// A Record is any other line. It has one of its parts, or of those of its Fact.
type Record struct {
	lag.Fact
	Totals *Totals `json:"totals,omitempty"`
	Change *Change `json:"change,omitempty"`
	// Spell is a busy spell as an earlier release kept it. Migrated marks that release's Totals, and InASpell those that its spells hold too.
	Spell    *Totals `json:"-"`
	Migrated bool    `json:"-"`
	InASpell bool    `json:"-"`
}

// A Change is a new choice of setting.
type Change struct {
	radio.Windows
	Reason string `json:"reason"`
	// Stock says that the setting is stock, Advised that it was not put in force, and BackOut that the last one did harm.
	Stock   bool `json:"stock,omitempty"`
	Advised bool `json:"advised,omitempty"`
	BackOut bool `json:"back_out,omitempty"`
}

// Share returns how much of a record lies in a span. That of a moment is whole if the span holds it.
func (r *Record) Share(span when.Span) float64 {
	if r.Seconds() <= 0 && r.Overlaps(span) {
		return 1
	}
	if shared := r.Shared(span); shared < r.Seconds() {
		return float64(shared) / float64(r.Seconds())
	}
	return float64(min(1, max(0, r.Seconds())))
}

// Kinds is a set of kinds of record.
type Kinds uint8

// Sums are totals and spells.
const (
	Presences Kinds = 1 << iota
	Runs
	Uses
	Changes
	Sums
)

func (r *Record) kind() Kinds {
	switch {
	case r.Presence != nil:
		return Presences
	case r.Run != nil:
		return Runs
	case r.Use != nil:
		return Uses
	case r.Change != nil:
		return Changes
	}
	return Sums
}

var kindsByKey = map[string]Kinds{"presence": Presences, "lag": Runs, "use": Uses, "totals": Sums, "change": Changes}

// skim reads a line's span and its kind, which come first. To decode a line costs a router ten times as much as to unpack it.
func skim(line []byte) (span when.Span, kind Kinds) {
	start, rest, _ := bytes.Cut(bytes.TrimPrefix(line, []byte(`{"start":`)), []byte(`,"end":`))
	end, rest, _ := bytes.Cut(rest, []byte(`,"`))
	key, _, _ := bytes.Cut(rest, []byte(`"`))
	span.Start, _ = strconv.ParseInt(string(start), 10, 64) // decoding finds any fault
	span.End, _ = strconv.ParseInt(string(end), 10, 64)
	return span, kindsByKey[string(key)]
}
