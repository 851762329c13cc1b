package main

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A recording is one interface's series over time, in Unix seconds.
type recording struct {
	name                                     string
	associated, contending                   series
	inForce, chosen                          series
	measured, predictedStock, predictedTuned series
	// stock is what a twin network delivered, if the trace is the demo's.
	stock series
	// last is the latest snapshot's time, and gap how long that was after the one before.
	last, gap float64
}

func readRecording(trace io.Reader, path, interfaceName string) (*recording, error) {
	h := &recording{name: interfaceName}
	h.associated.peaks, h.contending.peaks, h.inForce.peaks, h.chosen.peaks = true, true, true, true
	var names []string
	err := pipeline.Replay(trace, config.Default(), func(step *pipeline.Step) error {
		s, d := step.Snapshot, step.Decision
		if !slices.Contains(names, s.Interface) {
			names = append(names, s.Interface)
		}
		h.name = cmp.Or(h.name, s.Interface)
		if s.Interface == h.name {
			h.add(s, &d)
		}
		return nil
	})
	if errors.Is(err, radio.ErrCutShort) {
		fmt.Fprintf(os.Stderr, "cwtune-plot: warning: %v\n", err)
	} else if err != nil {
		return nil, fmt.Errorf("%s, %w", path, err)
	}
	switch list := text.Clip(strings.Join(names, ", "), 120); {
	case interfaceName == "" && len(names) > 1:
		return nil, fmt.Errorf("%s has several interfaces: give --interface one of %s", path, list)
	case len(names) > 0 && len(h.chosen.steps) == 0:
		return nil, fmt.Errorf("%s has no interface %s: give --interface one of %s", path, text.Quote(interfaceName), list)
	case len(h.measured.steps) < 2:
		return nil, fmt.Errorf("%s has too little to draw: it needs three snapshots of the interface", path)
	}
	return h, nil
}

func (h *recording) add(s *radio.Snapshot, d *radio.Decision) {
	// Polls are a minute apart at most, and a pause does not come twice running.
	now := float64(s.TimeMS) / 1000
	poll := min(60, h.gap, now-h.last)
	if len(h.chosen.steps) > 0 {
		h.gap = now - h.last
	}
	h.last = now
	add := func(to *series, value float64) { to.add(now, value, poll) }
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
		for to, mbps := range map[*series]float64{&h.predictedStock: d.PredictedMbps.Stock, &h.predictedTuned: d.PredictedMbps.Chosen} {
			if mbps > 0 { // else it is not known
				add(to, mbps)
			}
		}
	}
}

func traceFigure(trace io.Reader, path, interfaceName string) (figure, error) {
	h, err := readRecording(trace, path, interfaceName)
	if err != nil {
		return figure{}, err
	}
	stations := newPanel(fmt.Sprintf("%s in %s", text.Plain(h.name), text.Plain(filepath.Base(path))), "", "stations")
	addSeries(stations, "associated", &h.associated, grey, true, plotter.NoStep)
	addSeries(stations, "contending", &h.contending, blue, false, plotter.NoStep)
	stations.Y.Min, stations.Y.Max = 0, 1.1*max(1, stations.Y.Max)
	half := math.Ceil(stations.Y.Max / 1.1 / 2) // the default ticks may have decimals
	stations.Y.Tick.Marker = ticksAt([]float64{0, half, 2 * half})

	// What is in force describes the interval before a snapshot, and a choice the one after.
	window := newPanel("", "", "clients' CWmin")
	addSeries(window, "in force", &h.inForce, blue, false, plotter.PreStep)
	addSeries(window, "chosen", &h.chosen, orange, true, plotter.PostStep)
	logAxis(&window.Y, 15, 63, 255, 1023)
	window.Y.Min, window.Y.Max = 0.8*min(15, window.Y.Min), 1.3*max(1023, window.Y.Max)

	goodput := newPanel("", "", "goodput, Mbit/s")
	addSeries(goodput, "measured", &h.measured, blue, false, plotter.NoStep)
	if len(h.stock.steps) > 0 {
		addSeries(goodput, "measured at stock", &h.stock, grey, false, plotter.NoStep)
	} else {
		addSeries(goodput, "predicted if tuned", &h.predictedTuned, orange, true, plotter.NoStep)
		addSeries(goodput, "predicted at stock", &h.predictedStock, grey, true, plotter.NoStep)
	}
	goodput.Y.Min, goodput.Y.Max = 0, 1.1*max(1, goodput.Y.Max)

	f := figure{width: 9 * vg.Inch, height: 6 * vg.Inch, legendWidth: 1.7 * vg.Inch}
	ticks, label := timeAxis(stations.X.Min, stations.X.Max)
	goodput.X.Label.Text = label
	for _, p := range []*plot.Plot{stations, window, goodput} {
		p.X.Min, p.X.Max, p.X.Tick.Marker = stations.X.Min, stations.X.Max, ticks
		f.panels = append(f.panels, []*plot.Plot{p})
	}
	return f, nil
}

// addSeries draws nothing across a gap.
func addSeries(p *plot.Plot, name string, s *series, c color.Color, dashed bool, steps plotter.StepKind) {
	for _, points := range s.lines() {
		addLine(p, name, points, c, dashed).StepStyle, name = steps, ""
		if len(points) == 1 {
			addPoints(p, "", points, c, draw.CircleGlyph{}, 1.2)
		}
	}
}
