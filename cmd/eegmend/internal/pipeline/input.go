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
	Bad    []string
	// Montage is a name, and MontageText the content of the file of that name, if there is one.
	Montage, MontageText string
	Channels             []string
	// End is 0 for the recording's end.
	Start, End time.Duration
	Resample   float64
}

// Stated is a channel's type and whether it is bad.
type Stated struct {
	Type recording.Type
	Bad  bool
}

// SetMontage takes the name of a built-in montage, a reference, or a file.
func (in *Input) SetMontage(name string) (err error) {
	const largest = 1 // megabytes
	in.Montage = name
	if stat, missing := os.Stat(name); (missing != nil || stat.IsDir()) && !strings.ContainsAny(name, `/\`) && !strings.EqualFold(filepath.Ext(name), ".txt") {
		return nil
	}
	if in.MontageText, err = textfile.Read(name, largest); err == nil {
		_, err = montage.Parse(name, in.MontageText)
	}
	return err
}

// View is an open file, as an Input shows it.
type View struct {
	recording.Source
	// recorded is the same view without the montage, or nil if there is none.
	recorded recording.Source
	file     formats.File
}

// Close closes the file.
func (v View) Close() error { return v.file.Close() }

// Open opens a recording. With digital, an array gets back the steps that its sidecar remembers.
func (in Input) Open(ctx context.Context, path string, digital bool) (View, error) {
	file, err := formats.Open(path, in.Hints)
	if err != nil {
		return View{}, err
	}
	var src recording.Source = file
	if array, ok := file.(*npy.File); ok && digital {
		src, err = array.Digital(ctx)
	}
	if err == nil {
		src, err = in.describe(src)
	}
	view := View{file: file}
	if err == nil {
		view.Source, err = in.derive(src)
	}
	if err == nil && in.Montage != "" {
		in.Montage, in.Channels = "", nil
		view.recorded, err = in.derive(src)
	}
	if err != nil {
		return View{}, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return view, nil
}

// describe gives every channel its type, and marks the bad ones.
func (in Input) describe(src recording.Source) (recording.Source, error) {
	info := src.Info().Clone()
	for c, channel := range info.Channels {
		stated := in.Stated[channel.Label]
		info.Channels[c].Type, info.Channels[c].Bad = cmp.Or(stated.Type, channel.Type), stated.Bad || channel.Bad
	}
	for _, rule := range in.Types {
		matches, err := montage.Select(info.Channels, rule.Pattern)
		if err != nil {
			return nil, fmt.Errorf("%s matches nothing: %w", rule.Name, err)
		}
		for _, c := range matches {
			info.Channels[c].Type = rule.Type
		}
	}
	bad, err := montage.Select(info.Channels, in.Bad...)
	for _, c := range bad {
		info.Channels[c].Bad = true
	}
	return montage.WithTypes(recording.WithInfo(src, info)), err
}

func (in Input) derive(src recording.Source) (_ recording.Source, err error) {
	if in.Montage != "" {
		m := montage.Named(in.Montage)
		if in.MontageText != "" {
			m, err = montage.Parse(in.Montage, in.MontageText)
		}
		if err == nil {
			src, err = m.Apply(src)
		}
		if err != nil {
			return nil, err
		}
		src = withStep(src, "convert", "montage="+filepath.Base(in.Montage))
	}
	if in.Channels != nil {
		selected, err := montage.Select(src.Info().Channels, in.Channels...)
		if err != nil {
			return nil, err
		}
		src = recording.Select(src, selected)
	}
	if in.Start != 0 || in.End != 0 {
		if src, err = recording.Crop(src, in.Start, cmp.Or(in.End, recording.MaxDuration)); err != nil {
			return nil, err
		}
	}
	if in.Resample == 0 {
		return src, nil
	}
	if src, err = resample.To(src, in.Resample); err != nil {
		return nil, err
	}
	return withStep(src, "convert", fmt.Sprintf("resample=%g", in.Resample)), nil
}

func withStep(src recording.Source, command, settings string) recording.Source {
	info := src.Info().Clone()
	info.History = append(info.History, recording.Step{Version: version.Number, Command: command, Settings: settings})
	return recording.WithInfo(src, info)
}
