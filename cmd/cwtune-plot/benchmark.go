package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/cwtune/cwtune/internal/plain"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

type goodput struct {
	Up   float64 `json:"up_mbps"`
	Down float64 `json:"down_mbps"`
}

// A benchmarkRow is the part of the benchmark's results that is drawn.
type benchmarkRow struct {
	Name                 string
	Stock, Formula, CCOD goodput
	Best                 *goodput
	Agent                struct{ Full goodput }
}

func benchmarkFigure(path string) (figure, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return figure{}, err
	}
	var rows []benchmarkRow
	if err := json.Unmarshal(data, &rows); err != nil || len(rows) == 0 ||
		slices.ContainsFunc(rows, func(r benchmarkRow) bool { return r.Stock.Up+r.Stock.Down <= 0 }) {
		return figure{}, fmt.Errorf("%s holds no benchmark results: write them with `bench/run -json FILE`", path)
	}

	var names []string
	var formula, ccod, best, tuned plotter.XYs
	for _, r := range slices.Backward(rows) {
		add := func(series *plotter.XYs, g goodput) {
			*series = append(*series, plotter.XY{X: 100 * (g.Up + g.Down) / (r.Stock.Up + r.Stock.Down), Y: float64(len(names))})
		}
		add(&formula, r.Formula)
		add(&ccod, r.CCOD)
		add(&tuned, r.Agent.Full)
		if r.Best != nil {
			add(&best, *r.Best)
		}
		names = append(names, plain.Text(r.Name))
	}

	p := newPanel("ns-3: goodput against stock", "% of stock", "")
	addLine(p, "stock", plotter.XYs{{X: 100, Y: -0.5}, {X: 100, Y: float64(len(names)) - 0.5}}, grey, true)
	addPoints(p, "formula, fed the associated count", formula, orange, draw.PyramidGlyph{}, 3.5)
	addPoints(p, "CCOD's table", ccod, green, draw.CrossGlyph{}, 3.5)
	addPoints(p, "best fixed window", best, grey, draw.RingGlyph{}, 5)
	addPoints(p, "cwtune", tuned, blue, draw.CircleGlyph{}, 3)
	p.Legend.XOffs = 8
	p.NominalY(names...)
	p.X.Tick.Marker = ticksAt(roundPercentages(p.X.Max))
	p.X.Min, p.Legend.Top, p.Legend.Left = 0, true, true
	return figure{panels: [][]*plot.Plot{{p}}, width: 9 * vg.Inch, height: vg.Length(110 + 13*len(rows))}, nil
}

// roundPercentages replace the default ticks, which would skip 100.
func roundPercentages(highest float64) (values []float64) {
	step := 25 * max(1, math.Ceil(highest/250))
	for value := 0.0; value <= highest; value += step {
		values = append(values, value)
	}
	return values
}
