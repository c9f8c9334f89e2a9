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
	Fingerprint string  `json:"fingerprint"`
	Sizes       []int64 `json:"sizes"`
	Row         Row     `json:"row"`
}

func sizes(paths []string) []int64 {
	all := make([]int64, len(paths))
	for k, path := range paths {
		if stat, err := os.Stat(path); err == nil {
			all[k] = stat.Size()
		}
	}
	return all
}

func (r record) isFinished(fingerprint string, t pipeline.Task) bool {
	return r.Fingerprint == fingerprint && r.Row.Status == Done && slices.Equal(r.Sizes, sizes(t.Outputs()))
}

func (b *Batch) recordPath(it item) string {
	sum := sha256.Sum256([]byte(it.name))
	return filepath.Join(b.Out, stateFolder, fmt.Sprintf("%x.json", sum[:12]))
}

// load returns the zero record if there is none that can be read; the recording then counts as not begun.
func (b *Batch) load(it item) (r record) {
	if text, err := os.ReadFile(b.recordPath(it)); err != nil || json.Unmarshal(text, &r) != nil {
		return record{}
	}
	r.Row.File = it.name
	return r
}

func (b *Batch) save(it item, r record) error {
	return atomicfile.Replace(b.recordPath(it), func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
}
