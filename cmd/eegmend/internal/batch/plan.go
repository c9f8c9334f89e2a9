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
)

// plan is the recordings of a batch. It depends on the inputs alone, so every shard makes the same one.
type plan struct {
	// root is the deepest folder that holds all inputs. The output tree mirrors the tree below it.
	root   string
	isBIDS bool
	// items is in the order of the paths.
	items []item
}

// item is one recording of a batch.
type item struct {
	path string
	size int64
	// name is the recording's place below the root, with slashes.
	name string
	// out is the place of its output in the output tree, and stem starts the names of its table and report.
	out, stem string
}

// weight is an item's share of the work. An empty file counts too.
func (it item) weight() int64 { return it.size + 1 }

// newPlan finds the recordings among inputs, and names their outputs in a folder.
// An empty extension keeps each file's own.
func newPlan(inputs []string, outFolder, extension string) (plan, error) {
	if len(inputs) == 1 && !exists(inputs[0]) { // among many, a missing file is only a failed row
		return plan{}, fmt.Errorf("%s: %w; check the path", inputs[0], fs.ErrNotExist)
	}
	out := resolve(outFolder)
	var root string
	var paths []string
	for _, input := range inputs {
		folder, found, err := findRecordings(input, out)
		if err != nil {
			return plan{}, err
		}
		root = commonFolder(cmp.Or(root, folder), folder)
		paths = append(paths, found...)
	}
	if out == root {
		return plan{}, fmt.Errorf("%s holds the inputs, and an input is never replaced; choose another output folder",
			outFolder)
	}
	if len(paths) == 0 {
		return plan{}, fmt.Errorf("%s: there is no EDF, BDF, HDF5 or NPY file", strings.Join(inputs, ", "))
	}

	slices.Sort(paths)
	p := plan{root: root, isBIDS: exists(filepath.Join(root, bidsDescription))}
	err := p.addItems(slices.Compact(paths), out, extension)
	return p, err
}

// addItems makes an item of each path, which are sorted.
func (p *plan) addItems(paths []string, out, extension string) error {
	// Many file systems ignore letter case.
	stemOf := func(path string) string { return strings.ToLower(withoutExtension(path)) }
	filesWithStem := map[string]int{}
	for _, path := range paths {
		filesWithStem[stemOf(path)]++
	}

	for _, path := range paths {
		name, err := filepath.Rel(p.root, path)
		if err != nil {
			return errors.New("the inputs lie on several drives; run a batch for each")
		}
		it := item{path: path, name: filepath.ToSlash(name), size: sizeOf(path)}
		hasTwin := filesWithStem[stemOf(path)] > 1
		it.out, it.stem = p.outputNames(it.name, extension, hasTwin)
		if _, isInput := slices.BinarySearch(paths, filepath.Join(out, it.out)); isInput {
			return fmt.Errorf("the output for %s would replace another input; choose another output folder", name)
		}
		p.items = append(p.items, it)
	}
	return nil
}

// sizeOf returns 0 for a file that is missing.
func sizeOf(path string) int64 {
	stat, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return stat.Size()
}

// outputNames returns an item's out and stem. A recording has a twin if another differs from it
// only in its extension, as a.edf does from a.bdf. Their old extensions then keep their outputs apart.
func (p *plan) outputNames(name, newExtension string, hasTwin bool) (out, stem string) {
	oldExtension := filepath.Ext(name)
	stem = withoutExtension(name)
	ending := cmp.Or(newExtension, oldExtension)
	if p.isBIDS && isBIDSSignal(stem) {
		entities, suffix := cutBIDSSuffix(stem)
		if entities != "" {
			stem = withDescription(entities)
			ending = "_" + suffix + ending
		}
	}
	if !hasTwin {
		return stem + ending, stem
	}

	distinct := stem + "_" + strings.TrimPrefix(oldExtension, ".")
	hasCompanions := len(formats.Files(name)) > 1
	if newExtension != "" || hasCompanions {
		return distinct + ending, distinct
	}
	return stem + ending, distinct
}

// shardOf returns the items of one of count shards. Each file, from the largest down, goes to the
// shard that has least so far. Every shard works that out alike, so none needs to ask another.
func shardOf(items []item, shard, count int) []item {
	ownIndex := (shard + count - 1) % count // shard 0 is the same as the last
	largestFirst := slices.Clone(items)
	slices.SortStableFunc(largestFirst, func(a, b item) int { return cmp.Compare(b.size, a.size) })

	var own []item
	loads := make([]int64, min(count, len(items)))
	for _, it := range largestFirst {
		lightest := slices.Index(loads, slices.Min(loads))
		loads[lightest] += it.weight()
		if lightest == ownIndex {
			own = append(own, it)
		}
	}
	return own
}
