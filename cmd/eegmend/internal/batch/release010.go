package batch

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/correct"
)

// This file reads the records of release 0.1.0. In place of settings and stamps, such a record
// has a fingerprint, which is the hash of a text about the task, and the sizes of the outputs.
// Nothing here may change, or those batches would no longer count as finished.

const release010 = "0.1.0"

// settingsOf010 holds the keys of [Batch.settings] that the release had.
var settingsOf010 = []string{
	"rate", "unit", "labels", "layout", "dataset", "channels.tsv", "type", "bad", "montage", "montage-file", "keep",
	"start", "end", "resample", "suspected", "range", "format", "report", "correct", "rules", "config-types",
	"sensitivity", "polarity",
}

// upgrade010 gives a record of release 0.1.0 the fields of a current one, if it is of this job.
// The release kept no hashes, so an output counts as unchanged if it has its old size, and is no newer than the record.
func (b *Batch) upgrade010(j job, old record) record {
	upgraded := record{Release: release010, Row: old.Row}
	task := j.task
	if task.Correct != nil { // also in a derivative, where the table is now a companion
		task.Events = b.inOut(j.stem + eventsSuffix)
	}
	outputs := outputsIn010(task, old.Row)
	if old.Fingerprint != b.fingerprint010(j) || len(old.Sizes) != len(outputs) {
		return upgraded
	}

	upgraded.Settings = j.settings
	upgraded.Outputs = map[string]writtenOutput{}
	recorded, err := os.Stat(b.recordPath(j.item))
	for k, path := range outputs {
		written := writtenOutput{}
		written.Size = old.Sizes[k]
		if err == nil {
			written.notAfter = recorded.ModTime()
		}
		upgraded.Outputs[keyFor(b.Out, path)] = written
	}
	return upgraded
}

// outputsIn010 returns a task's outputs in the order of the record's sizes.
// The release never mended an input's extension, so the output's is taken from the row.
func outputsIn010(task pipeline.Task, row Row) []string {
	out := tree.WithoutExtension(task.Out) + cmp.Or(filepath.Ext(row.Output), filepath.Ext(task.Out))
	paths := append([]string{task.Events, task.Report}, filesIn010(out)...)
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

func filesIn010(path string) []string {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".npy", ".npz":
		return []string{tree.WithoutExtension(path) + ".json", tree.WithoutExtension(path) + "-annot.txt", path}
	}
	return []string{path}
}

// fingerprint010 returns "" for a job with a setting that the release did not have.
func (b *Batch) fingerprint010(j job) string {
	for key := range j.settings {
		// The release had no digest of the metadata, but that is nothing that a person sets.
		if !slices.Contains(settingsOf010, key) && key != metadataSetting {
			return ""
		}
	}
	settings := j.task.Settings
	if !b.plan.isDerivative { // the release read channels.tsv only for a whole dataset
		settings.Stated = nil
	}
	correction := ""
	if settings.Correct != nil {
		settings.Types = slices.Concat(settings.Types, settings.Correct.Types)
		correction = correctionText010(*settings.Correct)
	}

	text := fmt.Sprintf("%s {Input:%s Correct:<nil> Suspected:%v RangeVolts:%v} %s %s %t", release010,
		inputText010(settings.Input), settings.Suspected, settings.RangeVolts, correction, b.Extension, b.Reports)
	for _, path := range filesIn010(j.task.In) {
		if stat, err := os.Stat(path); err == nil {
			text += fmt.Sprintf(" %d %d", stat.Size(), stat.ModTime().UnixNano())
		}
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
}

func inputText010(in pipeline.Input) string {
	var stated, types []string
	for _, label := range slices.Sorted(maps.Keys(in.Stated)) {
		stated = append(stated, fmt.Sprintf("%s:{Type:%s Bad:%t}", label, in.Stated[label].Type, in.Stated[label].Bad))
	}
	for _, rule := range in.Types {
		types = append(types, fmt.Sprintf("{Name: Pattern:%s Type:%s}", rule.Pattern, rule.Type))
	}
	hints := fmt.Sprintf("{Rate:%v Unit:%v Labels:%v Layout:%v Dataset:%v}",
		in.Hints.Rate, in.Hints.Unit, in.Hints.Labels, in.Hints.Layout, in.Hints.Dataset)
	text := fmt.Sprintf("{Hints:%s Stated:map%v Types:%v Bad:%v ", hints, stated, types, in.Bad)
	return text + fmt.Sprintf("Montage:%v MontageText:%v Channels:%v Start:%v End:%v Resample:%v}",
		filepath.Base(in.Montage), in.MontageText, in.Channels, in.Start, in.End, in.Resample)
}

func correctionText010(c config.Config) string {
	var rules []string
	for _, rule := range c.Rules {
		rules = append(rules, fmt.Sprintf("{Name: Channels:%v Presets:%v Parameters:%s}",
			rule.Channels, rule.Presets, parametersText010(rule.Parameters)))
	}
	text := fmt.Sprintf("{Options:{Channels:%v Presets:%v Parameters:%s Rules:%v ",
		c.Channels, c.Presets, parametersText010(c.Parameters), rules)
	return text + fmt.Sprintf("Sensitivity:%v Polarity:%d Events:[] Jobs:0 TempDir: Progress:<nil>} Types:[]}",
		c.Sensitivity, c.Polarity)
}

// parametersText010 includes the units, which the release lacked: a value with one then matches none of its records.
func parametersText010(p correct.Parameters) string {
	return fmt.Sprintf("{Order:%v R:%v HalfLife:%v Cutoff:%v FilterOrder:%v Penalty:%v Sigma:%v%s Lambda:%v%s}",
		p.Order, p.R, p.HalfLife, p.Cutoff, p.FilterOrder, p.Penalty, p.Sigma, p.SigmaUnit, p.Lambda, p.LambdaUnit)
}
