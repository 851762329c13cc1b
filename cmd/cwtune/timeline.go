package main

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

// So many events fit on a screen beside the rest, or are worth reading where each is explained. Each names so many devices.
const latestListed, latestExplained, laggardsListed = 8, 60, 3

// An event is an episode on a radio, or a move.
type event struct {
	time    int64
	radio   string
	episode *report.Episode
	move    *report.Move
}

// timelineRows give all radios' events in one order. They only name the episodes unless asked to explain, since the devices' rows have explained the worst.
func timelineRows(p *page, all *report.Report, explain bool) {
	var events []event
	earlier := all.MoreMoves
	for i := range all.Radios {
		r := &all.Radios[i]
		earlier += r.MoreEpisodes
		for k := range r.Episodes {
			events = append(events, event{time: r.Episodes[k].Start, episode: &r.Episodes[k]})
			if len(all.Radios) > 1 {
				events[len(events)-1].radio = text.Plain(r.Label()) + ": "
			}
		}
	}
	for i := range all.Moves {
		events = append(events, event{time: all.Moves[i].Time, move: &all.Moves[i]})
	}
	if len(events) == 0 {
		return
	}
	sort.SliceStable(events, func(i, j int) bool { return events[i].time < events[j].time })
	cut := max(0, len(events)-map[bool]int{false: latestListed, true: latestExplained}[explain])
	p.WriteString("\n" + p.styled(bold, "timeline") + "\n")
	if earlier += cut; earlier > 0 {
		p.wrapped(text.Count(earlier, "event") + " came before these: see them with --since, --until or --device")
	}
	var advised []string
	for _, each := range events[cut:] {
		e := each.episode
		switch {
		case e == nil:
			p.wrapped(moveWords(each.move))
		case !explain:
			p.wrapped(each.radio + e.Headline() + ": " + laggards(e, func(d report.Laggard) string { return deviceLabel(d.Identity) }))
		default:
			p.line(p.styled(bold, each.radio+e.Headline()))
			p.row("  lagged", laggards(e, func(d report.Laggard) string { return deviceLabel(d.Identity) + " for " + d.Duration }))
			p.list("  taken by", slices.DeleteFunc([]string{e.Takers()}, func(s string) bool { return s == "" }))
			p.row("  why", e.Evidence)
			if !slices.Contains(advised, e.Advice) {
				advised = append(advised, e.Advice)
				p.row("  advice", e.Advice)
			}
		}
	}
}

func moveWords(m *report.Move) string {
	words := when.Clock(m.Time) + ": " + deviceLabel(m.Identity)
	switch {
	case m.From == "":
		return words + " joined " + m.To
	case m.To == "":
		return words + " left " + m.From
	}
	return words + " moved from " + m.From + " to " + m.To
}

func laggards(e *report.Episode, describe func(report.Laggard) string) string {
	var names []string
	for _, d := range e.Devices[:min(len(e.Devices), laggardsListed)] {
		names = append(names, describe(d))
	}
	if more := len(e.Devices) + e.MoreDevices - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ")
}
