package h5

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ebitengine/purego"
)

// A dataset can have its values in other files: behind a link, in raw files, or in the sources of a virtual
// dataset. The library does not say which files those are, and reads fill values in place of most that are
// missing. So this file looks for them in the same way.

// OtherFiles returns the files, besides this one, of all that has been read or whose Storage was asked for.
func (f *File) OtherFiles() []string { return otherFilesOperation.ask(f.Root, none{}) }

var otherFilesOperation = define("other files", func(o object, _ none) ([]string, error) { return o.otherFiles, nil })

func (s *server) noteFile(path string) {
	if path != "" && path != s.name && !slices.Contains(s.otherFiles, path) {
		s.otherFiles = append(s.otherFiles, path)
	}
}

// watchLinks returns a property list with which the library reports each
// file that it passes through, and opens none of the others for writing.
func (s *server) watchLinks() id {
	onExternalLink := func(fromFile, _, _, _ *byte, flags *uint32, _, _ uintptr) uintptr {
		s.noteFile(goString(fromFile))
		*flags = readOnly
		return 0
	}
	list := lib.H5Pcreate(linkAccess)
	lib.H5Pset_elink_cb(list, purego.NewCallback(onExternalLink), 0)
	return list
}

// examineRawFiles checks that a dataset with external storage has all its bytes.
func (s *server) examineRawFiles(d *dataset, handle, creation id) error {
	const prefixVariable = "HDF5_EXTFILE_PREFIX"
	missing := d.bytes()
	for k := int32(0); k < lib.H5Pget_external_count(creation) && missing > 0; k++ {
		var offset int64
		var size uint64
		path, _ := nameFrom(func(buffer *byte, room uintptr) int {
			return int(lib.H5Pget_external(creation, uint32(k), room, buffer, &offset, &size))
		})
		if !filepath.IsAbs(path) {
			path = filepath.Join(expandOrigin(os.Getenv(prefixVariable), fileName(handle)), path)
		}

		stat, err := os.Stat(path)
		if err != nil || !stat.Mode().IsRegular() {
			return fmt.Errorf("its values are in the file %q, which is missing; put it back, or set %s to its folder",
				path, prefixVariable)
		}
		needed := min(missing, float64(size))
		if float64(stat.Size()-offset) < needed {
			return fmt.Errorf("its values are in the file %q, which is cut short; copy that again", path)
		}
		missing -= needed
		s.noteFile(path)
	}
	return nil
}

// expandOrigin returns a folder from an environment variable, which may start with that of the file at hand.
func expandOrigin(prefix, file string) string {
	if rest, found := strings.CutPrefix(prefix, "${ORIGIN}"); found {
		return filepath.Dir(file) + string(filepath.Separator) + rest
	}
	return prefix
}

// source is a dataset from which a virtual one takes values.
type source struct{ file, dataset string }

// errNoSource is wrapped by the error for a source that is not there.
var errNoSource = errors.New("is missing; put it back, or set HDF5_VDS_PREFIX to its folder")

// numbered returns one of a series of sources, in whose names %b stands for the number.
func (src source) numbered(number int) source {
	replacer := strings.NewReplacer("%%", "%", "%b", strconv.Itoa(number))
	return source{file: replacer.Replace(src.file), dataset: replacer.Replace(src.dataset)}
}

// examineMappings checks every source of a virtual dataset.
func (s *server) examineMappings(d *dataset, handle, creation id, depth int) error {
	const deepest = 8
	if depth > deepest {
		return Damaged("it is a virtual dataset that is made of itself")
	}
	var mappings uintptr
	lib.H5Pget_virtual_count(creation, &mappings)

	m := mappingChecker{server: s, virtual: d, handle: handle, depth: depth, sources: map[source]*dataset{}}
	filled := 0.0
	for k := range mappings {
		elements, err := m.check(creation, k)
		if err != nil {
			return err
		}
		filled += elements
	}
	d.Unwritten = max(0, 1-filled/count(d.shape))
	return nil
}

// mappingChecker goes through the mappings of one virtual dataset.
type mappingChecker struct {
	server  *server
	virtual *dataset
	handle  id
	depth   int
	// sources holds those that have been examined, since many mappings may share one.
	sources map[source]*dataset
}

