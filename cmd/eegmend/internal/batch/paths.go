package batch

import (
	"os"
	"path/filepath"
	"strings"
)

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFolder(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.IsDir()
}

// isTop reports whether a path is the top of its file system, and so its own parent.
func isTop(path string) bool { return filepath.Dir(path) == path }

// resolve returns an absolute path without links in the part of it that exists.
func resolve(path string) string {
	path, _ = filepath.Abs(path) // fails only without a working folder, and then so does all else
	resolved, err := filepath.EvalSymlinks(path)
	if err == nil || isTop(path) {
		return resolved
	}
	return filepath.Join(resolve(filepath.Dir(path)), filepath.Base(path))
}

// contains reports whether a path is a folder itself, or lies below it.
func contains(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// commonFolder returns the deepest folder that holds both a and b.
func commonFolder(a, b string) string {
	for !contains(a, b) && !isTop(a) {
		a = filepath.Dir(a)
	}
	return a
}
