package report

import (
	"cmp"
	"sort"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/when"
)

const (
	// Contention is judged in parts of partSeconds, so that hours with nothing to gain do not dilute a lesson.
	partSeconds = 10 * when.Minute
	// The model errs, so it must promise leastGain more goodput.
	leastGain = 0.05
	// The crowd matters in a part if it makes leastCrowded of the light devices' trips late, and leastLate at least.
	leastCrowded, leastLate = 0.015, 5
	// Light devices count as measured from leastTripRate round trips a second.
	leastTripRate = 0.1
	// leastSeconds is what a figure needs: a try that fails is shorter.
	leastSeconds = 5
)

// A Spell is a stretch of time in which there was contention.
type Spell struct {
	when.Span
	When         string `json:"when"`
	ContendedS   int64  `json:"contended_s"`
	LargestCrowd int    `json:"largest_crowd"`
	Effects
	// Words give its gain.
	Words string `json:"words"`
}

// A prospect is what a dry run saw to gain: a crowded channel made devices lag, or else the model promised more goodput.
type prospect int

const (
	noProspect prospect = iota
	lagged
	promised
)

// A spell is parts that follow each other, and have one prospect.
type spell struct {
	when.Span
	history.Totals
	prospect prospect
	// count is of the spells, where it sums several up.
	count int
}

// crowdedShare is the share of the light devices' time that the crowd made late, while a setting was only advised.
func (s *spell) crowdedShare() float64 { return s.Crowded / max(1, s.Probed) }

func (s *spell) judge() prospect {
	// Where light devices were measured and did not lag, the crowd is not what the model takes it for.
	credible := s.Light < s.Contended/2 || s.Trips < s.Light*leastTripRate
	switch {
	case s.crowdedShare() >= max(leastCrowded, leastLate/max(1, s.Trips)):
		return lagged
	case credible && s.Advised >= leastSeconds && s.PredictedStock > 0 && s.PredictedChosen >= (1+leastGain)*s.PredictedStock:
		return promised
	}
	return noProspect
}

// spells divides the contended time up as it streams past.
type spells struct {
	part spell
	list []spell
}

func (l *spells) add(at when.Span, t *history.Totals, share float64) {
	if t.Contended == 0 {
		return
	}
	if l.part.Gap(at) > history.LongestPause || at.Start-l.part.Start >= partSeconds {
		l.closePart()
	}
	if l.part.Contended == 0 {
		l.part.Start = at.Start
	}
	// A spell begins with a record, and its last is taken to begin with what is left of it.
	l.part.End = min(at.End, at.Start+max(1, whole(t.Contended)))
	l.part.Add(t, share)
}

// addWhole takes one that an earlier release kept.
func (l *spells) addWhole(at when.Span, t *history.Totals, share float64) {
	s := spell{Span: at}
	s.Add(t, share)
	s.prospect = s.judge()
	l.list = append(l.list, s)
}

func (l *spells) closePart() {
	part, last := l.part, len(l.list)-1
	part.prospect, l.part = part.judge(), spell{}
	switch {
	case part.Contended == 0:
	case last >= 0 && l.list[last].Gap(part.Span) <= history.LongestPause && (l.list[last].prospect == part.prospect || part.Contended < leastSeconds):
		l.list[last].Span = l.list[last].Join(part.Span)
		l.list[last].Add(&part.Totals, 1)
	default:
		l.list = append(l.list, part)
	}
}

// sum adds up those with one prospect.
func (l *spells) sum(p prospect) *spell {
	var sum spell
	for i := range l.list {
		if l.list[i].prospect == p {
			sum.Add(&l.list[i].Totals, 1)
			sum.count++
		}
	}
	return &sum
}

// mostTelling returns those that were tuned or had something to gain, and then the longest, in order of time.
func (l *spells) mostTelling() []Spell {
	const mostListed = 12 // with their gains, they fill a screen
	weight := func(s *spell) float64 {
		return s.Contended + when.Week*oneIf[s.prospect != noProspect || s.Tuned >= leastSeconds]
	}
	// Package slices would put a sort for each type into the binary, which has little room.
	sort.SliceStable(l.list, func(i, j int) bool { return weight(&l.list[i]) > weight(&l.list[j]) })
	listed := []Spell{}
	for _, s := range l.list[:min(len(l.list), mostListed)] {
		effects, otherwise := effectsOf(&s.Totals), "cwtune kept stock"
		switch {
		case s.Doubtful+s.Uncounted > 0:
			otherwise = "a dry run cannot tell the gain"
		case s.Blocked > s.Contended/2:
			otherwise = "something kept cwtune from choosing"
		case s.Tuned > 0:
			otherwise = "it was tuned for " + when.Duration(whole(s.Tuned))
		case s.Contended < leastSeconds:
			otherwise = "it was too short to tell anything"
		}
		listed = append(listed, Spell{s.Span, s.String(), whole(s.Contended), int(whole(s.Crowd)), effects, cmp.Or(effects.Summary(), otherwise)})
	}
	sort.SliceStable(listed, func(i, j int) bool { return listed[i].Start < listed[j].Start })
	return listed
}
