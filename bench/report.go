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

// on returns nil for a driver that was not run.
func (r *result) on(d driver) *outcome {
	if o, ran := r.Agent[d]; ran {
		return &o
	}
	return nil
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

func mbps(o *outcome) string { return fmt.Sprintf("%.1f", o.total()) }

func lateness(o *outcome) string { return fmt.Sprintf("%.1f%% (%.1f)", o.LatePercent, o.total()) }

// cellsOf leaves blank what was not run, where a zero would pass for a result.
func cellsOf(outcomes []*outcome, format func(*outcome) string) []string {
	cells := make([]string, len(outcomes))
	for i, o := range outcomes {
		if o != nil {
			cells[i] = format(o)
		}
	}
	return cells
}

func tableRow(cells []string) string { return "| " + strings.Join(cells, " | ") + " |" }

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
	callsTable:   "| scenario | stock | TXOP 94 | best fixed | full | survey | bare | the best is | ms up, down |\n|---|--:|--:|--:|--:|--:|--:|---|--:|",
}

func (r *result) row(sc scenario) string {
	name := r.Name
	if len(r.Misses) > 0 {
		name += " **miss**"
	}
	switch tableOf(sc) {
	case peopleTable:
		return r.peopleRows(name)
	case callsTable:
		return r.callsRow(name)
	default:
		return r.goodputRow(name, sc)
	}
}

func (r *result) callsRow(name string) string {
	var best, delays string
	if r.BestSetting != nil {
		best = r.BestSetting.String()
	}
	if o := r.on(full); o != nil {
		delays = fmt.Sprintf("%.0f, %.0f", o.CallUpMS, o.CallDownMS)
	}
	late := cellsOf([]*outcome{&r.Stock, r.TXOP94, r.Best, r.on(full), r.on(survey), r.on(bare)}, lateness)
	return tableRow(slices.Concat([]string{name}, late, []string{best, delays}))
}

func (r *result) goodputRow(name string, sc scenario) string {
	var best, ofStock, ofBest, details string
	if r.Best != nil {
		best = fmt.Sprintf("%.1f (%d)", r.Best.total(), r.BestCW)
	}
	if o := r.on(full); o != nil {
		ofStock, details = fmt.Sprintf("%.1f%%", 100*o.total()/r.Stock.total()), r.details(sc)
		if r.Best != nil {
			ofBest = fmt.Sprintf("%.1f%%", 100*o.total()/r.Best.total())
		}
	}
	fixed := cellsOf([]*outcome{&r.Stock, r.Formula, r.CCOD}, mbps)
	agents := cellsOf([]*outcome{r.on(full), r.on(survey), r.on(bare)}, mbps)
	return tableRow(slices.Concat([]string{name}, fixed, []string{best}, agents, []string{ofStock, ofBest, details}))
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
