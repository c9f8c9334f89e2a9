package formats

import (
	"context"
	"errors"

	"github.com/eegmend/eegmend/formats/eeglab"
	"github.com/eegmend/eegmend/recording"
)

// This file has what EEGLAB's sets need. Only its content tells a set's MAT version, so its name does not tell
// which package reads it: eeglab reads versions 5 to 7, and hdf5 reads 7.3. Either may have its samples in an .fdt.

// isMATName reports whether a file is named as one that may hold a set.
func isMATName(path string) bool { return extensionOf(path) == ".set" || extensionOf(path) == ".mat" }

func setCompanions(path string) []string {
	if extensionOf(path) != ".set" {
		return nil
	}
	return []string{eeglab.FDTPath(path)}
}

func sniffSet(p probe) bool { return eeglab.Sniff(p.head) }

func openSet(ctx context.Context, path string, hints recording.Hints) (File, error) {
	f, err := eeglab.Open(ctx, path, hints)
	if errors.Is(err, eeglab.ErrNotSet) {
		return nil, unknownError{err}
	}
	return asFile(f, err)
}

// hasFDT reports whether the destination is to be the copy of a set whose samples are in a file beside it.
func (d destination) hasFDT() bool {
	set, isSet := d.original.(interface{ HasFDT() bool })
	return isSet && set.HasFDT()
}

// setOutput returns the files for the copy of a set. It serves for that of any HDF5 file too.
func (d destination) setOutput() (eeglab.Output, error) {
	out := eeglab.Output{
		Path:     d.path,
		Set:      d.files[d.path],
		FDT:      d.files[eeglab.FDTPath(d.path)],
		Progress: d.options.Progress,
	}
	if d.hasFDT() && out.FDT == nil {
		return out, errors.New("a set with an .fdt file is copied only under the extension .set")
	}
	return out, nil
}
