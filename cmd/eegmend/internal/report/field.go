package report

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// head says where the channels lie on the scalp.
type head struct {
	Sites []site `json:"sites"`
	// Unit is that of every site's values.
	Unit string `json:"unit"`
	// Bipolar means that the channels have no common reference. A difference belongs to no one place,
	// and separate chains share no zero, so such values are drawn between their electrodes and not as a map.
	Bipolar bool `json:"bipolar"`
	// Note says what is left off the head, or why there is none.
	Note string `json:"note"`
}

// site is a channel whose place is known.
type site struct {
	Label string           `json:"label"`
	At    montage.Position `json:"at"`
	// Reference is nil unless it is an electrode on the scalp.
	Reference *montage.Position `json:"reference"`

	channel int
}

// locateChannels places the EEG channels on a head.
func (r *reader) locateChannels() head {
	const longestList = 80
	h := head{Sites: []site{}}
	var leftOff []string
	references := map[montage.Position]bool{}
	for c, label := range r.labels {
		at, isPlaced := label.Position()
		if !isPlaced && !label.Type.Brain() {
			continue
		}
		unit, _ := r.unit(c)
		sharesUnit := len(h.Sites) == 0 || unit == h.Unit
		isUsable := isPlaced && sharesUnit && !r.info.Channels[c].Bad
		if !isUsable || len(h.Sites) == mostChannels {
			leftOff = append(leftOff, r.info.Channels[c].Label)
			continue
		}

		s := site{Label: shorten(r.info.Channels[c].Label, longestLabel), At: at, channel: c}
		if reference, known := label.ReferencePosition(); known {
			s.Reference = &reference
			if !slices.Contains(ears, label.Reference) {
				references[reference] = true
			}
		}
		h.Unit = unit
		h.Sites = append(h.Sites, s)
	}

	h.Bipolar = len(references) > 1
	switch {
	case len(h.Sites) == 0:
		h.Note = "The places of the electrodes are unknown, so no field can be shown. " +
			"It takes labels of the 10-20 system, such as Fp1."
	case len(leftOff) > 0:
		h.Note = "Left off, being bad, in another unit or of unknown place: " + listed(leftOff, longestList) + "."
	}
	return h
}

// ears holds the electrodes that serve as one common reference, though each side may have its own.
var ears = []string{"A1", "A2", "M1", "M2"}

// The times at which an event is measured, from its peak.
const (
	baselineFrom = -500 * time.Millisecond
	baselineTo   = -250 * time.Millisecond
	peakReach    = 20 * time.Millisecond
	// An eye movement's peak is its steepest point, and the gaze has settled a little later.
	settledFrom = 100 * time.Millisecond
	settledTo   = 250 * time.Millisecond
)

// field returns how far an event takes each site of the head from its baseline, in the original signal.
// A value is NaN where the samples are missing.
func (r *reader) field(e correct.Event) ([]float64, error) {
	from, to := -peakReach, peakReach
	if e.Kind == correct.EyeMovement {
		from, to = settledFrom, settledTo
	}
	field, err := r.levels(e.Peak, from, to)
	if err != nil {
		return nil, err
	}
	baseline, err := r.levels(e.Peak, baselineFrom, baselineTo)
	if err != nil {
		return nil, err
	}
	for k := range field {
		field[k] -= baseline[k]
	}
	return field, nil
}

// levels returns the median of each site's original signal between two times, which count from a peak.
func (r *reader) levels(peak, from, to time.Duration) ([]float64, error) {
	channels := make([]int, len(r.head.Sites))
	for k, s := range r.head.Sites {
		channels[k] = s.channel
	}
	ranges, err := r.readStretch(r.original, channels, stretch{from: peak + from, peak: peak, to: peak + to})
	if err != nil {
		return nil, err
	}
	return mapped(ranges, func(r recording.Range) float64 { return median(r.Samples) }), nil
}

// blinkField returns the median field of the corrected blinks, or nil if there are none.
func (r *reader) blinkField(ctx context.Context) ([]*float32, error) {
	var blinks []correct.Event
	for _, e := range r.result.Events {
		if isCorrectedBlink(e) {
			blinks = append(blinks, e)
		}
	}
	if blinks == nil {
		return nil, nil
	}

	bySite := make([][]float64, len(r.head.Sites))
	stride := int(math.Ceil(float64(len(blinks)) / mostAveraged))
	for k := 0; k < len(blinks); k += stride {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		field, err := r.field(blinks[k])
		if err != nil {
			return nil, err
		}
		for s, value := range field {
			bySite[s] = append(bySite[s], value)
		}
	}
	return forJSON(mapped(bySite, median)), nil
}

func mapped[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for k, item := range items {
		converted[k] = convert(item)
	}
	return converted
}
