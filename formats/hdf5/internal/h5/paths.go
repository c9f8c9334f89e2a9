package h5

import (
	"os"
	"path/filepath"
	"runtime"
)

// libraryPaths lists the names under which systems install the library, the newest first.
func libraryPaths() (paths []string) {
	conda := os.Getenv("CONDA_PREFIX")
	switch runtime.GOOS {
	case "windows":
		paths, conda = []string{"hdf5.dll"}, filepath.Join(conda, "Library", "bin", "hdf5.dll")
	case "darwin":
		paths, conda = []string{"/opt/homebrew/lib/libhdf5.dylib", "/usr/local/lib/libhdf5.dylib", "/opt/local/lib/libhdf5.dylib"}, filepath.Join(conda, "lib", "libhdf5.dylib")
	default:
		for _, version := range []string{"", ".320", ".310", ".200", ".103", ".102", ".101", ".100"} {
			paths = append(paths, "libhdf5_serial.so"+version, "libhdf5.so"+version)
		}
		conda = filepath.Join(conda, "lib", "libhdf5.so")
	}
	if filepath.IsAbs(conda) {
		paths = append(paths, conda)
	}
	return append(paths, "libhdf5"+filepath.Ext(conda))
}

func installCommand() string {
	switch runtime.GOOS {
	case "windows":
		return `"conda install -c conda-forge hdf5"`
	case "darwin":
		return `"brew install hdf5"`
	}
	return `"sudo apt install libhdf5-dev" (Debian, Ubuntu) or "sudo dnf install hdf5" (Fedora)`
}
