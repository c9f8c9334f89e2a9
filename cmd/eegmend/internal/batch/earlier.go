package batch

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/version"
	"github.com/eegmend/eegmend/recording"
)

// This file decides what becomes of the files that a job finds in its way. The rule is that
// only --force replaces a file that this batch did not write, or that has changed since.

// keepEarlierWork returns a job's result if its record shows that nothing is left to do.
func (b *Batch) keepEarlierWork(ctx context.Context, j job, earlier record) (result Result, kept bool) {
	isFinished := b.isOfJob(earlier, j) && b.rowOnDisk(earlier).Status == Done
	if !isFinished {
		return Result{}, false
	}
	var changed []string
	for _, key := range slices.Sorted(maps.Keys(earlier.Outputs)) {
		path, written := pathFor(b.Out, key), earlier.Outputs[key]
		if written.looksChanged(path) || b.Force && !written.isUnchanged(path) {
			changed = append(changed, filepath.Base(path))
		}
	}
	byOtherRelease := earlier.Release != version.Number
	if b.Force && (changed != nil || byOtherRelease) {
		return Result{}, false
	}

	result = Result{Row: earlier.Row, Skipped: true}
	if byOtherRelease {
		result.Notes = append(result.Notes, "finished by eegmend "+earlier.Release)
	}
	if changed == nil {
		return result, true
	}
	if !isWhole(ctx, b.inOut(earlier.Row.Output), earlier.Row.Duration) {
		problem := " has been cut or damaged since it was written; replace it (--force)"
		return Result{Row: failedRow(j.item, filepath.Base(earlier.Row.Output)+problem)}, true
	}
	result.Notes = append(result.Notes, "kept the changes to "+strings.Join(changed, ", "))
	return result, true
}

// isWhole reports whether an output still opens, and lasts as long as its input.
func isWhole(ctx context.Context, path string, seconds float64) bool {
	file, err := formats.OpenContext(ctx, path, recording.Hints{})
	if err != nil {
		return false
	}
	info := file.Info()
	isCut := slices.ContainsFunc(info.Warnings, func(w recording.Warning) bool { return w.Code == "truncated" })
	const rounding = 0.999
	return file.Close() == nil && !isCut && info.Duration().Seconds() >= rounding*seconds
}

// checkReplaceable returns an error if doing a job would replace a file that is not the batch's own to replace.
func (b *Batch) checkReplaceable(j job, earlier record) error {
	if b.Force {
		return nil
	}
	isOfJob := b.isOfJob(earlier, j)
	for _, path := range j.task.Outputs() {
		isReviewedTable := j.review != nil && path == b.tablePath(j.item)
		if !tree.Exists(path) || isReviewedTable {
			continue
		}
		written, recorded := earlier.Outputs[keyFor(b.Out, path)]
		switch {
		case !isOfJob || !recorded:
			return fmt.Errorf("%s exists, and was not made from this input with these settings; "+
				"replace it (--force), or choose another folder", filepath.Base(path))
		case !written.isUnchanged(path):
			return j.whyChanged(path)
		}
	}
	return nil
}
