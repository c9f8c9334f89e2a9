package formats

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Format is a family of files.
type Format string

// The formats.
const (
	EDF         Format = "EDF"
	BDF         Format = "BDF"
	NPY         Format = "NPY"
	HDF5        Format = "HDF5"
	BrainVision Format = "BrainVision"
	// EEGLAB is a set in a MAT file of version 5 to 7. Only content shows that: by name, a .set is HDF5, as 7.3 is.
	EEGLAB Format = "EEGLAB"
)

// Extension returns the usual extension of the format, with its dot.
func (f Format) Extension() string {
	for _, c := range codecs {
		if c.format == f {
			return c.extensions[0]
		}
	}
	return "." + strings.ToLower(string(f))
}

// extensionAdvice lists the extensions under which any recording can be written.
const extensionAdvice = "use .edf, .bdf, .h5 or .npy, or .vhdr for BrainVision"

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// ByName returns the format that a file's extension stands for.
func ByName(path string) (Format, error) {
	c, err := codecByName(path)
	return c.format, err
}

func codecByName(path string) (codec, error) {
	extension := extensionOf(path)
	for _, c := range codecs {
		if slices.Contains(c.extensions, extension) || slices.Contains(c.copyOnly, extension) {
			return c, nil
		}
	}
	return codec{}, fmt.Errorf("%s: the extension does not name a format; %s", path, extensionAdvice)
}

// Files returns the paths that a recording may take up when it is written to path, which comes last. An array
// and a BrainVision header have two companions each, and a set has one if it is the copy of a set that has.
// For the files that a recording is read from, see [Paths].
func Files(path string) []string {
	c, err := codecByName(path)
	if err != nil || c.companions == nil {
		return []string{path}
	}
	return append(c.companions(path), path)
}
