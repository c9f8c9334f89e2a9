package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
)

// plan is the recordings of a batch. It depends on the inputs alone, so every shard makes the same one.
type plan struct {
	// root is the deepest folder that holds all inputs. The output tree mirrors the tree below it.
	root string
	// dataset is the top of the BIDS dataset that the inputs belong to, or empty.
	dataset string
	// isDerivative says whether the output tree is to be a BIDS derivative. The root is then the dataset.
	isDerivative bool
	// isPart says that the inputs are only a part of the dataset, such as one subject.
	isPart bool
	// items is in the order of the paths.
	items []item
}

// item is one recording of a batch.
type item struct {
	tree.Recording
	size int64
	// name is the recording's place below the root, with slashes.
	name string
	// out is the place of its output in the output tree, and stem starts the names of its table and report.
	out, stem string
}

// weight is an item's share of the work. An empty file counts too.
func (it item) weight() int64 { return it.size + 1 }

// naming says which format each output is to have.
type naming struct {
	// extension is that of all outputs. If it is empty, each keeps its input's format where it can.
	extension string
	// converts says that the outputs are new files, and not corrected copies.
	converts bool
}

// nearestWritable holds the formats that eegmend can copy but not make, and what a conversion writes instead.
var nearestWritable = map[string]string{".npz": ".npy", ".nwb": ".h5", ".mat": ".h5", ".set": ".vhdr"}

func (n naming) extensionFor(it item) string {
	own := pipeline.ExtensionFor(it.name, it.Format)
	if n.converts {
		own = cmp.Or(nearestWritable[strings.ToLower(own)], own)
	}
	return cmp.Or(n.extension, own)
}

// newPlan finds the recordings among inputs, and names their outputs in a folder.
func newPlan(ctx context.Context, inputs []string, outFolder string, naming naming) (plan, error) {
	root, recordings, err := tree.Find(ctx, inputs, outFolder)
	if err != nil {
		return plan{}, err
	}
	out := tree.Resolve(outFolder)
	if len(recordings) == 0 && out != root {
		return plan{}, fmt.Errorf("%s: there is no recording in it", strings.Join(inputs, ", "))
	}

	p := plan{root: root, dataset: tree.DatasetAround(root)}
	p.isDerivative = p.dataset == root || p.dataset != "" && !hasRecords(out, root, recordings)
	if p.isDerivative {
		p.isPart = root != p.dataset
		p.root = p.dataset
	}
	if out == root || out == p.root {
		return plan{}, fmt.Errorf("%s holds the inputs, and an input is never replaced; choose another output folder",
			outFolder)
	}
	err = p.addItems(recordings, naming)
	return p, err
}

// hasRecords reports whether an output folder already mirrors the tree below root.
// Release 0.1.0 did that for one subject of a BIDS dataset, and such a folder keeps its layout.
func hasRecords(out, root string, recordings []tree.Recording) bool {
	return slices.ContainsFunc(recordings, func(f tree.Recording) bool {
		name, err := filepath.Rel(root, f.Path)
		return err == nil && tree.Exists(filepath.Join(out, tree.StateFolder, recordName(filepath.ToSlash(name))))
	})
}

// addItems makes an item of each recording.
func (p *plan) addItems(recordings []tree.Recording, naming naming) error {
	twins := newTwinCounter(recordings)
	for _, f := range recordings {
		name, err := filepath.Rel(p.root, f.Path)
		if err != nil {
			return errors.New("the inputs lie on several drives; run a batch for each")
		}
		it := item{Recording: f, name: filepath.ToSlash(name), size: tree.Size(f.Path)}
		it.out, it.stem = p.outputNames(it, naming, twins.hasTwin(f.Path))
		p.items = append(p.items, it)
	}
	return nil
}

// twinCounter finds the recordings that differ from another only in their extension, as a.edf does from a.bdf.
type twinCounter struct {
	// Both count files by their stem, in lower case, since many file systems ignore the case.
	all, firstKinds map[string]int
}

// firstExtensions are those that batches have always taken. A file of another kind
// is no twin to them, so that it never renames the outputs of a finished batch.
var firstExtensions = []string{".edf", ".rec", ".bdf", ".npy", ".npz", ".h5", ".hdf5", ".hdf", ".nwb", ".mat", ".set"}

func newTwinCounter(recordings []tree.Recording) twinCounter {
	c := twinCounter{all: map[string]int{}, firstKinds: map[string]int{}}
	for _, f := range recordings {
		stem := strings.ToLower(tree.Stem(f.Path))
		c.all[stem]++
		if slices.Contains(firstExtensions, tree.Extension(f.Path)) {
			c.firstKinds[stem]++
		}
	}
	return c
}

func (c twinCounter) hasTwin(path string) bool {
	stem := strings.ToLower(tree.Stem(path))
	if slices.Contains(firstExtensions, tree.Extension(path)) {
		return c.firstKinds[stem] > 1
	}
	return c.all[stem] > 1
}

// outputNames returns an item's out and stem. Twins get their old extensions into these, which keeps them apart.
func (p *plan) outputNames(it item, naming naming, hasTwin bool) (out, stem string) {
	stem = tree.Stem(it.name)
	oldExtension := strings.TrimPrefix(it.name, stem)
	extension := naming.extensionFor(it)
	ending := extension
	if p.isDerivative && tree.IsBIDSSignal(stem) {
		entities, suffix := bids.CutSuffix(stem)
		if entities != "" {
			stem = bids.WithDescription(entities)
			ending = "_" + suffix + ending
		}
	}
	if !hasTwin {
		return stem + ending, stem
	}

	distinct := stem + strings.ReplaceAll(oldExtension, ".", "_")
	hasCompanions := len(formats.Files(it.name)) > 1 && tree.Extension(it.name) != ".set" // only a set has an .fdt
	if naming.extension != "" || extension != oldExtension || hasCompanions {
		return distinct + ending, distinct
	}
	return stem + ending, distinct
}
