package main

import (
	_ "embed"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A result is one scenario's row.
type result struct {
	Name      string    `json:"name"`
	Situation situation `json:"situation"`
	Network   string    `json:"network"`
	Calls     bool      `json:"calls,omitempty"`
	People    bool      `json:"people,omitempty"`
	Random    bool      `json:"random,omitempty"`
	baselines
	Agent  map[driver]outcome `json:"agent"`
	Misses []string           `json:"misses,omitempty"`
}

// details gives the figures that the situation's own target is about, for the full driver.
func (r *result) details(sc scenario) string {
	o := r.Agent[full]
	var parts []string
	if sc.drawn {
		parts = append(parts, string(sc.situation))
	}
	switch sc.situation {
	case saturated, twoUploaders, spread, ccod:
		parts = append(parts, fmt.Sprintf("prediction off by %.1f%%", 100*o.PredictionError))
	case bothUDP, bothTCP:
		parts = append(parts, fmt.Sprintf("up %.0f%%, down %.0f%% of stock", 100*o.UpMbps/r.Stock.UpMbps, 100*o.DownMbps/r.Stock.DownMbps))
	case quiet:
		parts = append(parts, fmt.Sprintf("delay %.1f ms, stock %.1f", o.DelayMS, r.Stock.DelayMS))
	case neighbour:
		parts = append(parts, fmt.Sprintf("neighbour keeps %.0f%%", 100*o.NeighbourMbps/r.Stock.NeighbourMbps))
	case unruly:
		parts = append(parts, fmt.Sprintf("the others keep %.0f%%", 100*o.othersKeep(r.Stock)))
	}
	if len(o.CellMbps) > 0 && !sc.hasCalls() {
		least := math.Inf(1)
		for cell, mbps := range o.CellMbps {
			least = min(least, mbps/r.Stock.CellMbps[cell])
		}
		parts = append(parts, fmt.Sprintf("each AP keeps %.0f%%", 100*least))
	}
	if slices.Contains([]situation{neighbour, unruly, siteAwkward, siteBroken}, sc.situation) {
		parts = append(parts, fmt.Sprintf("off stock %.0f%% of the time", o.OffStockPercent))
	}
	if sc.seconds >= steadySeconds {
		parts = append(parts, fmt.Sprintf("%.1f changes a minute", o.ChangesPerMinute))
	}
	return strings.Join(parts, "; ")
}

func heading(sc scenario) string {
	if sc.drawn {
		return "random"
	}
	return string(sc.situation)
}

func mbps(o *outcome) string {
	if o == nil {
		return ""
	}
	return fmt.Sprintf("%.1f", o.total())
}

func lateness(o *outcome) string {
	if o == nil {
		return ""
	}
	return fmt.Sprintf("%.1f%% (%.1f)", o.LatePercent, o.total())
}

// A table holds the scenarios that are judged alike.
type table int

const (
	peopleTable table = iota
	callsTable
	goodputTable
)

func tableOf(sc scenario) table {
	switch {
	case sc.hasPeople():
		return peopleTable
	case sc.hasCalls():
		return callsTable
	}
	return goodputTable
}

var columns = [...]string{
	peopleTable:  peopleColumns,
	goodputTable: "| scenario | stock | formula | CCOD table | best fixed (CWmin) | full | survey | bare | full ÷ stock | full ÷ best | also |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|",
	callsTable:   "| scenario | stock | TXOP 94 | best fixed | full | survey | bare | the best is | ms up, down | estimated ms, late |\n|---|--:|--:|--:|--:|--:|--:|---|--:|--:|",
}

func (r *result) row(sc scenario) string {
	name := r.Name
	if len(r.Misses) > 0 {
		name += " **miss**"
	}
	if sc.hasPeople() {
		return r.peopleRows(name)
	}
	agents := func(format func(*outcome) string) []string {
		return []string{format(new(r.Agent[full])), format(new(r.Agent[survey])), format(new(r.Agent[bare]))}
	}
	var cells []string
	if agent := r.Agent[full].total(); sc.hasCalls() {
		cells = append([]string{name, lateness(&r.Stock), lateness(r.TXOP94), lateness(r.Best)}, append(agents(lateness), "")...)
		if r.BestSetting != nil {
			cells[len(cells)-1] = r.BestSetting.String()
		}
		o := r.Agent[full]
		cells = append(cells, fmt.Sprintf("%.0f, %.0f", o.CallUpMS, o.CallDownMS), fmt.Sprintf("%.0f, %.0f, %.0f%%", o.EstimatedUpMS, o.EstimatedDownMS, o.EstimatedLatePercent))
	} else {
		var best, ofBest string
		if r.Best != nil {
			best, ofBest = fmt.Sprintf("%.1f (%d)", r.Best.total(), r.BestCW), fmt.Sprintf("%.1f%%", 100*agent/r.Best.total())
		}
		cells = append([]string{name, mbps(&r.Stock), mbps(r.Formula), mbps(r.CCOD), best},
			append(agents(mbps), fmt.Sprintf("%.1f%%", 100*agent/r.Stock.total()), ofBest, r.details(sc))...)
	}
	return "| " + strings.Join(cells, " | ") + " |"
}

//go:embed legend.md
var legend string

// writeTable writes Markdown: the tables, and then every miss.
func writeTable(out io.Writer, scenarios []scenario, results []result) (misses int) {
	for t, headings := range columns {
		var section string
		for i, sc := range scenarios {
			if tableOf(sc) != table(t) {
				continue
			}
			if section == "" {
				fmt.Fprintln(out, headings)
			}
			if heading(sc) != section {
				section = heading(sc)
				fmt.Fprintf(out, "| **%s** |\n", section)
			}
			fmt.Fprintln(out, results[i].row(sc))
		}
		fmt.Fprintln(out)
	}
	for _, r := range results {
		for _, miss := range r.Misses {
			fmt.Fprintf(out, "- Miss: %s, %s\n", r.Name, miss)
			misses++
		}
	}
	if misses == 0 {
		fmt.Fprintln(out, "No target is missed.")
	}
	return misses
}
