//go:build !windows

package h5

import "github.com/ebitengine/purego"

func openLibrary(path string) (find func(symbol string) (uintptr, error), err error) {
	library, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
	return func(symbol string) (uintptr, error) { return purego.Dlsym(library, symbol) }, err
}
