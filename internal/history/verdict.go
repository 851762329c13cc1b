package history

import (
	"fmt"
	"strings"
)

// A Verdict answers the question whether to tune.
type Verdict string

// The verdicts.
const (
	KeepOn     Verdict = "keep it on"
	TurnOn     Verdict = "turn it on"
	NotNeeded  Verdict = "not needed"
	CannotTell Verdict = "cannot tell"
)

const (
	// A prediction must promise more than a measurement must show.
	leastMeasured, leastPredicted = 0.02, 0.05
	leastLateCut                  = 0.05
	// Something matters if it lasts a hundredth of the time, or ten minutes in all.
	leastShare, enoughSeconds, leastSeconds = 0.01, 600, 5
	day                                     = 24 * 3600
)

func judge(r *Report, t *Totals) (Verdict, string) {
	matters := func(seconds float64) bool {
		return seconds >= max(leastSeconds, min(enoughSeconds, leastShare*t.Watched))
	}
	// benefits words what a gain is good for, if anything.
	benefits := func(g *Gain, least float64, goodput string) string {
		if g == nil || !matters(float64(g.Seconds)) {
			return ""
		}
		var parts []string
		if matters(t.Calling) && r.Late.Stock-r.Late.Chosen >= leastLateCut {
			parts = append(parts, fmt.Sprintf("calls' late packets are estimated at %.0f%% against %.0f%% at stock", 100*r.Late.Chosen, 100*r.Late.Stock))
		} else if g.Gain < least {
			return ""
		}
		return fmt.Sprintf("For %s, %s.", Duration(g.Seconds), strings.Join(append(parts, fmt.Sprintf(goodput, 100*g.Gain)), ", and "))
	}
	if words := benefits(r.Measured, leastMeasured, "measured goodput was %+.0f%% against stock"); words != "" {
		return KeepOn, "Keep it on. " + words
	}
	// Where tries have failed, that outweighs a prediction.
	disproved := matters(t.Compared) && r.BackedOut > 0
	if words := benefits(r.Predicted, leastPredicted, "predicted goodput is %+.0f%% against stock"); words != "" && !disproved {
		return TurnOn, "Turn it on. " + words + " That is a prediction: `cwtune trial` measures it."
	}

	var why string
	switch {
	case t.Watched < leastSeconds:
		return CannotTell, "Too little has been watched to tell."
	case t.Blocked > t.Watched/2:
		return CannotTell, "Something kept cwtune from choosing a setting for most of the time: `cwtune status` says what."
	case t.Tuned == 0 && matters(t.Doubtful):
		return CannotTell, fmt.Sprintf("A dry run cannot tell. For %s, air went to a neighbour or to hidden stations, and tuning helps only with the latter: "+
			"run `cwtune trial` while the network is busy.", Duration(whole(t.Doubtful)))
	case r.ContendedS == 0:
		why = "the channel was never contended"
	case !matters(t.Contended):
		why = "the channel was contended for only " + Duration(r.ContendedS)
	case disproved:
		why = "the settings that were tried did not pay"
	default:
		why = fmt.Sprintf("the channel was contended for %s, but no setting would have gained much", Duration(r.ContendedS))
	}
	words := fmt.Sprintf("On the evidence of %s, this network does not need cwtune: %s.", Duration(r.WatchedS), why)
	if t.Watched < day {
		words += " Make sure that this took in its busiest hours."
	}
	return NotNeeded, words
}

// Duration words a time by its two largest units.
func Duration(seconds int64) string {
	units := []struct {
		name    string
		seconds int64
	}{{"d", day}, {"h", 3600}, {"min", 60}, {"s", 1}}
	for i, unit := range units[:3] {
		if seconds < unit.seconds {
			continue
		}
		text := fmt.Sprint(seconds/unit.seconds, " ", unit.name)
		if rest := seconds % unit.seconds / units[i+1].seconds; rest > 0 {
			text += fmt.Sprint(" ", rest, " ", units[i+1].name)
		}
		return text
	}
	return fmt.Sprint(seconds, " s")
}
