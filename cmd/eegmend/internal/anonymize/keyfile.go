package anonymize

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/internal/textfile"
)

const (
	ownerOnly      fs.FileMode = 0o600
	groupAndOthers fs.FileMode = 0o077
)

// keyFile is a key on disk, which no other run can use while it is open.
type keyFile struct {
	*key
	// path has no links in it, so that saving replaces the key and not a link to it.
	path string
	lock *flock.Flock
}

// openKey reads a key, or starts an empty one. A file that it cannot read as a key is never replaced.
func openKey(path string) (*keyFile, error) {
	f := &keyFile{key: &key{}, path: tree.Resolve(path)}
	if err := atomicfile.Check(f.path, true); err != nil {
		return nil, err
	}

	lockPath := filepath.Join(filepath.Dir(f.path), "."+filepath.Base(f.path)+".lock")
	f.lock = flock.New(lockPath, flock.SetPermissions(ownerOnly))
	// An error means a file system without locks, where the work goes on without, or one that saving will report.
	if locked, err := f.lock.TryLock(); !locked && err == nil {
		return nil, fmt.Errorf("another run is using the key %s; wait until it has ended", path)
	}
	if !tree.Exists(f.path) {
		return f, nil
	}

	const largestMegabytes = 512
	text, err := textfile.Read(f.path, largestMegabytes)
	if err == nil {
		f.key, err = parseKey(text)
	}
	if err != nil {
		f.close()
		return nil, fmt.Errorf("%s cannot be read as a key: %w; mend or restore it, or name a new file", path, err)
	}
	return f, nil
}

// save replaces the key as a whole.
func (f *keyFile) save() error {
	// The lock file is its owner's alone, so the new file is that from its first moment.
	files := atomicfile.Set{Replace: true, AccessLike: f.lock.Path()}
	defer files.Discard()
	file, err := files.Create(f.path)
	if err != nil {
		return err
	}
	if err := makePrivate(file); err != nil {
		return atomicfile.Describe(f.path, err)
	}
	if _, err := io.WriteString(file, f.text()); err != nil {
		return atomicfile.Describe(f.path, err)
	}
	return files.Commit()
}

func makePrivate(file *os.File) error {
	if runtime.GOOS == "windows" { // where a file takes its access from its folder
		return nil
	}
	_ = file.Chmod(ownerOnly) // the mode that it then has is what counts
	stat, err := file.Stat()
	if err == nil && stat.Mode().Perm()&groupAndOthers != 0 {
		return errors.New("this disk cannot keep other people from reading it; put the key on another")
	}
	return err
}

func (f *keyFile) close() {
	_ = f.lock.Unlock() // at worst, the lock lasts until the process ends
}
