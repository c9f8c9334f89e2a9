package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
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
	Suspected bool
	// RangeVolts is that of [formats.Options].
	RangeVolts float64
}

// Open opens a recording as it is to be corrected or converted.
func (s Settings) Open(ctx context.Context, path string) (View, error) {
	if s.Correct == nil {
		return s.openDigital(ctx, path)
	}
	input := s.Input
	input.Types = slices.Concat(s.Correct.Types, s.Types) // later rules win, so flags come after the config
	return input.Open(ctx, path)
}

// ChannelsStatedAs returns the recorded channels that a name in Stated stands for.
func (s Settings) ChannelsStatedAs(recorded []recording.Channel, name string) []int {
	return channelsNamed(recorded, name, s.Stated)
}

// Task is one recording and the paths of its outputs.
type Task struct {
	Settings
	In string
	// An output whose path is empty is not written.
	Out, Events, Artifact, Report string
	Companions                    []Companion
	// Check, if not nil, is called before any work, to read what the companions are made from.
	// Its warnings join the outcome's.
	Check func() ([]recording.Warning, error)
	// Review is what the report says about applying a person's decisions.
	Review report.Review
	// Changes, if not nil, is sent the parts that the correction changed, as changes.go describes.
	Changes io.Writer
	// AllEEG makes a correction take all EEG channels where it would choose the frontal ones.
	AllEEG bool
	// Protected lists other files that were read, and must not be replaced either.
	Protected []string
	// Force allows existing outputs to be replaced.
	Force bool
	// Progress, if not nil, is told what share of the work is done.
	Progress func(done float64)
}

// Companion is a text file that appears together with a task's other outputs, such as BIDS metadata.
type Companion struct {
	Path    string
	Content func(Outcome) (string, error)
}

// Outcome is what a task did.
type Outcome struct {
	// Inputs holds each file that the recording was read from, as it was when the work began.
	Inputs map[string]runfiles.InputStamp
	// Outputs holds those of the task's outputs that were written, in the same order.
	Outputs []string
	// Recorded describes the file as it is, and Info as the settings show it.
	Recorded  recording.Info
	Info      recording.Info
	Summaries []correct.Summary
	Events    []correct.Event
	Warnings  []recording.Warning
}

// Outputs returns every path that the task may write, with the main recording last.
func (t Task) Outputs() []string {
	var paths []string
	for _, companion := range t.Companions {
		paths = append(paths, companion.Path)
	}
	paths = slices.Concat(paths, formats.Files(t.Artifact), []string{t.Events, t.Report}, formats.Files(t.Out))
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// UseTable has the task correct a table's events, and detect none. It does not change a config that others share.
func (t *Task) UseTable(table eventtable.Table) {
	own := *t.Correct
	own.Events = table.Events
	own.Reviewed = table.Reviewed
	t.Correct = &own
	t.Review.LeftAlone = table.LeftAlone
}

// Run writes all outputs, or none of them.
func (t Task) Run(ctx context.Context) (Outcome, error) {
	staged, err := t.Stage(ctx)
	if err != nil {
		return Outcome{}, err
	}
	return staged.Outcome, staged.Commit()
}

// Stage does all the work, but leaves the outputs under temporary names. Commit or discard them.
func (t Task) Stage(ctx context.Context) (*Staged, error) {
	view, err := t.Open(ctx, t.In)
	if err != nil {
		return nil, err
	}
	staged := newStaged(t)
	err = t.stage(ctx, view, staged)
	if err := errors.Join(err, view.Close(), ctx.Err()); err != nil {
		staged.Discard()
		return nil, err
	}
	isUnwritten := func(path string) bool { return !slices.Contains(staged.paths, path) }
	staged.Outcome.Outputs = slices.DeleteFunc(t.Outputs(), isUnwritten)
	return staged, nil
}

func (t Task) stage(ctx context.Context, view View, staged *Staged) (err error) {
	if err := runfiles.Check(slices.Concat(view.Paths(), t.Protected), t.Outputs(), t.Force); err != nil {
		return err
	}
	inputs := map[string]runfiles.InputStamp{}
	for _, path := range view.Paths() {
		inputs[path] = runfiles.StampInput(path)
	}

	var metadataWarnings []recording.Warning
	if t.Check != nil {
		if metadataWarnings, err = t.Check(); err != nil {
			return err
		}
	}

	if t.Correct == nil {
		staged.Outcome, err = t.convert(ctx, view, staged)
	} else {
		staged.Outcome, err = t.correct(ctx, view, staged)
	}
	if err != nil {
		return err
	}
	staged.Outcome.Inputs = inputs
	staged.Outcome.Info = t.forWriting(view.Source).Info()
	staged.Outcome.Recorded = view.file.Info()
	staged.Outcome.Warnings = append(staged.Outcome.Warnings, metadataWarnings...)

	for _, companion := range t.Companions {
		text, err := companion.Content(staged.Outcome)
		if err != nil {
			return err
		}
		if err := staged.addText(companion.Path, atomicfile.Text(text)); err != nil {
			return err
		}
	}
	return nil
}

func (t Task) convert(ctx context.Context, view View, staged *Staged) (Outcome, error) {
	options := formats.Options{RangeVolts: t.RangeVolts, Progress: t.Progress}
	warnings, err := staged.addRecording(ctx, t.Out, withStep(t.forWriting(view.Source), "convert", ""), options)
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", t.In, err)
	}
	return Outcome{Warnings: slices.Concat(view.Info().Warnings, warnings)}, nil
}

