package npy

import (
	"encoding/json"
	"io"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

const (
	sidecarFormat  = "eegmend-sidecar"
	sidecarVersion = 1
	// startLayout spells the start as a clock's reading, without a zone.
	startLayout = "2006-01-02T15:04:05.999999999"
)

// SidecarPath returns the path of an array's JSON sidecar.
func SidecarPath(path string) string { return stem(path) + ".json" }

// AnnotationsPath returns the path of an array's annotations for mne.read_annotations.
func AnnotationsPath(path string) string { return stem(path) + "-annot.txt" }

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// sidecar is the JSON file that says all about an array but its values. Its
// fields are described in docs/formats.md. Times are in seconds.
type sidecar struct {
	Format         string              `json:"format"`
	Version        int                 `json:"version"`
	Shape          []int               `json:"shape"`
	Layout         recording.Layout    `json:"layout"`
	Rate           float64             `json:"rate_hz"`
	Start          *string             `json:"start"`
	Channels       []sidecarChannel    `json:"channels"`
	Segments       []sidecarSegment    `json:"segments"`
	Annotations    []sidecarAnnotation `json:"annotations"`
	PatientID      string              `json:"patient_id,omitempty"`
	RecordingID    string              `json:"recording_id,omitempty"`
	RecordDuration float64             `json:"record_duration_s,omitempty"`
	History        []recording.Step    `json:"history"`
}

// sidecarChannel describes a channel as the array holds it.
type sidecarChannel struct {
	Label      string         `json:"label"`
	Type       recording.Type `json:"type"`
	Unit       string         `json:"unit"`
	Bad        bool           `json:"bad,omitempty"`
	Transducer string         `json:"transducer,omitempty"`
	Prefilter  string         `json:"prefilter,omitempty"`
	Position   position       `json:"position,omitempty"`
	Original   *original      `json:"original,omitempty"`
}

// original is how a channel was stored before it became part of an array: array value = stored × Gain + Offset.
type original struct {
	Unit         string                `json:"unit"`
	Calibration  recording.Calibration `json:"calibration"`
	Uncalibrated bool                  `json:"uncalibrated,omitempty"`
	Gain         float64               `json:"gain"`
	Offset       float64               `json:"offset"`
}

// sidecarSegment is a [recording.Segment].
type sidecarSegment struct {
	Onset    float64 `json:"onset_s"`
	Duration float64 `json:"duration_s"`
}

// sidecarAnnotation is a [recording.Annotation].
type sidecarAnnotation struct {
	Onset    float64  `json:"onset_s"`
	Duration float64  `json:"duration_s"`
	Text     string   `json:"text"`
	Channels []string `json:"channels"`
}

// newSidecar describes an array whose channels hold the values that info describes. Originals may be nil.
func newSidecar(info recording.Info, shape []int, layout recording.Layout, originals []*original) *sidecar {
	s := &sidecar{
		Format:         sidecarFormat,
		Version:        sidecarVersion,
		Shape:          shape,
		Layout:         layout,
		Rate:           info.Channels[0].Rate,
		Annotations:    []sidecarAnnotation{},
		PatientID:      info.PatientID,
		RecordingID:    info.RecordingID,
		RecordDuration: info.RecordDuration.Seconds(),
		History:        notNull(info.History),
	}
	if !info.Start.IsZero() {
		s.Start = new(info.Start.Format(startLayout))
	}

	for c, channel := range info.Channels {
		entry := sidecarChannel{
			Label:      channel.Label,
			Type:       channel.Type,
			Unit:       channel.Unit,
			Bad:        channel.Bad,
			Transducer: channel.Transducer,
			Prefilter:  channel.Prefilter,
			Position:   newPosition(channel.Position),
		}
		if originals != nil {
			entry.Original = originals[c].forUnit(channel.Unit)
		}
		s.Channels = append(s.Channels, entry)
	}
	for _, segment := range info.Segments {
		s.Segments = append(s.Segments, sidecarSegment{
			Onset:    segment.Onset.Seconds(),
			Duration: segment.Duration.Seconds(),
		})
	}
	for _, a := range info.Annotations {
		s.Annotations = append(s.Annotations, sidecarAnnotation{
			Onset:    a.Onset.Seconds(),
			Duration: a.Duration.Seconds(),
			Text:     a.Text,
			Channels: notNull(a.Channels),
		})
	}
	return s
}

// notNull returns a list that JSON spells [] rather than null if it is empty.
func notNull[T string | recording.Step](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func (s *sidecar) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}
