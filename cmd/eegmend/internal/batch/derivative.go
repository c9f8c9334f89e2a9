package batch

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// This file makes the output tree a BIDS derivative, with the metadata that package bids gives.

// metadataSetting is the key of the digest of a recording's BIDS metadata. With it,
// an output counts as made from another input once its raw events.tsv has been changed.
const metadataSetting = "metadata"

// addMetadata gives a job what the dataset says of its recording and, in a derivative, its companions.
func (b *Batch) addMetadata(j *job) {
	raw := b.dataset.Recording(j.Path)
	j.task.Protected = raw.Files()
	j.task.Stated, j.err = raw.Stated()
	if !b.plan.isDerivative || !tree.IsBIDSSignal(tree.Stem(j.name)) {
		return
	}
	output := bids.Output{Raw: raw, Settings: j.task.Settings, Path: j.task.Out, Stem: b.inOut(j.stem)}
	j.derived = &output
	j.task.Companions = output.Companions()
	j.task.Events = "" // a companion holds them, with the task's
	j.task.Check = raw.Check
	j.metadataDigest = raw.Digest()
	j.sharedNames = raw.SharedNames()
}

// sharedNames returns the files that the batch may write, and that belong to no single recording.
func (b *Batch) sharedNames() []string {
	names := []string{SummaryName, indexName}
	if b.plan.isDerivative {
		names = append(names, tree.BIDSDescription, bids.IgnoreName)
	}
	for _, j := range b.jobs {
		names = append(names, j.sharedNames...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// writeDerivative writes the metadata that the recordings share.
func (b *Batch) writeDerivative(top *top) error {
	derivative := bids.Derivative{Raw: b.dataset, Top: b.Out, Scans: b.finishedScans()}
	err := top.publish(derivative.Description(), derivative.Ignore(SummaryName, indexName, "*"+reportSuffix))
	if err != nil {
		return err
	}

	var own []string
	for _, j := range b.jobs {
		own = append(own, j.name)
	}
	shared, err := derivative.SharedFiles(own)
	if err != nil {
		return err
	}
	return top.publish(shared...)
}

// finishedScans returns the outputs of all shards and parts, with whatever settings they were made.
// It returns none for a derivative that is wholly the work of release 0.1.0, which stays as that left it.
func (b *Batch) finishedScans() []bids.Scan {
	var scans []bids.Scan
	hasNewWork := false
	for _, r := range b.allRecords() {
		isFinished := r.Row.Status == Done && tree.Exists(b.inOut(r.Row.Output))
		if isFinished && tree.IsBIDSSignal(tree.Stem(r.Row.File)) {
			scans = append(scans, bids.Scan{Raw: r.Row.File, Name: r.Row.Output, Date: r.Row.ScanDate})
			hasNewWork = hasNewWork || r.Version > 0
		}
	}
	if !hasNewWork {
		return nil
	}
	slices.SortFunc(scans, func(a, b bids.Scan) int { return strings.Compare(a.Name, b.Name) })
	return scans
}
