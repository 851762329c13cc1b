package trial

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/when"
)

// A Record is the state of a radio's trial. History files hold it under these keys.
type Record struct {
	// Pairs are those of the trial that is running, and Busy is its seconds in blocks.
	Pairs []Pair  `json:"pairs,omitempty"`
	Busy  float64 `json:"busy_s,omitempty"`
	// Outcome is of the last trial that ended.
	Outcome *Outcome `json:"outcome,omitempty"`
	// Handover is the checksum of the last one that was taken in.
	Handover uint32 `json:"handover,omitempty"`
}

// An Outcome is how a trial ended, at Time in Unix seconds.
type Outcome struct {
	Time int64 `json:"time"`
	// Gain and Loss are what it could claim, and Words are its result's.
	Gain   bool   `json:"gain"`
	Loss   bool   `json:"loss"`
	Words  string `json:"words"`
	Result Result `json:"result"`
	// ByHand says that `cwtune trial` ran it.
	ByHand bool `json:"by_hand,omitempty"`
}

// A Handover is what `cwtune trial` leaves for the service: its outcome, or the wish to start afresh.
type Handover struct {
	Outcome
	Afresh bool `json:"afresh,omitempty"`
}

// Outcome returns that of a trial that ends now.
func (r *Result) Outcome(now int64) *Outcome {
	return &Outcome{Time: now, Gain: r.Verdict == Gain, Loss: r.Verdict == Loss, Words: r.Words, Result: *r}
}

// settles is false where a few minutes by hand found nothing, since the service's longer trial still may.
func (o *Outcome) settles() bool { return o.Gain || o.Loss || !o.ByHand }

// Found returns gain, loss or no difference.
func (o *Outcome) Found() string {
	switch {
	case o.Gain:
		return "gain"
	case o.Loss:
		return "loss"
	}
	return "no difference"
}

func (o *Outcome) String() string {
	return fmt.Sprintf("A trial of %d pairs of blocks ended at %s. %s", o.Result.Pairs, when.Moment(o.Time), o.Words)
}

// Settled reports whether the service has no trial to run.
func (r *Record) Settled() bool { return r.Outcome != nil && r.Outcome.settles() }

// Lost reports whether the service must stay at stock.
func (r *Record) Lost() bool { return r.Outcome != nil && r.Outcome.Loss }

func (r *Record) lapsed(now int64) bool { return r.Lost() && now-r.Outcome.Time >= RetryAfter }

// These say why the service runs no trial.
const (
	NoneInASite   = "Members of a site run no trial, since one's blocks at stock would spoil the others'."
	NoneIfAssumed = "No trial runs with --assume-stations, since it would not measure the tuner's own choice."
)

// Reached words how far the service's trial has come, once it has so many pairs.
func Reached(pairs int) string {
	if pairs == 0 {
		return "A trial begins as soon as the load calls for tuning."
	}
	return fmt.Sprintf("A trial is under way while the load calls for tuning, and has reached pair %d.", pairs+1)
}

// Progress adds to Reached the time that the trial has taken.
func (r *Record) Progress() string {
	words := Reached(len(r.Pairs))
	if len(r.Pairs) > 0 {
		words += fmt.Sprintf(" It has taken %s, of %s at most.", when.Duration(int64(r.Busy)), when.Duration(int64(MostBusy.Seconds())))
	}
	return words
}

// Consequence words what the service does about a settled trial.
func (r *Record) Consequence() string {
	if r.Lost() {
		return fmt.Sprintf("So cwtune stays at stock, and tries again at %s, or after `cwtune trial --afresh`.", when.Moment(r.Outcome.Time+RetryAfter))
	}
	return "So cwtune tunes."
}
