package ocular

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/etea"
)

// Input is a recording, and what is to be done with it.
type Input struct {
	// Segments are the stretches without a gap, in order.
	Segments []Interval
	// Signal is what is corrected. Search is where events are looked for: the
	// same signal, or the one from which a montage derived it.
	Signal, Search Evidence
	// Rate is that of the recording, in hertz. The blocks may have a lower one.
	Rate float64
	// Microvolts is false if the unit is unknown. Only relative thresholds then apply.
	Microvolts bool

	// Sensitivity divides the thresholds on size. It must be above 0.
	Sensitivity float64
	// Polarity is the sign of a blink at the forehead, or 0 to learn it.
	Polarity float64
	// Spare lists waves that another stage has left alone as the brain's.
	Spare []Event
	// Given, unless nil, replaces the search. A Peak that is NaN is found.
	Given []Event

	// Groups lists the channels to correct.
	Groups []Group
	// Survey lists the channels in which the size of the blinks is to be measured.
	Survey []int
	// Nearest, unless 0, limits the correction to that many of the surveyed
	// channels: those in which the blinks are largest.
	Nearest int

	// Keep takes each part of the artifact as it is fitted. Calls may overlap.
	Keep func(Piece) error
}

// Evidence is the channels from which the eyes' activity is judged.
type Evidence struct {
	Reader Reader
	Leads  []Lead
}

// Reader gives the stage its samples.
type Reader interface {
	// Visit reads some channels over each window and calls visit, for several
	// windows at once. The calls together make up the given share of the stage's work.
	Visit(
		ctx context.Context, channels []int, windows []Window, share float64,
		visit func(window int, b *Block) error,
	) error
}

// Group is channels that have the same settings and lose the same events.
type Group struct {
	Channels []int
	// Skip holds the indices of the given events that are not to be removed from these channels.
	Skip []int
	// Model is at the rate of the blocks. Unless FixedCutoff is set, its cutoff is raised where the signal drifts.
	Model       etea.Model
	FixedCutoff bool
	Penalty     etea.Penalty
	// Sigma and Lambda are estimated if they are 0.
	Sigma, Lambda float64
}

// Piece is the artifact of one group in one window, or in one trial: the sum of its components, within its spans.
type Piece struct {
	// Group and Window number the pieces in an order that does not depend on timing.
	// Those of the trials of one window come in order.
	Group, Window int
	Channels      []int
	Spans         []Interval
	// Onset is the time of the waveforms' first sample.
	Onset float64
	// Components are valid until Keep returns.
	Components []Component
	// Cutoff is in hertz. Sigma and Lambda are those of the strongest source.
	Cutoff, Sigma, Lambda float64
}

// Component is a waveform at the rate of the blocks, and its gain in each channel of a piece.
type Component struct {
	Waveform, Gains []float64
}

// Output is what the stage found.
type Output struct {
	// Events are the given ones, in their order, or else those that were
	// found. One that has a Doubt overlaps none that was corrected.
	Events []Event
	// Failures lists the fits that left most of their event. The caller must not apply those.
	Failures []Failure
	// Polarity is the sign that blinks were taken to have.
	Polarity float64
	// Sizes holds the height of the typical blink in each surveyed channel, or is nil if there are no blinks.
	Sizes []float64
	// Nearest holds the channels that [Input.Nearest] chose.
	Nearest []int
	// Flat and Noisy list the channels of the Signal that could not serve as evidence, at least in places.
	Flat, Noisy []int
	// Blind means that no electrode lies near enough to the eyes to show them.
	Blind bool
}

// Failure names a fit by the indices of its event and its group.
type Failure struct {
	Event, Group int
}

// Event is a blink or an eye movement.
type Event struct {
	Interval
	// Movement is true for an eye movement, and false for a blink.
	Movement bool
	// Peak is when a blink is largest, or a movement steepest.
	Peak float64
	// Score is the event's size as a multiple of the threshold for accepting it.
	Score float64
	// Doubt says why the event is not corrected.
	Doubt Doubt

	// essential is the part that is corrected even if a brain wave falls within it.
	essential Interval
}

// roundTo moves an event's times to the nearest samples, and its peak to one that it covers. That is all
// that a table can hold of it, so the event is fitted to the same bits when it is given back.
func (e *Event) roundTo(rate float64) {
	start, end := math.Round(e.Start*rate), math.Round(e.End*rate)
	// A peak at the very start of a segment could not be told from none.
	peak := max(start, min(max(math.Round(e.Peak*rate), start+1), end-1))
	e.Start, e.End, e.Peak = start/rate, end/rate, peak/rate
}

// searchShare is how much of the stage's time goes to finding events.
const searchShare = 0.4

// Run finds the eyes' artifacts, fits them, and hands the fits to [Input.Keep].
func Run(ctx context.Context, in Input) (Output, error) {
	find := detect
	if in.Given != nil {
		find = locateGiven
	}
	out, err := find(ctx, in)
	if err != nil {
		return Output{}, err
	}

	for k := range out.Events {
		out.Events[k].roundTo(in.Rate)
	}
	// Given events come in this order, which shows in the last bit of their fit.
	slices.SortStableFunc(out.Events, func(a, b Event) int { return cmp.Compare(a.Start, b.Start) })

	found, err := searchBesideGiven(ctx, in)
	if err != nil {
		return Output{}, err
	}

	out.Sizes, err = measureBlinks(ctx, in, out.Events)
	if err != nil {
		return Output{}, err
	}
	if in.Nearest > 0 {
		out.Nearest = nearestChannels(in, out.Sizes)
		in.Groups = restrictGroups(in.Groups, out.Nearest)
	}

	for group := range in.Groups {
		if err := fitGroup(ctx, in, group, found, &out); err != nil {
			return Output{}, err
		}
	}
	return out, nil
}
