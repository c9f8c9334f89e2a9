// Package paper applies the optimisation of Ding and Selesnick to a channel, with no detection and no restraint.
//
// The signal y is split into a trend, transients x and noise by minimising
//
//	|H(y - x)|² + λ Σ φ([Rx]ₙ)
//
// and all of x is removed. A channel may be too long to be solved at once, so:
//
//  1. It is cut into blocks that overlap (block.go).
//  2. Each block is solved (solve.go), with a lambda that follows from its background unless one is given (sigma.go).
//  3. Neighbouring blocks are cross-faded, and each stretch in which x shows becomes an event (event.go).
//
// [Run] is the one entry point, and thresholds.go has every threshold.
// Positions are in samples, and signals are in the channel's own unit.
package paper

import (
	"context"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// Input is one channel, and what is to be done with it.
type Input struct {
	Reader Reader
	// Rate is in hertz.
	Rate float64
	// Segments are the stretches without a gap, in order. Any of them may be empty.
	Segments []recording.Span
	// Digital means that the channel is stored as whole numbers. Step is then what one of them is worth.
	Digital bool
	Step    float64

	Model   etea.Model
	Penalty etea.Penalty
	// Sigma is the size of the background, and is estimated if it is 0. Lambda follows from it if it is 0.
	Sigma, Lambda float64

	// Given, unless nil, holds the only spans from which anything is removed.
	Given []recording.Span

	// Keep takes each part of the artifact. Calls may overlap, but those for one block come in order.
	Keep func(Piece) error
}

// Reader gives the stage its samples, and its share of the processor.
type Reader interface {
	// Read returns the channel over a span that lies within a segment.
	Read(arena *dsp.Arena, span recording.Span) (Stretch, error)
	// Each calls do for every task, several at once. A task holds about the given number of samples.
	Each(ctx context.Context, tasks, samples int, do Task) error
}

// Task does one of some numbered pieces of work.
type Task func(ctx context.Context, w Workspace, task int) error

// Workspace is the memory of one task.
type Workspace struct {
	Arena  *dsp.Arena
	Solver *etea.Solver
}

// Stretch is a part of the channel.
type Stretch struct {
	Samples []float64
	// Live lists the spans of the channel within it that are neither flat nor NaN.
	Live []recording.Span
}

// Piece is a waveform that is to be taken from the channel. Pieces of neighbouring blocks may overlap, and add up.
type Piece struct {
	// Block numbers the pieces in an order that does not depend on timing.
	Block int
	// Waveform begins at the sample Start. It is valid only during the call of Keep.
	Start    int
	Waveform []float64
}

// Output is what the stage removed, and how.
type Output struct {
	// Events are in order, and cover every piece.
	Events []Event
	// Solves has an entry for each live span of each block that was solved.
	Solves []Solve
}

// Event is a stretch from which a transient was removed.
type Event struct {
	Span recording.Span
	// Peak is the sample from which most was removed.
	Peak int

	// size is how much that was.
	size float64
}

// Solve describes one run of the optimisation.
type Solve struct {
	Sigma, Lambda float64
	// Optimal is false if it stopped so far short of the minimiser that the result may differ.
	Optimal bool
}

// Run hands the channel's transients to [Input.Keep], and returns the events.
func Run(ctx context.Context, in Input) (Output, error) {
	// A task holds its samples and the solver's vectors, which are as long.
	const vectorsPerTask = 8

	blocks := cutBlocks(in.Segments, in.Model)
	if len(blocks) == 0 {
		return Output{}, nil
	}
	outputs := make([]Output, len(blocks))
	solve := func(ctx context.Context, w Workspace, task int) (err error) {
		outputs[task], err = solveBlock(ctx, &in, w, blocks[task])
		return err
	}
	if err := in.Reader.Each(ctx, len(blocks), vectorsPerTask*blocks[0].span.Len(), solve); err != nil {
		return Output{}, err
	}

	var all Output
	for _, out := range outputs {
		all.Events = append(all.Events, out.Events...)
		all.Solves = append(all.Solves, out.Solves...)
	}
	all.Events = joinEvents(all.Events, in.eventsApart(), in.Segments)
	return all, nil
}
