package report

import (
	"fmt"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
)

// A Verdict answers the question whether to tune.
type Verdict string

// The verdicts.
const (
	KeepOn     Verdict = "keep it on"
	TurnOn     Verdict = "turn it on"
	TurnOff    Verdict = "turn it off"
	NotNeeded  Verdict = "not needed"
	CannotTell Verdict = "cannot tell"
)

const (
	// An effect matters if it lasts a hundredth of the time, or ten minutes in all. A verdict needs
	// at least measuredSeconds of it, or twice that if it was only predicted.
	leastShare, enoughSeconds, measuredSeconds = 0.01, 600, 30
	// A crowd that makes one trip in badCrowd late is worth curing for as long as it lasts.
	badCrowd = 3
	// A watch has seen the working hours if it missed no more of them than a restart and a late start.
	mostlySeen = 0.9
	// Working hours are from workFrom to workTo o'clock, local time.
	workFrom, workTo = 9, 17
	workSeconds      = (workTo - workFrom) * when.Hour
)

// evidence is all that a verdict rests on.
type evidence struct {
	*history.Totals
	spells  *spells
	watch   []when.Span
	devices map[*station]*device
	trial   trial.Status
	// tuning says that the radio is not in a dry run now.
	tuning bool
}

func (e *evidence) matters(seconds, least float64) bool {
	return seconds >= max(least, min(enoughSeconds, leastShare*e.Watched))
}

// judge goes by the best evidence that there is. Only a trial claims a gain or a loss.
func (e *evidence) judge() (Verdict, string) {
	switch {
	case e.trial.Outcome != nil:
		return e.afterTrial(e.trial.Outcome)
	case e.tunesUnproven():
		return CannotTell, fmt.Sprintf("No gain is claimed. cwtune has tuned for %s, and no trial's result holds for these settings now.", when.Duration(whole(e.Tuned))) + e.crowdLag()
	}
	if reason := e.reasonToTry(); reason != "" {
		return TurnOn, "Turn it on, to try it. " + reason
	}
	if missing := e.missing(); missing != "" {
		return CannotTell, "Cannot tell yet. " + missing + e.otherLag()
	}
	words := fmt.Sprintf("On the evidence of %s, this network does not need cwtune: %s.", when.Duration(whole(e.Watched)), e.whyNot())
	if e.Watched < when.Week-when.Day {
		words += " Make sure that this took in its busiest hours."
	}
	return NotNeeded, words + e.otherLag()
}

func (e *evidence) afterTrial(o *trial.Outcome) (Verdict, string) {
	switch {
	case o.Gain && e.tuning:
		return KeepOn, "Keep it on. " + o.String()
	case o.Gain:
		return TurnOn, "Turn it on. " + o.String()
	case o.Loss && e.tuning:
		return TurnOff, "Stay at stock. " + o.String()
	case o.Loss:
		return NotNeeded, "Do not turn it on. " + o.String()
	}
	return CannotTell, "No gain is claimed. " + o.String() + e.crowdLag()
}

// tunesUnproven reports whether tuning has begun, after which a dry run's promise has had its use.
func (e *evidence) tunesUnproven() bool {
	return e.matters(e.Tuned, measuredSeconds) || (e.tuning && (e.Tuned > 0 || e.reasonToTry() != ""))
}

// reasonToTry weighs each spell of a dry run on its own, so that hours with nothing to gain do not dilute a lesson.
func (e *evidence) reasonToTry() string {
	lags, promises := e.spells.sum(lagged), e.spells.sum(promised)
	switch {
	case e.matters(badCrowd*lags.Contended*lags.crowdedShare(), measuredSeconds):
		return "At stock, a crowded channel made devices lag. " + describe(lags) + " Only a trial can show how much of that cwtune cures."
	case e.matters(promises.Advised, 2*measuredSeconds):
		return describe(promises) + " That is a prediction, which only a trial can put to the test."
	}
	return ""
}

func describe(g *spell) string {
	spells := "one busy spell of " + when.Duration(whole(g.Contended))
	if g.count > 1 {
		spells = fmt.Sprintf("%d busy spells, of %s in all", g.count, when.Duration(whole(g.Contended)))
	}
	return fmt.Sprintf("In %s, %s.", spells, effectsOf(&g.Totals).Summary())
}

