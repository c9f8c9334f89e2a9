package batch

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/textfile"
)

// ReadList returns the paths in a text file with one on each line. Relative ones count
// from the working folder or, if they are not there, from the list's own.
func ReadList(list string) ([]string, error) {
	const largestMegabytes = 256
	text, err := textfile.Read(list, largestMegabytes)
	if err != nil {
		return nil, err
	}
	var paths []string
	for line := range strings.Lines(text) {
		path := strings.Trim(strings.TrimSpace(line), `"`) // Windows quotes a path when it is copied
		if path == "" || strings.HasPrefix(path, "#") {
			continue
		}
		besideList := filepath.Join(filepath.Dir(list), path)
		if !filepath.IsAbs(path) && !exists(path) && exists(besideList) {
			path = besideList
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// findRecordings returns the recordings that one input of a batch stands for, and the folder that holds them.
// Out is the resolved output folder.
func findRecordings(input, out string) (folder string, paths []string, err error) {
	if isFolder(input) {
		folder = resolve(input)
		paths, err = walk(folder, out)
		return folder, paths, err
	}
	// A file keeps its own name even if it is a link, as those of DataLad are.
	folder = resolve(filepath.Dir(input))
	return folder, []string{filepath.Join(folder, filepath.Base(input))}, nil
}

// walk returns the recordings below a folder, without hidden ones, earlier results, or what BIDS sets aside.
func walk(top, out string) ([]string, error) {
	isBIDS := exists(filepath.Join(top, bidsDescription))
	isHidden := func(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }
	skipsFolder := func(folder string) bool {
		holdsResults := folder == out || exists(filepath.Join(folder, stateFolder))
		besideSubjects := isBIDS && filepath.Dir(folder) == top && !strings.HasPrefix(filepath.Base(folder), "sub-")
		return isHidden(folder) || holdsResults || besideSubjects
	}
	isRecording := func(file string) bool {
		if _, err := formats.ByName(file); err != nil || isHidden(file) {
			return false
		}
		return !isBIDS || isBIDSSignal(withoutExtension(file))
	}

	var paths []string
	err := filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%w; make it readable, or list the files", err)
		case entry.IsDir() && path != top && skipsFolder(path):
			return fs.SkipDir
		case !entry.IsDir() && isRecording(path):
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}
