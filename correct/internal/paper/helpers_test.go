package paper

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// quickModel has jumps that die away within a hundred samples, so its blocks have the least context and length.
var quickModel = etea.Model{Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.01}

// memoryReader is the Reader of a signal in memory. It runs its tasks from the last to the first.
type memoryReader struct {
	samples []float64
	live    []recording.Span
}

func (m memoryReader) Read(arena *dsp.Arena, span recording.Span) (Stretch, error) {
	stretch := Stretch{Samples: arena.Copy(m.samples[span.Start:span.End])}
	for _, live := range m.live {
		if part := live.Intersect(span); part.Len() > 0 {
			stretch.Live = append(stretch.Live, part)
		}
	}
	return stretch, nil
}

func (m memoryReader) Each(ctx context.Context, tasks, _ int, do Task) error {
	for task := tasks - 1; task >= 0; task-- {
		if err := do(ctx, newWorkspace(), task); err != nil {
			return err
		}
	}
	return nil
}

func newWorkspace() Workspace { return Workspace{Arena: new(dsp.Arena), Solver: new(etea.Solver)} }

// inputOf describes a signal at 1000 Hz that is live throughout, and has no gap.
func inputOf(samples []float64) Input {
	whole := []recording.Span{{End: len(samples)}}
	return Input{Reader: memoryReader{samples: samples, live: whole}, Rate: 1000, Segments: whole, Model: quickModel}
}

// run returns the stage's output, and the sum of its pieces.
func run(t *testing.T, in Input) (Output, []float64) {
	t.Helper()
	removed := make([]float64, in.Segments[len(in.Segments)-1].End)
	in.Keep = func(piece Piece) error {
		for n, v := range piece.Waveform {
			removed[piece.Start+n] += v
		}
		return nil
	}
	out, err := Run(t.Context(), in)
	testenv.Check(t, err)
	return out, removed
}

// whiteNoise has a standard deviation of 1.
func whiteNoise(length int) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	noise := make([]float64, length)
	for n := range noise {
		noise[n] = random.NormFloat64()
	}
	return noise
}

// withJumps returns a signal with a transient of quickModel, 100 high, at each of some samples.
func withJumps(signal []float64, starts ...int) []float64 {
	signal = slices.Clone(signal)
	for _, start := range starts {
		for n := start; n < len(signal); n++ {
			signal[n] += 100 * math.Pow(quickModel.R, float64(n-start))
		}
	}
	return signal
}

func peaksOf(events []Event) []int {
	var peaks []int
	for _, e := range events {
		peaks = append(peaks, e.Peak)
	}
	return peaks
}
