package h5

import "syscall"

func openLibrary(path string) (find func(symbol string) (uintptr, error), err error) {
	library, err := syscall.LoadLibrary(path)
	return func(symbol string) (uintptr, error) { return syscall.GetProcAddress(library, symbol) }, err
}
