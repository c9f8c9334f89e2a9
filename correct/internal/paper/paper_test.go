package paper

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestEachJumpIsOneEventThatCoversWhatIsRemoved(t *testing.T) {
	starts := []int{1000, 3000}
	in := inputOf(withJumps(whiteNoise(5000), starts...))
	in.Sigma = 2
	out, removed := run(t, in)

	if got := peaksOf(out.Events); !slices.Equal(got, starts) {
		t.Fatalf("the events peak at %v, want %v", got, starts)
	}
	for _, e := range out.Events {
		if got := removed[e.Peak]; math.Abs(got-100) > 10 {
			t.Errorf("%.1f is removed at sample %d, want about 100", got, e.Peak)
		}
		clear(removed[e.Span.Start:e.Span.End])
	}
	if outside := dsp.Peak(removed); outside != 0 {
		t.Errorf("%g is removed outside the events, want 0", outside)
	}
}

func TestBlocksAddUpToTheSolutionOfTheWhole(t *testing.T) {
	const joint = 40000
	y := withJumps(whiteNoise(2*joint), joint-10)
	in := inputOf(y)
	in.Sigma = 2
	out, removed := run(t, in)
	if len(out.Solves) != 2 {
		t.Fatalf("there are %d solves, want 2", len(out.Solves))
	}
	want := []int{joint - 10}
	if got := peaksOf(out.Events); !slices.Equal(got, want) {
		t.Errorf("the events peak at %v, want %v", got, want)
	}

	solver := testenv.Must(etea.NewSolver(quickModel))
	whole := testenv.Must(solver.Solve(t.Context(), y, etea.Settings{Lambda: quickModel.Lambda(in.Sigma)}))
	if off := floats.Distance(removed, whole.Transient, math.Inf(1)); off > 0.01 {
		t.Errorf("the blocks differ from the whole by %g, want at most 0.01", off)
	}
}

func TestOnlyGivenSpansLoseAnything(t *testing.T) {
	for _, c := range []struct {
		name  string
		given []recording.Span
	}{
		{name: "none", given: []recording.Span{}},
		{name: "two that are close", given: []recording.Span{{Start: 990, End: 1010}, {Start: 1015, End: 1030}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			in := inputOf(withJumps(whiteNoise(5000), 1000, 3000))
			in.Given = c.given
			out, removed := run(t, in)

			var spans []recording.Span
			for _, e := range out.Events {
				spans = append(spans, e.Span)
				clear(removed[e.Span.Start:e.Span.End])
			}
			if !slices.Equal(spans, c.given) {
				t.Errorf("the events cover %v, want %v", spans, c.given)
			}
			if outside := dsp.Peak(removed); outside != 0 {
				t.Errorf("%g is removed outside them, want 0", outside)
			}
		})
	}
}

func TestAGivenLambdaWinsOverSigma(t *testing.T) {
	in := inputOf(whiteNoise(500))
	in.Sigma = 2
	in.Lambda = 77
	out, _ := run(t, in)
	if want := []Solve{{Sigma: 2, Lambda: 77, Optimal: true}}; !slices.Equal(out.Solves, want) {
		t.Errorf("the solves are %+v, want %+v", out.Solves, want)
	}
}

func TestASignalOfZerosIsNotSolved(t *testing.T) {
	out, _ := run(t, inputOf(make([]float64, 500)))
	if len(out.Solves) != 0 {
		t.Errorf("the solves are %+v, want none", out.Solves)
	}
}

func TestEventsAreJoinedOnlyWithinASegment(t *testing.T) {
	segments := []recording.Span{{End: 100}, {Start: 100, End: 200}}
	got := joinEvents([]Event{
		{Span: recording.Span{Start: 100, End: 110}, Peak: 100, size: 9},
		{Span: recording.Span{Start: 80, End: 90}, Peak: 80, size: 1},
		{Span: recording.Span{Start: 92, End: 100}, Peak: 95, size: 2},
	}, 10, segments)

	want := []Event{
		{Span: recording.Span{Start: 80, End: 100}, Peak: 95, size: 2},
		{Span: recording.Span{Start: 100, End: 110}, Peak: 100, size: 9},
	}
	if !slices.Equal(got, want) {
		t.Errorf("the joined events are %+v, want %+v", got, want)
	}
}

func TestAnErrorOfKeepEndsTheRun(t *testing.T) {
	full := errors.New("the disk is full")
	in := inputOf(withJumps(whiteNoise(2000), 1000))
	in.Keep = func(Piece) error { return full }
	if _, err := Run(t.Context(), in); !errors.Is(err, full) {
		t.Errorf("the error is %v, want %v", err, full)
	}
}
