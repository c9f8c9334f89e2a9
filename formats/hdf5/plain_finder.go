package hdf5

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/names"
)

// plainFinder recognises recordings in the plain dialect.
type plainFinder struct {
	file     *h5.File
	metadata *metadataFinder
}

// recognise returns the candidates among a group's numeric datasets. Each matrix is one.
// The vectors are the channels of one recording if they last equally long, and otherwise one each.
func (f *plainFinder) recognise(group h5.Node, datasets []h5.Node) (found []candidate) {
	if f.isOpenSignalsExtra(group) {
		return nil
	}

	var vectors []h5.Node
	for _, dataset := range datasets {
		if !looksLikeSignal(dataset) {
			continue
		}
		if isVector(dataset) {
			vectors = append(vectors, dataset)
		} else {
			found = append(found, f.candidate(dataset.Path, dataset))
		}
	}

	if f.countDurations(vectors) == 1 && len(vectors) > 1 {
		slices.SortStableFunc(vectors, func(a, b h5.Node) int { return compareNames(a.Name(), b.Name()) })
		return append(found, f.candidate(group.Path, vectors...))
	}
	for _, vector := range vectors {
		found = append(found, f.candidate(vector.Path, vector))
	}
	return found
}

// named returns the dataset at a path, or the vectors at several paths with
// commas between. What a user names need not look like a signal.
func (f *plainFinder) named(paths string) (candidate, bool) {
	if dataset := f.file.At(paths); dataset.IsNumeric() {
		defer dataset.Close()
		return f.candidate(dataset.Path, dataset), true
	}

	var vectors []h5.Node
	for path := range strings.SplitSeq(paths, ",") {
		dataset := f.file.At(strings.TrimSpace(path))
		if !dataset.IsNumeric() || !isVector(dataset) {
			return candidate{}, false
		}
		vectors = append(vectors, dataset)
	}
	return f.candidate(paths, vectors...), true
}

// candidate returns the recording that one matrix, or any number of vectors, make up.
func (f *plainFinder) candidate(name string, datasets ...h5.Node) candidate {
	dialect := &plain{name: name, metadata: f.metadata}
	for _, dataset := range datasets {
		dialect.paths = append(dialect.paths, dataset.Path)
	}
	shape := datasets[0].Shape
	if len(datasets) > 1 {
		shape = []int{len(datasets), int(datasets[0].Count())}
	}
	return candidate{name: name, shape: shape, dialect: dialect}
}

// isOpenSignalsExtra reports whether a group holds what OpenSignals keeps beside a
// device's signal, which is in "raw": its switches, or summaries for zooming.
func (f *plainFinder) isOpenSignalsExtra(group h5.Node) bool {
	parent := f.file.At(path.Dir(group.Path))
	belongsToDevice := parent.Attr("macaddress").Strings != nil
	isSummary := strings.Contains(group.Path, "/support/level_")
	return belongsToDevice && group.Name() != "raw" || isSummary
}

// countDurations returns how many different durations some vectors have. They are
// compared as float32, so that rounding does not part them. A missing rate counts as 1.
func (f *plainFinder) countDurations(vectors []h5.Node) int {
	durations := map[float32]bool{}
	for _, vector := range vectors {
		rate := cmp.Or(f.metadata.rate(vector), 1)
		durations[float32(vector.Count()/rate)] = true
	}
	return len(durations)
}

func looksLikeSignal(dataset h5.Node) bool {
	if rank := len(dataset.Shape); rank < 1 || rank > 2 {
		return false
	}
	longEnough := dataset.Count() > 0 && slices.Max(dataset.Shape) >= names.FewestSamples
	return longEnough && !names.Is(dataset.Name(), names.NotSignal) && !isMATLABText(dataset)
}
