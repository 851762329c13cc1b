// Package tuner chooses a setting from estimates. The model proposes, by one score,
// and a guard that knows only measurements decides whether the setting stays. It is
// pure: it reads no clock and does no I/O. docs/decisions.md has its diagram.
package tuner

import (
	"cmp"

	"github.com/cwtune/cwtune/estimator"
	"github.com/cwtune/cwtune/radio"
)

// Limits are the largest windows that the tuner may choose. A limit at or below
// stock leaves that side at stock.
type Limits struct{ Clients, AP radio.CW }

// A Goal is what the tuner aims for.
type Goal string

const (
	// Balanced serves light traffic first, and shares the rest out for the most goodput. It is the default.
	Balanced Goal = "balanced"
	// Throughput maximises goodput, and leaves the TXOP limit alone.
	Throughput Goal = "throughput"
)

// Config sets a tuner's aim and bounds.
type Config struct {
	Limits Limits
	// Unguarded follows the model alone, without the checks for load and harm.
	Unguarded bool
	Goal      Goal
}

// A State is where the tuner stands.
type State string

// The states.
const (
	// Watching is at stock, with nothing worth trying yet.
	Watching State = "watching"
	// Proposing wants a setting that is not in force: it was chosen just now, or
	// partners have yet to agree, or this is a dry run.
	Proposing State = "proposing"
	// Trying has a setting in force that has not been measured to pay.
	Trying State = "trying"
	// Holding has one that has.
	Holding State = "holding"
	// Checking measures stock again, to learn whether the setting or the load made a difference.
	Checking State = "checking"
	// Resting is at stock after a setting that did not pay.
	Resting State = "resting"
)

// A Choice is the setting for the next interval, and why.
type Choice struct {
	Windows radio.Windows
	Reason  string
	State   State
	// Predicted and Delays are nil while there is nothing to predict from.
	Predicted *radio.Prediction
	Delays    *radio.Delays
	// StockMbps is what this radio was measured to deliver at stock under this load, if another setting is in force now.
	StockMbps *float64
	// Doubtful marks windows that are only a test, and unfit to set by hand.
	Doubtful bool
	// Wish is what to ask of the partners. It is nil for stock.
	Wish *radio.Wish
	// Unheeded says that the last choice was not put in force.
	Unheeded bool
}

// A Tuner decides for one radio. Its zero value always chooses stock.
type Tuner struct {
	Config Config

	machine *machine
}

// Decide returns the setting that should follow the interval that e describes.
func (t *Tuner) Decide(e *estimator.Estimate, stock radio.Windows) Choice {
	if t.machine == nil || t.machine.stock != stock {
		t.machine = &machine{stock: stock, state: Watching, wanted: stock, applied: stock, tried: stock}
	}
	config := t.Config
	config.Goal = cmp.Or(config.Goal, Balanced)
	config.Limits = Limits{Clients: min(config.Limits.Clients, radio.MaxCW), AP: min(config.Limits.AP, radio.MaxCW)}
	return t.machine.decide(e, config)
}
