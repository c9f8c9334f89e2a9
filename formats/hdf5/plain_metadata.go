package hdf5

import (
	"iter"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/names"
	"github.com/eegmend/eegmend/recording"
)

// metadataFinder looks for a plain dataset's rate, labels and units under their usual names.
type metadataFinder struct {
	file *h5.File
	// children remembers the names in each group by its path, since all its datasets are looked up there.
	children map[string][]string
}

func newMetadataFinder(file *h5.File) *metadataFinder {
	return &metadataFinder{file: file, children: map[string][]string{}}
}

// rate returns the rate nearest to a dataset, or 0.
func (m *metadataFinder) rate(dataset h5.Node) float64 {
	for v := range m.nearestFirst(dataset, names.Rate) {
		if rate := parseRate(v); rate != 0 {
			return rate
		}
	}
	return 0
}

// parseRate reads a number, a list of equal numbers, or a text such as "100 Hz". Anything else gives 0.
func parseRate(v h5.Value) float64 {
	if distinct := slices.Compact(v.Numbers); len(distinct) == 1 {
		return distinct[0]
	}
	if len(v.Strings) != 1 {
		return 0
	}
	number := strings.TrimSuffix(strings.ToLower(v.String()), "hz")
	rate, _ := strconv.ParseFloat(strings.TrimSpace(number), 64) // other text gives 0
	return rate
}

// texts returns the strings with one of the usual names that are nearest to a dataset, or nil.
func (m *metadataFinder) texts(dataset h5.Node, usual []string) []string {
	for v := range m.nearestFirst(dataset, usual) {
		if v.Strings != nil {
			return v.Strings
		}
	}
	return nil
}

// nearestFirst yields the values with one of the usual names: first an attribute of the
// dataset, then an attribute and the datasets of each group above it. A value may be empty.
func (m *metadataFinder) nearestFirst(dataset h5.Node, usual []string) iter.Seq[h5.Value] {
	return func(yield func(h5.Value) bool) {
		if !yield(usualAttr(dataset, usual)) {
			return
		}
		for at := dataset.Path; at != "/" && at != "."; {
			at = path.Dir(at)
			group := m.file.At(at)
			if !yield(usualAttr(group, usual)) {
				return
			}
			for _, name := range m.childrenOf(group, at) {
				if names.Is(name, usual) && !yield(readMetadata(group, name)) {
					return
				}
			}
		}
	}
}

func (m *metadataFinder) childrenOf(group h5.Node, path string) []string {
	children, listed := m.children[path]
	if !listed {
		children = group.Children()
		m.children[path] = children
	}
	return children
}

// usualAttr returns a node's first attribute with one of the usual names.
func usualAttr(node h5.Node, usual []string) h5.Value {
	for _, name := range node.Attributes() {
		if names.Is(name, usual) {
			return node.Attr(name)
		}
	}
	return h5.Value{}
}

// readMetadata returns the value of a group's child, with MATLAB's text as
// strings. It is empty if the child is too large to be about the channels.
func readMetadata(group h5.Node, name string) h5.Value {
	dataset := group.Child(name)
	defer dataset.Close()

	if texts := matlabTexts(dataset); texts != nil {
		return h5.Value{Strings: texts}
	}
	if dataset.Count() > recording.MaxChannels {
		return h5.Value{}
	}
	return dataset.Value()
}
