package trial

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// Terms are the settings that decide what a trial compares. A result says nothing of other terms.
type Terms struct {
	Goal  string   `json:"goal"`
	Model string   `json:"model"`
	MaxCW radio.CW `json:"max_cw"`
	// Stock is zero where it may only be assumed, as in a dry run.
	Stock radio.Windows `json:"stock,omitzero"`
}

// or fills in what is not known from other.
func (t Terms) or(other Terms) Terms {
	return Terms{cmp.Or(t.Goal, other.Goal), cmp.Or(t.Model, other.Model), cmp.Or(t.MaxCW, other.MaxCW), cmp.Or(t.Stock, other.Stock)}
}

// A Record is the part of a radio's trial that outlasts the process. Its file holds it under these keys.
type Record struct {
	// Terms are those that were last in force. Pairs are of the trial that runs under them, and Busy is their seconds.
	Terms Terms   `json:"terms"`
	Pairs []Pair  `json:"pairs,omitempty"`
	Busy  float64 `json:"busy_s,omitempty"`
	// Outcomes has one for each set of terms under which a trial ended.
	Outcomes []Outcome `json:"outcomes,omitempty"`
}

// SetTerms drops the pairs of other terms. An outcome that was stored without its terms gets these.
func (r *Record) SetTerms(terms Terms) {
	terms = terms.or(r.Terms)
	if r.Terms.or(terms) != terms {
		r.Pairs, r.Busy = nil, 0
	}
	r.Terms = terms
	for i := range r.Outcomes {
		r.Outcomes[i].Terms = r.Outcomes[i].Terms.or(terms)
	}
}

// setClock dates the outcomes of this boot again if the clock has been stepped since, as at a router's first time sync.
func (r *Record) setClock(now when.Instant) {
	const leastStep = when.Minute
	for i := range r.Outcomes {
		o := &r.Outcomes[i]
		step := (now.Unix - now.Uptime) - (o.Time - o.Uptime)
		if o.Uptime > 0 && now.Uptime > 0 && max(step, -step) >= leastStep {
			o.Time += step
		}
	}
}

// Conclude ends a trial that ran under some terms. Its outcome replaces the last one under them, and their pairs.
func (r *Record) Conclude(result *Result, terms Terms, now when.Instant) {
	// A trial by hand may run with other settings than the service, but stock is the radio's, and so is the service's too.
	service := r.Terms.or(terms)
	service.Stock = cmp.Or(terms.Stock, service.Stock)
	r.SetTerms(service)
	r.Outcomes = slices.DeleteFunc(r.Outcomes, func(o Outcome) bool { return o.Terms == terms || o.expired(now.Unix) })
	r.Outcomes = append(r.Outcomes, Outcome{
		Time: now.Unix, Uptime: now.Uptime, Terms: terms,
		Gain: result.Verdict == Gain, Loss: result.Verdict == Loss, Words: result.Words, Result: *result,
	})
	if terms == r.Terms {
		r.Pairs, r.Busy = nil, 0
	}
}

// outcome returns the one that holds now, if any does.
func (r *Record) outcome(now int64) *Outcome {
	for i := range r.Outcomes {
		if o := &r.Outcomes[i]; o.Terms == r.Terms && !o.expired(now) {
			return o
		}
	}
	return nil
}

// An Outcome is how a trial ended, at Time in Unix seconds.
type Outcome struct {
	Time int64 `json:"time"`
	// Uptime is zero unless it ended since the machine last booted.
	Uptime int64 `json:"uptime_s,omitempty"`
	Terms  Terms `json:"terms"`
	// Gain and Loss are what it could claim, and Words are its result's.
	Gain   bool   `json:"gain"`
	Loss   bool   `json:"loss"`
	Words  string `json:"words"`
	Result Result `json:"result"`
}

// What a trial can find.
const (
	FoundGain         = "gain"
	FoundLoss         = "loss"
	FoundNoDifference = "no difference"
	FoundNothing      = "could not tell"
)

// Found returns one of those.
func (o *Outcome) Found() string {
	switch {
	case o.Gain:
		return FoundGain
	case o.Loss:
		return FoundLoss
	case o.Result.isConclusive():
		return FoundNoDifference
	}
	return FoundNothing
}

// lifetime is how long a result is quoted, in seconds. In a school term, the devices and their use change.
const lifetime = 90 * when.Day

// A loss is still quoted while no trial replaces it, as in a dry run.
func (o *Outcome) expired(now int64) bool {
	if o.Loss {
		return now >= o.Time+lifetime
	}
	return now >= o.nextTrial()
}

// nextTrial returns when the service runs another.
func (o *Outcome) nextTrial() int64 {
	switch o.Found() {
	case FoundLoss:
		return o.Time + when.Week
	case FoundNothing:
		return o.Time + when.Day
	}
	return o.Time + lifetime
}

func (o *Outcome) String() string {
	return fmt.Sprintf("A trial of %d pairs of blocks ended at %s. %s", o.Result.Pairs, when.Moment(o.Time), o.Words)
}

// Consequence words what the service does about it.
func (o *Outcome) Consequence() string {
	action := "tunes"
	if o.Loss {
		action = "stays at stock"
	}
	return fmt.Sprintf("So cwtune %s, and tries again at %s, or after `cwtune trial --afresh`.", action, when.Moment(o.nextTrial()))
}
