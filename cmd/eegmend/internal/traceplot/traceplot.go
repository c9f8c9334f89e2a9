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
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// The limits of one picture.
const (
	mostChannels    = 256
	mostAnnotations = 200
	mostTimeTicks   = 16
)

// The size of a picture, in centimetres.
const (
	pictureWidth = 28
	marginHeight = 6
	rowHeight    = 0.6
)

var (
	frontColour      = color.RGBA{R: 21, G: 89, B: 168, A: 255}
	backColour       = color.RGBA{R: 225, G: 120, B: 70, A: 255}
	annotationColour = color.NRGBA{R: 120, G: 135, B: 160, A: 28}
	typeface         = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
)

// Layer is a recording and its name in the legend.
type Layer struct {
	Name string
	recording.Source
}

// Figure is a time range of a recording, maybe over the same channels of another.
type Figure struct {
	Front Layer
	// Back may be nil.
	Back       *Layer
	Start, End time.Duration
	// Microvolts is the distance between two traces; 0 chooses it from the signal.
	Microvolts float64
	// Format is "png" or "svg".
	Format string
}

// row is one channel of the figure. Without a second recording, back is empty.
type row struct {
	channel     recording.Channel
	front, back trace
}

func (r row) spread() float64 { return max(r.front.spread, r.back.spread) }

// Write draws the figure.
func (f Figure) Write(ctx context.Context, w io.Writer) error {
	info := f.Front.Info()
	if len(info.Channels) == 0 || len(info.Channels) > mostChannels {
		return fmt.Errorf("there are %d channels, and a plot takes 1 to %d; select some (--channels)",
			len(info.Channels), mostChannels)
	}
	f.End = min(f.End, info.Duration())
	if f.Start >= f.End {
		return fmt.Errorf("the start is %g s, but the recording lasts %g s",
			f.Start.Seconds(), info.Duration().Seconds())
	}

	rows, err := f.readRows(ctx)
	if err != nil {
		return err
	}
	if f.Microvolts == 0 {
		f.Microvolts = typicalSpacing(rows)
	}

	height := vg.Length(marginHeight+rowHeight*float64(len(rows))) * vg.Centimeter
	canvas, err := f.compose(rows).WriterTo(pictureWidth*vg.Centimeter, height, f.Format)
	if err != nil {
		return err
	}
	_, err = canvas.WriteTo(w)
	return err
}

func (f Figure) readRows(ctx context.Context) (rows []row, err error) {
	for c, channel := range f.Front.Info().Channels {
		r := row{channel: channel}
		if r.front, err = readTrace(ctx, f.Front, c, f.Start, f.End); err != nil {
			return nil, err
		}
		if f.Back != nil {
			namesake := slices.Index(f.Back.Info().Labels(), channel.Label)
			if namesake < 0 {
				return nil, fmt.Errorf("%s has no channel %q; select channels that both files have (--channels)",
					f.Back.Name, channel.Label)
			}
			if r.back, err = readTrace(ctx, f.Back, namesake, f.Start, f.End); err != nil {
				return nil, err
			}
		}
		rows = append(rows, r)
	}
	return rows, nil
}

// typicalSpacing returns a round number of microvolts that holds the median trace, or 0 if no voltage varies.
func typicalSpacing(rows []row) float64 {
	var spreads []float64
	for _, r := range rows {
		if r.front.isVoltage && r.front.spread > 0 {
			spreads = append(spreads, r.spread())
		}
	}
	if len(spreads) == 0 {
		return 0
	}
	slices.Sort(spreads)
	return roundUp(spreads[len(spreads)/2])
}

// roundUp returns the next of 1, 2 and 5 times a power of ten.
func roundUp(value float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(value)))
	for _, step := range []float64{1, 2, 5, 10} {
		if step*power >= value {
			return step * power
		}
	}
	return power
}

