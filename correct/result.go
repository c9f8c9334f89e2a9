package correct

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// Result is what [Run] found, and what it takes from the recording. Close it after use.
type Result struct {
	// Events is in the order of their onsets. It includes those with a Doubt, which were left alone.
	Events []Event
	// Assignments is what [Resolve] returns, with the frontal channels found in the signal where the labels name none.
	Assignments []Assignment
	// Summaries is in the order of the channels.
	Summaries []Summary
	Warnings  []recording.Warning

	corrected *corrected
}

// Summary is what one preset did to one channel. Its Parameters are those that
// were used: medians where they varied, and 0 where nothing was fitted. R is at the channel's rate.
type Summary struct {
	Assignment
	// Events counts those that were corrected.
	Events int
	// Changed and Saturated count the channel's samples, for all presets together.
	Changed, Saturated int
}

// summarisedChannels returns each channel of some summaries, which are in order, once.
func summarisedChannels(summaries []Summary) (channels []int) {
	for _, s := range summaries {
		channels = append(channels, s.Channel)
	}
	return slices.Compact(channels)
}

// Corrected returns the recording without its artifacts, and with an annotation
// for each event. Every sample outside those annotations has its old stored value.
func (r *Result) Corrected() recording.Source { return r.corrected }

// Artifact returns what was removed, as physical values, from each channel that was selected.
func (r *Result) Artifact() recording.Source {
	channels := summarisedChannels(r.Summaries)
	a := &artifact{r.corrected, recording.Select(r.corrected, channels).Info().Clone(), channels}
	for k := range a.info.Channels {
		a.info.Channels[k].Calibration = recording.Calibration{}
	}
	return a
}

// Close frees the temporary file that a long recording may need.
func (r *Result) Close() error { return r.corrected.removal.store.Close() }

func (r *run) finish(ctx context.Context, src recording.Source) (*Result, error) {
	c := &corrected{Source: src, info: r.info.Clone(), removal: r.removal}
	slices.SortStableFunc(r.summaries, func(a, b Summary) int { return cmp.Compare(a.Channel, b.Channel) })
	if err := r.tally(ctx, c); err != nil {
		return nil, err
	}
	r.workers = nil
	result := &Result{Assignments: r.assignments, corrected: c}
	var eeg []int
	for channel, l := range r.labels {
		if l.Type == recording.EEG {
			eeg = append(eeg, channel)
		}
	}
	allEEG := labelsOf(r.info.Channels, eeg)
	counts := map[Assignment]int{}
	for _, f := range r.reconciled() {
		e := r.describe(f)
		// Most events have the channels of the one before, and a day has tens of thousands.
		if last := len(result.Events) - 1; last >= 0 && slices.Equal(e.Channels, result.Events[last].Channels) {
			e.Channels = result.Events[last].Channels
		}
		if f.doubt == "" {
			var err error
			if e.Amplitude, e.Unit, err = r.amplitude(f); err != nil {
				return nil, err
			}
			for _, channel := range f.channels {
				counts[Assignment{Channel: channel, Preset: f.kind.preset()}]++
			}
		}
		result.Events = append(result.Events, e)
	}
	slices.SortStableFunc(result.Events, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
	for _, e := range result.Events {
		a := recording.Annotation{Onset: e.Onset, Duration: e.Duration, Text: e.Label(), Channels: e.Channels}
		if slices.Equal(e.Channels, allEEG) {
			a.Channels = nil
		}
		c.info.Annotations = append(c.info.Annotations, a)
	}
	for k, s := range r.summaries {
		r.summaries[k].Events = counts[Assignment{Channel: s.Channel, Preset: s.Preset}]
	}
	result.Summaries, result.Warnings = r.summaries, r.warnings
	return result, nil
}

// amplitude returns the most that is taken from one of an event's channels at its peak.
func (r *run) amplitude(f found) (amplitude float64, unit string, err error) {
	ranges, values, most := make([]recording.Range, len(f.channels)), make([]float64, len(f.channels)), -1.0
	for k, c := range f.channels {
		ranges[k] = recording.Range{Channel: c, Start: f.peak, Samples: values[k : k+1]}
	}
	err = r.removal.render(ranges)
	for k, c := range f.channels {
		if scale, _ := r.microvolts(c); scale*math.Abs(values[k]) > most {
			amplitude, unit, most = values[k], r.info.Channels[c].Unit, scale*math.Abs(values[k])
		}
	}
	return amplitude, unit, err
}
