// Package batch corrects or converts a tree of recordings, and can be stopped, resumed and split among machines.
package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
)

// Batch is the recordings in some folders or files, and what is to become of them.
type Batch struct {
	pipeline.Settings
	Inputs []string
	Out    string
	// Extension, with its dot, is that of the outputs; empty keeps each file's own.
	Extension string
	Reports   bool
	Force     bool
	// Shard counts from 1 to Shards, and 0 is the same as Shards. Shards is 0 for the whole batch.
	Shard, Shards int
	Jobs          int
	// Finished is told of each file, and Progress of the share of bytes done. Calls do not overlap.
	Finished func(Row)
	Progress func(done float64)

	root  string
	bids  bool
	items []item
}

// Run works through the batch, or its shard, and writes the summary. It returns the rows of its own files.
func (b Batch) Run(ctx context.Context) ([]Row, error) {
	if err := b.prepare(); err != nil {
		return nil, err
	}
	own := share(b.items, b.Shard, max(1, b.Shards))
	jobs := cmp.Or(b.Jobs, runtime.GOMAXPROCS(0))
	var workers errgroup.Group
	workers.SetLimit(jobs)
	var mutex sync.Mutex
	var total, done float64
	for _, it := range own {
		total += float64(it.size + 1)
	}
	rows := map[string]Row{}
	for _, it := range own {
		workers.Go(func() error {
			reached := 0.0
			advance := func(share float64) {
				mutex.Lock()
				defer mutex.Unlock()
				done, reached = done+(share-reached)*float64(it.size+1), share
				b.Progress(done / total)
			}
			row := b.process(ctx, it, max(1, jobs/len(own)), advance)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			advance(1)
			mutex.Lock()
			defer mutex.Unlock()
			rows[it.name] = row
			b.Finished(row)
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return nil, err
	}
	all, err := b.summarise(rows, true)
	all = slices.DeleteFunc(all, func(row Row) bool { return rows[row.File].File == "" })
	for k := range all {
		all[k].Skipped = rows[all[k].File].Skipped
	}
	return all, err
}

// Merge only writes the summary, from what all shards have done so far, and returns every row.
func (b Batch) Merge() ([]Row, error) {
	if err := b.prepare(); err != nil {
		return nil, err
	}
	return b.summarise(nil, false)
}

func (b *Batch) prepare() error {
	if err := b.plan(); err != nil {
		return err
	}
	for _, name := range []string{summaryName, indexName, bidsDescription} {
		if !b.Force && exists(filepath.Join(b.Out, name)) && !exists(filepath.Join(b.Out, stateFolder)) {
			return fmt.Errorf("%s holds a %s that no batch wrote; choose another folder, or replace it (--force)", b.Out, name)
		}
	}
	return os.MkdirAll(filepath.Join(b.Out, stateFolder), 0o777)
}

func (b *Batch) task(it item) (pipeline.Task, error) {
	t := pipeline.Task{Settings: b.Settings, In: it.path, Out: filepath.Join(b.Out, it.out), Force: b.Force}
	if b.Correct != nil {
		if t.Events = filepath.Join(b.Out, it.stem+"_events.tsv"); b.Reports {
			t.Report = filepath.Join(b.Out, it.stem+reportSuffix)
		}
	}
	var err error
	if b.bids {
		t.Stated, err = b.statedChannels(it)
	}
	return t, err
}

func (b *Batch) process(ctx context.Context, it item, jobs int, progress func(float64)) Row {
	row := Row{File: it.name, Status: Failed}
	if ctx.Err() != nil {
		return row
	}
	task, err := b.task(it)
	current, earlier := record{Fingerprint: b.fingerprint(task)}, b.load(it)
	if err == nil && earlier.isFinished(current.Fingerprint, task) {
		earlier.Row.Skipped = true
		return earlier.Row
	}
	// What an unfinished or damaged attempt with the same settings left behind is this batch's own.
	task.Force = b.Force || earlier.Fingerprint == current.Fingerprint
	if k := slices.IndexFunc(task.Outputs(), exists); k >= 0 && !task.Force {
		row.Message = filepath.Base(task.Outputs()[k]) + " exists, and was not made from this input with these settings; replace it (--force), or choose another folder"
		return row
	}
	if task.Progress = progress; task.Correct != nil {
		own := *task.Correct
		own.Jobs, task.Correct = jobs, &own
	}
	var outcome pipeline.Outcome
	if err == nil {
		current.Row = Row{File: it.name, Status: Pending}
		err = errors.Join(b.save(it, current), os.MkdirAll(filepath.Dir(task.Out), 0o777))
	}
	if err == nil {
		outcome, err = task.Run(ctx)
	}
	if err == nil && b.bids {
		err = b.writeBIDSCompanions(it, outcome.Info)
	}
	if ctx.Err() != nil {
		return row
	}
	if current.Row = row; err == nil {
		current.Row, current.Sizes = b.describe(it, task, outcome), sizes(task.Outputs())
	} else {
		current.Row.Message = b.relative(advice.ForCommand(err.Error()))
	}
	if err := b.save(it, current); err != nil {
		row.Message = err.Error()
		return row
	}
	return current.Row
}
