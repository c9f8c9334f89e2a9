package h5

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// ownExecutable returns a path that leads to this program even after it has been replaced or removed.
func ownExecutable() (string, error) { return "/proc/self/exe", nil }

// memoryInUse returns this process's resident bytes. The peak in its usage will not do, as it starts at the parent's.
func memoryInUse() int64 {
	var pages, residentPages int64
	text, _ := os.ReadFile("/proc/self/statm") // the process was started through /proc
	_, _ = fmt.Sscan(string(text), &pages, &residentPages)
	return residentPages * int64(os.Getpagesize())
}

// newPipe returns a pipe that takes most payloads whole, so that the two processes need not take turns.
func newPipe() (r, w *os.File, err error) {
	const bytes = 1 << 20
	r, w, err = os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	if raw, err := w.SyscallConn(); err == nil {
		// A user's pipes may hold only so much in all. One of the usual size works too.
		_ = raw.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, bytes) })
	}
	return r, w, nil
}
