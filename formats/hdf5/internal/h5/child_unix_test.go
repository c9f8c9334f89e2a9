//go:build unix

package h5

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestSignalsToAWholeJobSpareTheChild(t *testing.T) {
	f := create(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		testenv.Check(t, f.child.process.Signal(signal))
	}
	waitOperation.ask(f.Root, waiting{Time: shortTime})
	testenv.Check(t, f.Close())
}

func TestAKilledChildIsNoSignOfDamage(t *testing.T) {
	f := create(t)
	testenv.Check(t, f.child.process.Kill())
	err := f.Close()
	testenv.WantError(t, err, "stopped from outside")
	if strings.Contains(err.Error(), "damaged") {
		t.Errorf("the error %q blames the file", err)
	}
}

func TestABusyChildDoesNotOutliveAKilledParent(t *testing.T) {
	const folderVariable = "EEGMEND_TEST_PARENT_FOLDER"
	if folder := os.Getenv(folderVariable); folder != "" {
		f := testenv.Must(Create(filepath.Join(folder, "a.h5")))
		waitOperation.ask(f.Root, waiting{Sign: filepath.Join(folder, "begun"), Time: 2 * time.Minute})
		return
	}

	testenv.SkipWithoutHDF5(t, Load())
	folder := t.TempDir()
	parent := exec.Command(testenv.Must(os.Executable()), "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), folderVariable+"="+folder)
	testenv.Check(t, parent.Start())
	begun := awaitFile(filepath.Join(folder, "begun"))

	// The child holds a lock on its file for as long as it lives.
	file := testenv.Must(os.Open(filepath.Join(folder, "a.h5")))
	defer closeAll(file)
	childLives := func() bool { return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil }
	lived := childLives()
	testenv.Check(t, parent.Process.Kill())
	_ = parent.Wait() // which says that it was killed
	if !begun || !lived {
		t.Fatal("the child did not get to work")
	}

	for deadline := time.Now().Add(time.Minute); childLives(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the child lives on")
		}
	}
}
