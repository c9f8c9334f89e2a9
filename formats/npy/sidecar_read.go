package npy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"time"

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
	side, err := parseSidecar(text)
	if err != nil {
		return nil, sidecarError(path, err)
	}
	if side == nil {
		f.warn(recording.Warning{
			Code:    "foreign_sidecar",
			Message: path + " is not an eegmend sidecar, and is not read",
		})
	}
	return side, nil
}

// parseSidecar returns nil for sound JSON that does not claim to be a sidecar.
func parseSidecar(text []byte) (*sidecar, error) {
	const byteOrderMark = "\ufeff"
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	if json.Valid(text) && !bytes.Contains(text, []byte(`"`+sidecarFormat+`"`)) {
		return nil, nil
	}

	var side sidecar
	err := json.Unmarshal(text, &side)
	switch {
	case side.Version > sidecarVersion: // which explains any other error, so it comes first
		return nil, fmt.Errorf("has version %d, and this eegmend reads up to %d, so upgrade eegmend",
			side.Version, sidecarVersion)
	case err != nil:
		return nil, fmt.Errorf("is not valid: %w", err)
	case side.Version < 1:
		return nil, errors.New("has no version")
	case side.Layout != recording.ChannelsFirst && side.Layout != recording.ChannelsLast:
		return nil, fmt.Errorf("has the layout %q, which is neither %s nor %s",
			side.Layout, recording.ChannelsFirst, recording.ChannelsLast)
	case side.Rate <= 0 || side.Rate > recording.MaxRate:
		return nil, fmt.Errorf("has a rate_hz of %g, which must be above 0 and at most %g",
			side.Rate, recording.MaxRate)
	}
	return &side, nil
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
		f.info.Channels[c].Rate = s.Rate
		f.originals = append(f.originals, entry.Original)
	}

	f.info.PatientID = s.PatientID
	f.info.RecordingID = s.RecordingID
	f.info.History = s.History
	return s.describeTimes(&f.info)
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
	if s.Start != nil {
		withoutZone := strings.TrimSuffix(strings.TrimSuffix(*s.Start, "Z"), "+00:00")
		start, err := time.Parse(startLayout, withoutZone)
		if err != nil {
			return fmt.Errorf("has the start %q, which is not like 2021-03-04T05:06:07", *s.Start)
		}
		info.Start = start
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
