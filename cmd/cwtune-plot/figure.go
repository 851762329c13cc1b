package main

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Okabe and Ito's colours, which colour-blind readers can tell apart.
var (
	blue   = color.RGBA{0, 114, 178, 255}
	orange = color.RGBA{230, 159, 0, 255}
	green  = color.RGBA{0, 158, 115, 255}
	red    = color.RGBA{213, 94, 0, 255}
	grey   = color.Gray{110}
)

// A figure is a grid of panels.
type figure struct {
	panels        [][]*plot.Plot
	width, height vg.Length
	// legendWidth is the room to the right of each panel that its legend gets.
	legendWidth vg.Length
}

func (f figure) save(path string) error {
	var canvas vg.CanvasWriterTo
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		canvas = vgsvg.New(f.width, f.height)
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(130))}
	default:
		return fmt.Errorf("cannot tell the format of %q: end its name in .svg or .png", path)
	}
	page := draw.New(canvas)
	page.SetColor(color.White) // so that it reads on a dark page too
	page.Fill(page.Path())
	const gap = 10
	tiles := draw.Tiles{Rows: len(f.panels), Cols: len(f.panels[0]), PadX: gap + f.legendWidth, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap + f.legendWidth}
	for row, places := range plot.Align(f.panels, tiles, page) {
		for column, place := range places {
			f.draw(f.panels[row][column], place)
		}
	}
	var image bytes.Buffer
	if _, err := canvas.WriteTo(&image); err != nil {
		return err
	}
	return os.WriteFile(path, image.Bytes(), 0o644)
}

// draw puts the legend beside the data, and each name to the right of its sample. A viewer
// that lacks the font sets text wider, and it then runs into nothing.
func (f figure) draw(p *plot.Plot, place draw.Canvas) {
	legend, beside := p.Legend, p.DataCanvas(place)
	p.Legend = plot.NewLegend()
	p.Draw(place)
	legend.Top, legend.Left, legend.XOffs = true, true, 8
	beside.Min.X, beside.Max.X = place.Max.X, place.Max.X+f.legendWidth
	legend.Draw(beside)
}

func newPanel(title, xLabel, yLabel string) *plot.Plot {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	p.Title.Padding, p.Legend.TextStyle.Font.Size, p.Legend.Padding = 6, 10, 2
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	return p
}

// addLine draws a line, and lists it if it has a name.
func addLine(p *plot.Plot, name string, points plotter.XYs, c color.Color, dashed bool) *plotter.Line {
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: c, Width: 1.6}}
	if dashed {
		line.Dashes = []vg.Length{5, 3}
	}
	p.Add(line)
	if name != "" {
		p.Legend.Add(name, line)
	}
	return line
}

func addPoints(p *plot.Plot, name string, points plotter.XYs, c color.Color, shape draw.GlyphDrawer, radius vg.Length) {
	if len(points) == 0 {
		return
	}
	scatter := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Shape: shape, Radius: radius}}
	p.Add(scatter)
	if name != "" {
		p.Legend.Add(name, scatter)
	}
}

func ticksAt(values []float64) (ticks plot.ConstantTicks) {
	for _, v := range values {
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', -1, 64)})
	}
	return ticks
}

// logAxis makes an axis logarithmic, with ticks at the given values.
func logAxis(axis *plot.Axis, values ...float64) {
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, ticksAt(values)
}
