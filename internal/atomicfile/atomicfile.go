// Package atomicfile writes files under temporary names, so that a name only ever holds a complete file.
//
// That holds through a power cut too: a file's content is forced to disk before it gets its name, and its folder after.
package atomicfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/robustio"
)

// Set is a group of files that appear together, in the order of their creation.
// The zero Set is ready for use. Call Commit to keep its files, or Discard to drop them.
type Set struct {
	// Replace allows existing files to be replaced.
	Replace bool
	// AccessLike, unless empty, names a file. The new ones are no more open to other people than it is.
	AccessLike string

	pending []pendingFile
}

// pendingFile is a file under its temporary name.
type pendingFile struct {
	// path is the name that it will get.
	path   string
	file   *os.File
	synced bool
}

// Check returns the error that creating a file at path would meet, as far as that can be told beforehand.
func Check(path string, replace bool) error {
	folder := filepath.Dir(path)
	if stat, err := os.Stat(folder); err != nil || !stat.IsDir() {
		return fmt.Errorf("%s: the folder %s does not exist; create it first", path, folder)
	}

	existing, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !existing.Mode().IsRegular():
		return fmt.Errorf("%s is a folder or a device; name a file to write", path)
	case !replace:
		return fmt.Errorf("%s: %w; choose another name, or replace it (Options.Replace)", path, fs.ErrExist)
	}
	return nil
}

// TemporaryName returns the hidden file beside path that is written first.
// It is the same on every attempt, so that the next one clears what a killed one left.
func TemporaryName(path string) string {
	sum := sha256.Sum256([]byte(filepath.Base(path)))
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".eegmend-%x.tmp", sum[:8]))
}

// Create returns the file that Commit will move to path. The set closes it.
func (s *Set) Create(path string) (*os.File, error) {
	if err := Check(path, s.Replace); err != nil {
		return nil, err
	}

	name := TemporaryName(path)
	if err := os.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, Describe(path, err)
	}
	// A file that is replaced may have been closed to others on purpose, so it limits the new one as well.
	file, err := createLike(name, s.AccessLike, path)
	if err != nil {
		return nil, Describe(path, err)
	}
	s.pending = append(s.pending, pendingFile{path: path, file: file})
	return file, nil
}

// Write creates a file and lets write fill it.
func (s *Set) Write(path string, write func(io.Writer) error) error {
	file, err := s.Create(path)
	if err != nil {
		return err
	}
	if err := write(file); err != nil {
		return Describe(path, err)
	}
	return s.Sync()
}

// WriteOne is Write and Commit, for a set of one file.
func (s *Set) WriteOne(path string, write func(io.Writer) error) error {
	defer s.Discard()
	if err := s.Write(path, write); err != nil {
		return err
	}
	return s.Commit()
}

// Replace writes one file, in place of any that is there.
func Replace(path string, write func(io.Writer) error) error {
	s := Set{Replace: true}
	return s.WriteOne(path, write)
}

// Text returns a function that writes a text, for [Set.Write].
func Text(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

// Sync forces the files to disk; call it once they are written. Commit does it anyway. But some disks report
// only then that they are full, and a caller with several sets must know that before it commits the first.
func (s *Set) Sync() error {
	for k := range s.pending {
		p := &s.pending[k]
		if p.synced {
			continue
		}
		if err := syncFile(p.file); err != nil {
			return Describe(p.path, err)
		}
		p.synced = true
	}
	return nil
}

// Describe rewords an error in writing path, so that it names path and not the temporary file.
// It returns nil for nil.
func Describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == TemporaryName(path) {
		err = failed.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// Commit gives every file its name. If one could not be finished, none gets it.
func (s *Set) Commit() error {
	defer s.Discard()
	if err := s.finish(); err != nil {
		return err
	}

	var folders []string
	for len(s.pending) > 0 {
		next := s.pending[0]
		if err := rename(next.file.Name(), next.path); err != nil {
			return err
		}
		s.pending = s.pending[1:]
		folders = append(folders, filepath.Dir(next.path))
	}
	for _, folder := range slices.Compact(folders) {
		if err := syncFolder(folder); err != nil {
			return err
		}
	}
	return nil
}

// rename gives a finished file its name. On Windows that fails for a moment while a virus scanner
// or an indexer has either file open, so robustio tries again there, as Go's own tools do.
func rename(temporary, path string) error {
	if robustio.Rename(temporary, path) != nil {
		return fmt.Errorf("cannot write %s: the finished file could not be given that name; "+
			"is it open in another program?", path)
	}
	return nil
}

// finish closes the files, and checks that each can still be given its name.
func (s *Set) finish() error {
	if err := s.Sync(); err != nil {
		return err
	}
	for _, p := range s.pending {
		written, statErr := p.file.Stat()
		closeErr := p.file.Close()
		if err := errors.Join(statErr, closeErr); err != nil {
			return Describe(p.path, err)
		}

		// A second writer of the same path puts its own file under the temporary name.
		present, err := os.Stat(p.file.Name())
		if err != nil || !os.SameFile(written, present) {
			s.pending = nil // so that Discard does not remove the other writer's files
			return fmt.Errorf("cannot write %s: another process is writing it too", p.path)
		}

		if err := Check(p.path, s.Replace); err != nil {
			return err
		}
	}
	return nil
}

// Discard removes the files that have not been committed.
func (s *Set) Discard() {
	for _, p := range s.pending {
		// The work has failed already, and that error is the one to report.
		_ = p.file.Close()
		_ = os.Remove(p.file.Name())
	}
	s.pending = nil
}
