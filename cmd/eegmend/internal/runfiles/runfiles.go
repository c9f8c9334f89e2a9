// Package runfiles decides which files a run may write.
//
// Every command gives it all its inputs and outputs before any work. It tells files apart by identity
// and not by name, so no link or other spelling of a path lets an output replace an input.
// It also stamps files, so that a later run can tell whether anybody has changed them since.
package runfiles

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/eegmend/eegmend/internal/atomicfile"
)

// CollisionError says that two outputs would be one file.
type CollisionError struct {
	Path string
	// First and Second are their indices among the outputs.
	First, Second int
}

func (e *CollisionError) Error() string {
	return fmt.Sprintf("two outputs would both be %s; give them different names", e.Path)
}

// Check is [CheckApart], and also returns an error if an output cannot be created, or exists without force.
func Check(inputs, outputs []string, force bool) error {
	if err := CheckApart(inputs, outputs); err != nil {
		return err
	}
	for _, out := range outputs {
		if err := atomicfile.Check(out, force); err != nil {
			return err
		}
	}
	return nil
}

// CheckApart returns an error if an output would replace an input or another output.
//
// An input need not exist. A sidecar that is absent counts too, since a file that is written
// in its place would be read as that sidecar from then on. Empty paths are passed over.
func CheckApart(inputs, outputs []string) error {
	folders := folderCache{}
	inputAt := map[place]string{}
	inputWith := map[identity]string{}
	for _, in := range inputs {
		if in == "" {
			continue
		}
		inputAt[folders.placeOf(in)] = in
		if id, exists := identify(in); exists {
			inputWith[id] = in
		}
	}

	outputAt := map[place]int{}
	for k, out := range outputs {
		at := folders.placeOf(out)
		if in, taken := inputAt[at]; taken {
			return replacesInput(out, in)
		}
		if id, exists := identify(out); exists && inputWith[id] != "" {
			return replacesInput(out, inputWith[id])
		}
		if first, taken := outputAt[at]; taken {
			return &CollisionError{Path: out, First: first, Second: k}
		}
		outputAt[at] = k
	}
	return nil
}

func replacesInput(out, in string) error {
	what := "is an input"
	if filepath.Clean(out) != filepath.Clean(in) {
		what = "is the input " + in
	}
	return fmt.Errorf("%s %s, and an input is never replaced; choose another name", out, what)
}

// identity tells one existing file or folder from all others on the machine.
type identity struct {
	device, number uint64
}

// place is where a file lies, or would lie: below the deepest folder on its path that exists.
type place struct {
	folder identity
	below  string
}

// namesIgnoreCase holds on the systems whose usual file systems take A.edf and a.edf for one name.
const namesIgnoreCase = runtime.GOOS == "darwin" || runtime.GOOS == "windows"

// folderCache holds the place of each folder that has been looked up, since a batch has many files in each.
type folderCache map[string]place

func (c folderCache) placeOf(path string) place {
	// Split, unlike Dir, keeps a "..", whose meaning depends on the links before it.
	folder, name := filepath.Split(path)
	if namesIgnoreCase {
		name = strings.ToLower(name)
	}
	at, known := c[folder]
	if !known {
		at = c.placeOfFolder(folder)
		c[folder] = at
	}
	at.below = filepath.Join(at.below, name)
	return at
}

func (c folderCache) placeOfFolder(folder string) place {
	if id, exists := identify(folder + "."); exists {
		return place{folder: id}
	}
	cleaned := filepath.Clean(folder)
	isTop := filepath.Dir(cleaned) == cleaned
	if isTop { // as for a drive that is not there
		return place{below: cleaned}
	}
	return c.placeOf(cleaned)
}
