package h5

import (
	"os"
	"path/filepath"
	"runtime"
)

// libraryPaths lists where to look for the library, in order: under the names
// that the system's packages give it, in the active conda environment, and by its bare name.
func libraryPaths() []string {
	var paths []string
	var inConda, bareName string
	switch runtime.GOOS {
	case "windows":
		paths = []string{"hdf5.dll"}
		inConda = "Library/bin/hdf5.dll"
		bareName = "libhdf5.dll"
	case "darwin":
		paths = []string{
			"/opt/homebrew/lib/libhdf5.dylib",
			"/usr/local/lib/libhdf5.dylib",
			"/opt/local/lib/libhdf5.dylib",
		}
		inConda = "lib/libhdf5.dylib"
		bareName = "libhdf5.dylib"
	default:
		newestFirst := []string{"", ".320", ".310", ".200", ".103", ".102", ".101", ".100"}
		for _, version := range newestFirst {
			paths = append(paths, "libhdf5_serial.so"+version, "libhdf5.so"+version)
		}
		inConda = "lib/libhdf5.so"
		bareName = "libhdf5.so"
	}

	if path := filepath.Join(os.Getenv("CONDA_PREFIX"), inConda); filepath.IsAbs(path) {
		paths = append(paths, path)
	}
	return append(paths, bareName)
}

// installCommand returns how to install the library on this system, for use in a message.
func installCommand() string {
	switch runtime.GOOS {
	case "windows":
		return `"conda install -c conda-forge hdf5"`
	case "darwin":
		return `"brew install hdf5"`
	}
	return `"sudo apt install libhdf5-dev" (Debian, Ubuntu) or "sudo dnf install hdf5" (Fedora)`
}
