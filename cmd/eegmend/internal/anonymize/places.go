package anonymize

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/internal/files"
)

// CheckPlaces returns an error if sharing the output folder would share the key or an original.
func (a Archive) CheckPlaces() error {
	if _, err := os.Lstat(a.Key); err == nil && !tree.Exists(a.Key) {
		return fmt.Errorf("the key %s is a link that leads nowhere; name the file itself", a.Key)
	}
	if liesWithin(a.Key, a.Out) || isLinkedFrom(a.Key, a.Out) {
		return fmt.Errorf("the key %s is inside the output folder %s, or linked from it, and would be shared with it; "+
			"keep the key elsewhere", a.Key, a.Out)
	}
	for _, input := range a.Inputs {
		if liesWithin(input, a.Out) {
			return fmt.Errorf("the output folder %s holds the input %s, which would be shared with it; "+
				"name another folder", a.Out, input)
		}
	}
	return nil
}

// liesWithin reports whether a path is a folder itself or lies below it, by whatever names. Neither need exist.
func liesWithin(path, folder string) bool {
	folder = tree.Resolve(folder)
	for path = tree.Resolve(path); ; path = filepath.Dir(path) {
		if path == folder || files.Same(path, folder) {
			return true
		}
		if tree.IsTop(path) {
			return false
		}
	}
}

// isLinkedFrom reports whether a link of any kind below a folder leads to a file, or to a folder above the file.
func isLinkedFrom(file, folder string) bool {
	linked := false
	// What cannot be listed here is reported when the folder is compared with the key.
	_ = filepath.WalkDir(tree.Resolve(folder), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Type().IsRegular():
			linked = linked || files.Same(path, file)
		case !entry.IsDir():
			linked = linked || liesWithin(file, linkTarget(path))
		}
		return nil
	})
	return linked
}

// linkTarget returns where a link leads, even if nothing is there yet.
func linkTarget(link string) string {
	target, err := os.Readlink(link)
	if err != nil || tree.Exists(link) {
		return link
	}
	if filepath.IsAbs(target) {
		return target
	}
	return filepath.Join(filepath.Dir(link), target)
}

// strangers returns the files in the output folder that the key does not explain.
func strangers(out string, k *key) ([]string, error) {
	explained := map[string]bool{}
	for _, r := range k.rows {
		for _, path := range formats.Files(filepath.FromSlash(r.output)) {
			explained[path] = true
			explained[atomicfile.TemporaryName(path)] = true
		}
	}
	var paths []string
	err := fs.WalkDir(os.DirFS(out), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !explained[filepath.FromSlash(path)] {
			paths = append(paths, path)
		}
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot list the output folder %s: %w", out, err)
	}
	return paths, nil
}
