package correct

import (
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// block is a unit of work: core is what it answers for, and span adds context, all within one segment.
type block struct {
	segment, span, core recording.Span
}

// share returns how much of a sample is this block's, where it is blended with its neighbours over some samples on either side.
func (b block) share(sample int, blend float64) float64 {
	share := 1.0
	if b.core.Start != b.segment.Start {
		share = min(share, 0.5+float64(sample-b.core.Start)/(2*blend))
	}
	if b.core.End != b.segment.End {
		share = min(share, 0.5+float64(b.core.End-sample)/(2*blend))
	}
	return max(share, 0)
}

// blocks cuts each segment of a channel into equal cores of at most length samples.
func (r *run) blocks(channel, length, before, after int) (blocks []block) {
	for _, segment := range r.timeline(channel).Spans {
		for _, core := range dsp.Split(segment, length) {
			blocks = append(blocks, block{segment, segment.Intersect(recording.Span{Start: core.Start - before, End: core.End + after}), core})
		}
	}
	return blocks
}

// worker is the memory that one goroutine reuses from task to task.
type worker struct {
	arena, scratch dsp.Arena
	solver         etea.Solver
}

// workingMemory bounds the number of workers on machines with many cores.
const workingMemory = 320 << 20

// parallel runs tasks that each need about the given number of samples in memory, and counts them as a part of the current step.
func (r *run) parallel(ctx context.Context, tasks, samples int, part float64, do func(ctx context.Context, w *worker, task int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	var progress sync.Mutex
	for k := range min(r.options.Jobs, tasks, max(1, workingMemory/(8*max(samples, 1)))) {
		if k == len(r.workers) {
			r.workers = append(r.workers, new(worker))
		}
		w := r.workers[k]
		group.Go(func() error {
			for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
				w.arena.Reset()
				w.scratch.Reset()
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := do(ctx, w, task); err != nil {
					return err
				}
				if r.options.Progress != nil {
					progress.Lock()
					r.done += part * r.share / float64(tasks)
					r.options.Progress(min(r.done, 1))
					progress.Unlock()
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// ranges returns room for one span of some channels, in the worker's arena.
func (w *worker) ranges(channels []int, span recording.Span) []recording.Range {
	return rangesIn(&w.arena, channels, span)
}

func rangesIn(arena *dsp.Arena, channels []int, span recording.Span) []recording.Range {
	ranges := make([]recording.Range, len(channels))
	for k, c := range channels {
		ranges[k] = recording.Range{Channel: c, Start: span.Start, Samples: arena.Room(span.Len())}
	}
	return ranges
}
