package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// Settings is all that decides what becomes of a recording.
type Settings struct {
	Input
	// Correct is nil for a mere conversion.
	Correct *config.Config
	// Suspected puts the events that were left alone in the table too.
	Suspected  bool
	RangeVolts float64
}

// Open opens a recording as it is to be corrected or converted.
func (s Settings) Open(ctx context.Context, path string) (View, error) {
	if s.Correct != nil {
		s.Types = slices.Concat(s.Correct.Types, s.Types)
	}
	return s.Input.Open(ctx, path, s.Correct == nil)
}

// Task is one recording and the paths of its outputs. An empty path is not written.
type Task struct {
	Settings
	In, Out, Events, Artifact, Report string
	// Protected lists other files that were read, and must not be replaced either.
	Protected []string
	Force     bool
	// Progress may be nil.
	Progress func(done float64)
}

// Outcome is what a task did.
type Outcome struct {
	Info      recording.Info
	Summaries []correct.Summary
	Events    []correct.Event
	Warnings  []recording.Warning
}

// Outputs returns every path that the task writes.
func (t Task) Outputs() []string {
	return slices.DeleteFunc(slices.Concat(formats.Files(t.Artifact), []string{t.Events, t.Report}, formats.Files(t.Out)), func(path string) bool { return path == "" })
}

// CheckOutputs returns an error if an output would replace an input, another output, or an existing file without force.
func CheckOutputs(inputs, outputs []string, force bool) error {
	for k, out := range outputs {
		for _, in := range inputs {
			if samePlace(in, out) {
				return fmt.Errorf("%s is an input, and an input is never replaced; choose another name", out)
			}
		}
		if slices.ContainsFunc(outputs[:k], func(other string) bool { return samePlace(other, out) }) {
			return fmt.Errorf("two outputs would both be %s; give them different names", out)
		}
	}
	for _, out := range outputs {
		if err := atomicfile.Check(out, force); err != nil {
			return err
		}
	}
	return nil
}

// samePlace sees through links, and also works for files that do not exist yet.
func samePlace(a, b string) bool {
	same := func(a, b string) bool {
		first, errA := os.Stat(a)
		second, errB := os.Stat(b)
		return errA == nil && errB == nil && os.SameFile(first, second)
	}
	return same(a, b) || filepath.Base(a) == filepath.Base(b) && same(filepath.Dir(a), filepath.Dir(b))
}

// Run writes all outputs, or none of them.
func (t Task) Run(ctx context.Context) (outcome Outcome, err error) {
	view, err := t.Open(ctx, t.In)
	if err != nil {
		return outcome, err
	}
	defer func() { err = errors.Join(err, view.Close()) }()
	if err := CheckOutputs(append(formats.Files(t.In), t.Protected...), t.Outputs(), t.Force); err != nil {
		return outcome, err
	}
	s := &staging{Task: t, texts: atomicfile.Set{Replace: t.Force}}
	defer s.discard()
	s.outcome = Outcome{Info: view.Info(), Warnings: slices.Clone(view.Info().Warnings)}
	if t.Correct == nil {
		err = s.add(ctx, t.Out, withStep(view.Source, "convert", ""), formats.Options{Progress: t.Progress})
	} else {
		err = s.correct(ctx, view)
	}
	if err == nil {
		err = s.commit(ctx)
	}
	return s.outcome, err
}

// staging holds a task's outputs until all are complete.
type staging struct {
	Task
	outcome    Outcome
	texts      atomicfile.Set
	recordings []*formats.Pending
}

func (s *staging) add(ctx context.Context, path string, src recording.Source, options formats.Options) error {
	if path == "" {
		return nil
	}
	options.Replace, options.RangeVolts = s.Force, s.RangeVolts
	pending, err := formats.Prepare(ctx, path, src, options)
	if err != nil {
		return fmt.Errorf("%s: %w", s.In, err)
	}
	s.recordings = append(s.recordings, pending)
	if path == s.Out {
		s.outcome.Warnings = append(s.outcome.Warnings, pending.Warnings...)
	}
	return nil
}

// commit names the main output last, so that its presence vouches for the others.
func (s *staging) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	err := s.texts.Commit()
	for _, pending := range slices.Backward(s.recordings) {
		if err == nil {
			err = pending.Commit()
		}
	}
	return err
}

func (s *staging) discard() {
	s.texts.Discard()
	for _, pending := range s.recordings {
		pending.Discard()
	}
}

// part maps progress onto a stretch of the whole.
func (s *staging) part(from, to float64) func(float64) {
	if s.Progress == nil {
		return nil
	}
	return func(done float64) { s.Progress(from + (to-from)*done) }
}

func (s *staging) correct(ctx context.Context, view View) (err error) {
	const fitShare = 0.75
	src := view.Source
	options := s.Correct.Options
	if options.Progress = s.part(0, fitShare); s.Out != "" {
		options.TempDir = filepath.Dir(s.Out) // the system's folder may be small, or in memory
	}
	result, err := correct.RunDerived(ctx, src, view.recorded, options)
	if err != nil {
		return fmt.Errorf("%s: %w", s.In, err)
	}
	defer func() { err = errors.Join(err, result.Close()) }()
	s.outcome.Summaries, s.outcome.Events, s.outcome.Warnings = result.Summaries, result.Events, append(s.outcome.Warnings, result.Warnings...)
	summary := s.Correct.Summary(src.Info().Channels, result.Assignments)
	if err := s.add(ctx, s.Out, withStep(result.Corrected(), "correct", summary), formats.Options{KeepLayout: true, Progress: s.part(fitShare, 1)}); err != nil {
		return err
	}
	if err := s.add(ctx, s.Artifact, withStep(result.Artifact(), "correct", "what was removed with "+summary), formats.Options{}); err != nil {
		return err
	}
	if s.Events != "" {
		if err := s.texts.Write(s.Events, func(w io.Writer) error { return eventtable.Write(w, result.Events, s.Suspected) }); err != nil {
			return err
		}
	}
	if s.Report == "" {
		return nil
	}
	return s.texts.Write(s.Report, func(w io.Writer) error {
		return report.Write(ctx, w, report.Subject{Name: filepath.Base(s.In), Original: src, Result: result,
			Warnings: advice.Warnings(s.outcome.Warnings), Config: s.Correct.Resolved(src.Info().Channels, result.Assignments)})
	})
}
