package npy

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/eegmend/eegmend/formats/internal/clock"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// sidecarError words an error from parsing or applying a sidecar. Those start with a verb, such as "has no version".
func sidecarError(path string, err error) error {
	return fmt.Errorf("its sidecar %s %w; mend or remove the sidecar", path, err)
}

// readSidecar returns nil if there is none, or if the JSON beside the array is somebody else's.
func (f *File) readSidecar(path string) (*sidecar, error) {
	const largestSidecar = 256 << 20
	stat, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	case !stat.Mode().IsRegular() || stat.Size() > largestSidecar:
		return nil, fmt.Errorf("its sidecar %s is not a file of at most %d MB; mend or remove it",
			path, largestSidecar>>20)
	}

	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	side, warnings, err := parseSidecar(text)
	if err != nil {
		return nil, sidecarError(path, err)
	}
	f.info.Warnings = append(f.info.Warnings, warnings...)
	if side == nil {
		f.warn(recording.Warning{
			Code:    "foreign_sidecar",
			Message: path + " is not an eegmend sidecar, and is not read",
		})
	}
	return side, nil
}

// parseSidecar returns nil for sound JSON that does not claim to be a sidecar.
func parseSidecar(content []byte) (*sidecar, []recording.Warning, error) {
	text, err := decodeJSONText(content)
	if err != nil {
		return nil, nil, fmt.Errorf("is not valid: %w", err)
	}
	text = nullUnknownPositions(text)
	if !bytes.Contains(text, []byte(`"`+sidecarFormat+`"`)) && json.Valid(text) {
		return nil, nil, nil
	}

	var side sidecar
	err = json.Unmarshal(text, &side)
	if side.Version > sidecarVersion { // which explains any other error, so it comes first
		return nil, nil, fmt.Errorf("has version %d, and this eegmend reads up to %d, so upgrade eegmend",
			side.Version, sidecarVersion)
	}
	if err != nil {
		return nil, nil, explainJSONError(text, err)
	}
	warnings, err := auditFields(text)
	if err != nil {
		return nil, nil, err
	}
	return &side, append(warnings, encodingWarning(content)...), side.validate()
}

// encodingWarning returns a warning for text in a code page, since nothing in a file says which it is.
func encodingWarning(content []byte) []recording.Warning {
	isUTF16 := bytes.IndexByte(content, 0) >= 0
	if isUTF16 || utf8.Valid(content) {
		return nil
	}
	return []recording.Warning{{
		Code:    "sidecar_encoding",
		Message: "the sidecar is not UTF-8, and is read as Windows-1252; if its text looks wrong, save it as UTF-8",
	}}
}

// decodeJSONText returns a file's text as UTF-8. Sound JSON is
// left as it is, since decoding would turn a no-break space in a label into a plain one.
func decodeJSONText(content []byte) ([]byte, error) {
	if utf8.Valid(content) && json.Valid(nullUnknownPositions(content)) {
		return content, nil
	}
	text, err := textfile.Decode(content)
	return []byte(text), err
}

// explainJSONError words an error of package json for somebody who edits the text.
func explainJSONError(text []byte, err error) error {
	lineAt := func(offset int64) int { return 1 + bytes.Count(text[:min(offset, int64(len(text)))], []byte("\n")) }

	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("is not valid JSON at line %d: %w", lineAt(syntax.Offset), err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := cmp.Or(mismatch.Field, "the whole")
		return fmt.Errorf("is not valid at line %d: %s must be %s, and not the %s that is there",
			lineAt(mismatch.Offset), field, jsonKinds[mismatch.Type.Kind()], mismatch.Value)
	}
	return fmt.Errorf("is not valid: %w", err)
}

// jsonKinds says how each kind of value in a sidecar is written.
var jsonKinds = map[reflect.Kind]string{
	reflect.Bool:    "true or false",
	reflect.Int:     "a whole number",
	reflect.Int64:   "a whole number",
	reflect.Float64: "a number",
	reflect.String:  "text in quotes",
	reflect.Slice:   "a list in [ ]",
	reflect.Struct:  "an object in { }",
}

