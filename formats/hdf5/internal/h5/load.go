package h5

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// LibraryVariable names the environment variable that gives the library's path.
const LibraryVariable = "EEGMEND_HDF5_LIBRARY"

// ErrNoLibrary is wrapped by the error for a library that cannot be loaded.
var ErrNoLibrary = errors.New("HDF5 files need the HDF5 library, version 1.10 or later")

// Load returns an error unless the library can be loaded. Opening a file finds that out too.
func Load() error { return loadOnce() }

var loadOnce = sync.OnceValue(func() error {
	c, err := startChild(context.Background())
	if err == nil {
		c.stop()
	}
	return err
})

// load loads the library into this process. If it cannot, it returns the words that are to follow ErrNoLibrary.
func load() (failure string) {
	if path := os.Getenv(LibraryVariable); path != "" {
		if err := bind(path); err != nil {
			return fmt.Sprintf(", and %s does not give it (%v); install it with %s, and unset or mend that variable",
				LibraryVariable, err, installCommand())
		}
		return ""
	}

	for _, path := range libraryPaths() {
		if bind(path) == nil {
			return ""
		}
	}
	return fmt.Sprintf("; install it with %s, or set %s to its path", installCommand(), LibraryVariable)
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
		switch {
		case err == nil:
			purego.RegisterFunc(function.Addr().Interface(), address)
		case field.Tag.Get("optional") != "":
			function.SetZero()
		default:
			return fmt.Errorf("%s has no %s", path, field.Name)
		}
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
