package testenv

import (
	"strings"
	"testing"
)

// SkipWithoutHDF5 skips the test if err says that libhdf5 is not installed, and fails it for any other error.
// Pass it the error from opening [StoredHDF5].
func SkipWithoutHDF5(t testing.TB, err error) {
	t.Helper()
	if err != nil && strings.Contains(err.Error(), "EEGMEND_HDF5") {
		Skip(t, err.Error())
	}
	Check(t, err)
}

// StoredHDF5 returns the path of a small, sound HDF5 file.
func StoredHDF5(t testing.TB) string {
	t.Helper()
	return Root(t, "testdata/hdf5-layout-1/version1.h5")
}
