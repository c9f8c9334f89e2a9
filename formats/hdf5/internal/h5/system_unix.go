//go:build !windows

package h5

import (
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/ebitengine/purego"
)

// lockIsHeld is what the library's reason holds if another process has locked a file.
var lockIsHeld = "errno = " + strconv.Itoa(int(syscall.EWOULDBLOCK)) + ","

func openLibrary(path string) (symbolFinder, error) {
	library, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return nil, err
	}
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, nil
}

// apartFromTerminal gives a child a process group of its own, which Ctrl-C does not reach.
func apartFromTerminal() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

func wasStoppedFromOutside(state *os.ProcessState) bool {
	status, ok := state.Sys().(syscall.WaitStatus)
	stops := []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP}
	return ok && slices.Contains(stops, status.Signal())
}

// awaitExit returns when this process's parent has ended, which gives it another.
func awaitExit(parent int) {
	const interval = 100 * time.Millisecond
	for os.Getppid() == parent {
		time.Sleep(interval)
	}
}

func ownUsage() (usage syscall.Rusage) {
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for wrong arguments
	return usage
}

// processorTime returns how long this process has run on a processor.
func processorTime() time.Duration {
	usage := ownUsage()
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
