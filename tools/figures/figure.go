package main

import (
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/eegmend/eegmend/internal/atomicfile"
)

var (
	grey      = color.Gray{Y: 70}
	lightGrey = color.Gray{Y: 232}
	orange    = color.RGBA{R: 213, G: 94, A: 255}
	blue      = color.RGBA{G: 90, B: 160, A: 255}
)

// figure is a stack of panels with the same axes: seconds, and microvolts from low to high.
type figure struct {
	rate      float64
	low, high float64
	panels    []panel
	// shaded holds the corners of the rectangles that lie behind every panel's traces.
	shaded []plotter.XYs
}

// panel is a plot whose traces are drawn over one another, the last on top.
type panel struct {
	title  string
	traces []trace
}

// trace is a signal that starts at time 0.
type trace struct {
	samples []float64
	colour  color.Color
}

func (f *figure) add(title string, traces ...trace) {
	f.panels = append(f.panels, panel{title: title, traces: traces})
}

// shade marks the time from start to end, in seconds.
func (f *figure) shade(start, end float64) {
	corners := plotter.XYs{{X: start, Y: f.low}, {X: end, Y: f.low}, {X: end, Y: f.high}, {X: start, Y: f.high}}
	f.shaded = append(f.shaded, corners)
}

func (f *figure) plot(content panel) *plot.Plot {
	p := plot.New()
	p.Title.Text = content.title
	p.Y.Label.Text = "µV"
	for _, corners := range f.shaded {
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{corners}, Color: lightGrey})
	}
	for _, t := range content.traces {
		line := &plotter.Line{LineStyle: draw.LineStyle{Color: t.colour, Width: vg.Points(0.8)}}
		for n, microvolts := range t.samples {
			line.XYs = append(line.XYs, plotter.XY{X: float64(n) / f.rate, Y: microvolts})
		}
		p.Add(line)
	}
	p.Y.Min, p.Y.Max = f.low, f.high
	return p
}

// save writes the figure as a PNG.
func (f *figure) save(path string) error {
	const width, panelHeight, margin = 8 * vg.Inch, 1.4 * vg.Inch, 2 * vg.Millimeter

	var grid [][]*plot.Plot
	for _, content := range f.panels {
		grid = append(grid, []*plot.Plot{f.plot(content)})
	}
	bottom := grid[len(grid)-1][0]
	bottom.X.Label.Text = "Seconds"

	image := vgimg.New(width, panelHeight*vg.Length(len(grid)))
	tiles := draw.Tiles{Rows: len(grid), Cols: 1, PadY: margin, PadTop: margin, PadLeft: margin, PadRight: margin}
	for row, canvases := range plot.Align(grid, tiles, draw.New(image)) {
		grid[row][0].Draw(canvases[0])
	}
	return atomicfile.Replace(path, func(w io.Writer) error {
		_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
		return err
	})
}
