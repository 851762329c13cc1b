package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/cwtune/cwtune/internal/text"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The whole benchmark is a tenth of either.
const mostResultBytes, mostResults = 2 << 20, 1000

type outcome struct {
	Up   float64 `json:"up_mbps"`
	Down float64 `json:"down_mbps"`
	Late float64 `json:"late_percent"`
	// People holds, for each kind of person, how late a stream is. Transfers have no such figure.
	People map[string]struct {
		Late *float64 `json:"late_percent"`
	}
}

// latest returns the late share of the calls, or of the people who fare worst.
func (o outcome) latest() (late float64, streams bool) {
	for _, x := range o.People {
		if x.Late != nil {
			late, streams = max(late, *x.Late), true
		}
	}
	return max(late, o.Late), streams
}

// A benchmarkRow is the part of the benchmark's results that is drawn.
type benchmarkRow struct {
	Name          string
	Calls, Random bool
	Stock         outcome
	Formula, Best *outcome
	TXOP94        *outcome `json:"txop_94"`
	Agent         struct{ Full outcome }
}

func readBenchmark(input io.Reader, name string) ([]benchmarkRow, error) {
	data, err := io.ReadAll(io.LimitReader(input, mostResultBytes+1))
	if err != nil {
		return nil, err
	}
	var entries []json.RawMessage
	err = json.Unmarshal(data, &entries)
	if len(data) > mostResultBytes || len(entries) > mostResults {
		return nil, fmt.Errorf("%s is over 2 MiB or %d results: name the file that `bench/run -json FILE` wrote", name, mostResults)
	}
	rows := make([]benchmarkRow, len(entries))
	for i := range rows {
		err = cmp.Or(err, json.Unmarshal(entries[i], &rows[i]))
	}
	if err != nil || len(rows) == 0 || slices.ContainsFunc(rows, func(r benchmarkRow) bool { return r.Stock.Up+r.Stock.Down <= 0 }) {
		return nil, fmt.Errorf("%s holds no benchmark results: write them with `bench/run -json FILE`", name)
	}
	return rows, nil
}

// benchmarkFigure leaves out the random scenarios, unless there are no others.
func benchmarkFigure(input io.Reader, name string) (figure, error) {
	rows, err := readBenchmark(input, name)
	if err != nil {
		return figure{}, err
	}
	if slices.ContainsFunc(rows, func(r benchmarkRow) bool { return !r.Random }) {
		rows = slices.DeleteFunc(rows, func(r benchmarkRow) bool { return r.Random })
	}
	byCalls := map[bool][]benchmarkRow{}
	for _, r := range rows {
		_, streams := r.Stock.latest()
		byCalls[r.Calls || streams] = append(byCalls[r.Calls || streams], r)
	}
	ofStock := func(r benchmarkRow, o outcome) float64 { return 100 * (o.Up + o.Down) / (r.Stock.Up + r.Stock.Down) }
	late := func(_ benchmarkRow, o outcome) float64 {
		share, _ := o.latest()
		return share
	}
	goodput, calls := byCalls[false], byCalls[true]
	slices.SortStableFunc(goodput, func(a, b benchmarkRow) int { return cmp.Compare(ofStock(a, a.Agent.Full), ofStock(b, b.Agent.Full)) })
	slices.SortStableFunc(calls, func(a, b benchmarkRow) int { return cmp.Compare(late(a, a.Stock), late(b, b.Stock)) })

	var panels []*plot.Plot
	if len(calls) > 0 {
		panels = append(panels, dotPanel("ns-3: late packets in calls and games", "% late; less is better", calls, late))
	}
	if len(goodput) > 0 {
		panels = append(panels, dotPanel("ns-3: goodput", "% of stock; more is better", goodput, ofStock))
	}
	return figure{panels: [][]*plot.Plot{panels}, width: 14 * vg.Inch, legendWidth: 1.6 * vg.Inch, height: vg.Length(110 + 11*max(8, len(goodput), len(calls)))}, nil
}

// dotPanel draws rows from the bottom up, each with a stroke from stock to cwtune.
func dotPanel(title, axis string, rows []benchmarkRow, value func(benchmarkRow, outcome) float64) *plot.Plot {
	p := newPanel(title, axis, "")
	var names []string
	var stock, formula, txop, best, tuned plotter.XYs
	for y, r := range rows {
		for series, o := range map[*plotter.XYs]*outcome{&stock: &r.Stock, &formula: r.Formula, &txop: r.TXOP94, &best: r.Best, &tuned: &r.Agent.Full} {
			if o != nil {
				*series = append(*series, plotter.XY{X: value(r, *o), Y: float64(y)})
			}
		}
		addLine(p, "", plotter.XYs{stock[y], tuned[y]}, blue, false)
		names = append(names, text.Plain(text.Clip(r.Name, 40)))
	}
	addPoints(p, "stock", stock, grey, draw.BoxGlyph{}, 2.5)
	addPoints(p, "the formula alone", formula, orange, draw.PyramidGlyph{}, 3)
	addPoints(p, "a fixed TXOP of 94", txop, green, draw.CrossGlyph{}, 3.5)
	addPoints(p, "best fixed setting", best, grey, draw.RingGlyph{}, 5)
	addPoints(p, "cwtune", tuned, blue, draw.CircleGlyph{}, 3)
	p.NominalY(names...)
	p.X.Min, p.X.Max = 0, max(100, p.X.Max)
	p.X.Tick.Marker = ticksAt(roundPercentages(p.X.Max))
	return p
}

// roundPercentages replace the default ticks, which would skip 100.
func roundPercentages(highest float64) (values []float64) {
	step := 25 * max(1, math.Ceil(highest/250))
	for value := 0.0; value <= min(highest, 1e9); value += step {
		values = append(values, value)
	}
	return values
}
