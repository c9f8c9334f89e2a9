// Package pipeline takes one recording from its file to its outputs, for the commands and for batches.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/resample"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/internal/version"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// Input says how a file is to be seen. Its steps are taken in the order of its fields.
type Input struct {
	Hints recording.Hints
	// Stated holds what a file beside the recording says about its channels, by label.
	Stated map[string]Stated
	Types  []config.TypeRule
	// Bad holds patterns for the channels that are faulty.
	Bad   []string
	Units []UnitRule
	// Montage is a name, and MontageText the content of the file of that name, if there is one.
	Montage, MontageText string
	// Channels holds patterns for the channels to keep. Nil keeps all.
	Channels []string
	// Start and End choose a stretch of time. An End of 0 is the recording's end.
	Start, End time.Duration
	// Resample is the new rate in hertz, or 0 to keep each channel's own.
	Resample float64
	// CloseGaps lays the segments end to end.
	CloseGaps bool
}

// SetMontage takes the name of a built-in montage, of a reference, or of a file, which it reads and checks.
func (in *Input) SetMontage(name string) error {
	const largestMegabytes = 1
	in.Montage = name
	if !namesFile(name) {
		return nil
	}
	text, err := textfile.Read(name, largestMegabytes)
	if err != nil {
		return err
	}
	in.MontageText = text
	_, err = montage.Parse(name, text)
	return err
}

// namesFile reports whether a montage's name is that of a file, or was surely meant to be.
func namesFile(name string) bool {
	stat, err := os.Stat(name)
	isFile := err == nil && !stat.IsDir()
	looksLikePath := strings.ContainsAny(name, `/\`) || strings.EqualFold(filepath.Ext(name), ".txt")
	return isFile || looksLikePath
}

// View is an open file, as an Input shows it.
type View struct {
	recording.Source
	// recorded is the same view without the montage, or nil if there is none.
	recorded recording.Source
	file     formats.File
}

// Paths returns every file that the recording is read from.
func (v View) Paths() []string { return formats.Paths(v.file) }

// Close closes the file.
func (v View) Close() error { return v.file.Close() }

// Open opens a recording, with its values as the file stores them.
func (in Input) Open(ctx context.Context, path string) (View, error) {
	return in.open(ctx, path, func(file formats.File) (recording.Source, error) { return file, nil })
}

// openDigital is Open for a conversion. An array that was once an EDF gets back the
// whole numbers that its sidecar remembers, so that converting it back is exact.
func (in Input) openDigital(ctx context.Context, path string) (View, error) {
	return in.open(ctx, path, func(file formats.File) (recording.Source, error) {
		// A unit that is forced is that of the array's own values.
		if array, isArray := file.(*npy.File); isArray && in.Units == nil {
			return array.Digital(ctx)
		}
		return file, nil
	})
}

func (in Input) open(
	ctx context.Context, path string, samplesOf func(formats.File) (recording.Source, error),
) (View, error) {
	file, err := formats.OpenContext(ctx, path, in.Hints)
	if err != nil {
		return View{}, err
	}
	fail := func(err error) (View, error) {
		return View{}, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	src, err := samplesOf(file)
	if err != nil {
		return fail(err)
	}
	view, err := in.view(ctx, src)
	if err != nil {
		return fail(err)
	}
	view.file = file
	return view, nil
}

// view takes every step of the Input on an open recording.
func (in Input) view(ctx context.Context, src recording.Source) (view View, err error) {
	src, err = in.describe(src)
	if err != nil {
		return View{}, err
	}
	unitWarnings, err := checkUnits(src)
	if err != nil {
		return View{}, err
	}
	src = withWarnings(src, unitWarnings)

	view.Source, err = in.derive(ctx, src)
	if err != nil || in.Montage == "" {
		return view, err
	}

	// Blinks are looked for in the channels as recorded, so that they are the same under every montage.
	asRecorded := in
	asRecorded.Montage, asRecorded.Channels = "", nil
	view.recorded, err = asRecorded.derive(ctx, src)
	return view, err
}

// derive takes the steps that change which samples there are. Each returns its source if it has nothing to do.
func (in Input) derive(ctx context.Context, src recording.Source) (recording.Source, error) {
	type step func(recording.Source) (recording.Source, error)
	for _, take := range []step{in.applyMontage, in.selectChannels, in.crop} {
		var err error
		if src, err = take(src); err != nil {
			return nil, err
		}
	}
	src, err := in.resample(ctx, src)
	if err != nil || !in.CloseGaps {
		return src, err
	}
	return closeGaps(src), nil
}

func (in Input) applyMontage(src recording.Source) (recording.Source, error) {
	if in.Montage == "" {
		return src, nil
	}
	m := montage.Named(in.Montage)
	if in.MontageText != "" {
		var err error
		if m, err = montage.Parse(in.Montage, in.MontageText); err != nil {
			return nil, err
		}
	}
	derived, err := m.Apply(src)
	if err != nil {
		return nil, err
	}
	return withStep(derived, "convert", "montage="+filepath.Base(in.Montage)), nil
}

func (in Input) selectChannels(src recording.Source) (recording.Source, error) {
	if in.Channels == nil {
		return src, nil
	}
	selected, err := montage.Select(src.Info().Channels, in.Channels...)
	if err != nil {
		return nil, err
	}
	return recording.Select(src, selected), nil
}

func (in Input) crop(src recording.Source) (recording.Source, error) {
	if in.Start == 0 && in.End == 0 {
		return src, nil
	}
	return recording.Crop(src, in.Start, cmp.Or(in.End, recording.MaxDuration))
}

func (in Input) resample(ctx context.Context, src recording.Source) (recording.Source, error) {
	if in.Resample == 0 {
		return src, nil
	}
	resampled, err := resample.To(ctx, src, in.Resample)
	if err != nil {
		return nil, err
	}
	return withStep(resampled, "convert", fmt.Sprintf("resample=%g", in.Resample)), nil
}

func withWarnings(src recording.Source, warnings []recording.Warning) recording.Source {
	info := src.Info().Clone()
	info.Warnings = append(info.Warnings, warnings...)
	return recording.WithInfo(src, info)
}

// withStep returns src with one more step in its history.
func withStep(src recording.Source, command, settings string) recording.Source {
	info := src.Info().Clone()
	info.History = append(info.History, recording.Step{Version: version.Number, Command: command, Settings: settings})
	return recording.WithInfo(src, info)
}
