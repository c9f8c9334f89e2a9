package batch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/internal/version"
	"github.com/eegmend/eegmend/recording"
)

// This file writes the metadata that makes the output tree a BIDS derivative.

// writeBIDSCompanions writes the metadata that belongs beside an output.
func (b *Batch) writeBIDSCompanions(it item, info recording.Info) error {
	if !isBIDSSignal(withoutExtension(it.name)) || len(info.Channels) == 0 {
		return nil
	}
	if err := b.writeChannelsTable(it, info); err != nil {
		return err
	}
	if b.Correct != nil {
		if err := writeText(b.inOut(it.stem+"_events.json"), eventtable.Description); err != nil {
			return err
		}
	}
	if format, _ := formats.ByName(it.out); format == formats.NPY {
		return nil // an array's own sidecar has the name that BIDS's would
	}
	return b.writeBIDSSidecar(it, info)
}

// writeChannelsTable copies the recording's channels.tsv, or makes a new one if the settings outdate it.
func (b *Batch) writeChannelsTable(it item, info recording.Info) error {
	_, text, err := b.channelsTable(it)
	if err != nil {
		return err
	}
	otherChannels := b.Montage != "" || b.Channels != nil || b.Resample != 0
	otherDescription := b.Types != nil || b.Bad != nil
	if text == "" || otherChannels || otherDescription {
		text = describeChannels(info.Channels)
	}
	return writeText(b.inOut(it.stem+"_channels.tsv"), text)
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

// writeBIDSSidecar writes the output's eeg.json or ieeg.json: all that the input inherits, and where it came from.
func (b *Batch) writeBIDSSidecar(it item, info recording.Info) error {
	stem := withoutExtension(it.out)
	_, suffix := cutBIDSSuffix(stem)
	fields := map[string]json.RawMessage{}
	for _, path := range b.inherited(it, suffix+".json") {
		text, err := textfile.Read(path, largestMetadataMegabytes)
		if err != nil {
			return err
		}
		// Decoding into one map lets each file override those before it.
		if err := json.Unmarshal([]byte(text), &fields); err != nil || fields == nil {
			return fmt.Errorf("%s is not a JSON object; mend it", path)
		}
	}

	if fields["SamplingFrequency"] == nil || b.Resample != 0 {
		fields["SamplingFrequency"] = fmt.Append(nil, info.Channels[0].Rate)
	}
	sources, err := json.Marshal([]string{"bids:raw:" + it.name})
	if err != nil {
		return err
	}
	fields["Sources"] = sources

	text, err := json.MarshalIndent(fields, "", "  ")
	if err != nil {
		return err
	}
	return writeText(b.inOut(stem+".json"), string(text)+"\n")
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
func (b *Batch) writeBIDSDescription() error {
	linkToRaw, _ := filepath.Rel(resolve(b.Out), b.plan.root) // fails only between drives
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
	if err := b.publish(bidsDescription, append(text, '\n')); err != nil {
		return err
	}
	notBIDS := []string{SummaryName, indexName, "*" + reportSuffix}
	return b.publish(".bidsignore", []byte(strings.Join(notBIDS, "\n")+"\n"))
}

func writeText(path, text string) error {
	return atomicfile.Replace(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
