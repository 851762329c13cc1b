package estimator

import (
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A surveyMeter turns survey counters into shares of the last interval.
type surveyMeter struct {
	// busy is nil if the survey is missing or cannot be true. tx is then zero.
	busy           *float64
	tx, offChannel float64

	last *surveyCounts
	// soundUntil is the time until which a survey that falls behind the clock is believed.
	soundUntil time.Duration
}

// surveyCounts are in milliseconds.
type surveyCounts struct{ active, busy, tx uint64 }

const (
	// shortestSurvey is the least time that millisecond counters resolve well enough.
	shortestSurvey = 50
	// A survey that stands still for longer than longestScan is stuck.
	longestScan = 30 * time.Second
	// An acknowledgement takes ackTime seconds at most, at OFDM's rates.
	ackTime = 50e-6
)

func (s *surveyMeter) read(survey *radio.Survey, now, interval time.Duration) {
	before := s.last
	*s = surveyMeter{soundUntil: s.soundUntil}
	if survey == nil || survey.ActiveMS == nil || survey.BusyMS == nil {
		return
	}
	s.last = &surveyCounts{active: *survey.ActiveMS, busy: *survey.BusyMS}
	if survey.TxMS != nil {
		s.last.tx = *survey.TxMS
	}
	if before == nil {
		return
	}
	growth := s.last.since(before)
	// Some ath10k builds clear the counters on each read.
	for _, counts := range []surveyCounts{growth, *s.last} {
		if counts.plausible(interval) {
			s.busy, s.soundUntil = new(float64(counts.busy)/float64(counts.active)), now+longestScan
			if counts.tx <= counts.busy {
				s.tx = float64(counts.tx) / float64(counts.active)
			}
			s.offChannel = max(0, 1-counts.coverage(interval))
			return
		}
	}
	if now < s.soundUntil {
		s.offChannel = max(0, 1-growth.coverage(interval))
	}
}

// since truncates the differences, which undoes a 32-bit wrap.
func (c *surveyCounts) since(before *surveyCounts) surveyCounts {
	growth := func(now, then uint64) uint64 { return uint64(uint32(now - then)) }
	return surveyCounts{growth(c.active, before.active), growth(c.busy, before.busy), growth(c.tx, before.tx)}
}

func (c *surveyCounts) coverage(interval time.Duration) float64 {
	return float64(c.active) / float64(max(1, interval.Milliseconds()))
}

// plausible rests on backoff, which alone leaves some idle time, so that busy never reaches active.
func (c *surveyCounts) plausible(interval time.Duration) bool {
	covered := c.coverage(interval)
	return c.active >= shortestSurvey && covered >= 0.5 && covered <= 1.5 && c.busy > 0 && c.busy < c.active
}

// unicastAirtime is the most that the radio can have sent to its stations, acknowledgements included.
func unicastAirtime(stations []*station) (share float64) {
	for _, s := range stations {
		sent := s.down.airtime
		if sent == 0 {
			sent = (s.down.payloadTime() + s.down.packets*frameOverhead) * (1 + s.retries.perFrame())
		}
		share += sent + s.up.packets*ackTime
	}
	return share
}
