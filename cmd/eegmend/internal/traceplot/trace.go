package traceplot

import (
	"cmp"
	"context"
	"image/color"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

const (
	// columns is about how many points wide a picture is.
	columns = 1600
	// These two bound the samples that are in memory at once.
	samplesPerRead   = 1 << 16
	mostInOneColumn  = 1 << 20
	voltsInMicrovolt = 1e-6
)

// trace is what is drawn of one channel: in microvolts if it is a voltage, and else in its own unit.
type trace struct {
	// lines holds the unbroken stretches, with seconds for X. Gaps and missing samples part them.
	lines     []plotter.XYs
	isVoltage bool
	// level is the median, and spread the distance from the 1st to the 99th percentile.
	level, spread float64
}

// readTrace reads a channel from one time to another. It keeps only the lowest and the highest sample
// of each column, so that a long range takes little memory and loses no spike.
func readTrace(ctx context.Context, src recording.Source, channel int, from, to time.Duration) (trace, error) {
	volts, isVoltage := src.Info().Channels[channel].Volts()
	r := traceReader{
		timeline: src.Info().Timeline(channel),
		scale:    cmp.Or(volts/voltsInMicrovolt, 1),
	}
	shown := recording.Span{Start: r.timeline.Sample(from), End: r.timeline.Sample(to)}
	perColumn := max(1, min(shown.Len()/columns, mostInOneColumn))
	perRead := perColumn * max(1, samplesPerRead/perColumn)

	for _, segment := range r.timeline.Spans {
		span := segment.Intersect(shown)
		r.inLine = false
		for start := span.Start; start < span.End; start += perRead {
			if err := ctx.Err(); err != nil {
				return trace{}, err
			}
			samples := make([]float64, min(perRead, span.End-start))
			block := recording.Range{Channel: channel, Start: start, Samples: samples}
			if err := recording.ReadPhysical(src, block); err != nil {
				return trace{}, err
			}
			first := start
			for column := range slices.Chunk(samples, perColumn) {
				r.addColumn(first, column)
				first += len(column)
			}
		}
	}

	t := trace{lines: r.lines, isVoltage: isVoltage}
	t.level, t.spread = levelAndSpread(r.lines)
	return t, nil
}

// traceReader gathers the lines of a trace, column by column.
type traceReader struct {
	timeline recording.Timeline
	// scale takes the channel's unit to the one that is drawn.
	scale float64
	lines []plotter.XYs
	// inLine says whether the next column continues the last line.
	inLine bool
}

// addColumn adds the extremes of the samples that begin at first, or ends the line if any is missing.
func (r *traceReader) addColumn(first int, samples []float64) {
	low := slices.Min(samples)
	high := slices.Max(samples)
	if height := high - low; !finite.Is(height) {
		r.inLine = false
		return
	}
	if !r.inLine {
		r.lines = append(r.lines, nil)
		r.inLine = true
	}

	line := &r.lines[len(r.lines)-1]
	extremes := []int{slices.Index(samples, low), slices.Index(samples, high)}
	slices.Sort(extremes)
	for _, n := range slices.Compact(extremes) {
		*line = append(*line, plotter.XY{X: r.timeline.Time(first + n).Seconds(), Y: samples[n] * r.scale})
	}
}

func levelAndSpread(lines []plotter.XYs) (level, spread float64) {
	var values []float64
	for _, line := range lines {
		for _, point := range line {
			values = append(values, point.Y)
		}
	}
	if len(values) == 0 {
		return 0, 0
	}
	slices.Sort(values)
	percentile := func(p int) float64 { return values[len(values)*p/100] }
	return percentile(50), percentile(99) - percentile(1)
}

// placement maps a trace's values to the picture, where rows lie 1 apart.
type placement struct {
	// row is the height at which the value level is drawn, and spacing the value that reaches the next row.
	row, level, spacing float64
}

// draw adds the trace to a plot, and returns one of its lines for the legend, or nil if it has none.
func (t trace) draw(p *plot.Plot, at placement, colour color.Color) *plotter.Line {
	var drawn *plotter.Line
	for _, line := range t.lines {
		for k := range line {
			line[k].Y = at.row + (line[k].Y-at.level)/at.spacing
		}
		drawn = &plotter.Line{XYs: line, LineStyle: plotter.DefaultLineStyle}
		drawn.Color = colour
		drawn.Width = vg.Points(0.6)
		p.Add(drawn)
	}
	return drawn
}