// crowdLag is of the lag that tuning did not cure, or gave up on. Devices that ignore the window cause both.
func (e *evidence) crowdLag() string {
	var count int
	for _, d := range e.devices {
		// A heavy device gives way on purpose.
		if d.load() != Heavy && (d.crowdedTuned || (e.BackedOut > 0 && d.crowdedUnset)) {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" With tuning on, %d of the devices still lagged in a crowd: `cwtune verify` shows whether they all follow the window.", count)
}

// otherLag keeps "not needed" from reading as "nothing is wrong".
func (e *evidence) otherLag() string {
	var count int
	for _, d := range e.devices {
		if b := d.worst(); b != nil && b.cause.BeyondTuning() {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" %d of the devices lagged for a reason that cwtune cannot cure.", count)
}

func (e *evidence) usefulSeconds() float64 {
	return e.spells.sum(lagged).Advised + e.spells.sum(promised).Advised
}

// missing says what has to be seen before cwtune can be called needless.
func (e *evidence) missing() string {
	const offload = "hardware offload may be hiding this radio's own traffic, which `cwtune doctor` says how to check"
	switch {
	case e.Blocked > e.Watched/2:
		return "Something kept cwtune from choosing a setting for most of the time. To see what, run `cwtune status`."
	case e.Uncounted > e.Watched/2 || e.matters(e.Uncounted, measuredSeconds):
		return fmt.Sprintf("For %s, the channel was busy with far more than the devices' counters show: %s.", when.Duration(whole(e.Uncounted)), offload)
	case e.Tuned == 0 && e.matters(e.Doubtful, measuredSeconds):
		return fmt.Sprintf("For %s, air went to a neighbour or to hidden stations, or else %s. Tuning helps with hidden stations, and a dry run cannot tell which it was. "+
			"While the network is busy, run `cwtune trial` as root.", when.Duration(whole(e.Doubtful)), offload)
	case e.Trips == 0 && e.matters(min(e.Light, e.Advised), 2*measuredSeconds):
		return "Light traffic shared a busy channel, but no round trip was measured, so its lag is not known. `cwtune status` says if probes are off."
	case float64(e.workingTime()) >= mostlySeen*workSeconds:
		return ""
	}
	seen := "There has been nothing to gain so far"
	if useful := whole(e.usefulSeconds()); useful > 0 {
		seen = fmt.Sprintf("There has been something to gain for %s, which is too little to go by", when.Duration(useful))
	}
	return fmt.Sprintf("%s, and only %s of a day's working hours (%02d:00 to %d:00) have been watched. Let it watch through a busy day, and then run `cwtune report`.",
		seen, when.Duration(e.workingTime()), workFrom, workTo)
}

// workingTime returns how many seconds of a day's working hours were watched, on one day or another.
func (e *evidence) workingTime() (seconds int64) {
	var seen [workSeconds / 60]bool
	for _, s := range e.watch {
		if !s.Dated() {
			seconds += s.Seconds() // any hours may be the working ones
			continue
		}
		for at := s.Start; at+60 <= min(s.End, s.Start+2*when.Day); at += 60 {
			hour, minute, _ := time.Unix(at, 0).Clock()
			if i := 60*(hour-workFrom) + minute; i >= 0 && i < len(seen) && !seen[i] {
				seen[i], seconds = true, seconds+60
			}
		}
	}
	return min(seconds, workSeconds)
}

func (e *evidence) whyNot() string {
	switch {
	case whole(e.Contended) == 0:
		return "the channel was never contended"
	case !e.matters(e.Contended, 0):
		return "the channel was contended for only " + when.Duration(whole(e.Contended))
	case e.usefulSeconds() > 0:
		return "there was something to gain for " + when.Duration(whole(e.usefulSeconds())) + ", but too little to matter"
	}
	return fmt.Sprintf("the channel was contended for %s, but in no busy spell was there much to gain", when.Duration(whole(e.Contended)))
}