// compose lays out the plot. The first row is at height 0, and each of the others 1 lower.
func (f Figure) compose(rows []row) *plot.Plot {
	p := plot.New()
	p.X.Label.TextStyle.Font = typeface
	p.X.Tick.Label.Font = typeface
	p.Y.Tick.Label.Font = typeface
	p.Legend.TextStyle.Font = typeface
	p.Legend.XOffs = -vg.Points(6)

	// The margins above and below grow with the picture, to hold the annotations' text and the legend.
	top := 1.2 + 0.08*float64(len(rows))
	bottom := 0.2 - 1.08*float64(len(rows))
	f.drawAnnotations(p, top, bottom)
	f.drawRows(p, rows)

	p.X.Label.Text = "seconds"
	if f.Microvolts != 0 {
		p.X.Label.Text += fmt.Sprintf("   (%g µV between traces, positive up)", f.Microvolts)
	}
	p.X.Tick.Marker = f.timeTicks()
	p.X.Min, p.X.Max = f.Start.Seconds(), f.End.Seconds()
	p.Y.Min, p.Y.Max = bottom, top
	return p
}

// drawRows draws the traces, with their labels and the legend.
func (f Figure) drawRows(p *plot.Plot, rows []row) {
	var labels plot.ConstantTicks
	var frontLine, backLine *plotter.Line
	for k, r := range rows {
		label := textfile.Line(r.channel.Label)
		at := placement{row: -float64(k), level: r.front.level, spacing: f.Microvolts}
		needsOwnScale := !r.front.isVoltage || f.Microvolts == 0
		if needsOwnScale {
			at.spacing = roundUp(cmp.Or(r.spread(), 1))
			label += fmt.Sprintf(" (%g %s)", at.spacing, cmp.Or(textfile.Line(r.channel.Unit), "units"))
		}
		labels = append(labels, plot.Tick{Value: at.row, Label: label})
		backLine = cmp.Or(r.back.draw(p, at, backColour), backLine)
		frontLine = cmp.Or(r.front.draw(p, at, frontColour), frontLine)
	}
	p.Y.Tick.Marker = labels
	if backLine != nil && frontLine != nil {
		p.Legend.Add(textfile.Line(f.Back.Name), backLine)
		p.Legend.Add(textfile.Line(f.Front.Name), frontLine)
	}
}

func (f Figure) timeTicks() plot.ConstantTicks {
	var ticks plot.ConstantTicks
	step := roundUp((f.End - f.Start).Seconds() / mostTimeTicks)
	for k := math.Ceil(f.Start.Seconds() / step); k*step < f.End.Seconds(); k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: fmt.Sprintf("%.8g", k*step)})
	}
	return ticks
}

// drawAnnotations shades each annotation, and writes its text at the top.
func (f Figure) drawAnnotations(p *plot.Plot, top, bottom float64) {
	const (
		longestText = 32
		// Neighbouring texts take turns on a few lines, so that they overlap less.
		textLines     = 3
		lineHeight    = 0.025 // as a share of the plot
		thinnestShade = 500   // an annotation without a duration covers the width divided by this
	)
	style := p.Legend.TextStyle
	style.YAlign = text.YTop
	texts := &plotter.Labels{}
	for k, a := range f.visibleAnnotations() {
		from := max(a.Onset, f.Start).Seconds()
		to := min(a.Onset+a.Duration, f.End).Seconds()
		to = max(to, from+(f.End-f.Start).Seconds()/thinnestShade)
		corners := plotter.XYs{{X: from, Y: bottom}, {X: to, Y: bottom}, {X: to, Y: top}, {X: from, Y: top}}
		p.Add(&plotter.Polygon{XYs: []plotter.XYs{corners}, Color: annotationColour})

		letters := []rune(textfile.Line(a.Text))
		height := top - (top-bottom)*lineHeight*float64(k%textLines)
		texts.XYs = append(texts.XYs, plotter.XY{X: from, Y: height})
		texts.Labels = append(texts.Labels, string(letters[:min(len(letters), longestText)]))
		texts.TextStyle = append(texts.TextStyle, style)
	}
	p.Add(unmeasured{texts})
}

// visibleAnnotations returns the first annotations in the time range, without those that record eegmend's settings.
func (f Figure) visibleAnnotations() []recording.Annotation {
	var visible []recording.Annotation
	for _, a := range f.Front.Info().Annotations {
		inRange := a.Onset < f.End && a.Onset+a.Duration >= f.Start
		if inRange && !strings.HasPrefix(a.Text, "eegmend ") {
			visible = append(visible, a)
		}
	}
	return visible[:min(len(visible), mostAnnotations)]
}

// unmeasured hides a plotter's extent, so that long text at the edge does not squeeze the traces.
type unmeasured struct{ plot.Plotter }
