//go:build unix

package runfiles

import (
	"os"
	"syscall"
)

// identify follows links.
func identify(path string) (id identity, exists bool) {
	info, err := os.Stat(path)
	if err != nil {
		return identity{}, false
	}
	stat := info.Sys().(*syscall.Stat_t)
	return identity{device: uint64(stat.Dev), number: stat.Ino}, true //nolint:unconvert // Dev is narrower on macOS
}
