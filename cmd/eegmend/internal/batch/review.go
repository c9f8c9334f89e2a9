package batch

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// This file applies the events tables in the output tree that a person has edited.
//
// A record keeps the stamp of the table that the batch itself wrote, even after a review. So an
// edited table always counts as a person's work, which no later run replaces without --force.

// review is an edited table that is being applied.
type review struct {
	// written is the table as the batch first wrote it, and edited is how it is now.
	written writtenOutput
	edited  runfiles.OutputStamp
}

func (b *Batch) tablePath(it item) string { return b.inOut(it.stem + eventsSuffix) }

// processReviewed redoes a recording if its table has changed since it was last applied, and leaves any other as it is.
func (b *Batch) processReviewed(ctx context.Context, j job, earlier record) (Result, error) {
	table := b.tablePath(j.item)
	written, hasTable := earlier.Outputs[keyFor(b.Out, table)]
	if earlier.Row.Status == Done && !b.isOfJob(earlier, j) {
		return Result{}, errors.New("its input or the settings are not those of the batch; " +
			"give the same flags as then, and --reviewed")
	}
	if !hasTable || !tree.Exists(table) || isApplied(earlier, table, written) {
		row := b.currentRow(j)
		return Result{Row: row, Skipped: row.Status == Done}, nil
	}
	if j.err != nil {
		return Result{}, j.err
	}

	edited, err := runfiles.StampOutput(table) // before it is read, so that an edit in between shows next time
	if err != nil {
		return Result{}, err
	}
	given, err := eventtable.Load(table)
	if err != nil {
		return Result{}, err
	}
	j.review = &review{written: written, edited: edited}
	j.task = b.taskWithTable(j, given)
	if err := b.checkReplaceable(j, earlier); err != nil {
		return Result{}, err
	}
	result, err := b.attempt(ctx, j)
	result.Notes = []string{"applied " + filepath.Base(table)}
	return result, err
}

// isApplied reports whether a recording's outputs were made from the table as it is now.
func isApplied(r record, table string, written writtenOutput) bool {
	if r.Reviewed == nil {
		return written.isUnchanged(table)
	}
	isWhole := r.Row.Status == Done && tree.Exists(filepath.Join(filepath.Dir(table), filepath.Base(r.Row.Output)))
	return isWhole && r.Reviewed.Fits(table)
}

// taskWithTable returns a job's task with the given events, and without the table among its outputs.
//
// There is one exception. The table that a report saves lacks the task's events, which a BIDS
// derivative needs. It has nothing but our own columns, so it is written again with those added.
func (b *Batch) taskWithTable(j job, given eventtable.Table) pipeline.Task {
	table := b.tablePath(j.item)
	task := j.task
	isTable := func(c pipeline.Companion) bool { return c.Path == table }
	if slices.ContainsFunc(task.Companions, isTable) && given.IsFromReport {
		j.task.Suspected = true // so that the rejected events stay in it
		b.addMetadata(&j)
		task.Companions = j.task.Companions
	} else {
		task.Events = ""
		task.Companions = slices.DeleteFunc(slices.Clone(task.Companions), isTable)
		task.Protected = append(slices.Clone(task.Protected), table)
	}
	task.UseTable(given)
	task.Correct.At = nil // the table replaces the marks
	return task
}

// addTo makes the record of a review's outputs tell of the table too.
func (rv *review) addTo(r *record, tableKey string) {
	r.Reviewed = &rv.edited
	if completed, isRewritten := r.Outputs[tableKey]; isRewritten {
		r.Reviewed = &completed.OutputStamp
	}
	r.Outputs[tableKey] = rv.written
}

// whyChanged returns the error for an output that is in the way, because it has been changed.
func (j job) whyChanged(path string) error {
	name := filepath.Base(path)
	if j.review != nil {
		return fmt.Errorf("%s has been changed since it was written; move it away, or replace it (--force)", name)
	}
	return fmt.Errorf("%s has been changed since it was written, and other outputs are missing; "+
		"apply the tables (--reviewed), move it away, or replace it (--force)", name)
}
