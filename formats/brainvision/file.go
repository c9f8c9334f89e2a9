// Package brainvision reads and writes BrainVision recordings. Each is three files: a header
// (.vhdr), markers (.vmrk) and data (usually .eeg). The header stands for all three.
package brainvision

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// File is an open recording. It is a [recording.Source].
type File struct {
	info   recording.Info
	paths  []string
	header *header
	// markers is empty if the header states no marker file.
	markers document
	data    *os.File
	// dataBytes is the size of the data file when it was opened.
	dataBytes int64
	values    valueStore
	layout    layout
}

// Open opens a recording by its header. If the data are text, it reads through them once, unless ctx ends.
func Open(ctx context.Context, path string, hints recording.Hints) (*File, error) {
	f := &File{paths: []string{path}}
	if err := f.open(ctx, path, hints); err != nil {
		if f.data != nil {
			err = errors.Join(err, f.Close())
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Info describes the recording.
func (f *File) Info() recording.Info { return f.info }

// Paths returns the header, the data file and, if there is one, the marker file.
func (f *File) Paths() []string { return slices.Clone(f.paths) }

// Close closes the data file.
func (f *File) Close() error { return f.data.Close() }

func readHeader(path string) (*header, error) {
	d, err := readDocument(path, maxHeaderMegabytes)
	if err != nil {
		return nil, err
	}
	return parseHeader(d)
}

func (f *File) open(ctx context.Context, path string, hints recording.Hints) (err error) {
	if f.header, err = readHeader(path); err != nil {
		return err
	}
	// The header of this variant looks the same, but its data hold a channel more than it lists.
	if hasExtension(path, ".ahdr") || hasExtension(f.header.markerFile, ".amrk") {
		return errors.New("eegmend does not read the .ahdr variant of BrainVision; export the recording as .vhdr")
	}
	data, markers, err := findCompanions(path, f.header)
	if err != nil {
		return err
	}
	f.info = recording.Info{
		Format:   "BrainVision",
		Channels: slices.Clone(f.header.channels),
		History:  f.header.history,
		Warnings: slices.Concat(companionWarnings(data, markers), f.header.warnings),
	}

	if err := f.openData(ctx, data.path); err != nil {
		return fmt.Errorf("its data file %s: %w", filepath.Base(data.path), err)
	}
	if err := f.readMarkers(markers.path); err != nil {
		return fmt.Errorf("its marker file %s: %w", filepath.Base(markers.path), err)
	}
	if err := hints.ApplyTo(&f.info); err != nil {
		return err
	}
	return f.info.Validate()
}

func (f *File) openData(ctx context.Context, path string) (err error) {
	f.paths = append(f.paths, path)
	if f.data, err = os.Open(path); err != nil {
		return err
	}
	stat, err := f.data.Stat()
	if err != nil {
		return err
	}
	f.dataBytes = stat.Size()

	h := f.header
	f.layout = layout{channels: len(h.channels), vectorized: h.vectorized}
	if h.isText {
		f.values, f.layout.samples, err = indexText(ctx, f.data, h.ascii, f.layout)
	} else {
		f.values = binaryStore{file: f.data, binaryFormat: h.binary}
		f.layout.samples, err = f.countBinarySamples()
	}
	if err != nil {
		return err
	}
	for c := range f.info.Channels {
		f.info.Channels[c].Samples = f.layout.samples
	}
	return f.checkLength()
}

func (f *File) countBinarySamples() (int, error) {
	format := f.header.binary
	sampleBytes := max(f.dataBytes-format.offset-format.trailerBytes, 0)
	frameBytes := int64(f.layout.channels * format.size)
	samples, rest := int(sampleBytes/frameBytes), sampleBytes%frameBytes
	if rest == 0 {
		return samples, nil
	}
	if samples == 0 || samples != f.header.dataPoints {
		return 0, fmt.Errorf("its %d bytes are not a whole number of samples for %d channels of %s, "+
			"so it is cut short or belongs to another header; copy it again",
			sampleBytes, f.layout.channels, format.name)
	}
	f.warn("trailing_bytes", "the data file has %d bytes after its last sample", rest)
	return samples, nil
}

// checkLength compares the number of samples that the data file holds with what the header states.
func (f *File) checkLength() error {
	held, stated := f.layout.samples, f.header.dataPoints
	countsAllChannels := stated == f.layout.values()
	switch {
	case held == 0:
		return errors.New("it holds no samples; copy it again")
	case float64(held)/f.info.Channels[0].Rate > recording.MaxDuration.Seconds():
		return errors.New("it would last over 100 years; mend SamplingInterval in the header")
	case stated == 0 || stated == held:
		return nil
	case held < stated && (f.layout.vectorized || !countsAllChannels):
		return fmt.Errorf("it is cut short: DataPoints is %d, but it holds %d samples a channel; copy it again",
			stated, held)
	case f.layout.vectorized && !f.header.isText:
		return fmt.Errorf("it holds %d samples a channel, but DataPoints is %d, so it is not known where each "+
			"channel begins; copy the files again, or mend the header", held, stated)
	}
	f.warn("data_points", "DataPoints is %d, but the data file holds %d samples a channel; all of those were read",
		stated, held)
	return nil
}

// readMarkers gives the recording its start, segments and annotations. Path may be empty.
func (f *File) readMarkers(path string) (err error) {
	var markers []marker
	if path != "" {
		f.paths = append(f.paths, path)
		if f.markers, err = readDocument(path, maxMarkerMegabytes); err != nil {
			return err
		}
		if markers, err = parseMarkers(f.markers); err != nil {
			return err
		}
	}

	listed := len(markers)
	markers = slices.DeleteFunc(markers, func(m marker) bool { return m.samples.Start > f.layout.samples })
	if beyond := listed - len(markers); beyond > 0 {
		f.warn("markers_beyond_end", "%d of the %d markers lie beyond the end of the data, and were not read; "+
			"the data file may be cut short", beyond, listed)
	}
	if err := f.findSegments(markers); err != nil {
		return err
	}
	f.info.Annotations = annotationsFrom(markers, f.info)
	return nil
}

func (f *File) warn(code, format string, args ...any) {
	f.info.Warnings = append(f.info.Warnings, recording.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}
