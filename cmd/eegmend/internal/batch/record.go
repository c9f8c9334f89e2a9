package batch

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// stateFolder has a record for each recording. Only the shard that owns a
// recording writes its record, so a shared file system needs no locks.
const stateFolder = ".eegmend"

// record is how far a recording has got, and with which input and settings.
type record struct {
	Fingerprint string `json:"fingerprint"`
	// Sizes has the bytes in each output of a finished recording, in the order of [pipeline.Task.Outputs].
	Sizes []int64 `json:"sizes"`
	Row   Row     `json:"row"`
}

// isFinished reports whether the record is of this task, and its outputs are still whole.
func (r record) isFinished(fingerprint string, task pipeline.Task) bool {
	if r.Fingerprint != fingerprint || r.Row.Status != Done {
		return false
	}
	return slices.Equal(r.Sizes, fileSizes(task.Outputs()))
}

func fileSizes(paths []string) []int64 {
	sizes := make([]int64, len(paths))
	for k, path := range paths {
		sizes[k] = sizeOf(path)
	}
	return sizes
}

// recordPath names a record by a hash of the recording's name, which may hold any character.
func (b *Batch) recordPath(it item) string {
	sum := sha256.Sum256([]byte(it.name))
	return filepath.Join(b.Out, stateFolder, fmt.Sprintf("%x.json", sum[:12]))
}

// loadRecord returns a recording's record. If there is none that can be read, the recording counts as not begun.
func (b *Batch) loadRecord(it item) record {
	notBegun := record{Row: pendingRow(it)}
	text, err := os.ReadFile(b.recordPath(it))
	if err != nil {
		return notBegun
	}
	var r record
	if err := json.Unmarshal(text, &r); err != nil || r.Row.Status == "" {
		return notBegun
	}
	r.Row.File = it.name // JSON mangles a name that is not UTF-8
	return r
}

func (b *Batch) saveRecord(it item, r record) error {
	return atomicfile.Replace(b.recordPath(it), func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
}

// currentRow returns how far another shard has got with a recording. Work with other settings does not count.
func (b *Batch) currentRow(it item) Row {
	task, _ := b.task(it) // an error is for the recording's own shard to report
	if r := b.loadRecord(it); r.Fingerprint == b.fingerprint(task) {
		return r.Row
	}
	return pendingRow(it)
}
