package pipeline

import (
	"context"
	"io"
	"slices"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// Staged is a task's outputs under their temporary names.
type Staged struct {
	Outcome Outcome

	texts      atomicfile.Set
	recordings []*formats.Pending
	// paths holds the name that each file will get.
	paths []string
}

// newStaged returns an empty set of outputs, which will be no more open to others than the task's input.
func newStaged(t Task) *Staged {
	return &Staged{texts: atomicfile.Set{Replace: t.Force, AccessLike: t.In}}
}

// addRecording writes a recording, and returns what its format could not hold. Add the main one first.
func (s *Staged) addRecording(
	ctx context.Context, path string, src recording.Source, options formats.Options,
) ([]recording.Warning, error) {
	options.Replace, options.AccessLike = s.texts.Replace, s.texts.AccessLike
	pending, err := formats.Prepare(ctx, path, src, options)
	if err != nil {
		return nil, err
	}
	s.recordings = append(s.recordings, pending)
	s.paths = append(s.paths, pending.Paths...)
	return pending.Warnings, nil
}

// addText writes a table, a report or a companion.
func (s *Staged) addText(path string, write func(io.Writer) error) error {
	s.paths = append(s.paths, path)
	return s.texts.Write(path, write)
}

// Commit gives the outputs their names. The main recording comes last, so that its presence vouches for the others.
func (s *Staged) Commit() error {
	defer s.Discard()
	if err := s.texts.Commit(); err != nil {
		return err
	}
	for _, pending := range slices.Backward(s.recordings) {
		if err := pending.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// Discard removes whatever has not been committed.
func (s *Staged) Discard() {
	s.texts.Discard()
	for _, pending := range s.recordings {
		pending.Discard()
	}
}
