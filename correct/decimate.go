package correct

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/ocular"
	"github.com/eegmend/eegmend/recording"
)

// The eyes are fitted at a rate of at least eyeRate, in a band that falls from
// eyePass to eyeStop. That holds a blink, and neither 50 nor 60 Hz.
const (
	eyeRate = 80
	eyePass = 20
	eyeStop = 48
)

func decimation(rate float64) int { return max(1, int(rate/eyeRate)) }

// decimator is the [ocular.Reader] of a source. It reads channels of one rate at a fraction of that rate.
type decimator struct {
	src      recording.Source
	channels []recording.Channel
	parallel func(ctx context.Context, tasks, samples int, part float64, do func(context.Context, *worker, int) error) error
	rate     float64
	factor   int
	kernel   []float64

	// flat collects the flat stretches that have been read, in no order.
	flat      []channelSpan
	flatMutex sync.Mutex
}

// newDecimator returns a reader for those channels of src that have the rate and the timeline of one of the run's.
func (r *run) newDecimator(src recording.Source, channel int) *decimator {
	rate := r.info.Channels[channel].Rate
	d := &decimator{src: src, channels: src.Info().Channels, parallel: r.parallel,
		rate: rate, factor: decimation(rate), kernel: []float64{1}}
	if rate > 2*eyeStop {
		d.kernel = dsp.LowPass(eyePass/rate, eyeStop/rate)
	}
	return d
}

// sample returns the sample at one of the ocular stage's times, which count samples without regard to gaps.
func (d *decimator) sample(time float64) int { return int(math.Round(time * d.rate)) }

func (d *decimator) span(i ocular.Interval) recording.Span {
	return recording.Span{Start: d.sample(i.Start), End: d.sample(i.End)}
}

func (d *decimator) interval(s recording.Span) ocular.Interval {
	return ocular.Interval{Start: float64(s.Start) / d.rate, End: float64(s.End) / d.rate}
}

// Visit implements [ocular.Reader].
func (d *decimator) Visit(ctx context.Context, channels []int, windows []ocular.Window, share float64, visit func(int, *ocular.Block) error) error {
	// Besides its traces, a block needs as much again for their bands and potentials, and some for its sources.
	const sourceTraces = 40
	longest := 0
	for _, w := range windows {
		longest = max(longest, d.span(w.Span).Len())
	}
	samples := (2*len(channels) + sourceTraces) * longest / d.factor
	return d.parallel(ctx, len(windows), samples, share, func(_ context.Context, w *worker, task int) error {
		b, err := d.read(w, channels, d.span(windows[task].Segment), d.span(windows[task].Span))
		if err != nil {
			return err
		}
		return visit(task, b)
	})
}

// read returns some channels over a span of a segment, in microvolts where their unit is known.
func (d *decimator) read(w *worker, channels []int, segment, span recording.Span) (*ocular.Block, error) {
	const samplesAtOnce = 1 << 16
	// The low rate's grid starts with the segment, so that all blocks share it.
	first := span.Start - (span.Start-segment.Start)%d.factor
	length := max(1, (span.End-first+d.factor-1)/d.factor)
	perPiece := min(length, max(128, samplesAtOnce/(len(channels)*d.factor)))
	half := len(d.kernel) / 2

	b := &ocular.Block{Rate: d.rate / float64(d.factor), Onset: float64(first) / d.rate, Arena: &w.arena, Solver: &w.solver}
	finders := make([]flatFinder, len(channels))
	pieces := make([]recording.Range, len(channels))
	for k, c := range channels {
		b.Traces = append(b.Traces, w.arena.Room(length))
		finders[k] = newFlatFinder(segment, d.rate)
		pieces[k] = recording.Range{Channel: c, Samples: w.scratch.Room(perPiece*d.factor + 2*half)}
	}
	for at := 0; at < length; at += perPiece {
		count, centre := min(perPiece, length-at), first+at*d.factor
		needed := segment.Intersect(recording.Span{Start: centre - half, End: centre + count*d.factor + half})
		for k := range pieces {
			pieces[k].Start, pieces[k].Samples = needed.Start, pieces[k].Samples[:needed.Len()]
		}
		if err := d.src.Read(pieces...); err != nil {
			return nil, err
		}
		for k, piece := range pieces {
			finders[k].add(piece.Samples, piece.Start)
			dsp.Filter(b.Traces[k][at:at+count], piece.Samples, d.kernel, centre-needed.Start, d.factor)
		}
	}

	for k, c := range channels {
		trace := b.Traces[k]
		for _, flat := range finders[k].close() {
			d.addFlat(channelSpan{c, flat})
			floats.AddConst(math.NaN(), dsp.Window(trace, (flat.Start-half-first)/d.factor, (flat.End+half-first)/d.factor+1))
		}
		b.Dead = append(b.Dead, bridgeDead(trace))
		gain, _ := d.channels[c].Calibration.Scale()
		scale, _ := microvolts(d.channels[c])
		floats.AddConst(-trace[length/2], trace) // an offset would only cost precision
		floats.Scale(gain*scale, trace)
	}
	return b, nil
}

func (d *decimator) addFlat(flat channelSpan) {
	d.flatMutex.Lock()
	defer d.flatMutex.Unlock()
	d.flat = append(d.flat, flat)
}

// bridgeDead draws straight lines across the samples that are NaN or absurdly large, and marks them. It returns nil if there are none.
func bridgeDead(trace []float64) (dead []bool) {
	const largestSample, largestPower = 1e90, 1e200
	if floats.Dot(trace, trace) < largestPower {
		return nil
	}
	dead = make([]bool, len(trace))
	for n, v := range trace {
		if !(math.Abs(v) < largestSample) {
			dead[n], trace[n] = true, math.NaN()
		}
	}
	dsp.Bridge(trace)
	return dead
}
