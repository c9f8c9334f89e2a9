package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/names"
	"github.com/eegmend/eegmend/recording"
)

// isVector reports whether a dataset holds one channel, be it as a row or a column.
func isVector(dataset h5.Node) bool {
	return len(dataset.Shape) == 1 || len(dataset.Shape) == 2 && slices.Min(dataset.Shape) == 1
}

func looksLikeSignal(dataset h5.Node) bool {
	return len(dataset.Shape) > 0 && len(dataset.Shape) < 3 && slices.Max(dataset.Shape) >= names.FewestSamples && dataset.Count() > 0 &&
		!names.Is(dataset.Name(), names.NotSignal) && !isMATLABText(dataset)
}

// plainCandidates returns each matrix among a group's datasets, and its vectors as the channels of one recording.
func (f *File) plainCandidates(group h5.Node, datasets []h5.Node) (found []candidate) {
	parent := f.node(path.Dir(group.Path))
	// OpenSignals keeps switches and summaries for zooming beside its signal.
	if parent.Attr("macaddress").Strings != nil && group.Name() != "raw" || strings.Contains(group.Path, "/support/level_") {
		return nil
	}
	var vectors []h5.Node
	for _, dataset := range datasets {
		switch {
		case !looksLikeSignal(dataset):
		case isVector(dataset):
			vectors = append(vectors, dataset)
		default:
			found = append(found, f.plainCandidate(dataset.Path, dataset))
		}
	}
	durations := map[float64]bool{}
	for _, vector := range vectors {
		durations[float64(float32(vector.Count()/cmp.Or(f.rateOf(vector), 1)))] = true
	}
	if len(vectors) > 1 && len(durations) == 1 {
		slices.SortStableFunc(vectors, func(a, b h5.Node) int { return cmp.Compare(sortKey(a.Name()), sortKey(b.Name())) })
		return append(found, f.plainCandidate(group.Path, vectors...))
	}
	for _, vector := range vectors {
		found = append(found, f.plainCandidate(vector.Path, vector))
	}
	return found
}

var digits = regexp.MustCompile(`\d+`)

// sortKey puts ch2 before ch10.
func sortKey(name string) string {
	return digits.ReplaceAllStringFunc(name, func(number string) string { return fmt.Sprintf("%020s", number) })
}

// namedCandidate returns the dataset at a path, or the vectors at several paths with commas between.
func (f *File) namedCandidate(paths string) (candidate, bool) {
	if dataset := f.node(paths); dataset.IsNumeric() {
		defer dataset.Close()
		return f.plainCandidate(dataset.Path, dataset), true
	}
	var datasets []h5.Node
	for path := range strings.SplitSeq(paths, ",") {
		dataset := f.node(strings.TrimSpace(path))
		if !dataset.IsNumeric() || !isVector(dataset) {
			return candidate{}, false
		}
		datasets = append(datasets, dataset)
	}
	return f.plainCandidate(paths, datasets...), true
}

func (f *File) plainCandidate(name string, datasets ...h5.Node) candidate {
	c := candidate{name: name, shape: datasets[0].Shape}
	for _, dataset := range datasets {
		c.datasets = append(c.datasets, dataset.Path)
	}
	if len(datasets) > 1 {
		c.shape = []int{len(datasets), int(datasets[0].Count())}
	}
	c.load = func(f *File) error {
		for _, path := range c.datasets {
			if err := f.loadPlain(f.node(path)); err != nil {
				return err
			}
		}
		return nil
	}
	return c
}

