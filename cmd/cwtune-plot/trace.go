package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// A history is one interface's series over time.
type history struct {
	name                                     string
	associated, contending                   plotter.XYs
	inForce, chosen                          plotter.XYs
	measured, predictedStock, predictedTuned plotter.XYs
	// stock is what a twin network delivered, if the trace is the demo's.
	stock plotter.XYs
}

// mostSnapshots of one interface can be drawn. A week at one a second is fewer.
const mostSnapshots = 1 << 20

func readHistory(trace io.Reader, path, interfaceName string) (*history, error) {
	h := &history{name: interfaceName}
	var startMS *int64
	var names []string
	err := agent.ReplaySnapshots(trace, agent.DefaultConfig(), func(s *radio.Snapshot, d radio.Decision) error {
		if !slices.Contains(names, s.Interface) {
			names = append(names, s.Interface)
		}
		if h.name = cmp.Or(h.name, s.Interface); s.Interface == h.name {
			startMS = cmp.Or(startMS, new(s.TimeMS))
			h.add((float64(s.TimeMS)-float64(*startMS))/1000, s, &d)
		}
		if len(h.chosen) > mostSnapshots {
			return fmt.Errorf("more than %d snapshots are too many to draw: take a part with `tail`", mostSnapshots)
		}
		return nil
	})
	if errors.Is(err, radio.ErrCutShort) {
		fmt.Fprintf(os.Stderr, "cwtune-plot: warning: %v\n", err)
	} else if err != nil {
		return nil, fmt.Errorf("%s, %w", path, err)
	}
	switch list := plain.Clip(strings.Join(names, ", "), 120); {
	case interfaceName == "" && len(names) > 1:
		return nil, fmt.Errorf("%s has several interfaces: give --interface one of %s", path, list)
	case len(names) > 0 && len(h.chosen) == 0:
		return nil, fmt.Errorf("%s has no interface %s: give --interface one of %s", path, plain.Quote(interfaceName), list)
	case len(h.measured) < 2:
		return nil, fmt.Errorf("%s has too little to draw: it needs three snapshots of the interface", path)
	}
	return h, nil
}

func (h *history) add(second float64, s *radio.Snapshot, d *radio.Decision) {
	add := func(series *plotter.XYs, value float64) { *series = append(*series, plotter.XY{X: second, Y: value}) }
	add(&h.associated, float64(len(s.Stations)))
	// The axis is logarithmic, and so has no place for a window of zero.
	add(&h.inForce, float64(max(1, s.InForce.Clients.Min)))
	add(&h.chosen, float64(max(1, d.Clients.Min)))
	if s.StockMbps != nil {
		add(&h.stock, *s.StockMbps)
	}
	if d.Estimate != nil {
		add(&h.contending, d.Estimate.Contenders)
		add(&h.measured, *d.MeasuredMbps)
		add(&h.predictedStock, d.PredictedMbps.Stock)
		add(&h.predictedTuned, d.PredictedMbps.Chosen)
	}
}

func traceFigure(trace io.Reader, path, interfaceName string) (figure, error) {
	h, err := readHistory(trace, path, interfaceName)
	if err != nil {
		return figure{}, err
	}
	stations := newPanel(fmt.Sprintf("%s in %s", plain.Text(h.name), plain.Text(filepath.Base(path))), "", "stations")
	addLine(stations, "associated", h.associated, grey, true)
	addLine(stations, "contending", h.contending, blue, false)
	stations.Y.Min, stations.Y.Max = 0, 1.1*max(1, stations.Y.Max)
	half := math.Ceil(stations.Y.Max / 1.1 / 2) // the default ticks may have decimals
	stations.Y.Tick.Marker = ticksAt([]float64{0, half, 2 * half})

	// What is in force describes the interval before a snapshot, and a choice the one after.
	window := newPanel("", "", "client CWmin")
	addLine(window, "in force", h.inForce, blue, false).StepStyle = plotter.PreStep
	addLine(window, "chosen", h.chosen, orange, true).StepStyle = plotter.PostStep
	logAxis(&window.Y, 15, 63, 255, 1023)
	window.Y.Min, window.Y.Max = 0.8*min(15, window.Y.Min), 1.3*max(1023, window.Y.Max)

	goodput := newPanel("", "seconds", "Mbit/s")
	addLine(goodput, "measured", h.measured, blue, false)
	if len(h.stock) > 0 {
		addLine(goodput, "measured, stock", h.stock, grey, false)
	} else {
		addLine(goodput, "predicted, chosen", h.predictedTuned, orange, true)
		addLine(goodput, "predicted, stock", h.predictedStock, grey, true)
	}
	goodput.Y.Min, goodput.Y.Max = 0, 1.1*max(1, goodput.Y.Max)

	f := figure{width: 9 * vg.Inch, height: 6 * vg.Inch}
	start, end := stations.X.Min, stations.X.Max
	for _, p := range []*plot.Plot{stations, window, goodput} {
		p.X.Min, p.X.Max, p.Legend.Top = start, end+0.25*(end-start), true // the margin is for the legend
		f.panels = append(f.panels, []*plot.Plot{p})
	}
	return f, nil
}
