package lag

import (
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// Losses between two answers are lag if they are fewLosses, or stand for briefSeconds at most.
	// More of them, beside traffic that goes on as before, are a filter's.
	fewLosses, briefSeconds = 3, 4
	// It takes manyLosses to tell a filter from a congested channel, or from chance.
	manyLosses = 20
)

// A silence is a run of lost probes. The worse the lag, the fewer answers come, so it has to be read.
type silence struct {
	since time.Duration
	// lost counts the probes, and seconds is the time for which they stand.
	lost    int
	seconds float64
	// Of its polls, the device's own traffic had stopped in stoppedPolls.
	polls, stoppedPolls int
	// settled says that it has been taken for a filter, and shared that every device in use was out with it.
	settled, shared bool
}

func (s *silence) undecided() bool { return s.lost > 0 && !s.settled }

func (s *silence) trafficStopped() bool { return 2*s.stoppedPolls > s.polls }

func (s *silence) isLong(now time.Duration) bool {
	return s.undecided() && now-s.since > longestSilence
}

// expired reports whether no answer can come any more that would make it lag.
func (s *silence) expired(now time.Duration) bool {
	length := now - s.since
	if s.trafficStopped() {
		return length > longestOutage
	}
	return length > longestSilence || (length > radio.SlowestAnswer && s.lost >= manyLosses)
}

// wasLag judges a silence that a prompt answer has ended. A phone that wakes after a long one did not lag.
func (s *silence) wasLag(congested, trafficIsBack bool, now time.Duration) bool {
	if s.isLong(now) {
		return s.shared
	}
	brief := s.lost <= fewLosses || s.seconds <= briefSeconds
	return brief || (congested && s.lost < manyLosses) || (s.trafficStopped() && trafficIsBack)
}

// readAnswers gives r its trips. Lost probes join them, as trips of LostMS, once they are known to be lag.
func (s *station) readAnswers(r *Reading, congested bool, now time.Duration) {
	answers, silence := s.raw.Probed(), &s.silence
	r.lost = int(min(answers.ProbesLost, mostTrips))
	if silence.lost == 0 {
		silence.since = now
	}
	silence.lost = min(silence.lost+r.lost, mostTrips)
	silence.seconds += float64(r.lost) * s.secondsEach
	if silence.undecided() {
		silence.polls++
		silence.stoppedPolls += min(1, s.stoppedFor)
	}

	switch {
	case answers.LateAnswers > 0 && silence.settled:
		s.endSilence(r, int(min(answers.LateAnswers, mostTrips)))
	case answers.LateAnswers > 0, len(answers.RoundTripsMS) > 0 && s.answers && silence.wasLag(congested, s.hasTraffic(), now):
		if s.answers {
			r.lostEarlier = max(0, silence.lost-r.lost)
		}
		s.endSilence(r, silence.lost)
	case len(answers.RoundTripsMS) > 0:
		s.endSilence(r, 0)
	case silence.undecided() && silence.expired(now):
		silence.settled, s.answers = true, false
	}
	if !s.answers && r.lost > 0 {
		r.TripsMS = bounded(answers.DownlinkMS)
		r.DownlinkOnly = len(r.TripsMS) > 0
		s.oneWay = r.DownlinkOnly
	}
	r.silent, r.waiting = silence.lost > 0, s.answers && silence.undecided()
}

// endSilence counts so many of the lost probes as lag.
func (s *station) endSilence(r *Reading, late int) {
	r.TripsMS = append(bounded(s.raw.RoundTripsMS), slices.Repeat([]float64{radio.LostMS}, late)...)
	s.answers, s.silence = true, silence{}
}

func bounded(trips []float64) []float64 {
	copied := make([]float64, min(len(trips), mostTrips))
	for i := range copied {
		copied[i] = min(max(0, trips[i]), radio.LostMS)
	}
	return copied
}
