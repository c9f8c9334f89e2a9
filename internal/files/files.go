// Package files holds the small jobs on files that several formats and commands share.
package files

import (
	"context"
	"errors"
	"io"
	"os"
)

// Same reports whether two paths lead to one existing file or folder.
func Same(a, b string) bool {
	statA, errA := os.Stat(a)
	statB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(statA, statB)
}

// Copy is io.Copy, but gives up when ctx ends.
func Copy(ctx context.Context, dst io.Writer, src io.Reader) error {
	const bytesAtOnce = 8 << 20
	for ctx.Err() == nil {
		_, err := io.CopyN(dst, src, bytesAtOnce)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Temp is a temporary file that only its owner can read, and that goes when it is closed.
type Temp struct {
	*os.File
	// hasName is false where the system lets an open file be removed. Then not even a kill leaves it behind.
	hasName bool
}

// CreateTemp makes one in the system's temporary folder. The pattern is that of [os.CreateTemp].
func CreateTemp(pattern string) (*Temp, error) {
	file, err := os.CreateTemp("", pattern)
	if err != nil {
		return nil, err
	}
	isRemoved := os.Remove(file.Name()) == nil
	return &Temp{File: file, hasName: !isRemoved}, nil
}

// Close closes and removes the file.
func (t *Temp) Close() error {
	err := t.File.Close()
	if t.hasName {
		err = errors.Join(err, os.Remove(t.Name()))
	}
	return err
}
