package batch

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/internal/version"
)

// recordVersion is that of the records that are written. Those of release 0.1.0 have none.
const recordVersion = 2

// record is how far a recording has got, from which inputs and settings, and which files came of it.
type record struct {
	Version int `json:"version"`
	// Release is the version of eegmend that did the work.
	Release  string   `json:"eegmend"`
	Settings settings `json:"settings"`
	// Inputs and Outputs are keyed by [keyFor], from the root and from the output folder.
	Inputs  map[string]runfiles.InputStamp `json:"inputs"`
	Outputs map[string]writtenOutput       `json:"outputs"`
	// Reviewed is the edited table that the outputs were made from, or nil.
	Reviewed *runfiles.OutputStamp `json:"reviewed,omitempty"`
	Row      Row                   `json:"row"`

	// Only release 0.1.0 wrote these two.
	Fingerprint string  `json:"fingerprint,omitempty"`
	Sizes       []int64 `json:"sizes,omitempty"`
}

// writtenOutput is an output as it was written.
type writtenOutput struct {
	runfiles.OutputStamp
	// notAfter stands in for the hash, which release 0.1.0 did not keep: a newer file has been changed.
	notAfter time.Time
}

func newRecord(j job, row Row) record {
	return record{Version: recordVersion, Release: version.Number, Settings: j.settings, Row: row}
}

// isUnchanged reports whether a file is surely as it was written.
func (w writtenOutput) isUnchanged(path string) bool {
	if w.SHA256 != "" {
		return w.Fits(path)
	}
	stat, err := os.Stat(path)
	return err == nil && stat.Size() == w.Size && !stat.ModTime().After(w.notAfter)
}

// looksChanged is a quick test that reads only small files. It may miss a change, so nothing is replaced on its word.
func (w writtenOutput) looksChanged(path string) bool {
	const largestRead = 1 << 20
	if w.SHA256 != "" && w.Size <= largestRead {
		return !w.Fits(path)
	}
	return tree.Size(path) != w.Size
}

// keyFor returns a path from a folder, escaped as in a URL, since JSON mangles a name that is not UTF-8.
func keyFor(folder, path string) string {
	if relative, err := filepath.Rel(folder, path); err == nil {
		path = relative
	}
	return (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()
}

// pathFor undoes keyFor.
func pathFor(folder, key string) string {
	path, _ := url.PathUnescape(key) // a damaged key leads to no file, and so fits no stamp
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, filepath.FromSlash(path))
}

// recordName is a hash of a recording's name, which may hold any character.
func recordName(name string) string {
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%x.json", sum[:12])
}

func (b *Batch) recordPath(it item) string {
	return filepath.Join(b.Out, tree.StateFolder, recordName(it.name))
}

// readRecord reports whether a file holds a record that this release understands.
func readRecord(path string) (r record, ok bool) {
	text, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(text, &r) != nil {
		return record{}, false
	}
	return r, r.Row.Status != "" && r.Version <= recordVersion
}

// allRecords returns the records in the output tree by their names, also those of other batches' recordings.
func (b *Batch) allRecords() map[string]record {
	records := map[string]record{}
	entries, _ := os.ReadDir(b.inOut(tree.StateFolder)) // begin has made it
	for _, entry := range entries {
		if r, isRecord := readRecord(filepath.Join(b.Out, tree.StateFolder, entry.Name())); isRecord {
			records[entry.Name()] = r
		}
	}
	return records
}

// loadRecord returns a recording's record. If there is none that can be read, the recording counts as not begun.
func (b *Batch) loadRecord(j job) record {
	r, ok := readRecord(b.recordPath(j.item))
	if !ok {
		return record{Row: pendingRow(j.item)}
	}
	r.Row.File = j.name
	if r.Version == 0 {
		return b.upgrade010(j, r)
	}
	return r
}

func (b *Batch) saveRecord(it item, r record) error {
	return atomicfile.Replace(b.recordPath(it), func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
}

// isOfJob reports whether a record is of the job's settings, and of its inputs as they are now.
func (b *Batch) isOfJob(r record, j job) bool {
	if r.Settings == nil || !maps.Equal(r.Settings, j.settings) {
		return false
	}
	for key, stamp := range r.Inputs {
		if runfiles.StampInput(pathFor(b.plan.root, key)) != stamp {
			return false
		}
	}
	return true
}

// rowOnDisk returns a record's row, unless an output has gone since.
func (b *Batch) rowOnDisk(r record) Row {
	for key := range r.Outputs {
		if !tree.Exists(pathFor(b.Out, key)) {
			return Row{File: r.Row.File, Status: Pending}
		}
	}
	return r.Row
}

// currentRow returns how far another shard has got with a recording. Work with other settings does not count.
func (b *Batch) currentRow(j job) Row {
	if r := b.loadRecord(j); b.isOfJob(r, j) {
		return b.rowOnDisk(r)
	}
	return pendingRow(j.item)
}
