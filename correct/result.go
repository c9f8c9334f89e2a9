package correct

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// Result is what [Run] found, and what it takes from the recording. Close it after use.
type Result struct {
	// Events is in the order of their onsets. It includes those with a Doubt, which were left alone.
	Events []Event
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

// Corrected returns the recording without its artifacts, and with an annotation
// for each event. Every sample outside those annotations has its old stored value.
func (r *Result) Corrected() recording.Source { return r.corrected }

// Artifact returns what was removed, as physical values, from each channel that was selected.
func (r *Result) Artifact() recording.Source {
	var channels []int
	for _, s := range r.Summaries {
		channels = append(channels, s.Channel)
	}
	channels = slices.Compact(channels)
	a := &artifact{r.corrected, recording.Select(r.corrected, channels).Info().Clone(), channels}
	for k := range a.info.Channels {
		a.info.Channels[k].Calibration = recording.Calibration{}
	}
	return a
}

// Close frees the temporary file that a long recording may need.
func (r *Result) Close() error { return r.corrected.removal.store.Close() }

func (r *run) finish(ctx context.Context, src recording.Source) (*Result, error) {
	c := &corrected{Source: src, info: r.info.Clone(), removal: r.removal.snapshot()}
	slices.SortStableFunc(r.summaries, func(a, b Summary) int { return cmp.Compare(a.Channel, b.Channel) })
	if err := r.tally(ctx, c); err != nil {
		return nil, err
	}
	result := &Result{corrected: c}
	var eeg []int
	for channel, l := range r.labels {
		if l.Type == recording.EEG {
			eeg = append(eeg, channel)
		}
	}
	allEEG := labelsOf(r.info.Channels, eeg)
	counts := map[Assignment]int{}
	for _, f := range r.withoutExplained() {
		e := r.describe(f)
		if f.doubt == "" {
			var err error
			if e.Amplitude, e.Unit, err = r.amplitude(c.removal, f); err != nil {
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

// withoutExplained returns the events, less the suspected pops that were the steep edge of a blink.
func (r *run) withoutExplained() []found {
	const reach = 200 * time.Millisecond
	peak := func(f found) time.Duration { return r.timeline(f.channels[0]).Time(f.peak) }
	var blinks []time.Duration
	for _, f := range r.events {
		if f.kind == Blink && f.doubt == "" {
			blinks = append(blinks, peak(f))
		}
	}
	slices.Sort(blinks)
	return slices.DeleteFunc(r.events, func(f found) bool {
		k, _ := slices.BinarySearch(blinks, peak(f)-reach)
		return f.kind == ElectrodePop && f.doubt != "" && k < len(blinks) && blinks[k] < peak(f)+reach
	})
}

// amplitude returns the most that is taken from one of an event's channels at its peak.
func (r *run) amplitude(removal *removal, f found) (amplitude float64, unit string, err error) {
	ranges, values, most := make([]recording.Range, len(f.channels)), make([]float64, len(f.channels)), -1.0
	for k, c := range f.channels {
		ranges[k] = recording.Range{Channel: c, Start: f.peak, Samples: values[k : k+1]}
	}
	err = removal.render(ranges)
	for k, c := range f.channels {
		if scale, _ := r.microvolts(c); scale*math.Abs(values[k]) > most {
			amplitude, unit, most = values[k], r.info.Channels[c].Unit, scale*math.Abs(values[k])
		}
	}
	return amplitude, unit, err
}

// heavyShare is the share of a channel's samples beyond which the user is told to look.
const heavyShare = 0.6

// tally counts exactly what is changed and saturated, and warns of both.
func (r *run) tally(ctx context.Context, c *corrected) error {
	var channels []int
	for _, s := range r.summaries {
		channels = append(channels, s.Channel)
	}
	channels = slices.Compact(channels)
	changed, saturated := map[int]int{}, map[int]int{}
	for _, group := range r.byRate(channels) {
		const samplesPerTask = 1 << 17
		blocks := r.blocks(group[0], max(4096, samplesPerTask/len(group)), 0, 0)
		type count struct{ channel, changed, saturated int }
		counts := make([][]count, len(blocks))
		err := r.parallel(ctx, len(blocks), 2*samplesPerTask, float64(len(group))/float64(len(channels)), func(_ context.Context, w *worker, task int) error {
			hull := recording.Span{Start: math.MaxInt}
			for _, p := range c.removal.near(blocks[task].core) {
				if part := p.span.Intersect(blocks[task].core); part.Len() > 0 {
					hull = recording.Span{Start: min(hull.Start, part.Start), End: max(hull.End, part.End)}
				}
			}
			if hull.Len() <= 0 {
				return nil
			}
			return c.read(w.ranges(group, hull), func(stored recording.Range, taken []float64) {
				n, clipped := subtract(r.info.Channels[stored.Channel].Calibration, stored.Samples, taken)
				counts[task] = append(counts[task], count{stored.Channel, n, clipped})
			})
		})
		if err != nil {
			return err
		}
		for _, n := range slices.Concat(counts...) {
			changed[n.channel] += n.changed
			saturated[n.channel] += n.saturated
		}
	}
	var heavy, clipped []int
	total := 0
	for _, channel := range channels {
		if float64(changed[channel]) > heavyShare*float64(r.info.Channels[channel].Samples) {
			heavy = append(heavy, channel)
		}
		if saturated[channel] > 0 {
			clipped, total = append(clipped, channel), total+saturated[channel]
		}
	}
	for k, s := range r.summaries {
		r.summaries[k].Changed, r.summaries[k].Saturated = changed[s.Channel], saturated[s.Channel]
	}
	r.warn("heavily_changed", heavy, fmt.Sprintf("over %.0f%% of the samples were changed, so look at the result before using it", 100*heavyShare))
	r.warn("saturated", clipped, fmt.Sprintf("%d corrected samples would have left the digital range, and are saturated at its limit", total))
	return nil
}

// ranges returns room for one span of some channels, in the worker's arena.
func (w *worker) ranges(channels []int, span recording.Span) []recording.Range {
	ranges := make([]recording.Range, len(channels))
	for k, c := range channels {
		ranges[k] = recording.Range{Channel: c, Start: span.Start, Samples: w.arena.Take(span.Len())}
	}
	return ranges
}
