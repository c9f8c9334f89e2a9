package batch

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
)

// task returns the pipeline's task for a recording. Its paths are right even if there is an error.
func (b *Batch) task(it item) (task pipeline.Task, err error) {
	task = pipeline.Task{Settings: b.Settings, In: it.path, Out: b.inOut(it.out), Force: b.Force}
	if b.Correct != nil {
		task.Events = b.inOut(it.stem + eventsSuffix)
		if b.Reports {
			task.Report = b.inOut(it.stem + reportSuffix)
		}
	}
	if b.plan.isBIDS {
		task.Stated, err = b.statedChannels(it)
	}
	return task, err
}

// process takes one recording to its outputs, unless that is done already, and keeps its record up to date.
// The row means nothing if ctx has ended.
func (b *Batch) process(ctx context.Context, it item, jobs int, progress func(float64)) Row {
	if ctx.Err() != nil {
		return Row{}
	}
	task, err := b.task(it)
	current := record{Fingerprint: b.fingerprint(task)}
	earlier := b.loadRecord(it)
	if err == nil && earlier.isFinished(current.Fingerprint, task) {
		earlier.Row.Skipped = true
		return earlier.Row
	}

	// What an unfinished or damaged attempt with the same settings left behind is this batch's own.
	task.Force = b.Force || earlier.Fingerprint == current.Fingerprint
	outputs := task.Outputs()
	if k := slices.IndexFunc(outputs, exists); k >= 0 && !task.Force {
		const problem = " exists, and was not made from this input with these settings; " +
			"replace it (--force), or choose another folder"
		return failedRow(it, filepath.Base(outputs[k])+problem)
	}

	if err == nil {
		current.Row, err = b.attempt(ctx, it, withJobs(task, jobs, progress), current.Fingerprint)
	}
	if ctx.Err() != nil {
		return Row{}
	}
	if err == nil {
		current.Sizes = fileSizes(outputs)
	} else {
		current.Row = failedRow(it, b.withoutTreePaths(advice.ForCommand(err.Error())))
	}
	if err := b.saveRecord(it, current); err != nil {
		return failedRow(it, err.Error())
	}
	return current.Row
}

// withJobs returns a task that uses so many cores, and reports its progress.
func withJobs(task pipeline.Task, jobs int, progress func(float64)) pipeline.Task {
	task.Progress = progress
	if task.Correct != nil {
		own := *task.Correct // the batch's config is shared by all workers
		own.Jobs = jobs
		task.Correct = &own
	}
	return task
}

// attempt writes a recording's outputs. It first records that it has begun,
// so that a rerun after a crash knows whose files it finds.
func (b *Batch) attempt(ctx context.Context, it item, task pipeline.Task, fingerprint string) (Row, error) {
	if err := b.saveRecord(it, record{Fingerprint: fingerprint, Row: pendingRow(it)}); err != nil {
		return Row{}, err
	}
	if err := os.MkdirAll(filepath.Dir(task.Out), 0o777); err != nil {
		return Row{}, err
	}
	outcome, err := task.Run(ctx)
	if err != nil {
		return Row{}, err
	}
	if b.plan.isBIDS {
		if err := b.writeBIDSCompanions(it, outcome.Info); err != nil {
			return Row{}, err
		}
	}
	return doneRow(it, task, outcome), nil
}

// withoutTreePaths takes the places of the two trees out of a message, so that a summary is the same wherever they are.
func (b *Batch) withoutTreePaths(message string) string {
	const separator = string(filepath.Separator)
	inputTree := b.plan.root + separator
	outputTree := " " + filepath.Clean(b.Out) + separator // it may be short, so only at the start of a word
	return strings.NewReplacer(inputTree, "", outputTree, " ").Replace(message)
}
