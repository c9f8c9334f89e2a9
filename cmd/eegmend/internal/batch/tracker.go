package batch

import "sync"

// tracker passes on the news from all workers, one call at a time.
type tracker struct {
	onProgress func(done float64)
	onFinished func(Result)

	mutex       sync.Mutex
	total, done float64 // in the items' weights
	results     map[string]Result
}

func newTracker(jobs []job, onProgress func(float64), onFinished func(Result)) *tracker {
	t := &tracker{onProgress: onProgress, onFinished: onFinished, results: map[string]Result{}}
	for _, j := range jobs {
		t.total += float64(j.weight())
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

func (t *tracker) finish(result Result) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.results[result.File] = result
	if result.Status != Pending {
		t.onFinished(result)
	}
}
