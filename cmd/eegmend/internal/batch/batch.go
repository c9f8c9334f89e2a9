// Package batch corrects or converts a tree of recordings, and can be stopped, resumed and split among machines.
//
// A run first finds the recordings (package tree), names their outputs (plan.go), and checks all those files
// against each other (job.go). Each recording then goes through the pipeline (process.go), unless its record
// (record.go) shows that an earlier run has finished it. Last, the summary is written from the records (summary.go).
package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// Batch is the recordings in some folders or files, and what is to become of them.
type Batch struct {
	pipeline.Settings
	// Inputs are folders and files, and Out is a folder.
	Inputs []string
	Out    string
	// Protected lists other files that were read, such as a config, and must not be replaced.
	Protected []string
	// Extension, with its dot, is that of the outputs; empty keeps each file's own format.
	Extension string
	Reports   bool
	// Force allows files to be replaced that the batch did not write with these settings, or that have changed since.
	Force bool
	// Reviewed has it apply the events tables that a person has edited, and do no other work.
	Reviewed bool
	// ReviewCommand is the words of the command that does so, for the reports to show.
	ReviewCommand []string
	// Shard counts from 1 to Shards, and 0 is the same as Shards. Shards is 0 for the whole batch.
	Shard, Shards int
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Finished is told of each file, and Progress of the share of bytes done. Calls do not overlap.
	Finished func(Result)
	Progress func(done float64)
	// Kept, if not nil, is told of each shared file of a derivative that lacks news, because somebody has changed it.
	Kept func(path string)

	// These are set when the batch begins. There is a job for each item of the plan.
	plan plan
	jobs []job
	// dataset is nil unless the inputs belong to a BIDS dataset.
	dataset *bids.Dataset
}

// Run works through the batch, or its shard, and writes the summary. It returns the results of its own files.
// If ctx ends on the way it still does both, with the rest of the files pending, and returns ctx's error too.
func (b Batch) Run(ctx context.Context) ([]Result, error) {
	if err := b.begin(ctx); err != nil {
		return nil, err
	}
	if err := b.rememberShards(); err != nil {
		return nil, err
	}
	own := b.processAll(ctx, shardOf(b.jobs, b.Shard, max(1, b.Shards)))
	_, err := b.summarise(func(j job) Row {
		if result, isOwn := own[j.name]; isOwn && result.Status != Pending {
			return result.Row
		}
		return b.currentRow(j)
	})

	var results []Result
	for _, j := range b.jobs {
		if result, isOwn := own[j.name]; isOwn {
			results = append(results, result)
		}
	}
	return results, errors.Join(err, ctx.Err())
}

// Merge only writes the summary, from what all shards have done so far, and returns every row.
func (b Batch) Merge(ctx context.Context) ([]Result, error) {
	if err := b.begin(ctx); err != nil {
		return nil, err
	}
	rows, err := b.summarise(func(j job) Row { return b.rowOnDisk(b.loadRecord(j)) })
	results := make([]Result, len(rows))
	for k, row := range rows {
		results[k].Row = row
	}
	return results, err
}

// begin makes the plan, checks its files, and makes the folder for the records.
func (b *Batch) begin(ctx context.Context) (err error) {
	names := naming{extension: b.Extension, converts: b.Correct == nil}
	if b.plan, err = newPlan(ctx, b.Inputs, b.Out, names); err != nil {
		return err
	}
	if b.plan.dataset != "" {
		b.dataset = bids.NewDataset(b.plan.dataset)
	}
	for _, it := range b.plan.items {
		b.jobs = append(b.jobs, b.newJob(it))
	}
	if err := b.checkFiles(ctx); err != nil {
		return err
	}

	for _, name := range []string{SummaryName, indexName, tree.BIDSDescription} {
		// In this order, since a batch that starts at the same moment makes its state folder first.
		isStrangers := tree.Exists(b.inOut(name)) && !tree.Exists(b.inOut(tree.StateFolder))
		if isStrangers && !b.Force {
			return fmt.Errorf("%s holds a %s that no batch wrote; choose another folder, or replace it (--force)",
				b.Out, name)
		}
	}
	if err := atomicfile.MakeFolder(filepath.Join(b.Out, tree.StateFolder, lockFolder)); err != nil {
		return err
	}
	top := b.lockTop()
	defer top.unlock()
	return top.checkSummary()
}

// inOut returns the path of a name in the output tree.
func (b *Batch) inOut(name string) string { return filepath.Join(b.Out, name) }

// processAll works on several recordings at once, and returns their results by name.
func (b *Batch) processAll(ctx context.Context, jobs []job) map[string]Result {
	cores := cmp.Or(b.Jobs, runtime.GOMAXPROCS(0))
	var workers errgroup.Group
	workers.SetLimit(cores)
	tracker := newTracker(jobs, b.Progress, b.Finished)
	for _, j := range jobs {
		j.task.Progress = tracker.progressOf(j.item)
		if j.task.Correct != nil {
			own := *j.task.Correct             // the batch's config is shared by all workers
			own.Jobs = max(1, cores/len(jobs)) // with fewer files than cores, each gets several
			j.task.Correct = &own
		}
		workers.Go(func() error {
			result := b.process(ctx, j)
			j.task.Progress(1)
			tracker.finish(result)
			return nil
		})
	}
	_ = workers.Wait() // a failure is a row, and not an error
	return tracker.results
}
