// Package batch corrects or converts a tree of recordings, and can be stopped, resumed and split among machines.
//
// A run first makes a plan (plan.go): the recordings, and the names of their outputs. Each recording then
// goes through the pipeline, unless its record (record.go) shows that an earlier run has finished it.
// Last, the summary is written from the records of all shards (summary.go).
package batch

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
)

// Batch is the recordings in some folders or files, and what is to become of them.
type Batch struct {
	pipeline.Settings
	// Inputs are folders and files, and Out is a folder.
	Inputs []string
	Out    string
	// Extension, with its dot, is that of the outputs; empty keeps each file's own.
	Extension string
	Reports   bool
	// Force allows files to be replaced that were made from other inputs or settings.
	Force bool
	// Shard counts from 1 to Shards, and 0 is the same as Shards. Shards is 0 for the whole batch.
	Shard, Shards int
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Finished is told of each file, and Progress of the share of bytes done. Calls do not overlap.
	Finished func(Row)
	Progress func(done float64)

	// plan is set when the batch begins.
	plan plan
}

// Run works through the batch, or its shard, and writes the summary. It returns the rows of its own files.
func (b Batch) Run(ctx context.Context) ([]Row, error) {
	if err := b.begin(); err != nil {
		return nil, err
	}
	own, err := b.processAll(ctx, shardOf(b.plan.items, b.Shard, max(1, b.Shards)))
	if err != nil {
		return nil, err
	}
	_, err = b.summarise(func(it item) Row {
		if row, isOwn := own[it.name]; isOwn {
			return row
		}
		return b.currentRow(it)
	})
	if err != nil {
		return nil, err
	}

	var rows []Row
	for _, it := range b.plan.items {
		if row, isOwn := own[it.name]; isOwn {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// Merge only writes the summary, from what all shards have done so far, and returns every row.
func (b Batch) Merge() ([]Row, error) {
	if err := b.begin(); err != nil {
		return nil, err
	}
	return b.summarise(func(it item) Row { return b.loadRecord(it).Row })
}

// begin makes the plan, and the folder for the records.
func (b *Batch) begin() (err error) {
	if b.plan, err = newPlan(b.Inputs, b.Out, b.Extension); err != nil {
		return err
	}
	isEarlierBatch := exists(b.inOut(stateFolder))
	if !b.Force && !isEarlierBatch {
		for _, name := range []string{SummaryName, indexName, bidsDescription} {
			if exists(b.inOut(name)) {
				return fmt.Errorf("%s holds a %s that no batch wrote; choose another folder, or replace it (--force)",
					b.Out, name)
			}
		}
	}
	return os.MkdirAll(b.inOut(stateFolder), 0o777)
}

// inOut returns the path of a name in the output tree.
func (b *Batch) inOut(name string) string { return filepath.Join(b.Out, name) }

// processAll works on several recordings at once, and returns their rows by name.
func (b *Batch) processAll(ctx context.Context, items []item) (map[string]Row, error) {
	jobs := cmp.Or(b.Jobs, runtime.GOMAXPROCS(0))
	var workers errgroup.Group
	workers.SetLimit(jobs)
	tracker := newTracker(items, b.Progress, b.Finished)
	for _, it := range items {
		jobsEach := max(1, jobs/len(items)) // with fewer files than cores, each gets several
		workers.Go(func() error {
			progress := tracker.progressOf(it)
			row := b.process(ctx, it, jobsEach, progress)
			if err := ctx.Err(); err != nil {
				return err
			}
			progress(1)
			tracker.finish(row)
			return nil
		})
	}
	err := workers.Wait()
	return tracker.rows, err
}

// tracker passes on the news from all workers, one call at a time.
type tracker struct {
	onProgress func(done float64)
	onFinished func(Row)

	mutex       sync.Mutex
	total, done float64 // in the items' weights
	rows        map[string]Row
}

func newTracker(items []item, onProgress func(float64), onFinished func(Row)) *tracker {
	t := &tracker{onProgress: onProgress, onFinished: onFinished, rows: map[string]Row{}}
	for _, it := range items {
		t.total += float64(it.weight())
	}
	return t
}

// progressOf returns the function that is told what share of one item is done.
func (t *tracker) progressOf(it item) func(share float64) {
	reached := 0.0
	return func(share float64) {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		t.done += (share - reached) * float64(it.weight())
		reached = share
		t.onProgress(t.done / t.total)
	}
}

func (t *tracker) finish(row Row) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.rows[row.File] = row
	t.onFinished(row)
}
