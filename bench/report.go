package main

import (
	"fmt"
	"io"
	"strings"
)

// A result is one scenario's row.
type result struct {
	Name      string    `json:"name"`
	Situation situation `json:"situation"`
	Network   string    `json:"network"`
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
	case saturated, ccod:
		parts = append(parts, fmt.Sprintf("prediction off by %.1f%%", 100*o.PredictionError))
	case bothUDP, bothTCP:
		parts = append(parts, fmt.Sprintf("up %.0f%%, down %.0f%% of stock", 100*o.UpMbps/r.Stock.UpMbps, 100*o.DownMbps/r.Stock.DownMbps))
	case quiet:
		parts = append(parts, fmt.Sprintf("delay %.1f ms, stock %.1f", o.DelayMS, r.Stock.DelayMS))
	case neighbour:
		parts = append(parts, fmt.Sprintf("neighbour keeps %.0f%%", 100*o.NeighbourMbps/r.Stock.NeighbourMbps))
	}
	if sc.seconds >= steadySeconds {
		parts = append(parts, fmt.Sprintf("%.1f changes a minute", o.ChangesPerMinute))
	}
	return strings.Join(parts, "; ")
}

func heading(sc scenario) string {
	if sc.drawn {
		return "random, not developed on"
	}
	return string(sc.situation)
}

// writeTable writes Markdown: a table, and then every miss.
func writeTable(out io.Writer, scenarios []scenario, results []result) (misses int) {
	fmt.Fprintln(out, "| scenario | stock | formula | CCOD table | best fixed (CWmin) | full | survey | bare | full ÷ stock | full ÷ best | also |")
	fmt.Fprintln(out, "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|")
	for i, r := range results {
		if i == 0 || heading(scenarios[i]) != heading(scenarios[i-1]) {
			fmt.Fprintf(out, "| **%s** |||||||||||\n", heading(scenarios[i]))
		}
		agent, best, ofBest := r.Agent[full].total(), "", ""
		if r.Best != nil {
			best, ofBest = fmt.Sprintf("%.1f (%d)", r.Best.total(), r.BestCW), fmt.Sprintf("%.1f%%", 100*agent/r.Best.total())
		}
		name := r.Name
		if len(r.Misses) > 0 {
			name += " **miss**"
		}
		fmt.Fprintf(out, "| %s | %.1f | %.1f | %.1f | %s | %.1f | %.1f | %.1f | %.1f%% | %s | %s |\n",
			name, r.Stock.total(), r.Formula.total(), r.CCOD.total(), best, agent, r.Agent[survey].total(), r.Agent[bare].total(),
			100*agent/r.Stock.total(), ofBest, r.details(scenarios[i]))
	}
	fmt.Fprintln(out)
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
