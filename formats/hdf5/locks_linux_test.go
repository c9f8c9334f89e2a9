package hdf5_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestAnotherProgramsLockIsNamed(t *testing.T) {
	path, _ := writeMixed(t, nil)
	file := testenv.Must(os.Open(path))
	testenv.Check(t, syscall.Flock(int(file.Fd()), syscall.LOCK_EX))

	_, err := hdf5.Open(path, recording.Hints{})
	testenv.WantError(t, err, path, "another program has it open")
	testenv.Check(t, file.Close())
}

func TestAFileSystemNeedsNoLocks(t *testing.T) {
	// With this loaded, locking fails as it does on a network file system without a lock service.
	const noLocks = "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n"
	source, library := filepath.Join(t.TempDir(), "nolocks.c"), filepath.Join(t.TempDir(), "nolocks.so")
	testenv.Check(t, os.WriteFile(source, []byte(noLocks), 0o600))
	testenv.Run(t, testenv.Tool(t, "cc"), "-shared", "-fPIC", source, "-o", library)
	t.Setenv("LD_PRELOAD", library)

	path, _ := writeMixed(t, nil)
	open(t, copyWithNote(t, path, recording.Hints{}, "note"), recording.Hints{})
}
