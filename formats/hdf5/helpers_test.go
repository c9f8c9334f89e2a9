package hdf5_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// newPath returns where to write an HDF5 file. It skips the test if the library is missing.
func newPath(t *testing.T) string {
	t.Helper()
	testenv.SkipWithoutHDF5(t, h5.Load())
	return filepath.Join(t.TempDir(), "a.h5")
}

// build returns the path of a file with what fill puts in it.
func build(t *testing.T, fill func(root h5.Node)) string {
	t.Helper()
	path := newPath(t)
	file, err := h5.Create(path)
	testenv.Check(t, err)
	fill(file.Root)
	testenv.Check(t, file.Close())
	return path
}

// open opens a recording until the test ends.
func open(t *testing.T, path string, hints recording.Hints) *hdf5.File {
	t.Helper()
	f, err := hdf5.Open(path, hints)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// describe returns the description of a file with what fill puts in it.
func describe(t *testing.T, fill func(root h5.Node)) recording.Info {
	t.Helper()
	return open(t, build(t, fill), recording.Hints{}).Info()
}

// inspect returns the root of a file, which is open until the test ends.
func inspect(t *testing.T, path string) h5.Node {
	t.Helper()
	file, err := h5.Open(path)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, file.Close()) })
	return file.Root
}

// writeCopy copies f with the changes of src.
func writeCopy(t *testing.T, f *hdf5.File, src recording.Source) (path string, err error) {
	t.Helper()
	dst, err := os.Create(newPath(t))
	testenv.Check(t, err)
	defer func() { testenv.Check(t, dst.Close()) }()
	return dst.Name(), f.WriteCopy(t.Context(), dst, src, nil)
}

func numbers(values ...float64) h5.Value { return h5.Value{Numbers: values} }
func texts(values ...string) h5.Value    { return h5.Value{Strings: values} }

// ramp returns an array whose values count up from 0.
func ramp(shape ...int) h5.Value {
	count := 1
	for _, size := range shape {
		count *= size
	}
	values := make([]float64, count)
	for n := range values {
		values[n] = float64(n)
	}
	return h5.Value{Numbers: values, Shape: shape}
}

// wantPrinted compares a list with how fmt prints it.
func wantPrinted[T any](t *testing.T, what string, list []T, want string) {
	t.Helper()
	if got := fmt.Sprint(list); got != want {
		t.Errorf("the %s are %s, want %s", what, got, want)
	}
}
