package formats

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/formats/npy"
)

// Format is a family of files.
type Format string

// The formats.
const (
	EDF  Format = "EDF"
	BDF  Format = "BDF"
	NPY  Format = "NPY"
	HDF5 Format = "HDF5"
)

// Extension returns the usual extension of the format, with its dot.
func (f Format) Extension() string {
	if f == HDF5 {
		return ".h5"
	}
	return "." + strings.ToLower(string(f))
}

// fileType is what an extension promises.
type fileType struct {
	format Format
	// copyOnly means a layout that eegmend can keep, but not make.
	copyOnly bool
}

// fileTypes holds the type for each extension, in lower case.
var fileTypes = map[string]fileType{
	".edf":  {format: EDF},
	".rec":  {format: EDF},
	".bdf":  {format: BDF},
	".npy":  {format: NPY},
	".npz":  {format: NPY, copyOnly: true},
	".h5":   {format: HDF5},
	".hdf5": {format: HDF5},
	".hdf":  {format: HDF5},
	".nwb":  {format: HDF5, copyOnly: true},
	".mat":  {format: HDF5, copyOnly: true},
	".set":  {format: HDF5, copyOnly: true},
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// ByName returns the format that a file's extension stands for.
func ByName(path string) (Format, error) {
	t, known := fileTypes[extensionOf(path)]
	if !known {
		return "", fmt.Errorf("%s: the extension does not name a format; use .edf, .bdf, .h5 or .npy", path)
	}
	return t.format, nil
}

// Files returns the paths that a recording at path takes up: an array has two companions.
func Files(path string) []string {
	if fileTypes[extensionOf(path)].format == NPY {
		return []string{npy.SidecarPath(path), npy.AnnotationsPath(path), path}
	}
	return []string{path}
}
