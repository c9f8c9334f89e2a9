package h5

import "syscall"

func openLibrary(path string) (symbolFinder, error) {
	library, err := syscall.LoadLibrary(path)
	if err != nil {
		return nil, err
	}
	return func(symbol string) (uintptr, error) { return syscall.GetProcAddress(library, symbol) }, nil
}
