package eegset

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/internal/frames"
	"github.com/eegmend/eegmend/formats/internal/number"
	"github.com/eegmend/eegmend/internal/files"
	"github.com/eegmend/eegmend/recording"
)

const (
	setExtension = ".set"
	fdtExtension = ".fdt"
	// datExtension is that of the older data files, which hold one channel after the other.
	datExtension = ".dat"
)

// FDTType is the type of the samples in a data file, whatever the byte order of its set.
var FDTType = number.Type{Kind: number.Float, Bytes: 4}

// FDTPath returns the .fdt file that is named after a set.
func FDTPath(setPath string) string { return withExtension(setPath, fdtExtension) }

func withExtension(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}

// FDT is the open data file of a set: an .fdt or an old .dat.
type FDT struct {
	frames.Array
	// Candidates holds each path that has a say in which file is read, whether or not it exists.
	Candidates []string
	Warnings   []recording.Warning

	file *os.File
}

// OpenFDT opens the data file of the set at a path. Stated is the text in the set's field "data".
// Only the set's own folder is searched, whatever folder that text names.
func OpenFDT(setPath, stated string, shape Shape) (*FDT, error) {
	name := stated[strings.LastIndexAny(stated, `/\`)+1:]
	extension := strings.ToLower(filepath.Ext(name))
	if extension != fdtExtension && extension != datExtension {
		return nil, fmt.Errorf("data is the text %q, and neither samples nor the name of an .fdt file; "+
			"load the set with its samples in EEGLAB, and save it again", stated)
	}

	named := filepath.Join(filepath.Dir(setPath), name)
	namesake := namesakeOf(filepath.Clean(setPath), extension)
	path, doubt, err := chooseFDT(named, namesake)
	if err != nil {
		return nil, err
	}
	if err := checkSize(path, shape); err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}

	f := &FDT{file: file, Candidates: slices.Compact([]string{namesake, named})}
	f.Array = frames.Array{
		Path:       path,
		Data:       file,
		Type:       FDTType,
		Channels:   shape.Channels,
		Samples:    shape.Samples(),
		Transposed: extension == datExtension,
	}
	if doubt != "" {
		f.Warnings = []recording.Warning{{Code: "fdt_renamed", Field: "data", Value: stated, Message: doubt}}
	}
	return f, nil
}

// Close closes the file.
func (f *FDT) Close() error { return f.file.Close() }

// namesakeOf returns a path under another extension, which is in upper case if only that file exists.
func namesakeOf(path, extension string) string {
	lower := withExtension(path, extension)
	upper := withExtension(path, strings.ToUpper(extension))
	if !exists(lower) && exists(upper) {
		return upper
	}
	return lower
}

// chooseFDT decides between the file that a set names and the one that is named after the set.
// They differ once files have been renamed outside EEGLAB, and doubt is then the text of a warning.
func chooseFDT(named, namesake string) (path, doubt string, err error) {
	namedBase := filepath.Base(named)
	namesakeBase := filepath.Base(namesake)
	hasNamed := exists(named)
	hasNamesake := exists(namesake)
	switch {
	case !hasNamed && !hasNamesake:
		sought := strings.Join(slices.Compact([]string{namedBase, namesakeBase}), " or ")
		return "", "", fmt.Errorf("its samples belong in %s: %w; put that file in the set's folder",
			sought, fs.ErrNotExist)

	case named == namesake || files.Same(named, namesake):
		return named, "", nil

	case !hasNamed:
		return namesake, fmt.Sprintf("the set names %s, which is missing, so the samples are read from %s",
			namedBase, namesakeBase), nil

	case !hasNamesake:
		return named, fmt.Sprintf("there is no %s, so the samples are read from %s, which the set names; "+
			"check that they are this recording's", namesakeBase, namedBase), nil

	case exists(namesakeOf(named, setExtension)):
		// This is a renamed copy beside its original, whose samples may have been overwritten since.
		return namesake, fmt.Sprintf("the set names %s, which belongs to another set, so the samples are read from "+
			"%s; other programs may read the first", namedBase, namesakeBase), nil
	}
	return "", "", fmt.Errorf("its samples could be in %s, which it names, or in %s, which is named after it; "+
		"move the wrong one away", namedBase, namesakeBase)
}

// exists counts a link that leads nowhere, so that no other file is read in place of one that is not fetched yet.
func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// checkSize returns an error unless a file holds just the samples of a shape.
// The file has no header, so its size is the only sign that it belongs to the set.
func checkSize(path string, shape Shape) error {
	stat, err := os.Stat(path)
	if err != nil {
		return fmt.Errorf("its samples cannot be read: %w", err)
	}
	name := filepath.Base(path)
	if !stat.Mode().IsRegular() {
		return fmt.Errorf("%s is a folder, a pipe or a device; put the file with the samples in its place", name)
	}

	want := int64(shape.Channels) * int64(shape.Samples()) * int64(FDTType.Bytes)
	if stat.Size() == want {
		return nil
	}
	advice := "it is cut short, or belongs to another set; copy it again"
	if stat.Size() > want {
		advice = "it seems to belong to another set; put the right file in its place"
	}
	return fmt.Errorf("%s has %d bytes, but %d channels (nbchan) of %d samples (pnts, trials) take %d: %s",
		name, stat.Size(), shape.Channels, shape.Samples(), want, advice)
}
