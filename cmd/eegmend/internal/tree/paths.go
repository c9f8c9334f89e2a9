package tree

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// WithoutExtension returns a path without its last extension.
func WithoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

// Stem is WithoutExtension, but takes both extensions off a packed file such as night.edf.gz.
func Stem(path string) string {
	if slices.Contains(packedExtensions, Extension(path)) {
		path = WithoutExtension(path)
	}
	return WithoutExtension(path)
}

// Exists follows links, so it is false for one that leads nowhere.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// IsFolder follows links too.
func IsFolder(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.IsDir()
}

// IsTop reports whether a path is the top of its file system, and so its own parent.
func IsTop(path string) bool { return filepath.Dir(path) == path }

// Resolve returns an absolute path without links in the part of it that exists.
func Resolve(path string) string {
	path, _ = filepath.Abs(path) // fails only without a working folder, and then so does all else
	resolved, err := filepath.EvalSymlinks(path)
	if err == nil || IsTop(path) {
		return resolved
	}
	return filepath.Join(Resolve(filepath.Dir(path)), filepath.Base(path))
}

// contains reports whether a path is a folder itself, or lies below it.
func contains(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// commonFolder returns the deepest folder that holds both a and b.
func commonFolder(a, b string) string {
	for !contains(a, b) && !IsTop(a) {
		a = filepath.Dir(a)
	}
	return a
}

// Size returns 0 for a file that is missing.
func Size(path string) int64 {
	stat, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return stat.Size()
}
