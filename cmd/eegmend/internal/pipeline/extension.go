package pipeline

import (
	"path/filepath"

	"github.com/eegmend/eegmend/formats"
)

// ExtensionFor returns the extension that keeps a file in its own format: the one that it has, unless that
// names another format or none. Format is what the file's content shows, and may be empty.
func ExtensionFor(path string, format formats.Format) string {
	named, _ := formats.ByName(path) // empty if the extension names none
	// A set is only ever recognised under one of its own extensions.
	if format == "" || format == named || format == formats.EEGLAB {
		return filepath.Ext(path)
	}
	return format.Extension()
}

// OwnExtension is ExtensionFor, and looks at the file's content itself.
func OwnExtension(path string) string {
	format, _ := formats.ByContent(path) // opening the file will say what is wrong
	return ExtensionFor(path, format)
}
