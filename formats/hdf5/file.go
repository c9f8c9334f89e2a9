// Package hdf5 reads and writes recordings in HDF5 files: eegmend's own layout,
// NWB, FieldTrip and EEGLAB (MATLAB 7.3), Multi Channel Systems, and plain datasets.
//
// It loads the HDF5 C library when a file is first opened. If that is missing,
// the error wraps [ErrNoLibrary] and says how to install it.
package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// ErrNoLibrary means that the HDF5 library is not installed.
var ErrNoLibrary = h5.ErrNoLibrary

// Sniff reports whether a file is HDF5, whose signature may follow a block of other data.
func Sniff(r io.ReaderAt) bool {
	const signature = "\x89HDF\r\n\x1a\n"
	head := make([]byte, len(signature))
	for offset := int64(0); ; offset = max(512, 2*offset) {
		if n, _ := r.ReadAt(head, offset); n < len(head) || string(head) == signature {
			return n == len(head)
		}
	}
}

// File is one recording in an open HDF5 file. It is a [recording.Source].
type File struct {
	path  string
	hints recording.Hints
	file  *h5.File
	// name is the path by which the recording can be chosen in the file.
	name string
	info recording.Info
	// channels says where each channel's samples are.
	channels []channel
	dialect  dialect
	// listings holds the children of groups that were searched for metadata.
	listings map[string][]string
	// sessionOffset is the time of the first sample on NWB's session clock, in seconds.
	sessionOffset float64
}

// dialect decides where a corrected copy gets its annotations.
type dialect int

const (
	plain dialect = iota
	own
	nwb
	matlab
)

// candidate is something in a file that could be the recording.
type candidate struct {
	// name is the path that chooses it; so does that of its dataset, if it has just one.
	name     string
	datasets []string
	shape    []int
	// known means that the file itself says that it is a signal.
	known bool
	load  func(*File) error
}

// Open opens the recording in a file. If there are several, the error lists them for hints.Dataset to choose from.
func Open(path string, hints recording.Hints) (*File, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	f, err := open(path, hints, false)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

func open(path string, hints recording.Hints, write bool) (*File, error) {
	file, err := h5.Open(path, write)
	if errors.Is(err, ErrNoLibrary) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%w; if it is cut short or damaged, copy or save it again", err)
	}
	f := &File{path: path, hints: hints, file: file, listings: map[string][]string{}, info: recording.Info{Format: "HDF5"}}
	if err := f.load(); err != nil {
		// A failed read of metadata is the cause of whatever went wrong after it.
		return nil, cmp.Or(file.Close(), err)
	}
	return f, nil
}

func (f *File) load() error {
	chosen := candidate{name: "/", load: (*File).loadOwn}
	if f.file.Root.Attr("format").String() != ownFormat {
		var err error
		if chosen, err = f.choose(); err != nil {
			return err
		}
	}
	f.name = chosen.name
	if err := chosen.load(f); err != nil {
		return fmt.Errorf("at %s: %w", chosen.name, err)
	}
	if err := f.hints.Apply(f.info.Channels); err != nil {
		return err
	}
	if len(f.info.Channels) > 0 && f.info.Segments == nil {
		if first := f.info.Channels[0]; float64(first.Samples)/first.Rate < recording.MaxDuration.Seconds() {
			f.info.Segments = recording.Continuous(first.Samples, first.Rate)
		}
	}
	if f.dialect != own {
		f.readAdditions()
	}
	f.sizeCaches()
	return cmp.Or(f.file.Err(), f.info.Validate())
}

func (f *File) choose() (candidate, error) {
	wanted := path.Clean("/" + f.hints.Dataset)
	all := f.survey()
	if f.hints.Dataset != "" {
		for _, c := range all {
			if c.name == wanted || slices.Equal(c.datasets, []string{wanted}) {
				return c, nil
			}
		}
		if c, ok := f.namedCandidate(f.hints.Dataset); ok {
			return c, nil
		}
		return candidate{}, fmt.Errorf("there is no signal at %q, or it is a link to another file; %s", f.hints.Dataset, list(all))
	}
	if known := slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return !c.known }); len(known) > 0 {
		all = known
	} else if f.file.Root.Attr("neurodata_type").String() == "NWBFile" {
		return candidate{}, fmt.Errorf("this NWB file has no ElectricalSeries, so it holds no EEG signal; %s", list(all))
	}
	switch len(all) {
	case 0:
		return candidate{}, errors.New("it holds no signal: no dataset is a long enough list of real numbers; to read a short one, name it (Hints.Dataset)")
	case 1:
		return all[0], nil
	}
	return candidate{}, fmt.Errorf("it holds several signals; %s", list(all))
}

func list(candidates []candidate) string {
	const most = 40
	if len(candidates) == 0 {
		return "nothing else in it looks like a signal"
	}
	text := "choose one (Hints.Dataset) of:"
	for _, c := range candidates[:min(len(candidates), most)] {
		text += fmt.Sprintf("\n  %s %v", c.name, c.shape)
	}
	if len(candidates) > most {
		text += fmt.Sprintf("\n  and %d more", len(candidates)-most)
	}
	return text
}

// survey walks the file, and returns what each dialect recognises in it.
func (f *File) survey() (found []candidate) {
	const deepest, mostNodes = 32, 200000
	// A node can have several names, and a group can contain itself.
	seen := map[uint64]bool{f.file.Root.Reference(): true}
	isNew := func(n h5.Node) bool {
		address := n.Reference()
		defer func() { seen[address] = true }()
		return !seen[address]
	}
	var walk func(group h5.Node, depth int)
	walk = func(group h5.Node, depth int) {
		for _, recognise := range []func(h5.Node) (candidate, bool){recogniseNWB, recogniseFieldTrip, recogniseEEGLAB, recogniseMCS} {
			if c, ok := recognise(group); ok {
				found = append(found, c)
				return
			}
		}
		var datasets []h5.Node
		for _, name := range group.Children() {
			// MATLAB keeps the insides of its cells under #refs#.
			if len(seen) > mostNodes || strings.HasPrefix(name, "#") || name == "specifications" {
				continue
			}
			switch child := group.Child(name); {
			case !isNew(child):
				child.Close()
			case child.IsGroup && depth < deepest && child.Attr(additionMark).Strings == nil:
				walk(child, depth+1)
				child.Close()
			case child.IsNumeric():
				datasets = append(datasets, child)
			default:
				child.Close()
			}
		}
		found = append(found, f.plainCandidates(group, datasets)...)
		for _, dataset := range datasets {
			dataset.Close()
		}
	}
	walk(f.file.Root, 0)
	slices.SortStableFunc(found, func(a, b candidate) int { return strings.Compare(sortKey(a.name), sortKey(b.name)) })
	return found
}

// node returns what is at an absolute path.
func (f *File) node(path string) h5.Node {
	if path == "/" {
		return f.file.Root
	}
	return f.file.Root.Child(path)
}

func (f *File) warn(code, format string, args ...any) {
	f.info.Warnings = append(f.info.Warnings, recording.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Info describes the recording.
func (f *File) Info() recording.Info { return f.info }

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }
