package correct

import (
	"cmp"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// header is what is known of a recording without reading its samples. It never changes, so all stages share it.
type header struct {
	info recording.Info
	// labels holds what the label of each channel says about it.
	labels []montage.Label
	// timelines has one for each sampling rate.
	timelines map[float64]recording.Timeline
}

func newHeader(info recording.Info) *header {
	timelines := map[float64]recording.Timeline{}
	for c, channel := range info.Channels {
		if _, exists := timelines[channel.Rate]; !exists {
			timelines[channel.Rate] = info.Timeline(c)
		}
	}
	return &header{info: info, labels: montage.Describe(info.Channels), timelines: timelines}
}

func (h *header) channel(channel int) recording.Channel { return h.info.Channels[channel] }

func (h *header) rate(channel int) float64 { return h.info.Channels[channel].Rate }

func (h *header) timeline(channel int) recording.Timeline { return h.timelines[h.rate(channel)] }

// segmentOf returns the segment that holds one of a channel's samples.
func (h *header) segmentOf(channel, sample int) recording.Span {
	timeline := h.timeline(channel)
	return timeline.Spans[timeline.Segment(sample)]
}

// eeg returns the channels whose type is EEG.
func (h *header) eeg() []int {
	return filter(h.info.All(), func(c int) bool { return h.labels[c].Type == recording.EEG })
}

// inMicrovolts returns an assignment's parameters with Sigma and Lambda in microvolts, if its unit is known.
func (h *header) inMicrovolts(a Assignment) Parameters {
	scale := microvoltsPerUnit(h.channel(a.Channel))
	a.Sigma *= scale
	a.Lambda *= scale
	return a.Parameters
}

// hasVoltageUnit reports whether a channel's unit is known, and is a voltage.
func hasVoltageUnit(channel recording.Channel) bool {
	_, known := channel.Volts()
	return known
}

// microvoltsPerUnit returns the factor that takes a channel to microvolts, or 1 if its unit is not known.
func microvoltsPerUnit(channel recording.Channel) float64 {
	const microvolt = 1e-6
	volts, _ := channel.Volts()
	return cmp.Or(volts/microvolt, 1)
}

func labelsOf(channels []recording.Channel, indices []int) []string {
	labels := make([]string, len(indices))
	for k, c := range indices {
		labels[k] = channels[c].Label
	}
	return labels
}
