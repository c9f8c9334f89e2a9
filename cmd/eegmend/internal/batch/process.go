package batch

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// process takes one recording to its outputs, unless that is done already, and keeps its record up to date.
// If ctx ends first, the recording stays pending.
func (b *Batch) process(ctx context.Context, j job) Result {
	interrupted := Result{Row: pendingRow(j.item)}
	if ctx.Err() != nil {
		return interrupted
	}
	// If another batch is at this recording, this one waits, and then finds it finished.
	lock := b.lock(ctx, recordName(j.name))
	defer lock.release()

	result := b.processLocked(ctx, j)
	if ctx.Err() != nil && result.Status != Done {
		return interrupted
	}
	return result
}

func (b *Batch) processLocked(ctx context.Context, j job) Result {
	work := b.processAnew
	if b.Reviewed {
		work = b.processReviewed
	}
	result, err := work(ctx, j, b.loadRecord(j))
	if err == nil {
		return result
	}

	row := failedRow(j.item, b.withoutTreePaths(advice.ForCommand(err.Error())))
	if ctx.Err() == nil {
		row = b.recordFailure(j, row)
	}
	return Result{Row: row}
}

// processAnew does a job, unless an earlier run has done it, or its outputs would replace somebody's files.
func (b *Batch) processAnew(ctx context.Context, j job, earlier record) (Result, error) {
	if j.err != nil {
		return Result{}, j.err
	}
	if result, kept := b.keepEarlierWork(ctx, j, earlier); kept {
		return result, nil
	}
	if err := b.checkReplaceable(j, earlier); err != nil {
		return Result{}, err
	}
	return b.attempt(ctx, j)
}

// recordFailure lets other shards see a failed row. It returns the row, with any error in saving it.
func (b *Batch) recordFailure(j job, row Row) Row {
	// A record that vouches for files is worth more: without it, they could not be told from a stranger's.
	onDisk, _ := readRecord(b.recordPath(j.item))
	if onDisk.Row.Status == Done || len(onDisk.Outputs) > 0 {
		return row
	}
	if err := b.saveRecord(j.item, newRecord(j, row)); err != nil {
		row.Message += "; " + err.Error()
	}
	return row
}

// attempt writes a recording's outputs. Their stamps are recorded before they get their names,
// so that a rerun after a crash knows which of the files that it finds are its own.
func (b *Batch) attempt(ctx context.Context, j job) (Result, error) {
	if err := atomicfile.MakeFolder(filepath.Dir(j.task.Out)); err != nil {
		return Result{}, err
	}
	j.task.Force = true // checkReplaceable has decided that
	staged, err := j.task.Stage(ctx)
	if err != nil {
		return Result{}, err
	}
	defer staged.Discard()
	if j.derived != nil {
		warnings, err := j.derived.Warnings(staged.Outcome)
		if err != nil {
			return Result{}, err
		}
		staged.Outcome.Warnings = append(staged.Outcome.Warnings, warnings...)
	}

	r, err := b.stampedRecord(j, staged.Outcome)
	if err != nil {
		return Result{}, err
	}
	if err := b.saveRecord(j.item, r); err != nil {
		return Result{}, err
	}
	if err := staged.Commit(); err != nil {
		return Result{}, err
	}
	r.Row = doneRow(j, staged.Outcome)
	return Result{Row: r.Row, Warnings: staged.Outcome.Warnings}, b.saveRecord(j.item, r)
}

// stampedRecord returns the record of a job whose outputs are complete, but still under their temporary names.
func (b *Batch) stampedRecord(j job, outcome pipeline.Outcome) (record, error) {
	r := newRecord(j, pendingRow(j.item))
	r.Inputs = map[string]runfiles.InputStamp{}
	for path, stamp := range outcome.Inputs {
		r.Inputs[keyFor(b.plan.root, path)] = stamp
	}
	r.Outputs = map[string]writtenOutput{}
	for _, path := range outcome.Outputs {
		stamp, err := runfiles.StampOutput(atomicfile.TemporaryName(path))
		if err != nil {
			return record{}, atomicfile.Describe(path, err)
		}
		r.Outputs[keyFor(b.Out, path)] = writtenOutput{OutputStamp: stamp}
	}
	if j.review != nil {
		j.review.addTo(&r, keyFor(b.Out, b.tablePath(j.item)))
	}
	return r, nil
}

// withoutTreePaths takes the places of the two trees out of a message, so that a summary is the same wherever they are.
func (b *Batch) withoutTreePaths(message string) string {
	const separator = string(filepath.Separator)
	inputTree := b.plan.root + separator
	outputTree := " " + filepath.Clean(b.Out) + separator // it may be short, so only at the start of a word
	return strings.NewReplacer(inputTree, "", outputTree, " ").Replace(message)
}
