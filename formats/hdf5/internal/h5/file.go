package h5

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
)

// File is an open HDF5 file. Reading or writing metadata never returns an
// error; the first one is kept for Err and Close instead.
type File struct {
	Root  Node
	child *child

	mutex sync.Mutex
	err   error
}

// Mode is what a file is opened for.
type Mode int

const (
	// Reading opens a file that exists.
	Reading Mode = iota
	// Editing opens it for writing too.
	Editing
	// Creating makes an empty file, in place of what is there.
	Creating
	// CreatingWithChecksums gives that file's structure, its attributes and
	// its tables of numbers a checksum each. Version 1.8 of the library can read it.
	CreatingWithChecksums
)

// Open opens a file for reading.
func Open(name string) (*File, error) { return OpenContext(context.Background(), name, Reading) }

// Edit opens a file for reading and writing.
func Edit(name string) (*File, error) { return OpenContext(context.Background(), name, Editing) }

// Create makes an empty file, in place of what is there.
func Create(name string) (*File, error) { return OpenContext(context.Background(), name, Creating) }

// OpenContext opens a file in a child process of its own. When ctx ends, so does that process,
// and all calls fail with the context's error.
func OpenContext(ctx context.Context, name string, mode Mode) (*File, error) {
	if mode != Reading && isOpenHere(name) {
		return nil, errors.New("this program has the file open; close it first, or write another")
	}
	f, err := openInChild(ctx, opening{Name: name, Mode: mode})
	if isLockFailure(err) {
		// Some network file systems have no locks. Only this variable turns them off in every version.
		f, err = openInChild(ctx, opening{Name: name, Mode: mode}, "HDF5_USE_FILE_LOCKING=FALSE")
	}
	if err != nil {
		return nil, err
	}
	if stat, err := os.Stat(name); err == nil {
		openFiles.Store(f.child, stat)
	}
	return f, nil
}

// openFiles holds the os.FileInfo of the file that each child has open.
// The library cannot see what its other processes have open, and would empty a file that one is reading.
var openFiles sync.Map

func isOpenHere(name string) (found bool) {
	stat, err := os.Stat(name)
	if err != nil {
		return false
	}
	for _, open := range openFiles.Range {
		found = found || os.SameFile(stat, open.(os.FileInfo))
	}
	return found
}

func openInChild(ctx context.Context, how opening, environment ...string) (*File, error) {
	c, err := startChild(ctx, environment...)
	if err != nil {
		return nil, err
	}
	f := &File{child: c}
	root, err := openOperation.try(Node{file: f}, how, nil)
	if err != nil {
		c.stop()
		return nil, err
	}
	f.Root = root.in(f)
	return f, nil
}

// opening says which file to open, and how.
type opening struct {
	Name string
	Mode Mode
}

var openOperation = define("open", object.open)

func (o object) open(how opening) (opened, error) {
	const (
		// The library's own tables grow with a file, up to about this much.
		mostForTables = 512 << 20
		// All values together may take this many times the file's size, besides two of the largest.
		valuesPerByte = 16
	)
	var size float64
	if stat, err := os.Stat(how.Name); err == nil {
		size = float64(stat.Size())
	}
	if how.Mode >= Creating {
		size = mostForTables
	}
	o.watchdog.reserve(min(size, mostForTables))
	o.metadataLeft = 2*largestValue + valuesPerByte*size

	file, err := how.open()
	if err != nil {
		return opened{}, explainOpenFailure(err, how.Mode)
	}
	o.file = file
	o.name = fileName(file)
	o.checksums = how.Mode == CreatingWithChecksums
	o.links = o.watchLinks()
	return o.describe(lib.H5Oopen(file, "/", defaults), "/")
}

func (how opening) open() (file id, err error) {
	access := lib.H5Pcreate(fileAccess)
	creation := withoutTimes(fileCreate)
	defer release(access, creation)
	shrinkMetadataCache(access)
	if how.Mode != Reading {
		lib.H5Pset_fclose_degree(access, closeEverything)
	}
	if how.Mode == CreatingWithChecksums {
		lib.H5Pset_libver_bounds(access, format18, format18)
	}

	switch how.Mode {
	case Reading:
		file = lib.H5Fopen(how.Name, readOnly, access)
	case Editing:
		file = lib.H5Fopen(how.Name, readWrite, access)
	default:
		file = lib.H5Fcreate(how.Name, truncate, creation, access)
	}
	return file, check(file, "the HDF5 library cannot open it")
}

// shrinkMetadataCache has the library start with a small cache, which it enlarges if it often misses.
// The usual one fills with the index of a long recording's chunks, which takes ten times its nominal size in memory.
func shrinkMetadataCache(access id) {
	const (
		usualInitialSize = 2 << 20
		smallSize        = 128 << 10
	)
	config := cacheConfig{version: 1}
	// The usual size shows that this build lays the structure out as we expect.
	if lib.H5Pget_mdc_config(access, &config) >= 0 && config.initialSize == usualInitialSize {
		config.initialSize, config.minSize = smallSize, smallSize
		lib.H5Pset_mdc_config(access, &config)
	}
}

// isLockFailure reports whether an error quotes the library's failure to lock a file.
func isLockFailure(err error) bool {
	return err != nil && strings.Contains(err.Error(), "lock file, errno")
}

// explainOpenFailure adds a remedy to the library's reason for not opening a file.
func explainOpenFailure(err error, mode Mode) error {
	switch {
	case isLockFailure(err) && strings.Contains(err.Error(), lockIsHeld):
		return errors.New("another program has it open and locked; close it there, and try again")
	case strings.Contains(err.Error(), "already open for write"):
		return errors.New(`another program is writing it; if that has crashed, run "h5clear -s" on a copy of the file`)
	case isLockFailure(err) || mode >= Creating:
		return err
	}
	return fmt.Errorf("%w; if it is cut short or damaged, copy or save it again", err)
}

// At returns the node at a path from the root, or the zero Node.
func (f *File) At(path string) Node {
	if path == "/" {
		return f.Root
	}
	return f.Root.Child(path)
}

// Err returns the first error in reading or writing metadata.
func (f *File) Err() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.err
}

// keep notes an error for Err, unless there is an earlier one.
func (f *File) keep(err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.err = cmp.Or(f.err, err)
}

// Close finishes the file, closes it and its nodes, and returns its first error.
func (f *File) Close() error {
	closeOperation.ask(f.Root, none{})
	f.Abandon()
	return f.Err()
}

var closeOperation = define("close", object.closeFile)

func (o object) closeFile(none) (none, error) {
	for _, d := range o.datasets {
		o.watchdog.allowTime(d.cacheBytes) // chunks may be waiting there to be packed
	}
	return none{}, check(lib.H5Fclose(o.file), "closing it")
}

// Abandon closes the file at once. What has been written to it may be lost. It does nothing after Close.
func (f *File) Abandon() {
	f.child.stop()
	openFiles.Delete(f.child)
}