// fittingShare is roughly how much of a correction's time is spent before the writing begins.
const fittingShare = 0.75

func (t Task) correct(ctx context.Context, view View, staged *Staged) (outcome Outcome, err error) {
	if t.AllEEG {
		t.Correct = new(t.Correct.OnAllEEG(view.Info().Channels))
	}
	options := t.Correct.Options
	options.Progress = t.progressBetween(0, fittingShare)
	if t.Out != "" {
		options.TempDir = filepath.Dir(t.Out) // the system's folder may be small, or in memory
	}
	result, err := correct.RunDerived(ctx, view.Source, view.recorded, options)
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", t.In, err)
	}
	defer func() { err = errors.Join(err, result.Close()) }()

	writingWarnings, err := t.stageRecordings(ctx, view, result, staged)
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", t.In, err)
	}
	outcome = Outcome{
		Summaries: result.Summaries,
		Events:    report.WithLeftAlone(result.Events, t.Review.LeftAlone, view.Info()),
		Warnings:  slices.Concat(view.Info().Warnings, result.Warnings, writingWarnings),
	}

	if t.Events != "" {
		writeTable := func(w io.Writer) error { return eventtable.Write(w, outcome.Events, t.Suspected) }
		if err := staged.addText(t.Events, writeTable); err != nil {
			return Outcome{}, err
		}
	}
	if t.Report != "" {
		subject := report.Subject{
			Name:     filepath.Base(t.In),
			Original: view.Source,
			Result:   result,
			Warnings: advice.Digest(outcome.Warnings),
			Config:   t.Correct.Resolved(view.Info().Channels, result.Assignments),
			Review:   t.Review,
		}
		writeReport := func(w io.Writer) error { return report.Write(ctx, w, subject) }
		if err := staged.addText(t.Report, writeReport); err != nil {
			return Outcome{}, err
		}
	}
	return outcome, nil
}

// stageRecordings writes the corrected recording and what was removed from it, where those are wanted.
// It returns the warnings from writing the first.
func (t Task) stageRecordings(
	ctx context.Context, view View, result *correct.Result, staged *Staged,
) (warnings []recording.Warning, err error) {
	settings := t.Correct.Summary(view.Info().Channels, result.Assignments)
	if t.Out != "" {
		marked, err := withLeftAloneMarks(result.Corrected(), view.Source, t.Review.LeftAlone)
		if err != nil {
			return nil, err
		}
		corrected := withStep(t.forWriting(marked), "correct", settings)
		progress := t.progressBetween(fittingShare, 1)
		options := formats.Options{KeepLayout: true, RangeVolts: t.RangeVolts, Progress: progress}
		if warnings, err = staged.addRecording(ctx, t.Out, corrected, options); err != nil {
			return nil, err
		}
		warnings = append(warnings, t.warnOfUnstatedUnit(view)...)
	}
	if t.Changes != nil {
		if err := writeChanges(ctx, t.Changes, result.Corrected(), t.Correct.Jobs); err != nil {
			return nil, err
		}
	}
	if t.Artifact != "" {
		removed := withStep(t.forWriting(result.Artifact()), "correct", "what was removed with "+settings)
		_, err = staged.addRecording(ctx, t.Artifact, removed, formats.Options{RangeVolts: t.RangeVolts})
	}
	return warnings, err
}

// progressBetween returns the progress function for a step that takes the task from one share of its work to another.
func (t Task) progressBetween(from, to float64) func(float64) {
	if t.Progress == nil {
		return nil
	}
	return func(done float64) { t.Progress(from + (to-from)*done) }
}