func (f *File) loadPlain(dataset h5.Node) error {
	if len(dataset.Shape) < 1 || len(dataset.Shape) > 2 {
		return fmt.Errorf("the shape %v has %d dimensions, and a plain dataset may have 1 or 2", dataset.Shape, len(dataset.Shape))
	}
	if dataset.Attr("MATLAB_class").Strings != nil {
		f.dialect = matlab
	}
	labels, units := f.textsOf(dataset, names.Labels), f.textsOf(dataset, names.Unit)
	if len(labels) == 1 && !isVector(dataset) {
		labels = strings.FieldsFunc(strings.Trim(labels[0], "[]"), func(r rune) bool { return strings.ContainsRune(`,;"'`, r) })
		labels = slices.DeleteFunc(labels, func(label string) bool { return strings.TrimSpace(label) == "" })
	}
	layout := recording.ChannelsFirst
	if len(dataset.Shape) == 2 {
		var err error
		if layout, err = f.hints.Orient(dataset.Shape[0], dataset.Shape[1], len(labels)); isVector(dataset) {
			layout = map[bool]recording.Layout{true: recording.ChannelsLast}[dataset.Shape[1] == 1]
		} else if err != nil {
			return err
		}
	}
	first := len(f.channels)
	if err := f.addChannels(newArray(dataset, layout)); err != nil {
		return err
	}
	added, rate := f.info.Channels[first:], f.rateOf(dataset)
	if isVector(dataset) {
		labels = []string{cmp.Or(attrOf(dataset, names.Labels).String(), dataset.Name())}
	} else if labels != nil && len(labels) != len(added) {
		f.warn("labels_unread", "the file has %d labels for %d channels, so the channels are numbered", len(labels), len(added))
	}
	// These follow NWB and the CF conventions.
	gain := firstNumber(1, dataset.Attr("conversion"), dataset.Attr("scale_factor"))
	offset := firstNumber(0, dataset.Attr("add_offset"))
	if rate < 0 || gain == 0 {
		return errors.New("its rate is negative or its scale is 0")
	}
	for k := range added {
		if added[k].Rate = rate; len(labels) == len(added) {
			added[k].Label = strings.TrimSpace(labels[k])
		}
		if len(units) == 1 || len(units) == len(added) {
			added[k].Unit = units[k%len(units)]
		}
		f.scale(first+k, gain, offset)
	}
	return nil
}

func firstNumber(otherwise float64, values ...h5.Value) float64 {
	for _, v := range values {
		if len(v.Numbers) > 0 {
			return v.Numbers[0]
		}
	}
	return otherwise
}

func attrOf(n h5.Node, usual []string) h5.Value {
	for _, name := range n.Attributes() {
		if names.Is(name, usual) {
			return n.Attr(name)
		}
	}
	return h5.Value{}
}

// nearest offers accept what has one of the usual names, until it takes one: first an
// attribute of the dataset, then an attribute or a dataset of each group above it.
func (f *File) nearest(dataset h5.Node, usual []string, accept func(h5.Value) bool) {
	if accept(attrOf(dataset, usual)) {
		return
	}
	for at := dataset.Path; at != "/" && at != "."; {
		at = path.Dir(at)
		group := f.node(at)
		if accept(attrOf(group, usual)) {
			return
		}
		if _, ok := f.listings[at]; !ok {
			f.listings[at] = group.Children()
		}
		for _, name := range f.listings[at] {
			if names.Is(name, usual) && accept(metadata(group.Child(name))) {
				return
			}
		}
	}
}

// metadata returns a small dataset's value, with MATLAB's text as strings.
func metadata(n h5.Node) h5.Value {
	defer n.Close()
	if texts := matlabTexts(n); texts != nil {
		return h5.Value{Strings: texts}
	}
	if n.Count() > recording.MaxChannels {
		return h5.Value{}
	}
	return n.Value()
}

func (f *File) rateOf(dataset h5.Node) (rate float64) {
	f.nearest(dataset, names.Rate, func(v h5.Value) bool {
		if len(slices.Compact(v.Numbers)) == 1 {
			rate = v.Numbers[0]
		} else if len(v.Strings) == 1 {
			rate, _ = strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(strings.ToLower(v.String()), "hz")), 64) // other text is no rate
		}
		return rate != 0
	})
	return rate
}

func (f *File) textsOf(dataset h5.Node, usual []string) (texts []string) {
	f.nearest(dataset, usual, func(v h5.Value) bool {
		texts = v.Strings
		return texts != nil
	})
	return texts
}
