package dsp

// Arena hands out slices that are all reused after Reset, so that work on a block does not allocate.
type Arena struct {
	slabs [][]float64
	slab  int // the index of the slab that is being handed out
	used  int // how many of its values are taken
}

// Reset frees every slice.
func (a *Arena) Reset() { a.slab, a.used = 0, 0 }

// Scope returns a function that frees every slice handed out since. Memory that is reused at once stays in cache.
func (a *Arena) Scope() (free func()) {
	slab, used := a.slab, a.used
	return func() { a.slab, a.used = slab, used }
}

// Take returns n zeros.
func (a *Arena) Take(n int) []float64 {
	s := a.Room(n)
	clear(s)
	return s
}

// Copy returns a copy of x.
func (a *Arena) Copy(x []float64) []float64 { return append(a.Room(len(x))[:0], x...) }

// Room returns n values that the caller must overwrite.
func (a *Arena) Room(n int) []float64 {
	const slabSize = 1 << 17 // values, which is 1 MiB

	// Move on to the first slab that has room, or else add one.
	for a.slab < len(a.slabs) && a.used+n > len(a.slabs[a.slab]) {
		a.slab++
		a.used = 0
	}
	if a.slab == len(a.slabs) {
		a.slabs = append(a.slabs, make([]float64, max(n, slabSize)))
	}

	s := a.slabs[a.slab][a.used:][:n:n]
	a.used += n
	return s
}