// validate checks the values that do not depend on the array.
func (s *sidecar) validate() error {
	switch {
	case s.Version < 1:
		return errors.New("has no version")
	case s.Layout != recording.ChannelsFirst && s.Layout != recording.ChannelsLast:
		return fmt.Errorf("has the layout %q, which is neither %s nor %s",
			s.Layout, recording.ChannelsFirst, recording.ChannelsLast)
	case s.Rate <= 0 || s.Rate > recording.MaxRate:
		return fmt.Errorf("has a rate_hz of %g, which must be above 0 and at most %g", s.Rate, recording.MaxRate)
	}
	return nil
}

// describe adds what the sidecar says to the description of a file, which has its channels already.
func (s *sidecar) describe(f *File) error {
	if !slices.Equal(s.Shape, f.header.shape) || len(s.Channels) != len(f.info.Channels) {
		return fmt.Errorf("describes %d channels and the shape %v, but the array has the shape %v",
			len(s.Channels), s.Shape, f.header.shape)
	}
	for c, entry := range s.Channels {
		if err := entry.describe(&f.info.Channels[c]); err != nil {
			return fmt.Errorf("has a wrong type for channel %d: %w", c+1, err)
		}
		at, err := entry.Position.coordinates()
		if err != nil {
			return fmt.Errorf("has a wrong position for channel %d: %w", c+1, err)
		}
		f.info.Channels[c].Position = at
		f.info.Channels[c].Rate = s.Rate
		f.originals = append(f.originals, entry.Original)
	}

	f.info.PatientID = s.PatientID
	f.info.RecordingID = s.RecordingID
	f.info.History = s.History
	if err := s.describeTimes(&f.info); err != nil {
		return err
	}
	return f.matchSegmentsToEpochs()
}

// describe fills in a channel. It fails only if the type is unknown.
func (entry sidecarChannel) describe(channel *recording.Channel) error {
	if entry.Type != "" {
		channelType, err := recording.ParseType(string(entry.Type))
		if err != nil {
			return err
		}
		channel.Type = channelType
	}
	channel.Label = entry.Label
	channel.Unit = entry.Unit
	channel.Bad = entry.Bad
	channel.Transducer = entry.Transducer
	channel.Prefilter = entry.Prefilter
	return nil
}

// describeTimes fills in the start, the segments, the annotations and the duration of a record.
func (s *sidecar) describeTimes(info *recording.Info) error {
	if s.Start != nil && strings.TrimSpace(*s.Start) != "" {
		start, ok := clock.Parse(*s.Start, time.UTC)
		if !ok {
			return fmt.Errorf("has the start %q, which is not like 2021-03-04T05:06:07", *s.Start)
		}
		info.Start = clock.Reading(start)
	}

	var times timeConverter
	for _, segment := range s.Segments {
		info.Segments = append(info.Segments, recording.Segment{
			Onset:    times.convert(segment.Onset),
			Duration: times.convert(segment.Duration),
		})
	}
	for _, a := range s.Annotations {
		info.Annotations = append(info.Annotations, recording.Annotation{
			Onset:    times.convert(a.Onset),
			Duration: times.convert(max(a.Duration, 0)),
			Text:     a.Text,
			Channels: a.Channels,
		})
	}
	info.RecordDuration = times.convert(s.RecordDuration)
	return times.err
}

// timeConverter turns seconds into durations, and keeps an error if any was out of range.
type timeConverter struct {
	err error
}

func (c *timeConverter) convert(seconds float64) time.Duration {
	if math.Abs(seconds) > recording.MaxDuration.Seconds() {
		c.err = fmt.Errorf("holds a time of %g s, which is beyond 100 years", seconds)
	}
	return recording.Seconds(seconds)
}
