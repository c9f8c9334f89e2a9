// Package traceplot draws stacked traces, as EEG is read, to PNG or SVG.
package traceplot

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// The limits of one picture.
const (
	mostChannels    = 256
	mostAnnotations = 200
	columns         = 1600
)

// Layer is a recording and its name in the legend.
type Layer struct {
	Name string
	recording.Source
}

// Figure is a time range of a recording, maybe over the same channels of another.
type Figure struct {
	Front      Layer
	Back       *Layer
	Start, End time.Duration
	// Microvolts is the distance between two traces; 0 chooses it from the signal.
	Microvolts float64
}

var (
	frontColour = color.RGBA{21, 89, 168, 255}
	backColour  = color.RGBA{225, 120, 70, 255}
	shade       = color.NRGBA{120, 135, 160, 28}
)

// trace is the unbroken stretches of one channel, about its median.
type trace struct {
	lines     []plotter.XYs
	level     float64
	spread    float64
	isVoltage bool
}

// read keeps the lowest and the highest sample of each column, so that a long range takes little memory and loses no spike.
func (f Figure) read(ctx context.Context, src recording.Source, channel int) (t trace, err error) {
	described, timeline := src.Info().Channels[channel], src.Info().Timeline(channel)
	scale, isVoltage := described.Volts()
	scale, t.isVoltage = cmp.Or(scale/1e-6, 1), isVoltage
	whole := recording.Span{Start: timeline.Sample(f.Start), End: timeline.Sample(f.End)}
	perColumn := max(1, min(whole.Len()/columns, 1<<20))
	var values []float64
	for _, segment := range timeline.Spans {
		span, open := segment.Intersect(whole), false
		for start := span.Start; start < span.End; start += perColumn * max(1, 65536/perColumn) {
			samples := make([]float64, min(perColumn*max(1, 65536/perColumn), span.End-start))
			if err := cmp.Or(ctx.Err(), recording.ReadPhysical(src, recording.Range{Channel: channel, Start: start, Samples: samples})); err != nil {
				return t, err
			}
			for at := 0; at < len(samples); at += perColumn {
				column := samples[at:min(at+perColumn, len(samples))]
				low, high := slices.Index(column, slices.Min(column)), slices.Index(column, slices.Max(column))
				if low < 0 || math.IsInf(column[low]-column[high], 0) || math.IsInf(column[low], 0) {
					open = false
					continue
				}
				if !open {
					t.lines, open = append(t.lines, nil), true
				}
				for _, n := range slices.Compact([]int{min(low, high), max(low, high)}) {
					values = append(values, column[n]*scale)
					t.lines[len(t.lines)-1] = append(t.lines[len(t.lines)-1], plotter.XY{X: timeline.Time(start + at + n).Seconds(), Y: column[n] * scale})
				}
			}
		}
	}
	if slices.Sort(values); values != nil {
		t.level, t.spread = values[len(values)/2], values[len(values)*99/100]-values[len(values)/100]
	}
	return t, nil
}

func (t trace) addTo(p *plot.Plot, row, level, spacing float64, colour color.Color) (last *plotter.Line) {
	for _, line := range t.lines {
		for k := range line {
			line[k].Y = row + (line[k].Y-level)/spacing
		}
		last = &plotter.Line{XYs: line, LineStyle: plotter.DefaultLineStyle}
		last.Color, last.Width = colour, vg.Points(0.6)
		p.Add(last)
	}
	return last
}

// roundUp returns the next of 1, 2 and 5 times a power of ten.
func roundUp(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	steps := []float64{1, 2, 5, 10}
	return power * steps[max(0, slices.IndexFunc(steps, func(step float64) bool { return step*power >= v }))]
}

