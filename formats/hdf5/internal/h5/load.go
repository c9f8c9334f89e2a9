package h5

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// LibraryVariable names the environment variable that gives the library's path.
const LibraryVariable = "EEGMEND_HDF5_LIBRARY"

// ErrNoLibrary is wrapped by the error for a library that cannot be loaded.
var ErrNoLibrary = errors.New("HDF5 files need the HDF5 library, version 1.10 or later")

// calls carries work to the one thread that uses the library. Not every build
// of it is thread-safe, and its printing of errors is switched off by thread.
var calls = make(chan func())

func serveCalls() {
	runtime.LockOSThread()
	for call := range calls {
		call()
	}
}

// onThread runs call on the library's thread, and waits for it.
func onThread(call func()) {
	done := make(chan struct{})
	calls <- func() {
		defer close(done)
		call()
	}
	<-done
}

var loadOnce = sync.OnceValue(load)

// Load loads the library, once. The functions that open or create a file call it.
func Load() error { return loadOnce() }

func load() error {
	go serveCalls()

	if path := os.Getenv(LibraryVariable); path != "" {
		if err := loadFrom(path); err != nil {
			return fmt.Errorf("%w, and %s does not give it (%w); install it with %s, and unset or mend that variable",
				ErrNoLibrary, LibraryVariable, err, installCommand())
		}
		return nil
	}

	for _, path := range libraryPaths() {
		if loadFrom(path) == nil {
			return nil
		}
	}
	return fmt.Errorf("%w; install it with %s, or set %s to its path", ErrNoLibrary, installCommand(), LibraryVariable)
}

func loadFrom(path string) (err error) {
	onThread(func() { err = bind(path) })
	return err
}

// symbolFinder returns the address of a function or a variable in an open library.
type symbolFinder func(symbol string) (uintptr, error)

// bind opens the library at a path, starts it, and fills in lib and the variables.
func bind(path string) error {
	find, err := openLibrary(path)
	if err != nil {
		return err
	}
	for field, function := range reflect.ValueOf(&lib).Elem().Fields() {
		address, err := find(field.Name)
		if err != nil {
			return fmt.Errorf("%s has no %s", path, field.Name)
		}
		purego.RegisterFunc(function.Addr().Interface(), address)
	}

	// The variables have no values until the library has started.
	if err := startLibrary(path); err != nil {
		return err
	}
	for _, variable := range variables {
		address, err := find(variable.name)
		if err != nil {
			return fmt.Errorf("%s has no %s", path, variable.name)
		}
		*variable.handle = **(**id)(unsafe.Pointer(&address))
	}

	captureErrors()
	registerLZF()
	return nil
}

// startLibrary initialises the library, and refuses one older than 1.10.
func startLibrary(path string) error {
	lib.H5dont_atexit()

	var major, minor, release uint32
	started := lib.H5open() >= 0 && lib.H5get_libversion(&major, &minor, &release) >= 0
	tooOld := major == 1 && minor < 10
	if !started || tooOld {
		return fmt.Errorf("%s has version %d.%d", path, major, minor)
	}
	return nil
}
