package batch

import (
	"context"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// lockFolder lies in the state folder, and has an empty file for each thing that can be locked.
const lockFolder = "locks"

// heldLock keeps other batches from one recording, or from the files at the top of the tree.
// The system releases it if the process dies, so there are no stale locks to clear.
type heldLock struct {
	// file is nil if the lock was not taken.
	file *flock.Flock
}

// lock waits for a lock, or until ctx ends. Some network file systems have no locks. There the work
// goes on without, which is safe for the shards of one batch, since they share no recording.
func (b *Batch) lock(ctx context.Context, name string) heldLock {
	const retryDelay = 20 * time.Millisecond
	path := filepath.Join(b.Out, tree.StateFolder, lockFolder, tree.WithoutExtension(name))
	file := flock.New(path, flock.SetPermissions(0o666))
	if locked, _ := file.TryLockContext(ctx, retryDelay); !locked {
		return heldLock{}
	}
	return heldLock{file: file}
}

func (l heldLock) isHeld() bool { return l.file != nil }

func (l heldLock) release() {
	if l.isHeld() {
		_ = l.file.Unlock() // at worst, the lock lasts until the process ends
	}
}
