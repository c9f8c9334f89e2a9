package testenv

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// DataVariable names the folder of public recordings.
const DataVariable = "EEGMEND_TEST_DATA"

// listPath is the table in the source tree that gives each public recording's origin, credit and checksum.
const listPath = "testdata/recordings.tsv"

// Data returns a path among the public recordings, or skips the test if [DataVariable] is not set.
// The name is that of a file, a folder or a glob, with slashes. The test fails unless testdata/recordings.tsv
// covers it, so that no recording is used without its credit.
func Data(t testing.TB, name string) string {
	t.Helper()
	list := readList(t)
	if !list.covers(name) {
		t.Fatalf("%s is not in %s; add it with its origin, credit and checksum", name, listPath)
	}

	folder := dataFolder(t)
	Check(t, list.checkMatches(os.DirFS(folder), name))
	return filepath.Join(folder, filepath.FromSlash(name))
}

// dataFolder returns the folder of public recordings, or skips the test. It skips even where [Skip] would fail,
// since the recordings cannot be installed as a tool can.
func dataFolder(t testing.TB) string {
	t.Helper()
	folder := os.Getenv(DataVariable)
	if folder == "" {
		t.Skip("skipped: set " + DataVariable + " to the folder of public recordings")
	}
	return folder
}

// listedFile is a row of the list of public recordings.
type listedFile struct {
	path, form, origin, licence, credit, sha256 string
}

// fileList is the whole list.
type fileList []listedFile

func readList(t testing.TB) fileList {
	t.Helper()
	const columns = 6
	text, err := os.ReadFile(Root(t, listPath))
	Check(t, err)
	_, rows, _ := strings.Cut(string(text), "\n")

	var list fileList
	for row := range strings.Lines(rows) {
		cells := strings.Split(strings.TrimSpace(row), "\t")
		if len(cells) != columns || slices.Contains(cells, "") {
			t.Fatalf("%s: the row %q does not have %d filled cells", listPath, row, columns)
		}
		list = append(list, listedFile{
			path:    cells[0],
			form:    cells[1],
			origin:  cells[2],
			licence: cells[3],
			credit:  cells[4],
			sha256:  cells[5],
		})
	}
	return list
}

// covers reports whether name is a listed file, a folder that holds one, or a glob that matches one.
func (l fileList) covers(name string) bool {
	folder := path.Clean(name) + "/"
	return slices.ContainsFunc(l, func(file listedFile) bool {
		matches, _ := path.Match(name, file.path) // a malformed glob matches nothing
		return matches || strings.HasPrefix(file.path, folder)
	})
}

// checkMatches returns an error if a glob would bring a test a file that is not listed.
func (l fileList) checkMatches(data fs.FS, glob string) error {
	matches, err := fs.Glob(data, glob)
	if err != nil {
		return err
	}
	for _, match := range matches {
		if !l.covers(match) {
			return fmt.Errorf("%s matches %s, which is not in %s", glob, match, listPath)
		}
	}
	return nil
}
