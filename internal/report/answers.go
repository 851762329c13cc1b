package report

import (
	"fmt"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
)

const (
	muteEvidence = "It does not answer probes: Windows, for one, drops pings."
	muteAdvice   = "To measure its round trip, let its firewall answer pings."
	// Less than leastMentioned seconds of a span go without a word, as the first polls of a device's use do.
	leastMentioned = 10
)

// explainCalm answers for a device that is in no episode. Only of one that was measured may it say that it did not lag.
func (d *device) explainCalm(row *Device, s *Summary) {
	cannot := fmt.Sprintf("It was in use for %s, but could not be measured for most of that.", when.Duration(row.UsedS))
	switch {
	case d.beyond:
		row.Answer = "An earlier release kept no times of its use, so nothing more is known."
	case d.untimed != nil && d.untimed.Cause != "":
		row.Cause, row.Answer, row.Evidence = d.untimed.Cause, "It lagged at some time.", "An earlier release, which kept no times, said: "+d.untimed.Evidence
	case d.wasWell():
		row.Cause, row.Evidence = lag.None, d.calmEvidence(row.RoundTrips)
		row.Answer = fmt.Sprintf("It did not lag in the %s for which it was measured.", when.Duration(row.MeasuredS))
	case d.lateShare() >= mattersShare:
		row.Answer = lag.Percent(float64(d.lateShare())) + " of its round trips were late, but too few at a time to tell why."
	case d.oneWay > d.unanswered:
		row.Answer, row.Evidence, row.Advice = cannot, muteEvidence+" The downlink alone was measured, and was not late.", muteAdvice
	case 2*d.unanswered > d.used-d.measured:
		row.Answer, row.Evidence, row.Advice = cannot, muteEvidence, muteAdvice
	case d.used > 0:
		row.Answer, row.Evidence = cannot, "No round trip was measured then. Either its use was too brief to be probed, or probes are off."
	case row.PresentS > 0:
		row.Answer = "It was idle, so it was not measured."
	case s.WatchedS > 0:
		row.Answer = "It was not here."
	default:
		row.Answer = "cwtune was not watching this radio then, or no longer has the record."
	}
}

// calmEvidence says what was pinged, so that a well router is not taken for a well line.
func (d *device) calmEvidence(trips *Trips) (words string) {
	if trips != nil {
		words = fmt.Sprintf("Half of its round trips took %.0f ms or less. ", trips.MedianMS)
	}
	if d.late > 0 {
		words += "Too few were late to call that lag. "
	}
	if d.dozed > mattersShare*d.trips.Count {
		words += "Its slower answers came as it woke from a doze. "
	}
	switch {
	case 2*d.withLine < d.used-d.heavy || d.withLine == 0:
		return words + "That is the Wi-Fi alone: the line beyond the AP was not measured."
	case lag.BeforeLine(d.pinged):
		return words + lag.Pings(d.pinged) + " were no slower than usual, but the line beyond it was not measured. For that, set line_host to a host on the Internet."
	}
	return words + lag.Pings(d.pinged) + " were no slower than usual."
}

// restOfTheTime accounts for the part of the span that the answer's first sentence leaves out.
func (v *view) restOfTheTime(d *device, row *Device, s *Summary) (words string) {
	add := func(applies bool, format string, seconds int64) {
		if applies && seconds >= leastMentioned {
			words += " " + fmt.Sprintf(format, when.Duration(seconds))
		}
	}
	timed, frozen := d.untimed == nil, whole(float64(max(0, d.frozen)))
	add(row.Cause == lag.None, "For %s more it was in use, and could not be measured.", row.UsedS-row.MeasuredS)
	add(true, "For %s it neither sent nor answered.", frozen)
	add(timed && row.Load != Idle, "It was idle for %s.", row.PresentS-row.UsedS-frozen)
	if timed && s.WatchedS > 0 && s.WatchedS-max(row.PresentS, row.UsedS) >= min(leastMentioned, s.WatchedS) {
		words += v.whereabouts(d.station, row.PresentS > 0)
	}
	add(s.WatchedS > 0 && v.Span != when.Always, "cwtune was not watching for %s of that time.", s.Seconds()-s.WatchedS)
	return words
}

// whereabouts says where a device was while it was not on this radio.
func (v *view) whereabouts(s *station, wasHere bool) string {
	last, next := -1, -1
	for i, each := range s.stays {
		switch {
		case each.radio != v.Radio && !wasHere && each.Shared(v.Span) > 0:
			return " It was on " + each.radio.label() + "."
		case each.radio == v.Radio && each.Start < v.End:
			last = i
		case each.radio == v.Radio && next < 0:
			next = i
		}
	}
	switch {
	case last >= 0 && s.stays[last].End < v.End && s.movedTo(last) != nil:
		return fmt.Sprintf(" It moved to %s at %s.", s.movedTo(last).radio.label(), when.Clock(s.movedTo(last).Start))
	case last >= 0 && s.stays[last].End < v.End && s.stays[last].left:
		return " It left at " + when.Clock(s.stays[last].End) + "."
	case wasHere && last >= 0 && s.stays[last].joined:
		return " It last joined at " + when.Clock(s.stays[last].Start) + "."
	case !wasHere && next >= 0 && s.stays[next].joined:
		return " It joined later, at " + when.Clock(s.stays[next].Start) + "."
	}
	return ""
}
