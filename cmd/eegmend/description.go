package main

import (
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// description is what info says about a recording. Programs rely on the names of its JSON fields,
// and on its lists never being null.
type description struct {
	Format string `json:"format"`
	// Start is nil if the file does not say.
	Start       *string             `json:"start"`
	Duration    float64             `json:"duration_s"`
	PatientID   string              `json:"patient_id"`
	RecordingID string              `json:"recording_id"`
	Channels    []channelEntry      `json:"channels"`
	Annotations []annotationEntry   `json:"annotations"`
	Segments    []timeEntry         `json:"segments"`
	History     []recording.Step    `json:"history"`
	Warnings    []recording.Warning `json:"warnings"`
}

// channelEntry describes one channel. Its statistics are left out unless they were asked for.
type channelEntry struct {
	Label     string         `json:"label"`
	Type      recording.Type `json:"type"`
	Electrode string         `json:"electrode"`
	Reference string         `json:"reference"`
	Unit      string         `json:"unit"`
	Rate      float64        `json:"rate_hz"`
	Samples   int            `json:"samples"`
	Bad       bool           `json:"bad"`
	*statsEntry
}

// statsEntry has nulls for a channel without a finite sample.
type statsEntry struct {
	Mean *float64 `json:"mean"`
	Min  *float64 `json:"min"`
	Max  *float64 `json:"max"`
}

// timeEntry is a stretch of time, in seconds from the first sample.
type timeEntry struct {
	Onset    float64 `json:"onset_s"`
	Duration float64 `json:"duration_s"`
}

// annotationEntry describes one annotation.
type annotationEntry struct {
	timeEntry
	Text     string   `json:"text"`
	Channels []string `json:"channels"`
}

// describe returns the description of a recording. Stats is nil, or has an entry for each channel.
func describe(info recording.Info, stats []recording.Stats) description {
	d := description{
		Format:      info.Format,
		Duration:    info.Duration().Seconds(),
		PatientID:   info.PatientID,
		RecordingID: info.RecordingID,
		Channels:    describeChannels(info.Channels, stats),
		Annotations: []annotationEntry{},
		Segments:    []timeEntry{},
		History:     neverNil(info.History),
		Warnings:    advice.Warnings(info.Warnings),
	}
	if !info.Start.IsZero() {
		d.Start = new(info.Start.Format("2006-01-02T15:04:05.999999999"))
	}
	for _, a := range info.Annotations {
		d.Annotations = append(d.Annotations, annotationEntry{
			timeEntry: newTimeEntry(a.Onset, a.Duration),
			Text:      a.Text,
			Channels:  neverNil(a.Channels),
		})
	}
	for _, s := range info.Segments {
		d.Segments = append(d.Segments, newTimeEntry(s.Onset, s.Duration))
	}
	return d
}

func describeChannels(channels []recording.Channel, stats []recording.Stats) []channelEntry {
	entries := make([]channelEntry, len(channels))
	for k, label := range montage.Describe(channels) {
		c := channels[k]
		entry := channelEntry{
			Label:   c.Label,
			Type:    label.Type,
			Unit:    c.Unit,
			Rate:    c.Rate,
			Samples: c.Samples,
			Bad:     c.Bad,
		}
		if label.Type.Brain() {
			entry.Electrode, entry.Reference = label.Electrode, label.Reference
		}
		if stats != nil {
			entry.statsEntry = newStatsEntry(stats[k])
		}
		entries[k] = entry
	}
	return entries
}

func newStatsEntry(stats recording.Stats) *statsEntry {
	if stats.Finite == 0 {
		return &statsEntry{}
	}
	return &statsEntry{Mean: finiteOrNil(stats.Mean), Min: finiteOrNil(stats.Min), Max: finiteOrNil(stats.Max)}
}

// finiteOrNil returns nil for the numbers that JSON cannot hold.
func finiteOrNil(value float64) *float64 {
	if !finite.Is(value) {
		return nil
	}
	return &value
}

func newTimeEntry(onset, duration time.Duration) timeEntry {
	return timeEntry{Onset: onset.Seconds(), Duration: duration.Seconds()}
}

// neverNil returns a list that JSON shows as [] if it is empty, and not as null.
func neverNil[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
