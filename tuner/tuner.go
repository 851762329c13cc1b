// Package tuner chooses a setting from estimates, by one rule:
//
//	setting = min(wanted, ceiling)
//
// What the crowd wants follows the last quarter of a minute. The ceiling comes down on
// plain evidence of harm, and lifts by itself within a minute. The package is pure: it
// reads no clock and does no I/O. docs/decisions.md explains the rule.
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
	// Watching is at stock, which is what the crowd wants.
	Watching State = "watching"
	// Proposing wants a setting that is not in force: it was chosen just now, or
	// partners have yet to agree, or this is a dry run.
	Proposing State = "proposing"
	// Trying has a setting in force that is too new to have shown any harm.
	Trying State = "trying"
	// Holding has had one for longer.
	Holding State = "holding"
	// Resting is held at stock by the ceiling, after a setting did harm.
	Resting State = "resting"
)

// A Choice is the setting for the next interval, and why.
type Choice struct {
	Windows radio.Windows
	Reason  string
	State   State
	// Predicted is nil while there is nothing to predict from.
	Predicted *radio.Prediction
	// StockMbps is what this radio was measured to deliver at stock under this load, if
	// another setting is in force now, and stock was a moment ago.
	StockMbps *float64
	// Doubtful marks windows that are only a test, and unfit to set by hand.
	Doubtful bool
	// Wish is what to ask of the partners. It is nil for stock.
	Wish *radio.Wish
	// Loaded says that the crowd wants a setting, and kept the channel busy in this very interval.
	Loaded bool
	// Unheeded says that the last choice was not put in force.
	Unheeded bool
}

// A Tuner decides for one radio. Its zero value always chooses stock.
type Tuner struct {
	Config Config

	rule *rule
}

// Decide returns the setting that should follow the interval that e describes.
func (t *Tuner) Decide(e *estimator.Estimate, stock radio.Windows) Choice {
	if t.rule == nil || t.rule.stock != stock {
		t.rule = &rule{stock: stock, last: Choice{Windows: stock}}
	}
	config := t.Config
	config.Goal = cmp.Or(config.Goal, Balanced)
	config.Limits = Limits{Clients: min(config.Limits.Clients, radio.MaxCW), AP: min(config.Limits.AP, radio.MaxCW)}
	return t.rule.decide(e, config)
}
