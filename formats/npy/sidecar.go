package npy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

const (
	sidecarFormat  = "eegmend-sidecar"
	sidecarVersion = 1
	largestSidecar = 256 << 20
	// The start is a clock's reading, without a zone.
	startLayout = "2006-01-02T15:04:05.999999999"
)

// SidecarPath returns the path of an array's JSON sidecar.
func SidecarPath(path string) string { return stem(path) + ".json" }

// AnnotationsPath returns the path of an array's annotations for mne.read_annotations.
func AnnotationsPath(path string) string { return stem(path) + "-annot.txt" }

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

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

type sidecarChannel struct {
	Label      string         `json:"label"`
	Type       recording.Type `json:"type"`
	Unit       string         `json:"unit"`
	Bad        bool           `json:"bad,omitempty"`
	Transducer string         `json:"transducer,omitempty"`
	Prefilter  string         `json:"prefilter,omitempty"`
	Original   *original      `json:"original,omitempty"`
}

// original is how a channel was stored before: array value = stored × Gain + Offset.
type original struct {
	Unit         string                `json:"unit"`
	Calibration  recording.Calibration `json:"calibration"`
	Uncalibrated bool                  `json:"uncalibrated,omitempty"`
	Gain         float64               `json:"gain"`
	Offset       float64               `json:"offset"`
}

type sidecarSegment struct {
	Onset    float64 `json:"onset_s"`
	Duration float64 `json:"duration_s"`
}

type sidecarAnnotation struct {
	Onset    float64  `json:"onset_s"`
	Duration float64  `json:"duration_s"`
	Text     string   `json:"text"`
	Channels []string `json:"channels"`
}

// readSidecar returns nil if there is none, or if the JSON beside the array is somebody else's.
func (f *File) readSidecar(path string) (*sidecar, error) {
	stat, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !stat.Mode().IsRegular() || stat.Size() > largestSidecar:
		return nil, fmt.Errorf("its sidecar %s is not a file of at most %d MB; mend or remove it", path, largestSidecar>>20)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	side, err := parseSidecar(text)
	if err != nil {
		return nil, fmt.Errorf("its sidecar %s %w; mend or remove the sidecar", path, err)
	}
	if side == nil {
		f.info.Warnings = append(f.info.Warnings, recording.Warning{Code: "foreign_sidecar", Message: path + " is not an eegmend sidecar, and is not read"})
	}
	return side, nil
}

func parseSidecar(text []byte) (*sidecar, error) {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if json.Valid(text) && !bytes.Contains(text, []byte(`"`+sidecarFormat+`"`)) {
		return nil, nil
	}
	var side sidecar
	err := json.Unmarshal(text, &side)
	switch {
	case side.Version > sidecarVersion:
		return nil, fmt.Errorf("has version %d, and this eegmend reads up to %d, so upgrade eegmend", side.Version, sidecarVersion)
	case err != nil:
		return nil, fmt.Errorf("is not valid: %w", err)
	case side.Version < 1:
		return nil, errors.New("has no version")
	case side.Layout != recording.ChannelsFirst && side.Layout != recording.ChannelsLast:
		return nil, fmt.Errorf("has the layout %q, which is neither %s nor %s", side.Layout, recording.ChannelsFirst, recording.ChannelsLast)
	case !(side.Rate > 0 && side.Rate <= recording.MaxRate):
		return nil, fmt.Errorf("has a rate_hz of %g, which must be above 0 and at most %g", side.Rate, recording.MaxRate)
	}
	return &side, nil
}

func (s *sidecar) describe(f *File) (err error) {
	if !slices.Equal(s.Shape, f.shape) || len(s.Channels) != len(f.info.Channels) {
		return fmt.Errorf("describes %d channels and the shape %v, but the array has the shape %v", len(s.Channels), s.Shape, f.shape)
	}
	for c, channel := range s.Channels {
		if channel.Type != "" {
			if channel.Type, err = recording.ParseType(string(channel.Type)); err != nil {
				return fmt.Errorf("has a wrong type for channel %d: %w", c+1, err)
			}
		}
		own := &f.info.Channels[c]
		own.Label, own.Type, own.Unit, own.Rate = channel.Label, channel.Type, channel.Unit, s.Rate
		own.Bad, own.Transducer, own.Prefilter = channel.Bad, channel.Transducer, channel.Prefilter
		f.originals = append(f.originals, channel.Original)
	}
	if s.Start != nil {
		if f.info.Start, err = time.Parse(startLayout, strings.TrimSuffix(strings.TrimSuffix(*s.Start, "Z"), "+00:00")); err != nil {
			return fmt.Errorf("has the start %q, which is not like 2021-03-04T05:06:07", *s.Start)
		}
	}
	at := func(seconds float64) time.Duration {
		if math.Abs(seconds) > recording.MaxDuration.Seconds() {
			err = fmt.Errorf("holds a time of %g s, which is beyond 100 years", seconds)
		}
		return recording.Seconds(seconds)
	}
	for _, segment := range s.Segments {
		f.info.Segments = append(f.info.Segments, recording.Segment{Onset: at(segment.Onset), Duration: at(segment.Duration)})
	}
	for _, a := range s.Annotations {
		f.info.Annotations = append(f.info.Annotations, recording.Annotation{Onset: at(a.Onset), Duration: at(max(a.Duration, 0)), Text: a.Text, Channels: a.Channels})
	}
	f.info.PatientID, f.info.RecordingID, f.info.RecordDuration, f.info.History = s.PatientID, s.RecordingID, at(s.RecordDuration), s.History
	return err
}

// newSidecar describes an array whose channels hold the values that info describes.
func newSidecar(info recording.Info, shape []int, layout recording.Layout, originals []*original) *sidecar {
	s := &sidecar{Format: sidecarFormat, Version: sidecarVersion, Shape: shape, Layout: layout, Rate: info.Channels[0].Rate,
		Annotations: []sidecarAnnotation{}, History: append([]recording.Step{}, info.History...),
		PatientID: info.PatientID, RecordingID: info.RecordingID, RecordDuration: info.RecordDuration.Seconds()}
	if !info.Start.IsZero() {
		s.Start = new(info.Start.Format(startLayout))
	}
	for k, c := range info.Channels {
		s.Channels = append(s.Channels, sidecarChannel{c.Label, c.Type, c.Unit, c.Bad, c.Transducer, c.Prefilter, nil})
		if originals != nil {
			s.Channels[k].Original = originals[k]
		}
	}
	for _, segment := range info.Segments {
		s.Segments = append(s.Segments, sidecarSegment{segment.Onset.Seconds(), segment.Duration.Seconds()})
	}
	for _, a := range info.Annotations {
		s.Annotations = append(s.Annotations, sidecarAnnotation{a.Onset.Seconds(), a.Duration.Seconds(), a.Text, append([]string{}, a.Channels...)})
	}
	return s
}

func (s *sidecar) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}
