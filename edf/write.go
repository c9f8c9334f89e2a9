package edf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// Options says how [Write] stores a recording. Its zero value gives EDF+.
type Options struct {
	// BDF selects BDF+, with 24-bit samples.
	BDF bool
	// RangeVolts, if above 0, gives every voltage channel the range from
	// -RangeVolts to +RangeVolts. Samples beyond it are saturated and counted.
	RangeVolts float64
	// Progress, if not nil, is told what share of the records is written.
	Progress func(done float64)

	// repair keeps every digital value, and widens the limits where they do not cover the samples.
	repair bool
	// plain leaves out what EDF+ adds: the marker, the subfields and the annotation signal.
	plain bool
}

// writer holds all that is decided before the first byte of a file is written.
// That is nearly everything, since the header comes first and is never revisited.
type writer struct {
	src     recording.Source
	info    recording.Info
	options Options
	width   sampleWidth
	// original is the file beneath src, or nil if that is not EDF or BDF.
	original *File

	layout layout
	grid   *recordGrid
	// quantisers has one for each channel.
	quantisers []quantiser
	// labels maps the recording's labels to those that are written.
	labels      map[string]string
	annotations *annotationSignal

	warnings []recording.Warning
}

// Write streams src to w as a conforming EDF+ or BDF+ file, which is marked
// discontinuous only if it has gaps.
//
// A channel keeps its digital values and calibration if they fit the format.
// Otherwise it gets the range of its own samples, which takes one more pass
// over them. A last record that is not full is padded and annotated, as is NaN.
// Units and annotation texts that MNE would misread are respelled.
// The warnings list every such change.
func Write(ctx context.Context, w io.Writer, src recording.Source, options Options) ([]recording.Warning, error) {
	out := newWriter(src, options)
	if err := out.plan(ctx); err != nil {
		return nil, err
	}
	if _, err := w.Write(out.encodeHeader()); err != nil {
		return nil, err
	}
	if err := out.writeRecords(ctx, w); err != nil {
		return nil, err
	}
	return append(out.warnings, out.losses()...), nil
}

func newWriter(src recording.Source, options Options) *writer {
	w := &writer{src: src, info: src.Info(), options: options, width: edfWidth}
	if options.BDF {
		w.width = bdfWidth
	}
	if file, ok := recording.Original(src).(*File); ok {
		w.original = file
	}
	return w
}

// warn adds a warning, unless one with the same message is there already.
func (w *writer) warn(warning recording.Warning) {
	sameMessage := func(old recording.Warning) bool { return old.Message == warning.Message }
	if !slices.ContainsFunc(w.warnings, sameMessage) {
		w.warnings = append(w.warnings, warning)
	}
}

// plan decides the records, each channel's calibration and unit, the labels and the annotations, in that order.
func (w *writer) plan(ctx context.Context) error {
	if err := w.checkWritable(); err != nil {
		return err
	}
	if err := w.planRecords(); err != nil {
		return err
	}
	incomplete, err := w.planQuantisers(ctx)
	if err != nil {
		return err
	}
	missing, err := w.annotateMissing(ctx, incomplete)
	if err != nil {
		return err
	}
	w.planUnits()
	w.planLabels()
	if err := w.planAnnotations(slices.Concat(w.info.Annotations, w.grid.annotations, missing)); err != nil {
		return err
	}

	if w.recordBytes() > strictRecordBytes || w.grid.records() > maxCount {
		return fmt.Errorf("it would take %d records of %d bytes, and the limits are %d and %d; "+
			"write fewer channels, a shorter stretch, or HDF5",
			w.grid.records(), w.recordBytes(), maxCount, strictRecordBytes)
	}
	return nil
}

// checkWritable refuses what the description and the options already show to be impossible.
func (w *writer) checkWritable() error {
	if err := w.info.Validate(); err != nil {
		return err
	}

	const mostChannels = strictSignals - 1 // one signal is for annotations
	channels := len(w.info.Channels)
	hasSamples := slices.ContainsFunc(w.info.Channels, func(c recording.Channel) bool { return c.Samples > 0 })
	validRange := w.options.RangeVolts >= 0 && w.options.RangeVolts < largestValue
	switch {
	case !validRange:
		return fmt.Errorf("the range is %g V; it must be a number above 0", w.options.RangeVolts)
	case channels > mostChannels:
		return fmt.Errorf("there are %d channels, and EDF readers take at most %d; select fewer, or write HDF5",
			channels, mostChannels)
	case channels == 0:
		return nil // EDF+ allows a file of annotations alone
	case len(w.info.Segments) == 0 || !hasSamples:
		return errors.New("there are no samples, and an EDF file needs at least one record")
	case w.info.Segments[0].Onset != 0:
		return errors.New("the first segment must start at 0, since times count from the first sample")
	}
	return nil
}

// planRecords chooses the records' duration, and lays the samples out in them.
func (w *writer) planRecords() error {
	if len(w.info.Channels) == 0 {
		w.grid = &recordGrid{src: w.src} // planAnnotations adds the records
		return nil
	}
	if len(w.info.Channels) >= edflibSignals {
		w.warn(recording.Warning{
			Code:    faultManySignals.code,
			Message: fmt.Sprintf("EDFlib opens at most %d signals; MNE and EDFbrowser open this file", edflibSignals),
		})
	}

	chosen, rateError, err := chooseLayout(w.info, w.width)
	if err != nil {
		return err
	}
	w.layout = chosen
	if rateError >= negligibleRateError {
		w.warn(driftWarning(w.info, w.layout, rateError))
	}

	w.grid = newRecordGrid(w.src, w.layout)
	if w.grid.padding > 0 {
		w.warn(paddingWarning(w.grid.padding))
	}
	if w.grid.hasGaps() {
		w.warn(gapsWarning(w.width, len(w.grid.runs)-1))
	}
	return nil
}

// planAnnotations encodes the annotations, and gives each a record. It may change their texts in place.
func (w *writer) planAnnotations(annotations []recording.Annotation) error {
	if count := countTALs(annotations); count > maxAnnotations {
		return fmt.Errorf("there are %d annotations, and the limit is %d; write a shorter stretch",
			count, maxAnnotations)
	}
	w.rewordAnnotations(annotations)

	// The header holds whole seconds; EDF+ puts the rest in the first record's onset.
	origin := time.Duration(w.info.Start.Nanosecond())
	w.annotations = newAnnotationSignal(annotations, w.labels, origin, w.grid)

	// Without channels, there are only as many records as keep each well within the size limit.
	if len(w.info.Channels) == 0 {
		const bytesPerRecord = strictRecordBytes / 4
		w.grid.runs = []run{{records: 1 + w.annotations.totalBytes()/bytesPerRecord}}
	}
	if !w.options.plain {
		w.annotations.place(w.width)
	}
	return nil
}

func (w *writer) recordBytes() int { return w.layout.bytes(w.width) + w.annotations.bytes }

// losses returns warnings of what was saturated or rounded, the channels with the coarsest steps first.
func (w *writer) losses() []recording.Warning {
	channels := w.info.All()
	slices.SortStableFunc(channels, func(a, b int) int {
		return cmp.Compare(w.quantisers[b].step(), w.quantisers[a].step())
	})

	var warnings []recording.Warning
	for _, c := range channels {
		warnings = append(warnings, w.quantisers[c].losses(w.info.Channels[c].Label)...)
	}
	return warnings
}
