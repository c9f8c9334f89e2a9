package correct

import (
	"context"

	"github.com/eegmend/eegmend/recording"
)

// stage finds and fits the artifacts of one preset.
type stage interface {
	// remove works on channels of one rate. It changes no sample itself, and returns what is to be taken away.
	remove(ctx context.Context, assignments []Assignment) (outcome, error)
}

// outcome is what a stage has to add to a run. The order of its events and patches does not depend on timing.
type outcome struct {
	events  []event
	patches []patch
	// spared holds the stretches that must stay as they are, even where a patch covers them.
	spared []channelSpan
	fits   []fit
	// dropped lists the assigned channels that the stage chose not to correct.
	dropped []int
	// decayed lists the bursts of Options.At, by their indices, at which a decay was removed.
	// deadAtPulse lists the channels that were left alone at some burst, since they hold no signal there.
	decayed, deadAtPulse []int
}

// channelSpan is some samples of one channel.
type channelSpan struct {
	channel int
	span    recording.Span
}

// fit holds the values with which one part of a channel was fitted, in the units of [Parameters].
// A stage leaves at 0 those that it never chooses for itself.
type fit struct {
	channel                  int
	r, cutoff, sigma, lambda float64
}
