package estimator

import (
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A surveyMeter turns survey counters into the share of time that the channel was busy.
type surveyMeter struct{ active, busy *uint64 }

// shortestSurvey is the least time that millisecond counters resolve well enough.
const shortestSurvey = 50

// busyShare returns nil if the survey is missing or cannot be true.
func (s *surveyMeter) busyShare(survey *radio.Survey, interval time.Duration) *float64 {
	before := *s
	*s = surveyMeter{}
	if survey == nil || survey.ActiveMS == nil || survey.BusyMS == nil {
		return nil
	}
	*s = surveyMeter{active: new(*survey.ActiveMS), busy: new(*survey.BusyMS)}
	if before.active == nil {
		return nil
	}

	share := func(active, busy uint64) *float64 {
		covered := float64(active) / float64(max(1, interval.Milliseconds()))
		// Backoff alone leaves some idle time, so busy never reaches active.
		if active < shortestSurvey || covered < 0.5 || covered > 1.5 || busy == 0 || busy >= active {
			return nil
		}
		return new(float64(busy) / float64(active))
	}
	// Truncating the differences undoes a 32-bit wrap.
	if busy := share(uint64(uint32(*s.active-*before.active)), uint64(uint32(*s.busy-*before.busy))); busy != nil {
		return busy
	}
	// Some ath10k builds clear the counters on each read.
	return share(*s.active, *s.busy)
}
