// Package rewrite makes a changed copy of an EDF or BDF file in its own format, as repair and anonymize do.
package rewrite

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// Func writes the changed copy of an open file.
type Func func(w io.Writer, file *edf.File) (Outcome, error)

// Outcome is what a [Func] has to tell.
type Outcome struct {
	// Changes has a line for each thing that differs in the copy.
	Changes  []string
	Warnings []recording.Warning
}

// ExtensionError says that the output's name promises another format than the input's.
type ExtensionError struct {
	In     string
	Format formats.Format
}

func (e *ExtensionError) Error() string {
	return fmt.Sprintf("%s is %s, so name the output %s; convert changes the format",
		e.In, e.Format, e.Format.Extension())
}

// Extension returns the extension for a copy of a file: its own, unless that names the wrong format.
func Extension(path string) string {
	if _, err := formats.ByName(path); err != nil {
		return filepath.Ext(path)
	}
	return pipeline.OwnExtension(path)
}

// Job is one file to copy.
type Job struct {
	In, Out string
	// Force allows an existing output to be replaced.
	Force bool
	Write Func
}

// Run writes the copy.
func (j Job) Run(ctx context.Context) (outcome Outcome, err error) {
	if err := atomicfile.Check(j.Out, j.Force); err != nil {
		return Outcome{}, err
	}
	opened, err := formats.OpenContext(ctx, j.In, recording.Hints{})
	if err != nil {
		return Outcome{}, err
	}
	defer func() { err = errors.Join(err, opened.Close()) }()

	file, isEDF := opened.(*edf.File)
	if !isEDF {
		return Outcome{}, fmt.Errorf("%s is %s, and this command is for EDF and BDF; convert it first",
			j.In, opened.Info().Format)
	}
	misnamed, err := j.checkExtension(file)
	if err != nil {
		return Outcome{}, err
	}

	output := atomicfile.Set{Replace: j.Force, AccessLike: j.In}
	err = output.WriteOne(j.Out, func(w io.Writer) (err error) {
		outcome, err = j.Write(w, file)
		return err
	})
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", j.In, err)
	}
	outcome.Warnings = append(outcome.Warnings, misnamed...)
	return outcome, nil
}

// checkExtension refuses an output that is named for another format.
// If the input was misnamed in the same way, it only warns.
func (j Job) checkExtension(file *edf.File) ([]recording.Warning, error) {
	actual := formats.EDF
	if strings.HasPrefix(file.Info().Format, "BDF") {
		actual = formats.BDF
	}
	named, _ := formats.ByName(j.Out) // empty if the extension names no format
	if named == "" || named == actual {
		return nil, nil
	}
	if !strings.EqualFold(filepath.Ext(j.In), filepath.Ext(j.Out)) {
		return nil, &ExtensionError{In: j.In, Format: actual}
	}
	message := fmt.Sprintf("the copy is %s too, and other programs will fail on it until it is named %s",
		actual, actual.Extension())
	return []recording.Warning{{Code: "wrong_extension", Message: message}}, nil
}
