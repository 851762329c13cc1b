package main

import (
	"fmt"
	"strings"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

// So many episodes, and devices of each, fit on a screen beside the rest.
const latestListed, laggardsListed = 8, 3

// latestEpisodeRows only names them, since the devices' rows have explained the worst.
func latestEpisodeRows(p *page, episodes []lag.Entry) {
	label := "episodes"
	if earlier := len(episodes) - latestListed; earlier > 0 {
		p.row(label, fmt.Sprintf("%d came before these: see them with --since or --device", earlier))
		label, episodes = "", episodes[earlier:]
	}
	for i := range episodes {
		e := &episodes[i]
		p.row(label, e.Headline()+": "+laggards(e, func(d lag.Laggard) string { return deviceLabel(d.Name, d.MAC) }))
		label = ""
	}
	if len(episodes) > 0 {
		p.WriteString("\n")
	}
}

func laggards(e *lag.Entry, describe func(lag.Laggard) string) string {
	var names []string
	for _, d := range e.Devices[:min(len(e.Devices), laggardsListed)] {
		names = append(names, describe(d))
	}
	if more := len(e.Devices) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(names, ", ")
}

// narrowedRows answers a question about a device or a time. To find no episode means little unless the radio was watched then.
func narrowedRows(p *page, r *report.Summary, f report.Filter) {
	asked := r.Span()
	if f.Time != nil {
		asked = when.Span{Start: max(asked.Start, f.Time.Start), End: min(asked.End, f.Time.End)}
	}
	watched := r.WatchedWithin(asked)
	switch count := len(r.Episodes); {
	case count > 0:
		p.heading(r.Interface, red, text.Count(count, "episode")+" of lag", "watched for "+when.Duration(watched)+" of that time")
	case watched == 0:
		p.heading(r.Interface, yellow, "not known", "that time was not watched")
	case f.Device != "" && len(r.Stations) == 0:
		p.heading(r.Interface, yellow, "no such device", "no name or address that it knows has "+text.Quote(f.Device)+" in it")
	default:
		p.heading(r.Interface, bold, "no episode of lag", "watched for "+when.Duration(watched)+" of that time")
	}
	for i := range r.Episodes {
		e := &r.Episodes[i]
		p.line(p.styled(bold, e.Headline()))
		p.row("  devices", laggards(e, func(d lag.Laggard) string { return d.String() + " for " + d.Duration }))
		p.row("  why", e.Evidence)
		p.row("  advice", e.Advice)
		p.WriteString("\n")
	}
	if f.Device != "" && len(r.Stations) > 0 {
		p.line("In all the time that was watched:")
		deviceTable(p, r.Stations, func(*lag.Device) bool { return true })
	}
	watchRows(p, r.Watch)
}
