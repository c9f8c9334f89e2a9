package chunk

import (
	"container/list"
	"sync"
)

// Cache keeps the unpacked chunks of a file's datasets that were used last.
// A chunk that several goroutines want at once is unpacked by only one. The zero value keeps none.
type Cache struct {
	// Bytes is the most that it keeps. It must not change once reading has begun.
	Bytes int

	mutex   sync.Mutex
	entries map[key]*entry
	// recent lists the keys of the entries that are ready, the last used first.
	recent list.List
	used   int
}

// key names a chunk.
type key struct {
	dataset *Dataset
	start   Point
}

// entry is a chunk that is being unpacked, or has been.
type entry struct {
	// ready is closed when chunk or err is set.
	ready chan struct{}
	chunk unpacked
	err   error
	// place is nil until the entry is ready.
	place *list.Element
}

// peek returns a chunk if it is ready.
func (c *Cache) peek(d *Dataset, start Point) (chunk unpacked, found bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	e := c.entries[key{d, start}]
	if e == nil || e.place == nil {
		return unpacked{}, false
	}
	c.recent.MoveToFront(e.place)
	return e.chunk, true
}

// get returns the chunks that start at some points, which the caller must not change.
func (c *Cache) get(d *Dataset, starts []Point) ([]unpacked, error) {
	entries, claimed := c.claim(d, starts)
	if len(claimed) > 0 {
		chunks, err := d.fetch(claimed)
		c.deliver(d, claimed, chunks, err)
	}

	chunks := make([]unpacked, len(starts))
	for k, e := range entries {
		<-e.ready
		if e.err != nil {
			return nil, e.err
		}
		chunks[k] = e.chunk
	}
	return chunks, nil
}

// claim returns an entry for each chunk, and the starts of the new ones, which the caller must deliver.
func (c *Cache) claim(d *Dataset, starts []Point) (entries []*entry, claimed []Point) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.entries == nil {
		c.entries = map[key]*entry{}
	}
	for _, start := range starts {
		e := c.entries[key{d, start}]
		if e == nil {
			e = &entry{ready: make(chan struct{})}
			c.entries[key{d, start}] = e
			claimed = append(claimed, start)
		}
		entries = append(entries, e)
	}
	return entries, claimed
}

// deliver completes claimed entries with their chunks or an error, and drops the oldest to make room.
func (c *Cache) deliver(d *Dataset, claimed []Point, chunks []unpacked, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for k, start := range claimed {
		e := c.entries[key{d, start}]
		if err != nil {
			e.err = err
			delete(c.entries, key{d, start})
		} else {
			e.chunk = chunks[k]
			e.place = c.recent.PushFront(key{d, start})
			c.used += d.ChunkBytes()
		}
		close(e.ready)
	}

	for c.used > c.Bytes {
		oldest := c.recent.Remove(c.recent.Back()).(key)
		delete(c.entries, oldest)
		c.used -= oldest.dataset.ChunkBytes()
	}
}
