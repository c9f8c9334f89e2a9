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

// decimation returns the factor by which a rate is divided for the ocular stage.
func decimation(rate float64) int { return max(1, int(rate/eyeRate)) }

// eyeClock converts between samples at its rate, in hertz, and the times
// of package ocular, which are seconds of samples without regard to gaps.
type eyeClock float64

func (rate eyeClock) sample(seconds float64) int { return int(math.Round(seconds * float64(rate))) }

func (rate eyeClock) seconds(sample int) float64 { return float64(sample) / float64(rate) }

func (rate eyeClock) span(i ocular.Interval) recording.Span {
	return recording.Span{Start: rate.sample(i.Start), End: rate.sample(i.End)}
}

func (rate eyeClock) interval(s recording.Span) ocular.Interval {
	return ocular.Interval{Start: rate.seconds(s.Start), End: rate.seconds(s.End)}
}

// decimator is the [ocular.Reader] of a source. It low-passes channels of one rate, and keeps every factor-th sample.
type decimator struct {
	src      recording.Source
	channels []recording.Channel
	pool     *pool
	rate     float64
	factor   int
	kernel   []float64

	// spared collects the stretches that have been read and are flat, NaN or absurdly large, in no order.
	spared      []channelSpan
	sparedMutex sync.Mutex
}

// newDecimator returns a reader for those channels of src that have the given rate.
func newDecimator(src recording.Source, rate float64, workers *pool) *decimator {
	// A signal that holds nothing above eyeStop needs no filter.
	kernel := []float64{1}
	if rate > 2*eyeStop {
		kernel = dsp.LowPass(eyePass/rate, eyeStop/rate)
	}
	return &decimator{
		src:      src,
		channels: src.Info().Channels,
		pool:     workers,
		rate:     rate,
		factor:   decimation(rate),
		kernel:   kernel,
	}
}

// reach returns how many samples the filter looks to either side.
func (d *decimator) reach() int { return len(d.kernel) / 2 }

// Visit implements [ocular.Reader].
func (d *decimator) Visit(
	ctx context.Context, channels []int, windows []ocular.Window, share float64, visit func(int, *ocular.Block) error,
) error {
	clock := eyeClock(d.rate)
	longest := 0
	for _, window := range windows {
		longest = max(longest, clock.span(window.Span).Len())
	}
	// Besides its traces, a block needs as much again for their bands and potentials, and some for its sources.
	const sourceTraces = 40
	samples := (2*len(channels) + sourceTraces) * longest / d.factor

	return d.pool.each(ctx, len(windows), samples, share, func(_ context.Context, w *worker, task int) error {
		block, err := d.read(w, channels, windows[task])
		if err != nil {
			return err
		}
		return visit(task, block)
	})
}

// read returns some channels over a window, in microvolts where their unit is known.
func (d *decimator) read(w *worker, channels []int, window ocular.Window) (*ocular.Block, error) {
	clock := eyeClock(d.rate)
	segment := clock.span(window.Segment)
	span := clock.span(window.Span)
	// The samples that are kept count from the start of the segment, so that all blocks keep the same ones.
	first := span.Start - (span.Start-segment.Start)%d.factor
	length := max(1, d.keptBefore(span.End-first))
	block := &ocular.Block{
		Rate:   d.rate / float64(d.factor),
		Onset:  clock.seconds(first),
		Traces: make([][]float64, len(channels)),
		Dead:   make([][]bool, len(channels)),
		Arena:  &w.arena,
		Solver: &w.solver,
	}
	for k := range channels {
		block.Traces[k] = w.arena.Room(length)
	}

	if window.Trials == nil {
		if err := d.readPart(block, w, channels, segment, first, recording.Span{End: length}); err != nil {
			return nil, err
		}
	}
	for _, trial := range window.Trials {
		own := clock.span(trial)
		kept := recording.Span{Start: d.keptBefore(own.Start - first), End: d.keptBefore(own.End - first)}
		if kept.Len() == 0 {
			continue
		}
		block.Trials = append(block.Trials, ocular.Trial{Interval: trial, From: kept.Start, To: kept.End})
		if err := d.readPart(block, w, channels, own, first+kept.Start*d.factor, kept); err != nil {
			return nil, err
		}
	}

	for k, c := range channels {
		toMicrovolts(block.Traces[k], d.channels[c])
	}
	return block, nil
}

// keptBefore returns how many of some samples are kept, if the first is.
func (d *decimator) keptBefore(samples int) int { return (samples + d.factor - 1) / d.factor }

