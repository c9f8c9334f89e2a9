package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// This file guards the files at the top of the output tree, which every run and every shard writes again.

// topRecordName is the file in the state folder that holds their stamps.
const topRecordName = "top.json"

func (b *Batch) topNames() []string {
	if b.plan.isDerivative {
		return []string{SummaryName, indexName, tree.BIDSDescription, bidsIgnore}
	}
	return []string{SummaryName, indexName}
}

// top is the files at the top, while this batch holds their lock.
type top struct {
	batch *Batch
	lock  heldLock
	// stamps holds what batches have written, by name. While a file is being replaced it has two, so that
	// a crash in between leaves neither the old nor the new one looking like a stranger's.
	stamps map[string][]runfiles.OutputStamp
}

// lockTop waits even after an interruption, which still writes the summary. Nobody holds this lock for long.
func (b *Batch) lockTop() *top {
	t := &top{batch: b, lock: b.lock(context.Background(), topRecordName)}
	text, err := os.ReadFile(t.recordPath())
	if err != nil || json.Unmarshal(text, &t.stamps) != nil || t.stamps == nil {
		t.stamps = map[string][]runfiles.OutputStamp{}
	}
	return t
}

func (t *top) unlock() { t.lock.release() }

func (t *top) recordPath() string { return filepath.Join(t.batch.Out, tree.StateFolder, topRecordName) }

// mayReplace reports whether a file is absent, or as a batch wrote it, or --force is given.
func (t *top) mayReplace(name string) bool {
	path := t.batch.inOut(name)
	fits := func(stamp runfiles.OutputStamp) bool { return stamp.Fits(path) }
	if t.batch.Force || !tree.Exists(path) || slices.ContainsFunc(t.stamps[name], fits) {
		return true
	}
	// Release 0.1.0 kept no stamps, and without a lock they may lag behind another shard. Then the form must do.
	stampsAreSure := t.stamps[name] != nil && t.lock.isHeld()
	return !stampsAreSure && hasOurForm(path)
}

func hasOurForm(path string) bool {
	content, _ := os.ReadFile(path) // a file that cannot be read has no form
	text := string(content)
	switch filepath.Base(path) {
	case SummaryName:
		tabsInRow := strings.Count(summaryHeader, "\t")
		hasOurColumns := strings.Count(text, "\t") == tabsInRow*strings.Count(text, "\n")
		return strings.HasPrefix(text, summaryHeader) && hasOurColumns
	case indexName:
		return strings.Contains(text, "<title>eegmend batch</title>")
	}
	return false
}

// checkSummary returns an error if writing the summary would replace somebody's changes.
func (t *top) checkSummary() error {
	for _, name := range []string{SummaryName, indexName} {
		if !t.mayReplace(name) {
			return fmt.Errorf("%s has been changed since a batch wrote it; move it away, or replace it (--force)",
				t.batch.inOut(name))
		}
	}
	return nil
}

// publish writes a file, unless somebody has changed it.
func (t *top) publish(name string, content []byte) error {
	if !t.mayReplace(name) {
		return nil
	}
	path := t.batch.inOut(name)
	stamp, err := runfiles.StampContent(bytes.NewReader(content))
	if err != nil {
		return err
	}
	both := []runfiles.OutputStamp{stamp}
	if old, err := runfiles.StampOutput(path); err == nil {
		both = append(both, old)
	}

	if err := t.saveStamps(name, both); err != nil {
		return err
	}
	if err := atomicfile.Publish(path, t.batch.inOut(tree.StateFolder), content); err != nil {
		return err
	}
	return t.saveStamps(name, both[:1])
}

func (t *top) saveStamps(name string, stamps []runfiles.OutputStamp) error {
	t.stamps[name] = stamps
	text, err := json.Marshal(t.stamps)
	if err != nil {
		return err
	}
	return atomicfile.Publish(t.recordPath(), t.batch.inOut(tree.StateFolder), text)
}
