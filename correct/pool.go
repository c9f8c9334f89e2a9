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

// workingMemory is how many bytes all tasks may hold at once. It bounds the workers on machines with many cores.
const workingMemory = 320 << 20

// pool runs tasks on several goroutines, and reports how much of a run's work is done.
type pool struct {
	// jobs is the most tasks that run at once.
	jobs    int
	workers []*worker

	// progress is Options.Progress, and may be nil.
	progress func(done float64)
	// step is the share of the whole run that the current step takes.
	step float64
	// mutex guards done, and keeps the calls of progress from overlapping.
	mutex sync.Mutex
	done  float64
}

// worker is the memory that one goroutine reuses from task to task.
type worker struct {
	// Both arenas are empty when a task begins. scratch is for samples that are read only to be filtered.
	arena, scratch dsp.Arena
	solver         etea.Solver
}

// taskFunc does one of some numbered tasks.
type taskFunc func(ctx context.Context, w *worker, task int) error

// beginStep says what share of the whole run the calls of each will take from now on.
func (p *pool) beginStep(share float64) { p.step = share }

// each calls do for every task, and stops at the first error. A task holds about the given
// number of samples in memory, and the tasks together are the given share of the current step.
func (p *pool) each(ctx context.Context, tasks, samples int, share float64, do taskFunc) error {
	if tasks == 0 {
		p.advance(share * p.step)
		return nil
	}

	group, ctx := errgroup.WithContext(ctx)
	var begun atomic.Int64
	work := func(w *worker) error {
		for {
			task := int(begun.Add(1)) - 1
			if task >= tasks {
				return nil
			}
			if err := ctx.Err(); err != nil {
				return err
			}

			w.arena.Reset()
			w.scratch.Reset()
			if err := do(ctx, w, task); err != nil {
				return err
			}
			p.advance(share * p.step / float64(tasks))
		}
	}

	for _, w := range p.workersFor(tasks, samples) {
		group.Go(func() error { return work(w) })
	}
	return group.Wait()
}

// workersFor returns as many workers as the jobs, the tasks and the memory allow.
func (p *pool) workersFor(tasks, samples int) []*worker {
	const bytesPerSample = 8
	fitInMemory := max(1, workingMemory/(bytesPerSample*max(samples, 1)))
	count := min(p.jobs, tasks, fitInMemory)
	for len(p.workers) < count {
		p.workers = append(p.workers, new(worker))
	}
	return p.workers[:count]
}

// advance reports that a further share of the whole run is done.
func (p *pool) advance(share float64) {
	if p.progress == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done += share
	p.progress(min(p.done, 1))
}

// release gives up the workers' memory.
func (p *pool) release() { p.workers = nil }

// rangesIn returns room in an arena for one span of some channels.
func rangesIn(arena *dsp.Arena, channels []int, span recording.Span) []recording.Range {
	ranges := make([]recording.Range, len(channels))
	for k, c := range channels {
		ranges[k] = recording.Range{Channel: c, Start: span.Start, Samples: arena.Room(span.Len())}
	}
	return ranges
}
