//go:build !linux && !windows

package h5

import (
	"os"
	"runtime"
)

func ownExecutable() (string, error) { return os.Executable() }

func newPipe() (r, w *os.File, err error) { return os.Pipe() }

// memoryInUse returns the most bytes that this process has had resident.
func memoryInUse() int64 {
	peak := int64(ownUsage().Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10 // the others count kilobytes
}
