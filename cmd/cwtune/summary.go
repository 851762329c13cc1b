package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

func printReport(out io.Writer, all report.Report, q *report.Query) error {
	p := newPage(out)
	if len(all.Radios) == 0 {
		p.heading("cwtune", yellow, "cannot tell yet", "no radio has been watched")
	}
	wasThere := func(r report.Summary) bool {
		return slices.ContainsFunc(r.Stations, func(d report.Device) bool { return d.PresentS > 0 || d.LateS > 0 })
	}
	for i := range all.Radios {
		r := &all.Radios[i]
		if len(q.Devices) > 0 && !wasThere(*r) && slices.ContainsFunc(all.Radios, wasThere) {
			continue
		}
		openingRows(p, r)
		if len(q.Devices) > 0 {
			answerRows(p, r.Stations)
		} else {
			deviceRows(p, r.Stations, r.IdleStations, !q.Narrowed())
		}
		if q.Narrowed() {
			p.facts(slices.DeleteFunc(r.Describe(), func(f report.Fact) bool { return f.Label != "complete" && (f.Label != "tuned" || r.TunedS == 0) }))
			continue
		}
		p.facts(slices.DeleteFunc(r.Describe(), func(f report.Fact) bool {
			return len(r.Busiest) == 1 && strings.Contains(r.Busiest[0].Words, f.Text) && f.Label == "measured"
		}))
		spellRows(p, r)
		p.row("verdict", r.Words)
	}
	timelineRows(p, &all, q.Narrowed())
	if all.Volatile != "" {
		all.Warnings = append(all.Warnings, "a restart will lose this history: "+all.Volatile)
	}
	if len(all.Warnings) > 0 {
		p.WriteString("\n")
		p.rows("warning", all.Warnings)
	}
	p.note(all.Hidden)
	return p.print(out)
}

// openingRows give the minutes of lag.
func openingRows(p *page, r *report.Summary) {
	style := bold
	if len(r.Causes) > 0 {
		style = red
	}
	var watched string
	if r.WatchedS > 0 {
		watched = "watched for " + when.Duration(r.WatchedS)
	}
	p.heading(r.Label(), style, r.Headline, watched)
	if r.When != "" {
		p.row("dates", fmt.Sprint(r.Span)) // in the zone of whoever asks, as the timeline is
	}
	gapRows(p, r.Watch)
	if len(r.Causes) > 0 {
		p.row("by cause", r.ByCause())
	}
	for _, day := range r.Days {
		words := day.Headline
		if len(day.Causes) > 0 {
			words += ": " + day.ByCause()
		}
		p.row(day.Label, words+"; "+day.Tuning)
	}
}

// gapRows leave out a restart.
func gapRows(p *page, watch []when.Span) {
	const mostGaps = 4
	var gaps []string
	for i := 1; i < len(watch); i++ {
		if gap := (when.Span{Start: watch[i-1].End, End: watch[i].Start}); gap.Seconds() >= when.Minute {
			gaps = append(gaps, fmt.Sprintf("%v: %s not watched", gap, when.Duration(gap.Seconds())))
		}
	}
	if earlier := len(gaps) - mostGaps; earlier > 0 {
		gaps = append([]string{text.Count(earlier, "gap") + " came before these, which --json lists"}, gaps[earlier:]...)
	}
	p.list("gaps", gaps)
}

func spellRows(p *page, r *report.Summary) {
	var spells []string
	for _, s := range r.Busiest {
		spells = append(spells, fmt.Sprintf("%v, with up to %d stations: %s", s.Span, s.LargestCrowd, s.Words))
	}
	if r.MoreSpells > 0 {
		spells = append(spells, fmt.Sprintf("and %d more, which were shorter or had less to gain", r.MoreSpells))
	}
	p.list("busy spells", spells)
}
