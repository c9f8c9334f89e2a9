package resample

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/eegmend/eegmend/recording"
)

// This file lowers the rate of a trigger channel. Taking every few samples would lose each code that
// is briefer than that, so the changes of code are listed instead, and each gets a new sample of its own.

const (
	// mostDelay is how many new samples a change may be put off, where those before it need the room.
	mostDelay = 2
	// mostChanges bounds the list. A channel with more is an analogue signal, and takes the nearest sample.
	mostChanges = 1 << 20
)

var errAnalogue = errors.New("too many changes")

// change is the new sample from which a trigger channel holds a stored value.
type change struct {
	sample int
	value  float64
}

// trigger is a trigger channel at its new rate.
type trigger struct {
	// changes is in order, and has one at the start of each segment.
	changes []change
	// lost counts the changes that came too closely to get a sample.
	lost int
}

// listChanges reads a trigger channel, and places its changes at the new rate.
func (r *resampled) listChanges(ctx context.Context, channel int) (*trigger, error) {
	step := r.base.Info().Channels[channel].Rate / r.info.Channels[channel].Rate
	oldSpans, newSpans := r.oldTimelines[channel].Spans, r.newTimelines[channel].Spans
	t := &trigger{}
	segment := 0
	var held float64
	err := recording.Scan(ctx, r.base, []int{channel}, func(block []recording.Range) error {
		for _, part := range block {
			for k, value := range part.Samples {
				old := part.Start + k
				for old >= oldSpans[segment].End {
					segment++
				}
				intoSegment := old - oldSpans[segment].Start
				if intoSegment > 0 && math.Float64bits(value) == math.Float64bits(held) { // bits, so NaN equals NaN
					continue
				}
				held = value
				due := newSpans[segment].Start + int(math.Round(float64(intoSegment)/step))
				t.add(change{sample: due, value: value}, newSpans[segment])
			}
		}
		if len(t.changes)+t.lost > mostChanges {
			return errAnalogue
		}
		return nil
	})
	return t, err
}

// add places a change at its own sample, or at the next free one of its segment.
func (t *trigger) add(c change, segment recording.Span) {
	due := min(c.sample, segment.End-1)
	c.sample = due
	if len(t.changes) == 0 {
		t.changes = append(t.changes, c)
		return
	}

	last := &t.changes[len(t.changes)-1]
	c.sample = max(due, last.sample+1)
	switch {
	case c.sample < segment.End && c.sample-due <= mostDelay:
		t.changes = append(t.changes, c)
	case c.sample == segment.End && c.value == 0:
		// A code lasts to the end of the segment, and loses nothing by that.
	default:
		// There is no room. The later value wins, since it is the one that goes on.
		last.value = c.value
		t.lost++
	}
}

func (t *trigger) read(out recording.Range) {
	next := sort.Search(len(t.changes), func(k int) bool { return t.changes[k].sample > out.Start })
	for n := range out.Samples {
		if next < len(t.changes) && t.changes[next].sample == out.Start+n {
			next++
		}
		out.Samples[n] = t.changes[next-1].value
	}
}

// keepTriggers lists the changes of each trigger channel whose rate is lowered, and warns of any that are lost.
func (r *resampled) keepTriggers(ctx context.Context) error {
	r.triggers = map[int]*trigger{}
	for c, old := range r.base.Info().Channels {
		if old.Type != recording.Trigger || old.Rate <= r.info.Channels[c].Rate || hasEmptySpan(r.oldTimelines[c]) {
			continue
		}
		t, err := r.listChanges(ctx, c)
		switch {
		case errors.Is(err, errAnalogue):
			r.warnOfLostCodes(old.Label, "it changes too often to hold codes, so it takes the nearest sample")
		case err != nil:
			return err
		case t.lost > 0:
			r.warnOfLostCodes(old.Label, fmt.Sprintf("%d changes of code come too closely for the new rate", t.lost))
			r.triggers[c] = t
		default:
			r.triggers[c] = t
		}
	}
	return nil
}

func hasEmptySpan(t recording.Timeline) bool {
	for _, span := range t.Spans {
		if span.Len() == 0 {
			return true
		}
	}
	return false
}

func (r *resampled) warnOfLostCodes(label, reason string) {
	r.info.Warnings = append(r.info.Warnings, recording.Warning{
		Code:     "triggers_lost",
		Channels: []string{label},
		Message:  label + ": " + reason + "; take the events from the original, or choose a higher rate",
	})
}
