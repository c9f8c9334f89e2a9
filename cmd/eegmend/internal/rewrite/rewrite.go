// Package rewrite makes a changed copy of an EDF or BDF file in its own format, as repair and anonymize do.
package rewrite

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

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
	return fmt.Sprintf("%s is %s, so name the output .%s; convert changes the format",
		e.In, e.Format, strings.ToLower(string(e.Format)))
}

// File opens in, and lets write fill out. A file at out is replaced, so check that first.
func File(in, out string, write Func) (outcome Outcome, err error) {
	opened, err := formats.Open(in, recording.Hints{})
	if err != nil {
		return Outcome{}, err
	}
	defer func() { err = errors.Join(err, opened.Close()) }()

	file, isEDF := opened.(*edf.File)
	if !isEDF {
		return Outcome{}, fmt.Errorf("%s is %s, and this command is for EDF and BDF; convert it first",
			in, opened.Info().Format)
	}
	if err := checkExtension(in, out, file); err != nil {
		return Outcome{}, err
	}
	err = atomicfile.Replace(out, func(w io.Writer) (err error) {
		outcome, err = write(w, file)
		return err
	})
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", in, err)
	}
	return outcome, nil
}

// checkExtension refuses an output that is named for another format, unless the input was misnamed in the same way.
func checkExtension(in, out string, file *edf.File) error {
	actual := formats.EDF
	if strings.HasPrefix(file.Info().Format, "BDF") {
		actual = formats.BDF
	}
	named, err := formats.ByName(out)
	namesAnotherFormat := err == nil && named != actual
	if namesAnotherFormat && !strings.EqualFold(filepath.Ext(in), filepath.Ext(out)) {
		return &ExtensionError{In: in, Format: actual}
	}
	return nil
}
