package main

import (
	"runtime"
	"testing"
)

func TestJobsLimitTheCoresUntilTheCommandEnds(t *testing.T) {
	const cores = 4
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	for jobs, want := range map[int]int{0: cores, 1: 1, 3: 3, 100: cores} {
		restore := limitCores(jobs)
		if got := runtime.GOMAXPROCS(0); got != want {
			t.Errorf("with %d jobs the process has %d cores, want %d", jobs, got, want)
		}
		restore()
		if got := runtime.GOMAXPROCS(0); got != cores {
			t.Errorf("after %d jobs the process has %d cores, want %d", jobs, got, cores)
		}
	}
}