// Write draws the figure in a format, "png" or "svg".
func (f Figure) Write(ctx context.Context, w io.Writer, format string) error {
	info := f.Front.Info()
	if len(info.Channels) == 0 || len(info.Channels) > mostChannels {
		return fmt.Errorf("there are %d channels, and a plot takes 1 to %d; select some (--channels)", len(info.Channels), mostChannels)
	}
	if f.End = min(f.End, info.Duration()); f.Start >= f.End {
		return fmt.Errorf("the start is %g s, but the recording lasts %g s", f.Start.Seconds(), info.Duration().Seconds())
	}
	fronts, backs := make([]trace, len(info.Channels)), make([]trace, len(info.Channels))
	var spreads []float64
	for c, channel := range info.Channels {
		var err error
		if fronts[c], err = f.read(ctx, f.Front, c); err == nil && f.Back != nil {
			k := slices.Index(f.Back.Info().Labels(), channel.Label)
			if k < 0 {
				return fmt.Errorf("%s has no channel %q; select channels that both files have (--channels)", f.Back.Name, channel.Label)
			}
			backs[c], err = f.read(ctx, f.Back, k)
		}
		if err != nil {
			return err
		}
		if fronts[c].isVoltage && fronts[c].spread > 0 {
			spreads = append(spreads, max(fronts[c].spread, backs[c].spread))
		}
	}
	if slices.Sort(spreads); f.Microvolts == 0 && spreads != nil {
		f.Microvolts = roundUp(spreads[len(spreads)/2])
	}
	canvas, err := f.compose(fronts, backs).WriterTo(28*vg.Centimeter, vg.Length(6+0.6*float64(len(fronts)))*vg.Centimeter, format)
	if err == nil {
		_, err = canvas.WriteTo(w)
	}
	return err
}

func (f Figure) compose(fronts, backs []trace) *plot.Plot {
	p, info := plot.New(), f.Front.Info()
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
	p.X.Label.TextStyle.Font, p.X.Tick.Label.Font, p.Y.Tick.Label.Font, p.Legend.TextStyle.Font = sans, sans, sans, sans
	top, bottom := 1.2+0.08*float64(len(fronts)), 0.2-1.08*float64(len(fronts))
	f.annotate(p, sans, top, bottom)
	var ticks plot.ConstantTicks
	var frontLine, backLine *plotter.Line
	for c, front := range fronts {
		label, spacing := textfile.Line(info.Channels[c].Label), f.Microvolts
		if !front.isVoltage || spacing == 0 {
			spacing = roundUp(cmp.Or(max(front.spread, backs[c].spread), 1))
			label += fmt.Sprintf(" (%g %s)", spacing, cmp.Or(textfile.Line(info.Channels[c].Unit), "units"))
		}
		ticks = append(ticks, plot.Tick{Value: -float64(c), Label: label})
		backLine = cmp.Or(backs[c].addTo(p, -float64(c), front.level, spacing, backColour), backLine)
		frontLine = cmp.Or(front.addTo(p, -float64(c), front.level, spacing, frontColour), frontLine)
	}
	if backLine != nil && frontLine != nil {
		p.Legend.Add(textfile.Line(f.Back.Name), backLine)
		p.Legend.Add(textfile.Line(f.Front.Name), frontLine)
	}
	if p.X.Label.Text = "seconds"; f.Microvolts != 0 {
		p.X.Label.Text += fmt.Sprintf("   (%g µV between traces, positive up)", f.Microvolts)
	}
	var times plot.ConstantTicks
	step := roundUp((f.End - f.Start).Seconds() / 16)
	for k := math.Ceil(f.Start.Seconds() / step); k*step < f.End.Seconds(); k++ {
		times = append(times, plot.Tick{Value: k * step, Label: fmt.Sprintf("%.8g", k*step)})
	}
	p.X.Tick.Marker, p.Legend.XOffs = times, -vg.Points(6)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max, p.Y.Tick.Marker = f.Start.Seconds(), f.End.Seconds(), bottom, top, ticks
	return p
}

// annotate shades each annotation, and writes its text at the top.
func (f Figure) annotate(p *plot.Plot, face font.Font, top, bottom float64) {
	const longest, lanes = 32, 3
	texts := &plotter.Labels{}
	for _, a := range f.Front.Info().Annotations {
		if a.Onset >= f.End || a.Onset+a.Duration < f.Start || strings.HasPrefix(a.Text, "eegmend ") || len(texts.Labels) == mostAnnotations {
			continue
		}
		from := max(a.Onset, f.Start).Seconds()
		to := max(min(a.Onset+a.Duration, f.End).Seconds(), from+(f.End-f.Start).Seconds()/500)
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{{{X: from, Y: bottom}, {X: to, Y: bottom}, {X: to, Y: top}, {X: from, Y: top}}}, Color: shade})
		text, style := []rune(textfile.Line(a.Text)), p.Legend.TextStyle
		style.Font, style.YAlign = face, -1
		texts.XYs = append(texts.XYs, plotter.XY{X: from, Y: top - (top-bottom)*0.025*float64(len(texts.Labels)%lanes)})
		texts.Labels, texts.TextStyle = append(texts.Labels, string(text[:min(len(text), longest)])), append(texts.TextStyle, style)
	}
	p.Add(unmeasured{texts})
}

// unmeasured hides a plotter's extent, so that long text at the edge does not squeeze the traces.
type unmeasured struct{ plot.Plotter }
