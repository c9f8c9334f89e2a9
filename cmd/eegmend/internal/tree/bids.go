package tree

import (
	"path/filepath"
	"strings"
)

// BIDSDescription marks the top of a BIDS dataset.
const BIDSDescription = "dataset_description.json"

// DatasetAround returns the top of the BIDS dataset that a folder is, or in one of whose subjects it lies.
// It returns "" if there is none.
func DatasetAround(folder string) string {
	if Exists(filepath.Join(folder, BIDSDescription)) {
		return folder
	}
	for ; !IsTop(folder); folder = filepath.Dir(folder) {
		parent := filepath.Dir(folder)
		if strings.HasPrefix(filepath.Base(folder), "sub-") && Exists(filepath.Join(parent, BIDSDescription)) {
			return parent
		}
	}
	return ""
}

// IsBIDSSignal reports whether a name, without its extension, is that of an EEG or iEEG recording.
func IsBIDSSignal(stem string) bool {
	return strings.HasSuffix(stem, "_eeg") || strings.HasSuffix(stem, "_ieeg")
}
