package hdf5

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// choose returns the recording that wanted names, or the file's only one if wanted is empty.
func choose(file *h5.File, wanted string) (candidate, error) {
	if c, ok := recogniseOwn(file.Root); ok {
		return c, nil
	}

	s := newSearch(file)
	all := s.run()
	if wanted == "" {
		return chooseOnly(file, all)
	}

	absolute := path.Clean("/" + wanted)
	for _, c := range all {
		if c.name == absolute || c.alias == absolute {
			return c, nil
		}
	}
	if c, ok := s.plain.named(wanted); ok {
		return c, nil
	}
	return candidate{}, fmt.Errorf("there is no signal at %q, or it is a link to another file; %s", wanted, offer(all))
}

// chooseOnly returns the only candidate. If the file declares any to be signals, the others do not count.
func chooseOnly(file *h5.File, candidates []candidate) (candidate, error) {
	declared := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return !c.declared })
	if len(declared) > 0 {
		candidates = declared
	} else if isNWBFile(file) {
		return candidate{}, fmt.Errorf("this NWB file has no ElectricalSeries, so it holds no EEG signal; %s",
			offer(candidates))
	}

	switch len(candidates) {
	case 0:
		return candidate{}, errors.New("it holds no signal: no dataset is a long enough list of real numbers; " +
			"to read a short one, name it (Hints.Dataset)")
	case 1:
		return candidates[0], nil
	}
	return candidate{}, fmt.Errorf("it holds several signals; %s", offer(candidates))
}

// offer returns the end of an error message, which lists the candidates to choose from.
func offer(candidates []candidate) string {
	const mostListed = 40
	if len(candidates) == 0 {
		return "nothing else in it looks like a signal"
	}
	text := "choose one (Hints.Dataset) of:"
	for _, c := range candidates[:min(len(candidates), mostListed)] {
		text += fmt.Sprintf("\n  %s %v", c.name, c.shape)
	}
	if len(candidates) > mostListed {
		text += fmt.Sprintf("\n  and %d more", len(candidates)-mostListed)
	}
	return text
}

// Limits on a search, which keep a huge or damaged file from taking for ever.
const (
	deepestGroup = 32
	mostNodes    = 200000
)

// search is a walk through a file that collects what each dialect recognises in it.
type search struct {
	root  h5.Node
	plain *plainFinder
	// seen holds a reference to each node met, since a node can have several names and a group can contain itself.
	seen  map[uint64]bool
	found []candidate
}

func newSearch(file *h5.File) *search {
	return &search{
		root:  file.Root,
		plain: &plainFinder{file: file, metadata: newMetadataFinder(file)},
		seen:  map[uint64]bool{file.Root.Reference(): true},
	}
}

// run returns the candidates, in the order of their names.
func (s *search) run() []candidate {
	s.walk(s.root, 0)
	slices.SortStableFunc(s.found, func(a, b candidate) int { return compareNames(a.name, b.name) })
	return s.found
}

func (s *search) walk(group h5.Node, depth int) {
	for _, recognise := range recognisers {
		if c, ok := recognise(group); ok {
			s.found = append(s.found, c)
			return
		}
	}

	var datasets []h5.Node
	for _, name := range group.Children() {
		if len(s.seen) > mostNodes || isBookkeeping(name) {
			continue
		}
		child := group.Child(name)
		isNew := s.markSeen(child)
		if isNew && child.IsNumeric() {
			datasets = append(datasets, child)
			continue
		}
		canDescend := child.IsGroup && depth < deepestGroup
		if isNew && canDescend && !isAddition(child) {
			s.walk(child, depth+1)
		}
		child.Close()
	}

	s.found = append(s.found, s.plain.recognise(group, datasets)...)
	for _, dataset := range datasets {
		dataset.Close()
	}
}

// markSeen notes a node, and reports whether it is met for the first time.
func (s *search) markSeen(node h5.Node) (isNew bool) {
	reference := node.Reference()
	isNew = !s.seen[reference]
	s.seen[reference] = true
	return isNew
}

// isBookkeeping reports whether a name is that of a group which a program keeps
// for itself: MATLAB has the insides of its cells in #refs#, and NWB its schema in specifications.
func isBookkeeping(name string) bool {
	return strings.HasPrefix(name, "#") || name == "specifications"
}

// compareNames orders names with their numbers by value, so that ch2 comes before ch10.
func compareNames(a, b string) int { return strings.Compare(padNumbers(a), padNumbers(b)) }

var digits = regexp.MustCompile(`\d+`)

func padNumbers(name string) string {
	return digits.ReplaceAllStringFunc(name, func(number string) string { return fmt.Sprintf("%020s", number) })
}
