package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/textfile"
)

// item is one recording of a batch.
type item struct {
	// path is where it is, and name where it is within the tree, with slashes.
	path, name string
	size       int64
	// stem starts the names of its events table and report, and out is its output; both are within the output tree.
	stem, out string
}

// ReadList returns the paths in a text file with one on each line. Relative ones count
// from the working folder or, if they are not there, from the list's own.
func ReadList(path string) (paths []string, err error) {
	const largest = 256 // megabytes
	text, err := textfile.Read(path, largest)
	for line := range strings.Lines(text) {
		if line = strings.Trim(strings.TrimSpace(line), `"`); line == "" || line[0] == '#' {
			continue
		}
		if beside := filepath.Join(filepath.Dir(path), line); !exists(line) && !filepath.IsAbs(line) && exists(beside) {
			line = beside
		}
		paths = append(paths, line)
	}
	return paths, err
}

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFolder(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.IsDir()
}

// resolve returns an absolute path without links in the part of it that exists.
func resolve(path string) string {
	path, _ = filepath.Abs(path) // fails only without a working folder, and then so does all else
	if real, err := filepath.EvalSymlinks(path); err == nil || filepath.Dir(path) == path {
		return real
	}
	return filepath.Join(resolve(filepath.Dir(path)), filepath.Base(path))
}

func contains(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// plan finds the recordings, in order, and the folder that they all lie in.
func (b *Batch) plan() (err error) {
	var paths []string
	out := resolve(b.Out)
	for _, input := range b.Inputs {
		// A file keeps its own name even if it is a link, as those of DataLad are.
		folder, found := resolve(filepath.Dir(input)), []string{filepath.Join(resolve(filepath.Dir(input)), filepath.Base(input))}
		if isFolder(input) {
			folder = resolve(input)
			if found, err = walk(folder, out); err != nil {
				return err
			}
		} else if len(b.Inputs) == 1 && !exists(input) {
			return fmt.Errorf("%s: %w; check the path", input, fs.ErrNotExist)
		}
		for b.root = cmp.Or(b.root, folder); !contains(b.root, folder) && filepath.Dir(b.root) != b.root; {
			b.root = filepath.Dir(b.root)
		}
		paths = append(paths, found...)
	}
	switch {
	case out == b.root:
		return fmt.Errorf("%s holds the inputs, and an input is never replaced; choose another output folder", b.Out)
	case paths == nil:
		return fmt.Errorf("%s: there is no EDF, BDF, HDF5 or NPY file", strings.Join(b.Inputs, ", "))
	}
	b.bids = exists(filepath.Join(b.root, bidsDescription))
	slices.Sort(paths)
	paths, stems := slices.Compact(paths), map[string]int{}
	for _, path := range paths {
		stems[strings.ToLower(withoutExtension(path))]++
	}
	for _, path := range paths {
		name, err := filepath.Rel(b.root, path)
		if err != nil {
			return errors.New("the inputs lie on several drives; run a batch for each")
		}
		it := b.name(filepath.ToSlash(name), stems[strings.ToLower(withoutExtension(path))] > 1)
		if _, isInput := slices.BinarySearch(paths, filepath.Join(out, it.out)); isInput {
			return fmt.Errorf("the output for %s would replace another input; choose another output folder", name)
		}
		if stat, err := os.Stat(path); err == nil {
			it.size = stat.Size()
		}
		it.path = path
		b.items = append(b.items, it)
	}
	return nil
}

// name chooses an item's outputs. Twins, such as a.edf and a.bdf, get their old extension into the new names.
func (b *Batch) name(name string, twin bool) item {
	extension := filepath.Ext(name)
	it := item{name: name, stem: withoutExtension(name)}
	suffix := ""
	if at := strings.LastIndexByte(it.stem, '_'); b.bids && at > 0 && isBIDSSignal(it.stem) {
		it.stem, suffix = withDescription(it.stem[:at]), it.stem[at:]
	}
	it.out = it.stem + suffix + cmp.Or(b.Extension, extension)
	if twin {
		if it.stem += "_" + strings.TrimPrefix(extension, "."); b.Extension != "" || len(formats.Files(name)) > 1 {
			it.out = it.stem + suffix + cmp.Or(b.Extension, extension)
		}
	}
	return it
}

// walk returns the recordings below a folder, without hidden ones, earlier results, or what BIDS sets aside.
func walk(folder, out string) (paths []string, err error) {
	bids := exists(filepath.Join(folder, bidsDescription))
	err = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		hidden := path != folder && strings.HasPrefix(filepath.Base(path), ".")
		switch _, unknown := formats.ByName(path); {
		case err != nil:
			return fmt.Errorf("%w; make it readable, or list the files", err)
		case entry.IsDir() && path != folder && (hidden || path == out || exists(filepath.Join(path, stateFolder)) ||
			bids && filepath.Dir(path) == folder && !strings.HasPrefix(entry.Name(), "sub-")):
			return fs.SkipDir
		case !entry.IsDir() && !hidden && unknown == nil && (!bids || isBIDSSignal(withoutExtension(path))):
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}

// share returns one of count shards: each file, from the largest down, goes to the
// shard that has least. Every task works that out alike, so none needs to ask another.
func share(items []item, shard, count int) (own []item) {
	loads := make([]int64, min(count, len(items)))
	for _, it := range slices.SortedStableFunc(slices.Values(items), func(a, b item) int { return cmp.Compare(b.size, a.size) }) {
		lightest := slices.Index(loads, slices.Min(loads))
		if loads[lightest] += it.size + 1; lightest == (shard+count-1)%count {
			own = append(own, it)
		}
	}
	return own
}
