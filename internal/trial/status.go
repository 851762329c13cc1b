package trial

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/when"
)

// A Status is where a radio's trial stands under some terms.
type Status struct {
	// Outcome is nil unless a result holds. Until then, Pairs have been measured in Busy seconds.
	Outcome *Outcome
	Pairs   int
	Busy    float64
	// InAPair says that one is under way.
	InAPair bool
}

// Lost reports whether the service must stay at stock.
func (s Status) Lost() bool { return s.Outcome != nil && s.Outcome.Loss }

// Progress words how far the trial has come.
func (s Status) Progress() string {
	words := s.Reached()
	if s.Pairs > 0 {
		words += fmt.Sprintf(" It has taken %s, of %s at most.", when.Duration(int64(s.Busy)), when.Duration(int64(mostBusy.Seconds())))
	}
	return words
}

// Reached is the first sentence of that.
func (s Status) Reached() string {
	switch {
	case s.InAPair:
		return fmt.Sprintf("A trial is under way, in pair %d: tuning and stock take turns.", s.Pairs+1)
	case s.Pairs > 0:
		return fmt.Sprintf("A trial is under way, and goes on with pair %d when the load next calls for tuning.", s.Pairs+1)
	}
	return "A trial begins as soon as the load calls for tuning."
}

// These say why the service runs no trial.
const (
	NoneInASite   = "Members of a site run no trial, since one's blocks at stock would spoil the others'."
	NoneIfAssumed = "No trial runs with --assume-stations, since it would not measure the tuner's own choice."
)
