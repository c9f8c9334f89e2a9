package batch

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/version"
)

// fingerprint changes with anything that could change a recording's outputs:
// the settings, and the size and time of the input's files.
func (b *Batch) fingerprint(task pipeline.Task) string {
	settings := task.Settings
	settings.Correct = nil
	settings.Types = slices.Clone(task.Types)
	correction := ""
	if task.Correct != nil {
		settings.Types = append(settings.Types, task.Correct.Types...)
		correction = correctionText(*task.Correct)
	}
	// The names of rules and the folder of a montage file only say where those came from.
	for k := range settings.Types {
		settings.Types[k].Name = ""
	}
	settings.Montage = filepath.Base(settings.Montage)

	text := fmt.Appendf(nil, "%s %+v %s %s %t", version.Number, settings, correction, b.Extension, b.Reports)
	for _, path := range formats.Files(task.In) {
		if stat, err := os.Stat(path); err == nil {
			text = fmt.Append(text, " ", stat.Size(), stat.ModTime().UnixNano())
		}
	}
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

// correctionText spells out a correction. Batch folders hold hashes of this text,
// so it must never change: a new setting is added to it only where it is in use.
func correctionText(c config.Config) string {
	var rules []string
	for _, rule := range c.Rules {
		rules = append(rules, fmt.Sprintf("{Name: Channels:%v Presets:%v Parameters:%s}",
			rule.Channels, rule.Presets, parametersText(rule.Parameters)))
	}
	text := fmt.Sprintf("{Options:{Channels:%v Presets:%v Parameters:%s Rules:%v ",
		c.Channels, c.Presets, parametersText(c.Parameters), rules)
	text += fmt.Sprintf("Sensitivity:%v Polarity:%v Events:%+v Jobs:%v TempDir:%s Progress:<nil>} Types:[]}",
		c.Sensitivity, c.Polarity, c.Events, c.Jobs, c.TempDir)
	if c.At != nil {
		text += " At:" + strings.Join(c.At, ",")
	}
	return text
}

func parametersText(p correct.Parameters) string {
	return fmt.Sprintf("{Order:%v R:%v HalfLife:%v Cutoff:%v FilterOrder:%v Penalty:%v Sigma:%v%s Lambda:%v%s}",
		p.Order, p.R, p.HalfLife, p.Cutoff, p.FilterOrder, p.Penalty, p.Sigma, p.SigmaUnit, p.Lambda, p.LambdaUnit)
}
