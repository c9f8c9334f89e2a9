package hdf5

import (
	"runtime"

	"github.com/eegmend/eegmend/formats/hdf5/internal/chunk"
)

// This file decides who unpacks an array's chunks, and how many are kept.

// sizeCaches makes room for the chunks that the workers are in the middle of. Without it, every read would
// unpack them again. The arrays that we unpack share a cache, and the library has one for each of the others.
func sizeCaches(channels []channel, shared *chunk.Cache) {
	const (
		libraryColumns = 3
		leastBytes     = 1 << 20
		leastShared    = 4 << 20
		mostBytes      = 96 << 20
		// A correction reads a recording several times. One of this size is unpacked only once.
		mostKeptWhole = 40 << 20
	)
	sharedColumn := 0.0
	sized := map[*array]bool{}
	for _, c := range channels {
		a := c.firstArray()
		switch {
		case sized[a]:
		case a.chunks != nil:
			sharedColumn += a.columnBytes()
		case a.storage.Chunk != nil && len(c.trials) == 1:
			a.dataset = a.dataset.WithCache(int(max(leastBytes, min(libraryColumns*a.columnBytes(), mostBytes))))
		}
		sized[a] = true
	}

	// A worker's samples may lie in two columns.
	columns := float64(2*runtime.GOMAXPROCS(0) + 1)
	shared.Bytes = int(max(leastShared, min(columns*sharedColumn, mostBytes)))
	if whole := unpackedBytes(arraysOf(channels)); whole <= mostKeptWhole {
		shared.Bytes = max(shared.Bytes, int(whole))
	}
}

// unpackHere has package chunk take over the channels whose arrays it can all unpack.
func unpackHere(channels []channel, cache *chunk.Cache) {
	taken := map[*array]bool{} // by a channel's first array
	for k := range channels {
		c := &channels[k]
		if _, tried := taken[c.firstArray()]; !tried {
			taken[c.firstArray()] = openChunks(arraysOf(channels[k:k+1]), cache)
		}
		c.unpackedHere = taken[c.firstArray()]
	}
}

// openChunks opens the chunks of all of some arrays or of none, and reports which.
func openChunks(arrays []*array, cache *chunk.Cache) bool {
	opened := make([]*chunk.Dataset, len(arrays))
	for k, a := range arrays {
		opened[k] = chunk.Open(a.dataset, a.timeAxis, cache)
		if opened[k] == nil {
			return false
		}
	}
	for k, a := range arrays {
		a.chunks = opened[k]
	}
	return true
}

// unpackedBytes returns the memory that all chunks take of those arrays that we unpack.
func unpackedBytes(arrays []*array) (bytes float64) {
	for _, a := range arrays {
		if a.chunks != nil {
			columns := float64(a.chunksAlong(a.trialAxis)) * float64(a.chunksAlong(a.timeAxis))
			bytes += columns * float64(a.chunksAlong(a.channelAxis)) * float64(a.chunks.ChunkBytes())
		}
	}
	return bytes
}

// columnBytes returns the size of the unpacked chunks that hold one instant of all rows, or 0 if there are no chunks.
func (a *array) columnBytes() float64 {
	if a.storage.Chunk == nil {
		return 0
	}
	bytes := float64(a.chunksAlong(a.channelAxis) * a.dataset.Bytes)
	for _, length := range a.storage.Chunk {
		bytes *= float64(length)
	}
	return bytes
}
