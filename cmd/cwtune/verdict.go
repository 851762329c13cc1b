package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
)

var verdictStyles = map[report.Verdict]string{
	report.KeepOn: green, report.TurnOn: green, report.TurnOff: red, report.NotNeeded: bold, report.CannotTell: yellow,
}

func printReport(out io.Writer, all report.Report, filter *report.Filter) error {
	const undecided = "cannot tell yet"
	p := newPage(out)
	if len(all.Radios) == 0 {
		p.heading("cwtune", yellow, undecided, "no radio has been watched")
	}
	for i := range all.Radios {
		r := &all.Radios[i]
		if filter != nil {
			narrowedRows(p, r, *filter)
			continue
		}
		p.heading(r.Interface, verdictStyles[r.Verdict], strings.Replace(string(r.Verdict), string(report.CannotTell), undecided, 1), "watched for "+when.Duration(r.WatchedS))
		deviceRows(p, r.Stations)
		latestEpisodeRows(p, r.Episodes)
		watchRows(p, r.Watch)
		p.facts(r.Describe())
		spellRows(p, r)
		if all.Volatile != "" {
			p.row("beware", "a restart will lose this history: "+all.Volatile)
		}
		p.row("verdict", r.Words)
	}
	p.rows("warning", all.Warnings)
	p.note(all.Hidden)
	return p.print(out)
}

func watchRows(p *page, watch []when.Span) {
	if len(watch) == 0 {
		return
	}
	p.row("dates", when.Span{Start: watch[0].Start, End: watch[len(watch)-1].End}.String())
	label := "gaps"
	for i, next := range watch[1:] {
		gap := when.Span{Start: watch[i].End, End: next.Start}
		p.row(label, fmt.Sprintf("%v: %s not watched", gap, when.Duration(gap.End-gap.Start)))
		label = ""
	}
}

func spellRows(p *page, r *report.Summary) {
	label := "busy spells"
	for _, s := range r.Busiest {
		p.row(label, fmt.Sprintf("%v, with up to %d stations:", s.Span, s.LargestCrowd))
		p.row("", s.Words)
		label = ""
	}
	if r.MoreSpells > 0 {
		p.row("", fmt.Sprintf("and %d more, which were shorter or had less to gain", r.MoreSpells))
	}
}
