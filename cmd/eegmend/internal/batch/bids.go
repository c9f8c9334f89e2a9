package batch

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// This file reads a BIDS dataset. There a file's name is a list of entities and a suffix,
// with underscores between: sub-01_task-rest_eeg.edf has two entities and the suffix eeg.

const (
	bidsIgnore               = ".bidsignore"
	largestMetadataMegabytes = 16
)

// typesFromBIDS holds the types of channels.tsv that are not [recording.Other].
var typesFromBIDS = map[string]recording.Type{
	"EEG":  recording.EEG,
	"EOG":  recording.EOG,
	"HEOG": recording.EOG,
	"VEOG": recording.EOG,
	"ECG":  recording.ECG,
	"EMG":  recording.EMG,
	"ECOG": recording.ECoG,
	"SEEG": recording.SEEG,
	"DBS":  recording.SEEG,
	"TRIG": recording.Trigger,
}

// bidsInputs returns the metadata files that are read for a recording.
func (b *Batch) bidsInputs(it item) []string {
	_, suffix := cutBIDSSuffix(tree.Stem(it.name))
	description := filepath.Join(b.plan.dataset, tree.BIDSDescription)
	return slices.Concat([]string{description}, b.inherited(it, "channels.tsv"), b.inherited(it, suffix+".json"))
}

// cutBIDSSuffix parts a name at its last underscore.
func cutBIDSSuffix(name string) (entities, suffix string) {
	at := strings.LastIndexByte(name, '_')
	if at < 0 {
		return "", name
	}
	return name[:at], name[at+1:]
}

// withDescription ends a name's entities with ours. BIDS allows one description, so an earlier one is extended.
func withDescription(entities string) string {
	if strings.Contains(filepath.Base(entities), "_desc-") {
		return entities + "Eegmend"
	}
	return entities + "_desc-eegmend"
}

// inherited returns the metadata files with an ending, such as "channels.tsv", that apply to a recording.
// By BIDS's inheritance principle they lie in its folder or above. The most specific comes last.
func (b *Batch) inherited(it item, ending string) []string {
	entities := strings.Split(filepath.Base(it.Path), "_")
	var paths []string
	for folder := filepath.Dir(it.Path); ; folder = filepath.Dir(folder) {
		paths = append(applicable(folder, entities, ending), paths...)
		if folder == b.plan.dataset || tree.IsTop(folder) {
			return paths
		}
	}
}

// applicable returns the files in a folder that have an ending and only the given entities, the shortest first.
func applicable(folder string, entities []string, ending string) []string {
	isForeign := func(entity string) bool { return !slices.Contains(entities, entity) }
	entries, _ := os.ReadDir(folder) // it has just been walked
	var paths []string
	for _, entry := range entries {
		parts := strings.Split(entry.Name(), "_")
		ownEntities, ownEnding := parts[:len(parts)-1], parts[len(parts)-1]
		if ownEnding == ending && !slices.ContainsFunc(ownEntities, isForeign) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
	return paths
}

// channelsTable returns a recording's channels.tsv. The path is empty if it has none.
func (b *Batch) channelsTable(it item) (path, text string, err error) {
	paths := b.inherited(it, "channels.tsv")
	if len(paths) == 0 {
		return "", "", nil
	}
	path = paths[len(paths)-1]
	text, err = textfile.Read(path, largestMetadataMegabytes)
	return path, text, err
}

// statedChannels reads types and bad channels from a recording's channels.tsv.
func (b *Batch) statedChannels(it item) (map[string]pipeline.Stated, error) {
	path, text, err := b.channelsTable(it)
	if path == "" || err != nil {
		return nil, err
	}
	rows, err := textfile.Table(text, "name", "type")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	byLabel := map[string]pipeline.Stated{}
	for _, row := range rows {
		stated := pipeline.Stated{Bad: strings.EqualFold(row.Get("status"), "bad")}
		if name := row.Get("type"); name != "" {
			stated.Type = cmp.Or(typesFromBIDS[strings.ToUpper(name)], recording.Other)
		}
		byLabel[row.Get("name")] = stated
	}
	return byLabel, nil
}
