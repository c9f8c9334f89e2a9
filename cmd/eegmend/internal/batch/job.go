package batch

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/formats/npy"
)

// job is a recording, and what the batch is to do with it.
type job struct {
	item
	task     pipeline.Task
	settings settings
	// In a derivative, these stand for the metadata that it is made from, and the shared files that it needs.
	metadataDigest string
	sharedNames    []string
	// derived is nil unless the output is a recording of a derivative.
	derived *bids.Output
	// review is nil unless an edited table is being applied.
	review *review
	// err is why the job cannot be done, if that is known beforehand.
	err error
}

func (b *Batch) newJob(it item) job {
	j := job{item: it, task: pipeline.Task{Settings: b.Settings, In: it.Path}}
	if it.Problem != "" {
		j.err = errors.New(it.Problem)
		j.settings = b.settings(j.task)
		return j
	}

	j.task.Out = b.inOut(it.out)
	if b.Correct != nil {
		j.task.Events = b.tablePath(it)
		if b.Reports {
			j.task.Report = b.inOut(it.stem + reportSuffix)
			j.task.Review = report.Review{Command: b.ReviewCommand, Table: filepath.Base(j.task.Events)}
		}
	}
	if b.dataset != nil {
		b.addMetadata(&j)
	}
	j.settings = b.settings(j.task)
	j.settings.text(metadataSetting, j.metadataDigest)
	return j
}

// checkFiles returns an error if any output of the whole batch would replace an input or another output.
// Every shard checks all files, since the input of one shard may be the output of another.
func (b *Batch) checkFiles(ctx context.Context) error {
	inputs := slices.Clone(b.Protected)
	var outputs, madeFrom []string
	for _, name := range b.sharedNames() {
		outputs = append(outputs, b.inOut(name))
		madeFrom = append(madeFrom, "the batch's own "+name)
	}
	mayReplace := slices.ContainsFunc(b.jobs, b.mayReplaceFiles)
	for _, j := range b.jobs {
		inputs = append(inputs, j.task.Protected...)
		inputs = append(inputs, b.inputsOf(ctx, j, mayReplace)...)
		for _, path := range j.task.Outputs() {
			outputs = append(outputs, path)
			madeFrom = append(madeFrom, j.name)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}

	err := runfiles.CheckApart(inputs, outputs)
	if collision, ok := errors.AsType[*runfiles.CollisionError](err); ok {
		return fmt.Errorf("%s and %s would both be written to %s; rename one of them",
			madeFrom[collision.First], madeFrom[collision.Second], collision.Path)
	}
	return err
}

// mayReplaceFiles reports whether a job could come to replace an existing file.
func (b *Batch) mayReplaceFiles(j job) bool {
	outputs := j.task.Outputs()
	isMissing := func(path string) bool { return !tree.Exists(path) && tree.Extension(path) != ".fdt" }
	// Without force, a job leaves a full set of outputs alone. That need not include an .fdt.
	mayRun := b.Force || b.Reviewed || slices.ContainsFunc(outputs, isMissing)
	return mayRun && slices.ContainsFunc(outputs, tree.Exists)
}

// inputsOf returns the files that a recording is read from. Some formats can draw their samples from any
// other file, which only opening them shows. That takes time, so it is done only if files may be replaced.
func (b *Batch) inputsOf(ctx context.Context, j job, thorough bool) []string {
	paths := formats.Files(j.Path)
	if j.Format == formats.NPY { // whatever it is called, an array has a sidecar
		paths = append(paths, npy.SidecarPath(j.Path))
	}
	if thorough {
		paths = append(paths, j.DrawsOn(ctx, b.Hints)...)
	}
	return paths
}
