package anonymize

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

// File is one recording to copy under a name that the user chose, without a key.
type File struct {
	Options
	In, Out string
	// ShiftDays is that of [edf.AnonymizeOptions].
	ShiftDays int
	// Force allows an existing output to be replaced.
	Force bool
	// Progress, if not nil, is told what share of the copy is written.
	Progress func(done float64)
}

// Run writes the copy, and searches it.
func (f File) Run(ctx context.Context) (outcome rewrite.Outcome, err error) {
	src, err := openSource(ctx, f.In, f.Hints)
	if err != nil {
		return rewrite.Outcome{}, err
	}
	defer func() { err = errors.Join(err, src.Close()) }()

	mentioned, err := src.mentions()
	if err != nil {
		return rewrite.Outcome{}, err
	}
	known := terms{}
	known.addPeople(mentioned)
	known.addHeader(src.Info().PatientID, src.Info().RecordingID)
	known.addDate(trueStart(src.Info().Start))
	_, inName := newCleaner(f.Options, known, nil).searcher.clear(filepath.Base(f.Out), ownFields)
	known.addPath(lastNames(tree.Resolve(f.In)))
	known.addStatedPaths(mentioned)

	info, warnings, err := f.describe(src, known)
	if err != nil {
		return rewrite.Outcome{}, fmt.Errorf("%s: %w", f.In, err)
	}
	writing, err := f.write(ctx, src, info)
	if err != nil {
		return rewrite.Outcome{}, err
	}
	if err := auditNew(ctx, f.Out, newCleaner(f.Options, known, nil)); err != nil {
		return rewrite.Outcome{}, fmt.Errorf("%s: %w", f.In, err)
	}

	if inName != nil {
		const message = "the copy's own name holds a name, a code or a date; rename it"
		warnings = append(warnings, recording.Warning{Code: "name_in_path", Message: message})
	}
	start := info.Start.Format(time.DateTime)
	return rewrite.Outcome{
		Changes:  []string{"patient and recording fields cleared; it now starts at " + start},
		Warnings: slices.Concat(src.Info().Warnings, warnings, writing),
	}, nil
}

// describe returns the description of the copy.
func (f File) describe(src source, known terms) (recording.Info, []recording.Warning, error) {
	texts := newCleaner(f.Options, known, nil)
	cleaned := texts.clean(src.Info())
	dating := edf.AnonymizeOptions{ShiftDays: f.ShiftDays}
	anonymous, warnings, err := edf.Anonymize(recording.WithInfo(src, cleaned), dating)
	if err != nil {
		return recording.Info{}, nil, err
	}
	info := anonymous.Info()
	info.History = cleaned.History

	if f.DropText {
		warnings = nil // what is left of the text was asked for
	}
	if len(texts.found) > 0 {
		message := fmt.Sprintf("names, codes or dates in the %s are now X", texts.fields())
		warnings = append(warnings, recording.Warning{Code: "names_cleared", Message: message})
	}
	return info, warnings, nil
}

// write stores the copy. That of an EDF or BDF file may have any name, and the others need their format's extension.
func (f File) write(ctx context.Context, src source, info recording.Info) ([]recording.Warning, error) {
	if err := runfiles.Check(formats.Paths(src.File), formats.Files(f.Out), f.Force); err != nil {
		return nil, err
	}
	if _, isEDF := src.File.(*edf.File); isEDF {
		write := func(w io.Writer, _ *edf.File) (rewrite.Outcome, error) {
			options := edf.Options{BDF: strings.HasPrefix(info.Format, "BDF"), Progress: f.Progress}
			warnings, err := edf.Write(ctx, w, recording.WithInfo(src.File, info), options)
			return rewrite.Outcome{Warnings: warnings}, err
		}
		outcome, err := rewrite.Job{In: f.In, Out: f.Out, Force: f.Force, Write: write}.Run(ctx)
		return outcome.Warnings, err
	}

	if named, _ := formats.ByName(f.Out); named != src.format { // empty if the extension names no format
		return nil, &rewrite.ExtensionError{In: f.In, Format: src.format}
	}
	warnings, err := src.write(ctx, f.Out, info, formats.Options{Replace: f.Force, Progress: f.Progress})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.In, err)
	}
	return warnings, nil
}
