package bids

import (
	"cmp"
	"encoding/json"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/version"
)

// IgnoreName is the file that lists what a validator is to pass over.
const IgnoreName = ".bidsignore"

const readmeName = "README"

const readme = `This is a BIDS derivative that eegmend has made. DatasetLinks in dataset_description.json leads to the
raw dataset, whose README describes the study, and each recording's JSON file names its source there.

Each events table holds the task's events. Where artifacts were removed, it also has a row for each, with a
trial_type that starts with corrected_. summary.tsv says what became of every recording.
`

// datasetDescription is a dataset_description.json. Its fields have the names that BIDS gives them.
type datasetDescription struct {
	Name, BIDSVersion, DatasetType string
	// These are the raw dataset's. The HED tags of the task's events cannot be read without their version.
	License, HEDVersion json.RawMessage `json:",omitempty"`
	GeneratedBy         []generator
	DatasetLinks        map[string]string
}

// generator is a program that made a derivative.
type generator struct{ Name, Version string }

// Description returns the derivative's dataset_description.json.
func (d Derivative) Description() File {
	var files reader // each recording's Check reports any error
	raw := files.object(filepath.Join(d.Raw.top, tree.BIDSDescription))
	linkToRaw, _ := filepath.Rel(tree.Resolve(d.Top), d.Raw.top) // fails only between drives
	return File{Name: tree.BIDSDescription, Text: encode(datasetDescription{
		Name:         "eegmend",
		BIDSVersion:  "1.10.0",
		DatasetType:  "derivative",
		License:      raw["License"],
		HEDVersion:   raw["HEDVersion"],
		GeneratedBy:  []generator{{Name: "eegmend", Version: version.Number}},
		DatasetLinks: map[string]string{rawLink: filepath.ToSlash(cmp.Or(linkToRaw, d.Raw.top))},
	})}
}

// allowedExtensions holds the formats that BIDS allows for each suffix.
var allowedExtensions = map[string][]string{
	scalp:        {".edf", ".bdf", ".vhdr", ".set"},
	intracranial: {".edf", ".vhdr", ".set", ".nwb", ".mefd"},
}

// Ignore returns the derivative's .bidsignore. After the given patterns, it lists the outputs in formats that
// BIDS does not allow, and the files that speak of them, which a validator would find to be without a recording.
func (d Derivative) Ignore(patterns ...string) File {
	var outputs []string
	for _, scan := range d.Scans {
		extension := path.Ext(scan.Name)
		suffix := suffixOf(scan.Name)
		if slices.Contains(allowedExtensions[suffix], extension) {
			continue
		}
		stem, _ := CutSuffix(path.Base(scan.Name))
		outputs = append(outputs, "*_"+suffix+extension, stem+"_*")
		if session := sessionOf(scan.Name); session != "" {
			outputs = append(outputs, entitiesOf(session)+"_scans.*")
		}
	}
	slices.Sort(outputs)
	return File{Name: IgnoreName, Text: strings.Join(slices.Concat(patterns, slices.Compact(outputs)), "\n") + "\n"}
}
