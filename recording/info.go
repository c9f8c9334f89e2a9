package recording

import (
	"slices"
	"time"
)

// Info is everything about a recording but its samples.
type Info struct {
	// Format names what the recording was read from, such as "EDF+C".
	Format string
	// Start is the clock time of the first sample, or zero if unknown. EDF has
	// no time zones, so the clock's reading is held as UTC.
	Start    time.Time
	Channels []Channel
	// Segments are the stretches without gaps, in order. A continuous
	// recording has one.
	Segments    []Segment
	Annotations []Annotation
	// PatientID and RecordingID are EDF's two identification fields.
	PatientID, RecordingID string
	// RecordDuration is the length of an EDF record, or zero if there never was one.
	RecordDuration time.Duration
	// History lists what eegmend has done to the recording, oldest first.
	History []Step
	// Warnings lists the liberties that were taken in reading it.
	Warnings []Warning
}

// Segment is a stretch of time in which every channel was sampled without a gap.
type Segment struct {
	Onset, Duration time.Duration
}

// End returns the time just after the segment's last sample.
func (s Segment) End() time.Duration { return s.Onset + s.Duration }

// Annotation is a note on a moment or a stretch of time.
type Annotation struct {
	Onset, Duration time.Duration
	Text            string
	// Channels holds the labels it is tied to; none means all.
	Channels []string
}

// Step records one operation and what is needed to repeat it.
type Step struct {
	// Version is that of eegmend.
	Version string `json:"version"`
	// Command names the operation, and Settings says how it was set up.
	Command  string `json:"command"`
	Settings string `json:"settings"`
}

// Warning is something that a user should know, although the work went on.
type Warning struct {
	// Code names the kind of warning and is stable between releases.
	Code    string `json:"code"`
	Message string `json:"message"`
	// Field, Value and Channels say what the warning is about, where that applies.
	Field    string   `json:"field,omitempty"`
	Value    string   `json:"value,omitempty"`
	Channels []string `json:"channels,omitempty"`
}

// Clone returns a copy whose lists can be changed without changing the original's.
// The lists of labels inside annotations and warnings are still shared.
func (i Info) Clone() Info {
	i.Channels = slices.Clone(i.Channels)
	i.Segments = slices.Clone(i.Segments)
	i.Annotations = slices.Clone(i.Annotations)
	i.History = slices.Clone(i.History)
	i.Warnings = slices.Clone(i.Warnings)
	return i
}

// All returns the index of every channel.
func (i Info) All() []int {
	all := make([]int, len(i.Channels))
	for c := range all {
		all[c] = c
	}
	return all
}

// Labels returns each channel's label.
func (i Info) Labels() []string {
	labels := make([]string, len(i.Channels))
	for c := range i.Channels {
		labels[c] = i.Channels[c].Label
	}
	return labels
}

// fastestChannel returns the first channel with the highest rate. There must be a channel.
func (i Info) fastestChannel() int {
	fastest := 0
	for c, channel := range i.Channels {
		if channel.Rate > i.Channels[fastest].Rate {
			fastest = c
		}
	}
	return fastest
}

// Duration returns the time from the first sample to the end, gaps included.
func (i Info) Duration() time.Duration {
	if len(i.Segments) == 0 {
		return 0
	}
	return i.Segments[len(i.Segments)-1].End()
}
