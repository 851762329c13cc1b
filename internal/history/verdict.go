package history

import (
	"fmt"
	"math"
	"strings"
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
	// A prediction must promise more than a measurement must show. leastLoss is what rounds to 1%.
	leastMeasured, leastPredicted, leastLoss = 0.02, 0.05, 0.005
	// Light traffic gains if leastLateCut of its packets are no longer late. The tuner may pay
	// 15% of the goodput for that, and mostPrice allows for the error in measuring it.
	leastLateCut, mostPrice = 0.05, 0.17
	// A figure needs leastSeconds: a try that fails is shorter.
	leastSeconds = 5
	// Stock is known only just after it was in force. That speaks for up to mostUnmeasured times as much tuning.
	mostUnmeasured = 4
	// An effect matters if it lasts a hundredth of the time, or ten minutes in all. A verdict needs
	// at least measuredSeconds of it, or twice that if it was only predicted.
	leastShare, enoughSeconds, measuredSeconds = 0.01, 600, 30
	// Goodput swings by about a sixth from second to second, so a loss is clear, at three
	// deviations, once it times the root of its seconds reaches clearLoss.
	clearLoss = 0.5
	// A watch has seen the working hours if it missed no more of them than a restart and a late start.
	mostlySeen = 0.9
)

// An effect is what tuning did in one spell, or would have done.
type effect int

const (
	noEffect effect = iota
	gained
	lost
	promised
)

func ratio(chosen, stock float64) float64 {
	if stock <= 0 {
		return 0
	}
	return chosen/stock - 1
}

func (t *totals[F]) measuredGain() float64 {
	return ratio(float64(t.TunedMegabits), float64(t.StockMegabits))
}

func (t *totals[F]) lateCut() float64 {
	if t.Light < leastSeconds {
		return 0
	}
	return float64((t.StockLate - t.ChosenLate) / t.Light)
}

// wasMeasured reports whether enough of the tuned time was compared with stock to go by.
func (t *totals[F]) wasMeasured() bool { return t.Compared > 0 && mostUnmeasured*t.Compared >= t.Tuned }

func effectOf(t *Totals) effect {
	var measured float64
	if t.wasMeasured() {
		measured = t.measuredGain()
	}
	served := t.lateCut() >= leastLateCut
	switch {
	case served && t.Tuned >= leastSeconds && measured > -mostPrice, t.Compared >= leastSeconds && measured >= leastMeasured:
		return gained
	case measured <= -leastLoss && t.Compared >= min(leastSeconds, t.Advised):
		return lost
	case (t.Compared < leastSeconds || !t.wasMeasured()) && t.Advised >= leastSeconds && (served || ratio(t.PredictedChosen, t.PredictedStock) >= leastPredicted):
		return promised
	}
	return noEffect
}

// A group sums up the spells that had one effect.
type group struct {
	Totals
	spells int
	// best is the largest gain in goodput of any of them.
	best Gain
}

func (g *group) add(t *Totals) {
	merge(&g.Totals, t)
	g.spells++
	if goodput := effectsOf(t).goodput(); goodput != nil && goodput.Gain > g.best.Gain && goodput.Seconds >= measuredSeconds {
		g.best = *goodput
	}
}

func (g *group) describe() string {
	spells := "one busy spell of " + Duration(whole(g.Contended))
	if g.spells > 1 {
		spells = fmt.Sprintf("%d busy spells, of %s in all", g.spells, Duration(whole(g.Contended)))
	}
	effects := effectsOf(&g.Totals)
	text := fmt.Sprintf("In %s, %s.", spells, effects.Summary())
	if mean := effects.goodput(); mean != nil && g.best.Gain >= max(0, mean.Gain)+leastPredicted {
		text += " In the best of them, the gain in goodput was " + g.best.Percent() + "."
	}
	return text
}

// evidence is all that a verdict rests on.
type evidence struct {
	*Totals
	groups [promised + 1]group
	// workingTime is as of a watch, and tuning says that the radio is not in a dry run now.
	workingTime int64
	tuning      bool
}

func (e *evidence) matters(seconds, least float64) bool {
	return seconds >= max(least, min(enoughSeconds, leastShare*e.Watched))
}