// readPart fills a part of a block with the stored values of one segment, from the sample first on.
func (d *decimator) readPart(
	block *ocular.Block, w *worker, channels []int, segment recording.Span, first int, part recording.Span,
) error {
	defer w.scratch.Scope()()
	traces := make([][]float64, len(channels))
	for k, trace := range block.Traces {
		traces[k] = trace[part.Start:part.End]
	}
	finders, err := d.fill(traces, &w.scratch, channels, segment, first)
	if err != nil {
		return err
	}

	for k, c := range channels {
		for _, flat := range finders[k].finish() {
			d.spare(c, flat)
			d.blank(traces[k], first, flat)
		}
		dead := bridgeDead(traces[k])
		if dead == nil {
			continue
		}
		if block.Dead[k] == nil {
			block.Dead[k] = make([]bool, len(block.Traces[k]))
		}
		copy(block.Dead[k][part.Start:], dead)
	}
	return nil
}

// fill decimates the stored values of some channels, from the sample first on, into a trace for each.
// It returns a finder for each channel, which has seen all the samples that were read.
func (d *decimator) fill(
	traces [][]float64, scratch *dsp.Arena, channels []int, segment recording.Span, first int,
) ([]flatFinder, error) {
	// The full rate is read a piece at a time, which bounds the memory and stays in cache.
	const (
		samplesPerPiece = 1 << 16
		fewestPerPiece  = 128
	)
	length := len(traces[0])
	perPiece := min(length, max(fewestPerPiece, samplesPerPiece/(len(channels)*d.factor)))

	finders := make([]flatFinder, len(channels))
	pieces := make([]recording.Range, len(channels))
	for k, c := range channels {
		finders[k] = newFlatFinder(segment, d.rate)
		pieces[k] = recording.Range{Channel: c, Samples: scratch.Room(perPiece*d.factor + 2*d.reach())}
	}

	for done := 0; done < length; done += perPiece {
		count := min(perPiece, length-done)
		start := first + done*d.factor
		needed := segment.Intersect(recording.Span{Start: start - d.reach(), End: start + count*d.factor + d.reach()})
		for k := range pieces {
			pieces[k].Start = needed.Start
			pieces[k].Samples = pieces[k].Samples[:needed.Len()]
		}
		if err := d.src.Read(pieces...); err != nil {
			return nil, err
		}

		for k, piece := range pieces {
			finders[k].add(piece.Samples, piece.Start)
			decimated := traces[k][done : done+count]
			dsp.Filter(decimated, piece.Samples, d.kernel, start-needed.Start, d.factor)
			if mayBeDead(decimated) {
				d.spare(piece.Channel, unusableSpans(piece)...)
			}
		}
	}
	return finders, nil
}

// spare notes stretches of a channel that hold no signal.
func (d *decimator) spare(channel int, spans ...recording.Span) {
	d.sparedMutex.Lock()
	defer d.sparedMutex.Unlock()
	for _, span := range spans {
		d.spared = append(d.spared, channelSpan{channel: channel, span: span})
	}
}

// blank sets a trace, which begins at the sample first, to NaN wherever the filter reached into a span.
func (d *decimator) blank(trace []float64, first int, span recording.Span) {
	from := (span.Start - d.reach() - first) / d.factor
	to := (span.End+d.reach()-first)/d.factor + 1
	floats.AddConst(math.NaN(), dsp.Window(trace, from, to))
}

// mayBeDead is false for a trace of which no sample is NaN or absurdly large.
// One quick sum clears nearly every trace, since a single NaN makes it NaN.
func mayBeDead(trace []float64) bool {
	isSound := floats.Dot(trace, trace) < largestEyePower
	return !isSound
}

// bridgeDead draws straight lines across the samples that are NaN or absurdly large.
// It returns which those are, or nil if there are none.
func bridgeDead(trace []float64) []bool {
	if !mayBeDead(trace) {
		return nil
	}

	dead := make([]bool, len(trace))
	for n, v := range trace {
		if math.IsNaN(v) || math.Abs(v) >= largestEyeSample {
			dead[n] = true
			trace[n] = math.NaN()
		}
	}
	dsp.Bridge(trace)
	return dead
}

// toMicrovolts converts a trace of stored values, and takes off its offset, which would only cost precision.
func toMicrovolts(trace []float64, channel recording.Channel) {
	middle := trace[len(trace)/2]
	floats.AddConst(-middle, trace)

	gain, _ := channel.Calibration.Scale()
	floats.Scale(gain*microvoltsPerUnit(channel), trace)
}
