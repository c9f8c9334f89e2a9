package hdf5

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// CheckCopyName returns an error if a copy of f at path would be named as something
// that it is not: the extensions .nwb, .mat and .set each promise more than HDF5.
func (f *File) CheckCopyName(path string) error {
	extension := strings.ToLower(filepath.Ext(path))

	// Octave, for one, calls plain HDF5 files .mat. A copy under the same extension makes no new claim.
	if !f.HasOwnLayout() && strings.EqualFold(filepath.Ext(f.path), extension) {
		return nil
	}

	isMAT, err := hasMATHeader(f.path)
	if err != nil {
		return err
	}
	_, isEEGLAB := f.dialect.(eeglab)
	switch {
	case extension == ".nwb" && !isNWBFile(f.file):
		return misnamedCopy(extension, "an NWB file")
	case extension == ".mat" && !isMAT:
		return misnamedCopy(extension, "a MAT file")
	case extension == ".set" && (!isMAT || !isEEGLAB):
		return misnamedCopy(extension, "an EEGLAB set")
	}
	return nil
}

func misnamedCopy(extension, kind string) error {
	return fmt.Errorf("a %s file is written only as the corrected copy of one, and this is not %s; "+
		"use .h5, .edf, .bdf or .npy", extension, kind)
}

// hasMATHeader reports whether an HDF5 file starts with the text that MATLAB puts before it.
func hasMATHeader(path string) (bool, error) {
	const magic = "MATLAB"
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	head := make([]byte, len(magic))
	_, err = io.ReadFull(file, head)
	return string(head) == magic, errors.Join(err, file.Close())
}
