// Package bids reads the metadata of a BIDS dataset, and makes that of its derivative.
//
// A [Recording] knows the files that apply to it. An [Output] turns those into the companions of one corrected or
// converted recording, and a [Derivative] into the files that several recordings share. Nothing here writes a file.
package bids

import (
	"path"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// In BIDS a file's name is a list of entities and a suffix, with underscores between:
// sub-01_task-rest_eeg.edf has two entities and the suffix eeg.

// The suffixes of recordings.
const (
	scalp        = "eeg"
	intracranial = "ieeg"
)

// CutSuffix parts a name at its last underscore.
func CutSuffix(name string) (entities, suffix string) {
	at := strings.LastIndexByte(name, '_')
	if at < 0 {
		return "", name
	}
	return name[:at], name[at+1:]
}

// WithDescription ends a name's entities with ours. BIDS allows one description, so an earlier one is extended.
func WithDescription(entities string) string {
	if strings.Contains(path.Base(entities), "_desc-") {
		return entities + "Eegmend"
	}
	return entities + "_desc-eegmend"
}

// parseName returns the entities of a file's name by their keys, and its suffix with the extension.
func parseName(name string) (entities map[string]string, ending string) {
	front, ending := CutSuffix(name)
	entities = map[string]string{}
	for entity := range strings.SplitSeq(front, "_") {
		if entity != "" {
			key, label, _ := strings.Cut(entity, "-")
			entities[key] = label
		}
	}
	return entities, ending
}

// suffixOf returns the suffix of a recording's name.
func suffixOf(name string) string {
	_, suffix := CutSuffix(tree.Stem(path.Base(name)))
	return suffix
}

// sessionOf returns the folder of the session that a name lies in, or the subject's if there are no sessions.
// It returns "" for a name outside all subjects.
func sessionOf(name string) string {
	folders := strings.Split(path.Dir(name), "/")
	switch {
	case !strings.HasPrefix(folders[0], "sub-"):
		return ""
	case len(folders) > 1 && strings.HasPrefix(folders[1], "ses-"):
		return path.Join(folders[0], folders[1])
	}
	return folders[0]
}

// subjectOf returns the first folder of a name.
func subjectOf(name string) string {
	subject, _, _ := strings.Cut(name, "/")
	return subject
}

// entitiesOf returns how the names in a subject's or session's folder start, such as "sub-01_ses-1".
func entitiesOf(folder string) string { return strings.ReplaceAll(folder, "/", "_") }

// scansName returns the name of a session's table of scans.
func scansName(session string) string { return path.Join(session, entitiesOf(session)+"_scans.tsv") }
