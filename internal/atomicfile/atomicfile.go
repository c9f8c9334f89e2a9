// Package atomicfile writes files under temporary names, so that a name only ever holds a complete file.
package atomicfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Set is a group of files that appear together, in the order of their creation.
// The zero Set is ready for use. Call Commit to keep its files, or Discard to drop them.
type Set struct {
	// Replace allows existing files to be replaced.
	Replace bool
	pending []pendingFile
}

// pendingFile is a file under its temporary name.
type pendingFile struct {
	// path is the name that it will get.
	path string
	file *os.File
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

// temporaryName returns the hidden file beside path that is written first.
// It is the same on every attempt, so that the next one clears what a killed one left.
func temporaryName(path string) string {
	sum := sha256.Sum256([]byte(filepath.Base(path)))
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".eegmend-%x.tmp", sum[:8]))
}

// Create returns the file that Commit will move to path. The set closes it.
func (s *Set) Create(path string) (*os.File, error) {
	if err := Check(path, s.Replace); err != nil {
		return nil, err
	}

	name := temporaryName(path)
	if err := os.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, Describe(path, err)
	}
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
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
	return Describe(path, write(file))
}

// Replace writes one file, in place of any that is there.
func Replace(path string, write func(io.Writer) error) error {
	s := Set{Replace: true}
	defer s.Discard()
	if err := s.Write(path, write); err != nil {
		return err
	}
	return s.Commit()
}

// Describe rewords an error in writing path, so that it names path and not the temporary file.
// It returns nil for nil.
func Describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok && failed.Path == temporaryName(path) {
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

	for len(s.pending) > 0 {
		next := s.pending[0]
		if os.Rename(next.file.Name(), next.path) != nil {
			return fmt.Errorf("cannot write %s: the finished file could not be given that name; "+
				"is it open in another program?", next.path)
		}
		s.pending = s.pending[1:]
	}
	return nil
}

// finish closes the files, and checks that each can still be given its name.
func (s *Set) finish() error {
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
