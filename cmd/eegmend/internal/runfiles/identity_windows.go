package runfiles

import (
	"os"
	"syscall"
)

// identify follows links.
func identify(path string) (id identity, exists bool) {
	file, err := os.Open(path)
	if err != nil {
		return identity{}, false
	}
	defer func() { _ = file.Close() }() // nothing was written

	var info syscall.ByHandleFileInformation
	if err := syscall.GetFileInformationByHandle(syscall.Handle(file.Fd()), &info); err != nil {
		return identity{}, false
	}
	number := uint64(info.FileIndexHigh)<<32 | uint64(info.FileIndexLow)
	return identity{device: uint64(info.VolumeSerialNumber), number: number}, true
}
