package bids

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// Dataset is a BIDS dataset that is read. It is not for use by several goroutines, though its recordings are.
type Dataset struct {
	top string
	// listings holds the names in each folder that has been looked at, since many recordings share the upper ones.
	listings map[string][]string
}

// NewDataset returns the dataset whose description lies in a folder.
func NewDataset(top string) *Dataset { return &Dataset{top: top, listings: map[string][]string{}} }

// Recording is a recording of a dataset, and the paths of the metadata that applies to it.
type Recording struct {
	// name is its place below top, with slashes.
	top, name string
	// Of several tables, only the most specific applies. A path is empty if there is none.
	channels, events, scans, sessions, participants string
	// Of several JSON files, each overrides those before it.
	sidecars, channelColumns, eventColumns []string
	// electrodes and coordinateSystems have a file for each space.
	electrodes, coordinateSystems []string
	// others holds the remaining files that a derivative copies.
	others []string
}

// Recording finds the metadata of the recording at a path.
func (d *Dataset) Recording(path string) Recording {
	name, _ := filepath.Rel(d.top, path) // it lies below the top
	name = filepath.ToSlash(name)
	inherited := func(ending string) []string { return d.find(path, ending, isInherited) }
	fitting := func(ending string) []string { return d.find(path, ending, isCompatible) }
	return Recording{
		top:               d.top,
		name:              name,
		channels:          last(inherited("channels.tsv")),
		events:            last(inherited("events.tsv")),
		scans:             last(inherited("scans.tsv")),
		sessions:          last(inherited("sessions.tsv")),
		participants:      last(inherited(participantsName)),
		sidecars:          inherited(suffixOf(name) + ".json"),
		channelColumns:    inherited("channels.json"),
		eventColumns:      inherited("events.json"),
		electrodes:        fitting("electrodes.tsv"),
		coordinateSystems: fitting("coordsystem.json"),
		others: slices.Concat(fitting("electrodes.json"), inherited("scans.json"), inherited("sessions.json"),
			inherited("participants.json"), inherited("LICENSE")),
	}
}

func last(paths []string) string {
	if len(paths) == 0 {
		return ""
	}
	return paths[len(paths)-1]
}

// entityRule says whether a metadata file belongs to a recording, by the entities of both.
type entityRule func(ofFile, ofRecording map[string]string) bool

// isInherited is BIDS's inheritance principle: the file has no entity that the recording lacks.
func isInherited(ofFile, ofRecording map[string]string) bool {
	for key, label := range ofFile {
		if own, has := ofRecording[key]; !has || own != label {
			return false
		}
	}
	return true
}

// isCompatible is the rule for positions, which have entities of their own, such as space.
func isCompatible(ofFile, ofRecording map[string]string) bool {
	for key, label := range ofFile {
		if own, has := ofRecording[key]; has && own != label {
			return false
		}
	}
	return true
}

// find returns the files with an ending, such as "channels.tsv", that belong to a recording.
// They lie in its folder or above. The most specific comes last.
func (d *Dataset) find(recording, ending string, belongs entityRule) []string {
	ofRecording, _ := parseName(filepath.Base(recording))
	var paths []string
	for folder := filepath.Dir(recording); ; folder = filepath.Dir(folder) {
		var here []string
		for _, name := range d.list(folder) {
			if !strings.HasSuffix(name, ending) {
				continue
			}
			if ofFile, ownEnding := parseName(name); ownEnding == ending && belongs(ofFile, ofRecording) {
				here = append(here, filepath.Join(folder, name))
			}
		}
		slices.SortStableFunc(here, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
		paths = append(here, paths...)
		if folder == d.top || tree.IsTop(folder) {
			return paths
		}
	}
}

// list returns the names in a folder, without the hidden ones.
func (d *Dataset) list(folder string) []string {
	names, known := d.listings[folder]
	if known {
		return names
	}
	entries, _ := os.ReadDir(folder) // if it cannot be read, neither can the recording
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	d.listings[folder] = names
	return names
}

func (r Recording) description() string { return filepath.Join(r.top, tree.BIDSDescription) }

// ownFiles returns the files that the recording's companions are made from.
func (r Recording) ownFiles() []string {
	return withoutEmpty(slices.Concat([]string{r.channels, r.events}, r.sidecars, r.channelColumns, r.eventColumns))
}

// copiedFiles returns the files that have the same name and content in a derivative.
func (r Recording) copiedFiles() []string {
	return slices.Concat(r.electrodes, r.coordinateSystems, r.others)
}

// Files returns all the metadata that is read for the recording.
func (r Recording) Files() []string {
	shared := []string{r.description(), r.scans, r.sessions, r.participants}
	return withoutEmpty(slices.Concat(shared, r.ownFiles(), r.copiedFiles()))
}

// Digest changes whenever the metadata that goes into the recording's companions does.
func (r Recording) Digest() string {
	var stamps []byte
	for _, path := range r.ownFiles() {
		stamp, _ := runfiles.StampOutput(path) // reading the file for its content will say what is wrong
		stamps = fmt.Appendln(stamps, r.nameOf(path), stamp.SHA256)
	}
	return fmt.Sprintf("%x", sha256.Sum256(stamps))
}

// nameOf returns the place of a file in the dataset, with slashes.
func (r Recording) nameOf(path string) string {
	name, _ := filepath.Rel(r.top, path) // it lies below the top
	return filepath.ToSlash(name)
}

func withoutEmpty(texts []string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}