// judge weighs each spell on its own, so that hours with nothing to gain do not dilute a lesson.
func (e *evidence) judge() (Verdict, string) {
	gains, losses, promises := &e.groups[gained], &e.groups[lost], &e.groups[promised]
	var loss string
	if losses.spells > 0 {
		loss = fmt.Sprintf(" Tuning lost goodput for %s. %s", Duration(whole(losses.Compared)), losses.describe())
	}
	depth := -losses.measuredGain()
	harmful := depth >= leastMeasured && e.matters(losses.Compared, measuredSeconds) && depth*math.Sqrt(losses.Compared) >= clearLoss &&
		depth*losses.Compared > max(gains.measuredGain(), gains.lateCut())*gains.Tuned
	// Tries that failed outweigh a prediction.
	disproved := e.BackedOut > 0 && e.Compared >= leastSeconds && e.wasMeasured() && gains.spells == 0
	worthIt := map[bool]Verdict{true: KeepOn, false: TurnOn}[e.tuning]
	switch {
	case harmful && e.tuning:
		return TurnOff, "Turn it off." + loss + e.smallGains()
	case harmful:
		return NotNeeded, "Do not turn it on." + loss + e.smallGains()
	case e.matters(gains.Tuned, measuredSeconds):
		return worthIt, sentence(string(worthIt)) + " " + gains.describe() + loss
	case e.matters(promises.Advised, 2*measuredSeconds) && !disproved:
		return worthIt, sentence(string(worthIt)) + loss + " " + promises.describe() + " That is a prediction, which `cwtune trial` can put to the test."
	}
	if missing := e.missing(); missing != "" {
		return CannotTell, "Cannot tell yet." + loss + " " + missing
	}
	words := fmt.Sprintf("On the evidence of %s, this network does not need cwtune: %s.", Duration(whole(e.Watched)), e.whyNot(disproved)) + loss
	if e.Watched < week-day {
		words += " Make sure that this took in its busiest hours."
	}
	return NotNeeded, words
}

func (e *evidence) smallGains() string {
	if e.groups[gained].spells == 0 {
		return ""
	}
	return " The gains in other spells do not make up for that."
}

func (e *evidence) usefulSeconds() float64 {
	return e.groups[gained].Tuned + e.groups[promised].Advised
}

// missing says what has to be seen before cwtune can be called needless.
func (e *evidence) missing() string {
	switch {
	case e.Blocked > e.Watched/2:
		return "Something kept cwtune from choosing a setting for most of the time. To see what, run `cwtune status`."
	case e.Tuned == 0 && e.matters(e.Doubtful, measuredSeconds):
		return fmt.Sprintf("For %s, air went to a neighbour or to hidden stations. Tuning helps only with hidden stations, and a dry run cannot tell which it was. "+
			"While the network is busy, run `cwtune trial` as root.", Duration(whole(e.Doubtful)))
	case float64(e.workingTime) >= mostlySeen*workSeconds:
		return ""
	}
	seen := "There has been no gain so far"
	if useful := whole(e.usefulSeconds()); useful > 0 {
		seen = fmt.Sprintf("There has been something to gain for %s, which is too short to go by", Duration(useful))
	}
	return fmt.Sprintf("%s, and only %s of a day's working hours (%02d:00 to %d:00) have been watched. Let it watch through a busy day, and then run `cwtune report`.",
		seen, Duration(e.workingTime), workFrom, workTo)
}

func (e *evidence) whyNot(disproved bool) string {
	switch {
	case whole(e.Contended) == 0:
		return "the channel was never contended"
	case !e.matters(e.Contended, 0):
		return "the channel was contended for only " + Duration(whole(e.Contended))
	case disproved && e.groups[promised].spells > 0:
		return "the model predicted a gain, but the settings that were tried did not pay"
	case disproved:
		return "the settings that were tried did not pay"
	case e.usefulSeconds() > 0:
		return "there was something to gain for only " + Duration(whole(e.usefulSeconds()))
	}
	return fmt.Sprintf("the channel was contended for %s, but in no busy spell was there much to gain", Duration(whole(e.Contended)))
}

func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] + "." }
