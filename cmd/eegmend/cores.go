package main

import "runtime"

// limitCores holds the whole process to the cores that --jobs allows, and returns a function that undoes that.
// The packing of HDF5 chunks, for one, takes every core that the process has. Zero sets no limit.
func limitCores(jobs int) (restore func()) {
	before := runtime.GOMAXPROCS(0)
	if jobs <= 0 || jobs >= before {
		return func() {}
	}
	runtime.GOMAXPROCS(jobs)
	return func() { runtime.GOMAXPROCS(before) }
}
