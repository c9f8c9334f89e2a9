package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// syncFile forces a file or a folder to disk. A file system that cannot do so is no reason to fail.
func syncFile(file *os.File) error {
	err := file.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// syncFolder forces the names in a folder to disk.
func syncFolder(folder string) error {
	if runtime.GOOS == "windows" { // which has no such call, and journals a rename itself
		return nil
	}
	file, err := os.Open(folder)
	if errors.Is(err, os.ErrPermission) { // a drop box can be written to, but not opened
		return nil
	}
	if err == nil {
		err = errors.Join(syncFile(file), file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot force the folder %s to disk: %w", folder, err)
	}
	return nil
}

// MakeFolder makes a folder, and any above it, so that they survive a power cut with the files that go into them.
func MakeFolder(folder string) error {
	folder = filepath.Clean(folder)
	parent := filepath.Dir(folder)
	if stat, err := os.Stat(folder); err == nil && stat.IsDir() {
		return nil
	}
	if parent != folder {
		if err := MakeFolder(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil { // which, unlike Mkdir, lets another process be first
		return err
	}
	return syncFolder(parent)
}

// Publish replaces a file that several processes may be writing at once. Each writes
// under a name of its own in the scratch folder, which must be on the same file system.
func Publish(path, scratch string, content []byte) error {
	file, err := createLike(filepath.Join(scratch, rand.Text()+".tmp"), path)
	if err != nil {
		return Describe(path, err)
	}
	s := Set{Replace: true, pending: []pendingFile{{path: path, file: file}}}
	defer s.Discard()
	if _, err := file.Write(content); err != nil {
		return Describe(path, err)
	}
	return s.Commit()
}
