package anonymize

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/recording"
)

// method says how the files of one format are copied, so that the copy holds
// the same stored values and no text but that of the description.
type method struct {
	// accepts, unless nil, reports whether an open file is of the kind that can be copied so.
	accepts func(formats.File) bool
	// keepLayout is that of [formats.Options].
	keepLayout bool
	// takesHints is true if a file may be bare numbers.
	takesHints bool
	// hasEDFYears is true if the start must lie in the years that EDF holds.
	hasEDFYears bool
	// lacksPatientField is true if there is no place for the pseudonym.
	lacksPatientField bool
}

// methods has a row for each format that can be cleaned.
var methods = map[formats.Format]method{
	formats.EDF: {hasEDFYears: true},
	formats.BDF: {hasEDFYears: true},
	// A copy would keep the header's comments, so the files are new.
	formats.BrainVision: {lacksPatientField: true},
	// A new array would be in float64 and volts. A copy keeps the array alone, and gets new companions.
	formats.NPY:  {accepts: isSingleArray, keepLayout: true, takesHints: true},
	formats.HDF5: {accepts: isOwnHDF5, takesHints: true},
}

func isSingleArray(file formats.File) bool {
	array, isArray := file.(*npy.File)
	return isArray && !array.IsArchive()
}

func isOwnHDF5(file formats.File) bool {
	container, isHDF5 := file.(*hdf5.File)
	return isHDF5 && container.HasOwnLayout()
}

// source is an open recording that can be cleaned.
type source struct {
	formats.File
	path   string
	format formats.Format
	method method
}

// openSource opens a recording, or says why it cannot be cleaned. Hints serve only a file that fails without.
func openSource(ctx context.Context, path string, hints recording.Hints) (source, error) {
	format, err := formats.ByContent(path)
	if err != nil {
		return source{}, err
	}
	if kind, isForeign := foreignKinds[tree.Extension(path)]; isForeign {
		return source{}, cannotClean(path, kind)
	}
	how, known := methods[format]
	file, err := formats.OpenContext(ctx, path, recording.Hints{})
	if err != nil && how.takesHints {
		file, err = formats.OpenContext(ctx, path, hints)
	}
	if err != nil {
		return source{}, err
	}
	if known && (how.accepts == nil || how.accepts(file)) {
		return source{File: file, path: path, format: format, method: how}, nil
	}

	kind := file.Info().Format
	if kind == string(formats.HDF5) {
		kind = "another program's HDF5"
	}
	return source{}, errors.Join(cannotClean(path, kind), file.Close())
}

// foreignKinds are refused by their extension, so that nobody is first asked for hints to open them.
var foreignKinds = map[string]string{".nwb": "NWB", ".mat": "MAT", ".set": "EEGLAB", ".npz": "NPZ"}

func cannotClean(path, kind string) error {
	return fmt.Errorf("%s is %s, which may hold names where eegmend cannot clean them; "+
		"convert it to .edf or .h5 first", path, kind)
}

// lossCodes are the warnings with which a writer says that it has changed stored values.
var lossCodes = []string{"requantised", "saturated", "triggers_lost", "missing_samples"}

// write stores the recording under another description, unless that would change its stored values.
func (s source) write(
	ctx context.Context, path string, info recording.Info, options formats.Options,
) ([]recording.Warning, error) {
	options.KeepLayout = s.method.keepLayout
	options.AccessLike = s.path
	pending, err := formats.Prepare(ctx, path, recording.WithInfo(s.File, info), options)
	if err != nil {
		return nil, err
	}
	defer pending.Discard()
	for _, w := range pending.Warnings {
		if slices.Contains(lossCodes, w.Code) {
			return nil, fmt.Errorf("a copy in %s would change stored values (%s); convert it to .h5 first",
				s.format, w.Code)
		}
	}
	return pending.Warnings, pending.Commit()
}