// check returns how many elements a mapping fills, or an error if its source cannot supply them.
func (m mappingChecker) check(creation id, index uintptr) (filled float64, err error) {
	var pattern source
	pattern.file, _ = nameFrom(func(buffer *byte, size uintptr) int {
		return lib.H5Pget_virtual_filename(creation, index, buffer, size)
	})
	pattern.dataset, _ = nameFrom(func(buffer *byte, size uintptr) int {
		return lib.H5Pget_virtual_dsetname(creation, index, buffer, size)
	})
	if isSeries := pattern.numbered(0) != pattern.numbered(1); isSeries {
		return m.checkSeries(pattern)
	}

	src := pattern.numbered(0)
	d, err := m.examine(src)
	if err != nil {
		return 0, err
	}
	into := lib.H5Pget_virtual_vspace(creation, index)
	from := lib.H5Pget_virtual_srcspace(creation, index)
	defer release(into, from)

	wanted := float64(lib.H5Sget_select_npoints(into))
	if growsWithSource := wanted < 0; growsWithSource {
		wanted = count(d.shape)
	} else if wanted > count(d.shape) || !selectsWithin(from, d.shape) {
		return 0, fmt.Errorf("its values are in %q of the file %q, which has too few of them; copy that again",
			src.dataset, src.file)
	}
	return wanted * (1 - d.Unwritten), nil
}

// checkSeries checks numbered sources up to the first that is missing, which is where the library stops.
func (m mappingChecker) checkSeries(pattern source) (filled float64, err error) {
	for number := 0; ; number++ {
		d, err := m.examine(pattern.numbered(number))
		if errors.Is(err, errNoSource) && number > 0 {
			return filled, nil
		}
		if err != nil {
			return 0, err
		}
		filled += count(d.shape) * (1 - d.Unwritten)
	}
}

// selectsWithin reports whether all that is selected in a dataspace lies within a shape.
func selectsWithin(space id, shape []int) bool {
	var first, last [maxRank]uint64
	if lib.H5Sget_select_type(space) != boxesSelected || lib.H5Sget_select_bounds(space, &first[0], &last[0]) < 0 {
		return true
	}
	for axis, size := range shape {
		if last[axis] >= uint64(size) {
			return false
		}
	}
	return true
}

// examine opens a source and examines it, once.
func (m mappingChecker) examine(src source) (*dataset, error) {
	const bytesPerFile = 2 << 20 // that the library keeps while it has one open
	if d := m.sources[src]; d != nil {
		return d, nil
	}
	m.server.watchdog.progress()
	m.server.watchdog.reserve(bytesPerFile)

	file, err := m.openFile(src.file)
	if err != nil {
		return nil, fmt.Errorf("its values are in the file %q, which %w", src.file, err)
	}
	defer release(file)
	handle := lib.H5Oopen(file, src.dataset, m.server.links)
	if handle < 0 {
		return nil, fmt.Errorf("its values are in %q of the file %q, which %w", src.dataset, src.file, errNoSource)
	}
	defer release(handle)
	m.server.noteFile(fileName(file))
	m.server.noteFile(fileName(handle))

	d, err := m.server.examine(handle, m.depth+1)
	if err != nil {
		return nil, err
	}
	m.sources[src] = d
	m.virtual.chunkBytes = max(m.virtual.chunkBytes, d.chunkBytes)
	m.virtual.filters = append(m.virtual.filters, d.filters...)
	return d, nil
}

// openFile opens the file of a source. Its error continues a sentence about that file.
func (m mappingChecker) openFile(name string) (id, error) {
	if name == "." {
		return lib.H5Iget_file_id(m.handle), nil
	}
	for _, path := range placesOfSource(name, fileName(m.handle)) {
		stat, err := os.Stat(path)
		if err != nil {
			continue
		}
		if !stat.Mode().IsRegular() {
			return 0, errors.New("is a folder, a pipe or a device")
		}
		file, err := opening{Name: path, Mode: Reading}.open()
		if err != nil {
			return 0, fmt.Errorf("cannot be read: %w", explainOpenFailure(err, Reading))
		}
		return file, nil
	}
	return 0, errNoSource
}

// placesOfSource lists where the library looks for a source that a file names, in order.
func placesOfSource(name, file string) (paths []string) {
	if filepath.IsAbs(name) {
		paths = append(paths, name)
		name = filepath.Base(name)
	}
	// Paths are not cleaned, since ".." after a linked folder leads elsewhere than it seems to.
	lookIn := func(folder string) { paths = append(paths, folder+string(filepath.Separator)+name) }

	if prefix := os.Getenv("HDF5_VDS_PREFIX"); prefix != "" {
		for _, folder := range filepath.SplitList(prefix) {
			lookIn(folder)
		}
		lookIn(expandOrigin(prefix, file))
	}
	folder, _ := filepath.Split(file)
	paths = append(paths, folder+name, name)
	if target, err := filepath.EvalSymlinks(file); err == nil {
		lookIn(filepath.Dir(target))
	}
	return paths
}
