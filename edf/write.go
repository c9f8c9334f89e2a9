package edf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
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

	// repair widens limits to cover the samples; plain leaves out what EDF+ adds.
	repair, plain bool
}

// writer holds all that is decided before the first byte of a file is written.
type writer struct {
	src     recording.Source
	info    recording.Info
	options Options
	width   width
	// original is the file beneath src, if that is EDF or BDF.
	original    *File
	layout      layout
	grid        *padded
	quantisers  []quantiser
	annotations *annotationSignal
	warnings    []recording.Warning
}

// Write streams src to w as a conforming EDF+ or BDF+ file, which is marked
// discontinuous only if it has gaps.
//
// A channel keeps its digital values and calibration if they fit the format.
// Otherwise it gets the range of its own samples, which takes one more pass
// over them. A last record that is not full is padded and annotated, as is NaN.
// The warnings list every such change.
func Write(ctx context.Context, w io.Writer, src recording.Source, options Options) ([]recording.Warning, error) {
	out := &writer{src: src, info: src.Info(), options: options, width: edfWidth}
	if options.BDF {
		out.width = bdfWidth
	}
	out.original, _ = recording.Original(src).(*File)
	header, err := out.plan(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := w.Write(header); err != nil {
		return nil, err
	}
	if err := out.writeRecords(ctx, w); err != nil {
		return nil, err
	}
	out.warnOfLosses()
	return out.warnings, nil
}

func (w *writer) warn(warning recording.Warning) {
	if !slices.ContainsFunc(w.warnings, func(old recording.Warning) bool { return old.Message == warning.Message }) {
		w.warnings = append(w.warnings, warning)
	}
}

func (w *writer) plan(ctx context.Context) (rawHeader, error) {
	if err := w.planRecords(); err != nil {
		return nil, err
	}
	var incomplete []int
	var err error
	if w.quantisers, incomplete, err = chooseQuantisers(ctx, w.src, w.width, w.options); err != nil {
		return nil, err
	}
	missing, err := findMissing(ctx, w.src, incomplete)
	if err != nil {
		return nil, err
	}
	if missing != nil {
		w.warn(recording.Warning{Code: "missing_samples", Message: fmt.Sprintf(
			"EDF cannot hold NaN or Inf; in %d stretches the value before is repeated, and annotated %s", len(missing), missingText)})
	}
	labels := w.fitLabels()
	w.annotations = newAnnotationSignal(slices.Concat(w.info.Annotations, w.grid.notes, missing), labels, time.Duration(w.info.Start.Nanosecond()), w.grid)
	if len(w.annotations.tals) > maxAnnotations {
		return nil, fmt.Errorf("there are %d annotations, and the limit is %d; write a shorter stretch", len(w.annotations.tals), maxAnnotations)
	}
	if len(w.info.Channels) == 0 {
		w.grid.runs = []run{{records: 1 + w.annotations.totalBytes()/(strictRecordBytes/4)}}
	}
	if !w.options.plain {
		w.annotations.place(w.width)
	}
	if w.recordBytes() > strictRecordBytes || w.grid.records() > maxCount {
		return nil, fmt.Errorf("it would take %d records of %d bytes, and the limits are %d and %d; write fewer channels, a shorter stretch, or HDF5",
			w.grid.records(), w.recordBytes(), maxCount, strictRecordBytes)
	}
	return w.encodeHeader(labels), nil
}

func (w *writer) planRecords() error {
	channels := len(w.info.Channels)
	switch err := w.info.Validate(); {
	case err != nil:
		return err
	case !(w.options.RangeVolts >= 0 && w.options.RangeVolts < largestValue):
		return fmt.Errorf("the range is %g V; it must be a number above 0", w.options.RangeVolts)
	case channels >= strictSignals:
		return fmt.Errorf("there are %d channels, and EDF readers take at most %d; select fewer, or write HDF5", channels, strictSignals-1)
	case channels == 0:
		w.grid = &padded{src: w.src}
		return nil
	case len(w.info.Segments) == 0:
		return errors.New("there are no samples, and an EDF file needs at least one record")
	case w.info.Segments[0].Onset != 0:
		return errors.New("the first segment must start at 0, since times count from the first sample")
	case channels >= edflibSignals:
		w.warn(recording.Warning{Code: faultManySignals.code, Message: fmt.Sprintf("EDFlib opens at most %d signals; MNE and EDFbrowser open this file", edflibSignals)})
	}
	var rateError float64
	var err error
	if w.layout, rateError, err = chooseLayout(w.info, w.width); err != nil {
		return err
	}
	if rateError >= exactRate {
		w.warn(driftWarning(w.info, w.layout, rateError))
	}
	if w.grid = pad(w.src, w.layout); w.grid.padding > 0 {
		w.warn(recording.Warning{Code: "padded", Value: fmt.Sprint(seconds(w.grid.padding)), Message: fmt.Sprintf(
			"EDF holds whole records, so the last value is repeated for %.6g s, which is annotated %s", seconds(w.grid.padding), paddingText)})
	}
	return nil
}

func (w *writer) recordBytes() int { return w.layout.bytes(w.width) + w.annotations.bytes }

// warnOfLosses reports what was saturated or rounded, the coarsest steps first.
func (w *writer) warnOfLosses() {
	step := func(c int) float64 {
		gain, _ := w.quantisers[c].calibration.Scale()
		return math.Abs(gain)
	}
	order := w.info.All()
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(step(b), step(a)) })
	for _, c := range order {
		q, label := &w.quantisers[c], w.info.Channels[c].Label
		add := func(code, value, message string) {
			w.warnings = append(w.warnings, recording.Warning{Code: code, Value: value, Channels: []string{label}, Message: label + ": " + message})
		}
		if q.clipped > 0 {
			add("saturated", fmt.Sprint(q.clipped), fmt.Sprintf("%d samples lay beyond the range and are saturated (clipped)", q.clipped))
		}
		if q.triggerBits {
			add("status_narrowed", "", "the 16 trigger bits are kept; EDF has no room for the 8 status bits")
		}
		if q.lossy {
			add("requantised", fmt.Sprint(step(c)), fmt.Sprintf("range %g to %g, step size %.3g %s", q.calibration.PhysicalMin, q.calibration.PhysicalMax, step(c), q.unit))
		}
	}
}
