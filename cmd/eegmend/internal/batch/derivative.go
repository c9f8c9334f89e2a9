package batch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/internal/version"
	"github.com/eegmend/eegmend/recording"
)

// This file writes the metadata that makes the output tree a BIDS derivative.

// bidsCompanions returns the metadata that belongs beside an output.
func (b *Batch) bidsCompanions(it item) []pipeline.Companion {
	if !tree.IsBIDSSignal(tree.Stem(it.name)) {
		return nil
	}
	companions := []pipeline.Companion{{
		Path:    b.inOut(it.stem + "_channels.tsv"),
		Content: func(o pipeline.Outcome) (string, error) { return b.derivedChannelsTable(it, o.Info) },
	}}
	if b.Correct != nil {
		companions = append(companions, pipeline.Companion{
			Path:    b.inOut(it.stem + "_events.json"),
			Content: func(pipeline.Outcome) (string, error) { return eventtable.Description, nil },
		})
	}
	// An array's own sidecar has the name that BIDS's would.
	if format, _ := formats.ByName(it.out); format != formats.NPY {
		companions = append(companions, pipeline.Companion{
			Path:    b.inOut(tree.WithoutExtension(it.out) + ".json"),
			Content: func(o pipeline.Outcome) (string, error) { return b.derivedSidecar(it, o.Info) },
		})
	}
	return companions
}

// derivedChannelsTable returns the recording's channels.tsv, or a new one if the settings outdate it.
func (b *Batch) derivedChannelsTable(it item, info recording.Info) (string, error) {
	_, text, err := b.channelsTable(it)
	if err != nil {
		return "", err
	}
	otherChannels := b.Montage != "" || b.Channels != nil || b.Resample != 0
	otherDescription := b.Types != nil || b.Bad != nil || b.Units != nil
	if text == "" || otherChannels || otherDescription {
		text = describeChannels(info.Channels)
	}
	return text, nil
}

// describeChannels returns a channels.tsv.
func describeChannels(channels []recording.Channel) string {
	lines := []string{"name\ttype\tunits\tlow_cutoff\thigh_cutoff\tsampling_frequency\tstatus"}
	for _, c := range channels {
		status := "good"
		if c.Bad {
			status = "bad"
		}
		lines = append(lines, fmt.Sprintf("%s\t%s\t%s\tn/a\tn/a\t%g\t%s",
			textfile.Cell(c.Label), typeForBIDS(c.Type), textfile.Cell(c.Unit), c.Rate, status))
	}
	return strings.Join(lines, "\n") + "\n"
}

func typeForBIDS(t recording.Type) string {
	switch t {
	case recording.Trigger:
		return "TRIG"
	case recording.Other:
		return "MISC"
	}
	return strings.ToUpper(string(t))
}

// derivedSidecar returns the output's eeg.json or ieeg.json: all that the input inherits, and where it came from.
func (b *Batch) derivedSidecar(it item, info recording.Info) (string, error) {
	_, suffix := cutBIDSSuffix(tree.Stem(it.name))
	fields := map[string]json.RawMessage{}
	for _, path := range b.inherited(it, suffix+".json") {
		text, err := textfile.Read(path, largestMetadataMegabytes)
		if err != nil {
			return "", err
		}
		// Decoding into one map lets each file override those before it.
		if err := json.Unmarshal([]byte(text), &fields); err != nil || fields == nil {
			return "", fmt.Errorf("%s is not a JSON object; mend it", path)
		}
	}

	needsRate := fields["SamplingFrequency"] == nil || b.Resample != 0
	if needsRate && len(info.Channels) > 0 {
		fields["SamplingFrequency"] = fmt.Append(nil, info.Channels[0].Rate)
	}
	sources, err := json.Marshal([]string{"bids:raw:" + it.name})
	if err != nil {
		return "", err
	}
	fields["Sources"] = sources

	text, err := json.MarshalIndent(fields, "", "  ")
	return string(text) + "\n", err
}

// datasetDescription is a dataset_description.json. Its fields have the names that BIDS gives them.
type datasetDescription struct {
	Name, BIDSVersion, DatasetType string
	GeneratedBy                    []generator
	DatasetLinks                   map[string]string
}

// generator is a program that made a derivative.
type generator struct{ Name, Version string }

// writeBIDSDescription writes the two files that belong at the top of a derivative.
// People add to them, as they do authors, and a file that was changed is left as it is.
func (b *Batch) writeBIDSDescription(top *top) error {
	linkToRaw, _ := filepath.Rel(tree.Resolve(b.Out), b.plan.root) // fails only between drives
	text, err := json.MarshalIndent(datasetDescription{
		Name:         "eegmend",
		BIDSVersion:  "1.10.0",
		DatasetType:  "derivative",
		GeneratedBy:  []generator{{Name: "eegmend", Version: version.Number}},
		DatasetLinks: map[string]string{"raw": filepath.ToSlash(cmp.Or(linkToRaw, b.plan.root))},
	}, "", "  ")
	if err != nil {
		return err
	}
	if err := top.publish(tree.BIDSDescription, append(text, '\n')); err != nil {
		return err
	}
	notBIDS := []string{SummaryName, indexName, "*" + reportSuffix}
	return top.publish(bidsIgnore, []byte(strings.Join(notBIDS, "\n")+"\n"))
}
