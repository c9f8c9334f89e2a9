package pop

import (
	"context"
	"math"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// Input is the channels of one rate, and what is to be done with them.
type Input struct {
	Reader Reader
	Rate   float64
	// Segments are the stretches without a gap, in order.
	Segments []recording.Span
	// Leads are in the order of their channels.
	Leads []Lead
	// Microvolts is false if the unit is unknown. Only relative thresholds then apply.
	Microvolts bool
	// Sensitivity divides the thresholds on size. It must be above 0.
	Sensitivity float64

	// Given, unless nil, replaces the search. It is in the order of the starts.
	Given []Given
	// Pulses, unless nil, replaces the search too: a decay is fitted at each, on every
	// channel. A span runs from the first to the last pulse of a burst. They are in order.
	Pulses []recording.Span

	// Keep takes each part of the artifact. Calls may overlap, and come in any order.
	Keep func(Piece) error
}

// Lead is a channel, as the difference of two electrodes.
type Lead struct {
	Channel     int
	Plus, Minus Electrode
	// Witness means that a discharge would show here: this is a good channel of brain signal.
	Witness bool
	// Settings is nil if the channel is not to be corrected.
	Settings *Settings
}

// Settings says how a channel's pops are fitted. Model.R, Sigma and Lambda are estimated if they are 0.
type Settings struct {
	Model         etea.Model
	Penalty       etea.Penalty
	Sigma, Lambda float64
}

// Given is a pop that a person has marked.
type Given struct {
	// Span limits what is removed. Peak is negative if it is not known.
	Span     recording.Span
	Peak     int
	Channels []int
}

// Reader gives the stage its samples, and its share of the processor.
type Reader interface {
	// Read returns some channels over a span that lies within a segment.
	Read(arena *dsp.Arena, channels []int, span recording.Span) ([]Stretch, error)
	// Each calls do for every task, several at once. A task holds about the given
	// number of samples, and the tasks together are the given share of the stage's work.
	Each(
		ctx context.Context, tasks, samples int, share float64,
		do func(ctx context.Context, w Workspace, task int) error,
	) error
}

// Workspace is the memory of one task.
type Workspace struct {
	Arena  *dsp.Arena
	Solver *etea.Solver
}

// Stretch is a part of one channel.
type Stretch struct {
	recording.Range
	// Live lists the spans that are neither flat nor NaN.
	Live []recording.Span
}

// liveAround returns the live span that holds the samples on both sides of an edge, or an empty one.
func (s Stretch) liveAround(edge int) recording.Span {
	for _, live := range s.Live {
		if live.Start < edge && edge < live.End {
			return live
		}
	}
	return recording.Span{}
}

// within returns the samples of a span that lies inside the stretch.
func (s Stretch) within(span recording.Span) []float64 {
	return s.Samples[span.Start-s.Start:][:span.Len()]
}

// Piece is a waveform that is to be taken from some channels.
type Piece struct {
	// Waveform begins at the sample Start. It is valid only during the call of Keep.
	Start    int
	Waveform []float64
	Channels []int
	Gains    []float64
	// Used holds the settings with which it was fitted.
	Used Settings
}

// Output is what the stage found.
type Output struct {
	Events []Event
	// Decayed lists the indices of the Input.Pulses at which a decay was removed from any channel.
	Decayed []int
	// Dead lists the channels that were left alone at some pulse because they are flat or NaN there.
	Dead []int
}

// Event is a pop, on all the channels that show it.
type Event struct {
	Span     recording.Span
	Peak     int
	Channels []int
	// Score is its size as a multiple of the threshold for accepting it, or 0 if it was not searched for.
	Score float64
	// Doubt is empty if it was corrected.
	Doubt Doubt
	// LikeStimulation marks a sudden decay that was left only because several electrodes show it.
	LikeStimulation bool
	// Clipped means that it held the amplifier at its limit, so that the signal beneath is lost.
	Clipped bool
}

// Doubt says why an event is left alone.
type Doubt string

// The doubts.
const (
	doubtField    Doubt = "shows on other electrodes too"
	doubtRhythmic Doubt = "part of a rhythm"
	doubtFamily   Doubt = "like other waves that are no pops"
	doubtWeak     Doubt = "too small to be sure"
	doubtSpike    Doubt = "rises and falls like a spike"
	doubtStep     Doubt = "does not decay"
	doubtShape    Doubt = "not an exponential decay"
	doubtFailed   Doubt = "the fit failed"
)

// Run hands the pops' waveforms to in.Keep, and returns the events.
func Run(ctx context.Context, in Input) (out Output, err error) {
	s := newStage(in)
	switch {
	case len(s.corrected()) == 0:
		return Output{}, nil
	case in.Pulses != nil:
		return s.removePulses(ctx)
	case in.Given != nil:
		out.Events, err = s.removeGiven(ctx)
	default:
		out.Events, err = s.removeFound(ctx)
	}
	return out, err
}

// removeFound searches for jumps, and removes those that are pops.
func (s *stage) removeFound(ctx context.Context) ([]Event, error) {
	jumps, err := s.search(ctx)
	if err != nil {
		return nil, err
	}
	candidates := s.candidatesOf(jumps)
	if err := s.examine(ctx, candidates); err != nil {
		return nil, err
	}
	s.judgeFamilies(candidates, jumps)
	return s.deliver(candidates)
}

// stage is the state of one call of Run.
type stage struct {
	in     Input
	rate   sampling
	wiring wiring
}

func newStage(in Input) *stage {
	return &stage{in: in, rate: sampling(in.Rate), wiring: wiring{leads: in.Leads}}
}

func (s *stage) samples(seconds float64) int { return s.rate.samples(seconds) }

// segmentOf returns the segment that holds a sample.
func (s *stage) segmentOf(sample int) recording.Span {
	return s.in.Segments[recording.Timeline{Spans: s.in.Segments}.Segment(sample)]
}

// around returns the samples from some seconds before one to some seconds after it, within its segment.
func (s *stage) around(sample int, before, after float64) recording.Span {
	span := recording.Span{Start: sample - s.samples(before), End: sample + s.samples(after)}
	return span.Intersect(s.segmentOf(sample))
}

// corrected returns the indices of the leads that are to be corrected.
func (s *stage) corrected() (leads []int) {
	for k, lead := range s.in.Leads {
		if lead.Settings != nil {
			leads = append(leads, k)
		}
	}
	return leads
}

func (s *stage) channelsOf(leads []int) []int {
	channels := make([]int, len(leads))
	for k, lead := range leads {
		channels[k] = s.in.Leads[lead].Channel
	}
	return channels
}

// sampling is a sampling rate in hertz. It converts between seconds and samples.
type sampling float64

// samples converts a duration, to at least one sample.
func (rate sampling) samples(seconds float64) int {
	return max(1, int(math.Round(seconds*float64(rate))))
}

func (rate sampling) seconds(samples float64) float64 { return samples / float64(rate) }
