package correct

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/paper"
	"github.com/eegmend/eegmend/recording"
)

// paperStage connects package paper to a recording.
type paperStage struct {
	header   *header
	src      recording.Source
	pool     *pool
	store    *store
	warnings *warningList

	// given, unless nil, holds the only events to remove.
	given []event
}

// remove fits the transients of some channels, one channel after another.
func (s paperStage) remove(ctx context.Context, assignments []Assignment) (outcome, error) {
	var all outcome
	var unsolved []int
	for _, a := range assignments {
		keeper := &paperKeeper{store: s.store, channels: []int{a.Channel}, gains: []float64{1}}
		in := s.input(a, 1/float64(len(assignments)))
		in.Keep = keeper.keep
		out, err := paper.Run(ctx, in)
		if err != nil {
			return outcome{}, err
		}

		all.patches = append(all.patches, keeper.patches()...)
		for _, e := range out.Events {
			all.events = append(all.events, eventOfPaper(e, keeper.channels))
		}
		for _, solve := range out.Solves {
			all.fits = append(all.fits, fit{channel: a.Channel, sigma: solve.Sigma, lambda: solve.Lambda})
		}
		if slices.ContainsFunc(out.Solves, func(solve paper.Solve) bool { return !solve.Optimal }) {
			unsolved = append(unsolved, a.Channel)
		}
	}

	s.warnings.add("not_converged", unsolved,
		"the solve stopped short of its optimality check, so the result is not the minimiser; "+
			"try a larger sigma or lambda, a higher cutoff or a quicker decay")
	return all, nil
}

// input describes a channel, which is the given share of the stage's work, to package paper.
func (s paperStage) input(a Assignment, share float64) paper.Input {
	channel := s.header.channel(a.Channel)
	step, _ := channel.Calibration.Scale()
	in := paper.Input{
		Reader:   paperReader{header: s.header, src: s.src, pool: s.pool, channel: a.Channel, share: share},
		Rate:     channel.Rate,
		Segments: s.header.timeline(a.Channel).Spans,
		Digital:  channel.Calibration.Digital(),
		Step:     step,
		Model:    a.model(channel.Rate, 1),
		Penalty:  a.Penalty,
		Sigma:    a.Sigma,
		Lambda:   a.Lambda,
	}

	if s.given != nil {
		in.Given = []recording.Span{}
	}
	for _, e := range s.given {
		if e.kind == Transient && slices.Contains(e.channels, a.Channel) {
			in.Given = append(in.Given, e.span)
		}
	}
	return in
}

func eventOfPaper(e paper.Event, channels []int) event {
	return event{kind: Transient, span: e.Span, peak: e.Peak, channels: channels}
}

// paperReader is the [paper.Reader] of one channel.
type paperReader struct {
	header  *header
	src     recording.Source
	pool    *pool
	channel int
	// share is the channel's part of the stage's work.
	share float64
}

// Read implements [paper.Reader].
func (p paperReader) Read(arena *dsp.Arena, span recording.Span) (paper.Stretch, error) {
	samples := recording.Range{Channel: p.channel, Start: span.Start, Samples: arena.Room(span.Len())}
	if err := recording.ReadPhysical(p.src, samples); err != nil {
		return paper.Stretch{}, err
	}
	live := liveSpans(samples, p.header.segmentOf(p.channel, span.Start), p.header.rate(p.channel))
	return paper.Stretch{Samples: samples.Samples, Live: live}, nil
}

// Each implements [paper.Reader].
func (p paperReader) Each(ctx context.Context, tasks, samples int, do paper.Task) error {
	return p.pool.each(ctx, tasks, samples, p.share, func(ctx context.Context, w *worker, task int) error {
		return do(ctx, paper.Workspace{Arena: &w.arena, Solver: &w.solver}, task)
	})
}

// paperKeeper turns the pieces of one channel into patches, as they arrive from several goroutines.
type paperKeeper struct {
	store *store
	// channels and gains are shared by all the patches.
	channels []int
	gains    []float64

	mutex sync.Mutex
	kept  []paperPiece
}

// paperPiece is a [paper.Piece] whose waveform has been stored.
type paperPiece struct {
	block, start int
	waveform     stored
}

func (k *paperKeeper) keep(piece paper.Piece) error {
	waveform, err := k.store.put(piece.Waveform)
	if err != nil {
		return err
	}

	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.kept = append(k.kept, paperPiece{block: piece.Block, start: piece.Start, waveform: waveform})
	return nil
}

// patches returns what has been kept, in an order that does not depend on timing.
func (k *paperKeeper) patches() []patch {
	slices.SortFunc(k.kept, func(a, b paperPiece) int {
		return cmp.Or(cmp.Compare(a.block, b.block), cmp.Compare(a.start, b.start))
	})
	patches := make([]patch, len(k.kept))
	for n, piece := range k.kept {
		patches[n] = fullRatePatch(piece.start, piece.waveform, k.channels, k.gains)
	}
	return patches
}
