package summary

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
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
	// A try that fails is over in trySeconds.
	trySeconds = 15
	// A watch has seen the working hours if it missed no more of them than a restart and a late start.
	mostlySeen = 0.9
)

// evidence is all that a verdict rests on.
type evidence struct {
	history.Digest
	devices []lag.Device
	// trial is nil unless one was run in the time that is reported on.
	trial *Trial
	// tuning says that the radio is not in a dry run now.
	tuning bool
}

func (e *evidence) matters(seconds, least float64) bool {
	return seconds >= max(least, min(enoughSeconds, leastShare*e.Watched))
}

// judge goes by the best evidence that there is. It weighs each spell on its own, so that hours with nothing to gain do not dilute a lesson.
func (e *evidence) judge() (Verdict, string) {
	gains, losses, lags, promises := &e.Groups[history.Gained], &e.Groups[history.Lost], &e.Groups[history.Lagged], &e.Groups[history.Promised]
	var loss string
	if losses.Spells > 0 {
		loss = fmt.Sprintf(" Tuning did worse than stock for %s. %s", when.Duration(whole(losses.Compared)), describe(losses))
	}
	// Tries that failed outweigh what a dry run seemed to show.
	held := e.Tuned - trySeconds*e.BackedOut
	disproved := e.BackedOut > 0 && held <= 0
	switch {
	case e.trial != nil && e.trial.Gain:
		return e.yes("A trial measured it. " + e.trial.Words)
	case e.trial != nil && e.trial.Loss:
		return e.no(" A trial measured it. " + e.trial.Words)
	case e.matters(losses.Compared, measuredSeconds) && -losses.Worth > gains.Worth:
		return e.no(loss + e.smallGains())
	case e.matters(gains.Compared, measuredSeconds):
		return e.yes(describe(gains) + loss)
	case e.matters(badCrowd*lags.Contended*lags.CrowdedShare(), measuredSeconds) && !disproved:
		return e.yes("At stock, the crowd made devices lag. " + describe(lags) + loss + " `cwtune trial` measures how much of that cwtune cures.")
	case e.matters(promises.Advised, 2*measuredSeconds) && !disproved:
		return e.yes(describe(promises) + loss + " That is a prediction, which `cwtune trial` can put to the test.")
	case e.matters(held-e.Compared, measuredSeconds) && e.tuning:
		return e.yes(e.uncompared() + loss)
	}
	if missing := e.missing(held); missing != "" {
		return CannotTell, "Cannot tell yet." + loss + " " + missing + e.otherLag()
	}
	words := fmt.Sprintf("On the evidence of %s, this network does not need cwtune: %s.", when.Duration(whole(e.Watched)), e.whyNot(disproved)) + loss
	if e.Watched < when.Week-when.Day {
		words += " Make sure that this took in its busiest hours."
	}
	return NotNeeded, words + e.otherLag()
}

func describe(g *history.Group) string {
	spells := "one busy spell of " + when.Duration(whole(g.Contended))
	if g.Spells > 1 {
		spells = fmt.Sprintf("%d busy spells, of %s in all", g.Spells, when.Duration(whole(g.Contended)))
	}
	return fmt.Sprintf("In %s, %s.", spells, effectsOf(&g.Finding).Summary())
}

func (e *evidence) yes(why string) (Verdict, string) {
	if e.tuning {
		return KeepOn, "Keep it on. " + why
	}
	return TurnOn, "Turn it on. " + why
}

func (e *evidence) no(why string) (Verdict, string) {
	if e.tuning {
		return TurnOff, "Turn it off." + why
	}
	return NotNeeded, "Do not turn it on." + why
}

func (e *evidence) uncompared() string {
	text := "It has tuned for " + when.Duration(whole(e.Tuned))
	if trips := roundTrips(&e.Totals); trips != nil {
		text += ", and " + trips.String()
	}
	return text + ". No like load was measured at stock, so no gain is claimed: `cwtune trial` measures it."
}

func (e *evidence) smallGains() string {
	if e.Groups[history.Gained].Spells == 0 {
		return ""
	}
	return " The gains in other spells do not make up for that."
}

// otherLag keeps "not needed" from reading as "nothing is wrong".
func (e *evidence) otherLag() string {
	var count int
	for i := range e.devices {
		if e.devices[i].Cause.BeyondTuning() {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" %d of the devices lagged for a reason that cwtune cannot cure.", count)
}

func (e *evidence) usefulSeconds() float64 {
	return e.Groups[history.Gained].Compared + e.Groups[history.Lagged].Advised + e.Groups[history.Promised].Advised
}

// missing says what has to be seen before cwtune can be called needless.
func (e *evidence) missing(held float64) string {
	const offload = "hardware offload may be hiding this radio's own traffic, which `cwtune doctor` says how to check"
	switch {
	case e.Blocked > e.Watched/2:
		return "Something kept cwtune from choosing a setting for most of the time. To see what, run `cwtune status`."
	case e.Uncounted > e.Watched/2 || e.matters(e.Uncounted, measuredSeconds):
		return fmt.Sprintf("For %s, the channel was busy with far more than the devices' counters show: %s.", when.Duration(whole(e.Uncounted)), offload)
	case e.Tuned == 0 && e.matters(e.Doubtful, measuredSeconds):
		return fmt.Sprintf("For %s, air went to a neighbour or to hidden stations, or else %s. Tuning helps with hidden stations, and a dry run cannot tell which it was. "+
			"While the network is busy, run `cwtune trial` as root.", when.Duration(whole(e.Doubtful)), offload)
	case e.matters(held-e.Compared, measuredSeconds):
		return e.uncompared()
	case e.Trips == 0 && e.matters(min(e.Light, e.Advised), 2*measuredSeconds):
		return "Light traffic shared a busy channel, but no round trip was measured, so its lag is not known. `cwtune status` says if probes are off."
	case float64(e.WorkingSeconds) >= mostlySeen*history.WorkSeconds:
		return ""
	}
	seen := "There has been no gain so far"
	if useful := whole(e.usefulSeconds()); useful > 0 {
		seen = fmt.Sprintf("There has been something to gain for %s, which is too little to go by", when.Duration(useful))
	}
	return fmt.Sprintf("%s, and only %s of a day's working hours (%02d:00 to %d:00) have been watched. Let it watch through a busy day, and then run `cwtune report`.",
		seen, when.Duration(e.WorkingSeconds), history.WorkFrom, history.WorkTo)
}

func (e *evidence) whyNot(disproved bool) string {
	switch {
	case whole(e.Contended) == 0:
		return "the channel was never contended"
	case !e.matters(e.Contended, 0):
		return "the channel was contended for only " + when.Duration(whole(e.Contended))
	case disproved && e.usefulSeconds() > 0:
		return "a dry run promised a gain, but the settings that were tried did not pay"
	case disproved:
		return "the settings that were tried did not pay"
	case e.usefulSeconds() > 0:
		return "there was something to gain for only " + when.Duration(whole(e.usefulSeconds()))
	}
	return fmt.Sprintf("the channel was contended for %s, but in no busy spell was there much to gain", when.Duration(whole(e.Contended)))
}
