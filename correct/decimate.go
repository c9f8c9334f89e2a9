package correct

import (
	"math"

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

// decimator reads blocks of channels of one rate at a fraction of that rate.
type decimator struct {
	*run
	rate   float64
	factor int
	kernel []float64
}

func (r *run) newDecimator(rate float64) *decimator {
	d := &decimator{run: r, rate: rate, factor: decimation(rate), kernel: []float64{1}}
	if rate > 2*eyeStop {
		d.kernel = dsp.LowPass(eyePass/rate, eyeStop/rate)
	}
	return d
}

// first returns a block's first sample on the low rate's grid, which starts with its segment.
func (d *decimator) first(b block) int {
	return b.span.Start - (b.span.Start-b.segment.Start)%d.factor
}

// read returns the channels over a block's span, in microvolts where their unit
// is known, and their flat stretches. Its times count samples without regard to gaps.
func (d *decimator) read(w *worker, channels []int, b block) (*ocular.Block, []channelSpan, error) {
	const samplesAtOnce = 1 << 16
	first, half := d.first(b), len(d.kernel)/2
	length, perPiece := (b.span.End-first+d.factor-1)/d.factor, max(128, samplesAtOnce/(len(channels)*d.factor))
	out := &ocular.Block{Rate: d.rate / float64(d.factor), Onset: float64(first) / d.rate, Dead: make([][]bool, len(channels)), Arena: &w.arena}
	finders, pieces := make([]flatFinder, len(channels)), make([]recording.Range, len(channels))
	w.scratch.Reset()
	for k, c := range channels {
		out.Traces, finders[k] = append(out.Traces, w.arena.Room(length)), newFlatFinder(b.segment, d.rate)
		pieces[k] = recording.Range{Channel: c, Samples: w.scratch.Room(min(length, perPiece)*d.factor + 2*half)}
	}
	for at := 0; at < length; at += perPiece {
		count, centre := min(perPiece, length-at), first+at*d.factor
		span := b.segment.Intersect(recording.Span{Start: centre - half, End: centre + count*d.factor + half})
		for k := range pieces {
			pieces[k].Start, pieces[k].Samples = span.Start, pieces[k].Samples[:span.Len()]
		}
		if err := d.src.Read(pieces...); err != nil {
			return nil, nil, err
		}
		for k, piece := range pieces {
			finders[k].add(piece.Samples, piece.Start)
			dsp.Filter(out.Traces[k][at:at+count], piece.Samples, d.kernel, centre-span.Start, d.factor)
		}
	}
	var spared []channelSpan
	for k, c := range channels {
		trace := out.Traces[k]
		for _, flat := range finders[k].close() {
			spared = append(spared, channelSpan{c, flat})
			floats.AddConst(math.NaN(), dsp.Window(trace, (flat.Start-half-first)/d.factor, (flat.End+half-first)/d.factor+1))
		}
		if !(floats.Dot(trace, trace) < 1e200) {
			out.Dead[k] = make([]bool, length)
			for n, v := range trace {
				if out.Dead[k][n] = !(math.Abs(v) < 1e90); out.Dead[k][n] {
					trace[n] = math.NaN()
				}
			}
			dsp.Bridge(trace)
		}
		gain, _ := d.info.Channels[c].Calibration.Scale()
		scale, _ := d.microvolts(c)
		floats.AddConst(-trace[length/2], trace) // an offset would only cost precision
		floats.Scale(gain*scale, trace)
	}
	return out, spared, nil
}
