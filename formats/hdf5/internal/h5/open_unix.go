//go:build !windows

package h5

import "github.com/ebitengine/purego"

func openLibrary(path string) (symbolFinder, error) {
	library, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return nil, err
	}
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, nil
}
