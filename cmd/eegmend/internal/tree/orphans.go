package tree

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/eegmend/eegmend/formats/brainvision"
	"github.com/eegmend/eegmend/recording"
)

// This file tells the companions of a recording, for which its header stands, from those that have lost it.

// orphanProblems holds, for the extension of each companion, what to say of one without a header.
var orphanProblems = map[string]string{
	".vmrk": "the .vhdr file of these BrainVision markers is missing; put it beside them",
	".eeg": "if this is BrainVision, its .vhdr file is missing; put it beside the data. " +
		"eegmend does not read Nihon Kohden or Natus files; export those as EDF or BDF",
	".fdt": "the .set file of these EEGLAB samples is missing; put it beside them",
	".dat": "if this is BrainVision or EEGLAB, its .vhdr or .set file is missing; put it beside the data. " +
		"If it is no recording, move it away",
	".seg": "if this is BrainVision, its .vhdr file is missing; put it beside the data. " +
		"If it is no recording, move it away",
}

// isCompanion reports whether a file is named as a companion is, and is no recording by itself.
func (r Recording) isCompanion() bool {
	return r.Format == "" && orphanProblems[Extension(r.Path)] != ""
}

// seemsOrphan reports whether no header is known for a companion. A set may still name it: see withoutClaimed.
func seemsOrphan(path string) bool {
	switch Extension(path) {
	case ".vmrk", ".eeg":
		return brainvision.HeaderOf(path) == ""
	case ".fdt":
		return !hasNamesake(path, ".set")
	case ".dat", ".seg": // Persyst and Curry have such a file too, and their headers get the row
		return !hasNamesake(path, ".set", ".lay", ".dap") && mayHoldSamples(path) && brainvision.HeaderOf(path) == ""
	}
	return false
}

func hasNamesake(path string, extensions ...string) bool {
	stem := WithoutExtension(path)
	return slices.ContainsFunc(extensions, func(extension string) bool {
		return Exists(stem+extension) || Exists(stem+strings.ToUpper(extension))
	})
}

// mayHoldSamples reports whether a file starts as binary data. Text under such a name is far more often a log.
func mayHoldSamples(path string) bool {
	const examinedBytes = 16 << 10
	if Size(path) == 0 { // as that of a pipe is, which must not be opened
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return true
	}
	start, _ := io.ReadAll(io.LimitReader(file, examinedBytes)) // what could be read is enough to judge by
	_ = file.Close()                                            // nothing was written

	isControl := func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }
	return bytes.ContainsFunc(start, isControl)
}

// withoutClaimed takes out the companions that another of the recordings reads under a name unlike its own,
// as a renamed set does. Only opening shows that, so it is done just in the folders that have such a companion.
func withoutClaimed(ctx context.Context, recordings []Recording) (kept []Recording, claimed []string) {
	hasCompanion := map[string]bool{}
	for _, r := range recordings {
		if r.isCompanion() {
			hasCompanion[filepath.Dir(r.Path)] = true
		}
	}
	isRead := map[string]bool{}
	for _, r := range recordings {
		if !hasCompanion[filepath.Dir(r.Path)] {
			continue
		}
		for _, path := range r.DrawsOn(ctx, recording.Hints{}) {
			isRead[path] = true
		}
	}

	for _, r := range recordings {
		if r.isCompanion() && isRead[r.Path] {
			claimed = append(claimed, r.Path)
		} else {
			kept = append(kept, r)
		}
	}
	return kept, claimed
}
