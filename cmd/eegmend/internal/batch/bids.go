package batch

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/internal/version"
	"github.com/eegmend/eegmend/recording"
)

const (
	bidsDescription = "dataset_description.json"
	largestMetadata = 16 // megabytes
)

var bidsTypes = map[string]recording.Type{"EEG": recording.EEG, "EOG": recording.EOG, "HEOG": recording.EOG, "VEOG": recording.EOG, "ECG": recording.ECG,
	"EMG": recording.EMG, "ECOG": recording.ECoG, "SEEG": recording.SEEG, "DBS": recording.SEEG, "TRIG": recording.Trigger}

func isBIDSSignal(stem string) bool {
	return strings.HasSuffix(stem, "_eeg") || strings.HasSuffix(stem, "_ieeg")
}

// withDescription ends a name's entities with ours. BIDS allows one description, so an earlier one is extended.
func withDescription(entities string) string {
	if strings.Contains(filepath.Base(entities), "_desc-") {
		return entities + "Eegmend"
	}
	return entities + "_desc-eegmend"
}

// inherited returns the metadata files with a suffix that apply to a recording, the most specific last.
// By BIDS's inheritance, those lie in its folder or above, and have no entity that it lacks.
func (b *Batch) inherited(it item, suffix string) (paths []string) {
	entities := strings.Split(filepath.Base(it.path), "_")
	for folder := filepath.Dir(it.path); contains(b.root, folder); folder = filepath.Dir(folder) {
		entries, _ := os.ReadDir(folder) // it has just been walked
		var here []string
		for _, entry := range entries {
			parts := strings.Split(entry.Name(), "_")
			if last := len(parts) - 1; parts[last] == suffix && !slices.ContainsFunc(parts[:last], func(part string) bool { return !slices.Contains(entities, part) }) {
				here = append(here, filepath.Join(folder, entry.Name()))
			}
		}
		slices.SortStableFunc(here, func(a, b string) int { return len(a) - len(b) })
		if paths = append(here, paths...); folder == b.root {
			break
		}
	}
	return paths
}

func (b *Batch) channelsTable(it item) (path, text string, err error) {
	if paths := b.inherited(it, "channels.tsv"); paths != nil {
		path = paths[len(paths)-1]
		text, err = textfile.Read(path, largestMetadata)
	}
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
	stated := map[string]pipeline.Stated{}
	for _, row := range rows {
		s := pipeline.Stated{Bad: strings.EqualFold(row.Get("status"), "bad")}
		if name := row.Get("type"); name != "" {
			s.Type = cmp.Or(bidsTypes[strings.ToUpper(name)], recording.Other)
		}
		stated[row.Get("name")] = s
	}
	return stated, nil
}

func writeText(path, text string) error {
	return atomicfile.Replace(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// writeBIDSCompanions writes the metadata that belongs beside an output.
func (b *Batch) writeBIDSCompanions(it item, info recording.Info) error {
	if !isBIDSSignal(withoutExtension(it.name)) || len(info.Channels) == 0 {
		return nil
	}
	stem, out := filepath.Join(b.Out, it.stem), filepath.Join(b.Out, withoutExtension(it.out))
	_, channels, err := b.channelsTable(it)
	if channels == "" || b.Montage != "" || b.Channels != nil || b.Resample != 0 || b.Types != nil || b.Bad != nil {
		channels = describeChannels(info.Channels)
	}
	if err = errors.Join(err, writeText(stem+"_channels.tsv", channels)); b.Correct != nil {
		err = errors.Join(err, writeText(stem+"_events.json", eventtable.Description))
	}
	if err != nil || strings.HasPrefix(strings.ToLower(filepath.Ext(it.out)), ".np") { // an array's own sidecar has this name
		return err
	}
	fields := map[string]json.RawMessage{}
	for _, path := range b.inherited(it, out[strings.LastIndexByte(out, '_')+1:]+".json") {
		text, err := textfile.Read(path, largestMetadata)
		if err != nil {
			return err
		}
		if err := json.Unmarshal([]byte(text), &fields); err != nil || fields == nil {
			return fmt.Errorf("%s is not a JSON object; mend it", path)
		}
	}
	if fields["SamplingFrequency"] == nil || b.Resample != 0 {
		fields["SamplingFrequency"] = fmt.Append(nil, info.Channels[0].Rate)
	}
	if fields["Sources"], err = json.Marshal([]string{"bids:raw:" + it.name}); err != nil {
		return err
	}
	text, err := json.MarshalIndent(fields, "", "  ")
	return errors.Join(err, writeText(out+".json", string(text)+"\n"))
}

func describeChannels(channels []recording.Channel) string {
	lines := []string{"name\ttype\tunits\tlow_cutoff\thigh_cutoff\tsampling_frequency\tstatus"}
	for _, c := range channels {
		name := cmp.Or(map[recording.Type]string{recording.Trigger: "TRIG", recording.Other: "MISC"}[c.Type], strings.ToUpper(string(c.Type)))
		lines = append(lines, fmt.Sprintf("%s\t%s\t%s\tn/a\tn/a\t%g\t%s", textfile.Cell(c.Label), name, textfile.Cell(c.Unit), c.Rate, map[bool]string{true: "bad", false: "good"}[c.Bad]))
	}
	return strings.Join(lines, "\n") + "\n"
}

func (b *Batch) writeBIDSDescription() error {
	type pipeline struct{ Name, Version string }
	text, err := json.MarshalIndent(struct {
		Name, BIDSVersion, DatasetType string
		GeneratedBy                    []pipeline
		DatasetLinks                   map[string]string
	}{"eegmend", "1.10.0", "derivative", []pipeline{{"eegmend", version.Number}}, map[string]string{"raw": b.linkToRoot()}}, "", "  ")
	ignored := strings.Join([]string{summaryName, indexName, "*" + reportSuffix}, "\n")
	return errors.Join(err, b.publish(bidsDescription, append(text, '\n')), b.publish(".bidsignore", []byte(ignored+"\n")))
}

func (b *Batch) linkToRoot() string {
	link, _ := filepath.Rel(resolve(b.Out), b.root) // fails only between drives
	return filepath.ToSlash(cmp.Or(link, b.root))
}
