package report

import (
	"fmt"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

// A Fact is a labelled sentence, which the terminal and the page both show as it is.
type Fact struct {
	Label string `json:"label"`
	Text  string `json:"text"`
}

// Facts are in the order in which they are shown.
type Facts []Fact

// Add leaves out one with no text.
func (f *Facts) Add(label, text string) {
	if text != "" {
		*f = append(*f, Fact{label, text})
	}
}

// Describe words the figures of the whole report.
func (r *Summary) Describe() (facts Facts) {
	if r.CompleteFrom != 0 {
		facts.Add("complete", "from "+when.Moment(r.CompleteFrom)+" on, since older records have been dropped")
	}
	facts.Add("contended", fmt.Sprintf("%s; the largest crowd was %d", when.Duration(r.ContendedS), r.LargestCrowd))
	tuned := when.Duration(r.TunedS)
	if r.TunedLagS > 0 {
		tuned += fmt.Sprintf("; the devices lagged for %s in all meanwhile", hours(r.TunedLagS))
	}
	facts.Add("tuned", tuned)
	if r.BlockedS > 0 {
		facts.Add("blocked", when.Duration(r.BlockedS))
	}
	if r.BackedOut > 0 {
		words := fmt.Sprintf("cwtune went back to stock %s, because a setting did harm", text.Count(int(r.BackedOut), "time"))
		if r.LastBackOut != "" {
			words += "; the last time, " + strings.TrimPrefix(r.LastBackOut, "stock: ")
		}
		facts.Add("backed out", words)
	}
	if r.RoundTrips != nil {
		facts.Add("measured", r.RoundTrips.String())
	}
	if g := r.Predicted; g != nil {
		facts.Add("predicted", fmt.Sprintf("%.1f Mbit/s tuned, against %.1f at stock (%s), over %s in all", g.Chosen, g.Stock, g.Percent(), when.Duration(g.Seconds)))
	}
	return facts
}
