package pipeline

import (
	"context"
	"io"
	"slices"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// staging holds a task's outputs under temporary names until all are complete.
type staging struct {
	replace    bool
	texts      atomicfile.Set
	recordings []*formats.Pending
}

func newStaging(replace bool) *staging {
	return &staging{replace: replace, texts: atomicfile.Set{Replace: replace}}
}

// addRecording writes a recording, and returns what its format could not hold. Add the main one first.
func (s *staging) addRecording(
	ctx context.Context, path string, src recording.Source, options formats.Options,
) ([]recording.Warning, error) {
	options.Replace = s.replace
	pending, err := formats.Prepare(ctx, path, src, options)
	if err != nil {
		return nil, err
	}
	s.recordings = append(s.recordings, pending)
	return pending.Warnings, nil
}

// addText writes a table or a report.
func (s *staging) addText(path string, write func(io.Writer) error) error {
	return s.texts.Write(path, write)
}

// commit gives the outputs their names. The main recording comes last, so that its presence vouches for the others.
func (s *staging) commit() error {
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

// discard removes whatever has not been committed.
func (s *staging) discard() {
	s.texts.Discard()
	for _, pending := range s.recordings {
		pending.Discard()
	}
}
