package batch

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// This file guards the files that every run and every shard writes again: those at the
// top of the output tree and, in a derivative, those that the recordings of a session share.

// topRecordName is the file in the state folder that holds their stamps.
const topRecordName = "top.json"

// top is those files, while this batch holds their lock.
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
	return !t.hasSureStamps(name) && hasOurForm(path)
}

// hasSureStamps is false where a file's content must tell whose it is.
// Release 0.1.0 kept no stamps, and without a lock they may lag behind another shard.
func (t *top) hasSureStamps(name string) bool { return t.stamps[name] != nil && t.lock.isHeld() }

// onlyGains reports whether a new text holds every line of the file that it would replace.
func onlyGains(path, text string) bool {
	old, err := os.ReadFile(path)
	lines := slices.Sorted(strings.Lines(text))
	for line := range strings.Lines(string(old)) {
		if _, isKept := slices.BinarySearch(lines, line); !isKept {
			return false
		}
	}
	return err == nil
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

// publish writes files, except for those that somebody has changed.
func (t *top) publish(files ...bids.File) error {
	var due []bids.File
	for _, file := range files {
		if file.IsCopy {
			if err := t.copyIfAbsent(file); err != nil {
				return err
			}
		} else if t.prepare(file) {
			due = append(due, file)
		}
	}
	if due == nil {
		return nil
	}

	if err := t.saveStamps(); err != nil {
		return err
	}
	for _, file := range due {
		if err := t.write(file); err != nil {
			return err
		}
		t.stamps[file.Name] = t.stamps[file.Name][:1]
	}
	return t.saveStamps()
}

// prepare reports whether a file is to be written. If so, it notes its new stamp and then its old one.
func (t *top) prepare(file bids.File) bool {
	path := t.batch.inOut(file.Name)
	stamp, _ := runfiles.StampContent(strings.NewReader(file.Text)) // a string can always be read
	hasNews := !slices.Contains(t.stamps[file.Name], stamp)
	isCurrent := stamp.Fits(path)
	if isCurrent && !hasNews {
		return false
	}

	losesNothing := isCurrent || !t.hasSureStamps(file.Name) && onlyGains(path, file.Text)
	if !losesNothing && !t.mayReplace(file.Name) {
		wasOurs := t.stamps[file.Name] != nil
		if wasOurs && hasNews && t.batch.Kept != nil {
			t.batch.Kept(path)
		}
		return false
	}
	t.stamps[file.Name] = []runfiles.OutputStamp{stamp}
	if old, err := runfiles.StampOutput(path); err == nil {
		t.stamps[file.Name] = append(t.stamps[file.Name], old)
	}
	return true
}

// write gives a new file the access of its source. One that is replaced keeps its own.
func (t *top) write(file bids.File) error {
	path := t.batch.inOut(file.Name)
	if file.Source == "" || tree.Exists(path) {
		return atomicfile.Publish(path, t.batch.inOut(tree.StateFolder), []byte(file.Text))
	}
	return t.create(file, atomicfile.Text(file.Text))
}

// copyIfAbsent copies a file once. It may be large, so it is never read again to see whose it is.
func (t *top) copyIfAbsent(file bids.File) error {
	if tree.Exists(t.batch.inOut(file.Name)) {
		return nil
	}
	return t.create(file, func(w io.Writer) error {
		source, err := os.Open(file.Source)
		if err != nil {
			return err
		}
		_, err = io.Copy(w, source)
		return errors.Join(err, source.Close())
	})
}

// create writes a new file under a name of its own first, since without locks another shard may be at it too.
func (t *top) create(file bids.File, write func(io.Writer) error) error {
	path := t.batch.inOut(file.Name)
	if err := atomicfile.MakeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	own := filepath.Join(t.batch.Out, tree.StateFolder, rand.Text()+".tmp")
	likeSource := atomicfile.Set{AccessLike: file.Source}
	if err := likeSource.WriteOne(own, write); err != nil {
		return err
	}
	return atomicfile.Describe(path, os.Rename(own, path))
}

func (t *top) saveStamps() error {
	text, err := json.Marshal(t.stamps)
	if err != nil {
		return err
	}
	return atomicfile.Publish(t.recordPath(), t.batch.inOut(tree.StateFolder), text)
}
