package batch

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/correct"
)

// settings holds all that decides a recording's outputs, as text under the names of the flags.
//
// Records store it, so no key or spelling may ever change. A setting that is not in use
// has no key, and so a new one does not outdate the records that exist.
type settings map[string]string

// text sets a key. Quoting keeps a list unambiguous, and any bytes safe in JSON.
func (s settings) text(key string, values ...string) {
	if strings.Join(values, "") == "" {
		return
	}
	quoted := make([]string, len(values))
	for k, value := range values {
		quoted[k] = strconv.QuoteToASCII(value)
	}
	s[key] = strings.Join(quoted, ",")
}

func (s settings) number(key string, value float64) {
	if value != 0 {
		s[key] = strconv.FormatFloat(value, 'g', -1, 64)
	}
}

func (s settings) switchedOn(key string, on bool) {
	if on {
		s[key] = "yes"
	}
}

// String lists the settings in the order of their keys.
func (s settings) String() string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(s)) {
		pairs = append(pairs, key+"="+s[key])
	}
	return "{" + strings.Join(pairs, " ") + "}"
}

// settings returns those of one recording's task.
func (b *Batch) settings(task pipeline.Task) settings {
	s := settings{}
	s.addInput(task.Input)
	s.switchedOn("suspected", task.Suspected)
	s.number("range", task.RangeVolts)
	s.text("format", b.Extension)
	s.switchedOn("report", b.Reports)
	if task.Correct != nil {
		s.addCorrection(*task.Correct)
	}
	return s
}

func (s settings) addInput(in pipeline.Input) {
	s.number("rate", in.Hints.Rate)
	s.text("unit", in.Hints.Unit)
	s.text("labels", in.Hints.Labels...)
	s.text("layout", string(in.Hints.Layout))
	s.text("dataset", in.Hints.Dataset)

	var stated, units []string
	for _, label := range slices.Sorted(maps.Keys(in.Stated)) {
		stated = append(stated, fmt.Sprintf("%s=%s bad=%t", label, in.Stated[label].Type, in.Stated[label].Bad))
	}
	for _, rule := range in.Units {
		units = append(units, rule.Pattern+"="+rule.Unit)
	}
	s.text("channels.tsv", stated...)
	s.text("type", typeTexts(in.Types)...)
	s.text("bad", in.Bad...)
	s.text("force-unit", units...)

	if in.Montage != "" {
		s.text("montage", filepath.Base(in.Montage)) // the folder of a file only says where it came from
	}
	s.text("montage-file", in.MontageText)
	s.text("keep", in.Channels...)
	s.number("start", in.Start.Seconds())
	s.number("end", in.End.Seconds())
	s.switchedOn("close-gaps", in.CloseGaps)
	s.number("resample", in.Resample)
}

func (s settings) addCorrection(c config.Config) {
	s["correct"] = ruleText(correct.Rule{Channels: c.Channels, Presets: c.Presets, Parameters: c.Parameters})
	for _, rule := range c.Rules {
		s["rules"] += ruleText(rule)
	}
	s.text("config-types", typeTexts(c.Types)...)
	s.number("sensitivity", c.Sensitivity)
	s.number("polarity", float64(c.Polarity))
	s.text("at", c.At...)
}

func ruleText(rule correct.Rule) string {
	s := settings{}
	s.text("channels", rule.Channels...)
	for _, preset := range rule.Presets {
		s["preset"] += "+" + string(preset)
	}
	s.number("order", float64(rule.Order))
	s.number("r", rule.R)
	s.number("half-life", rule.HalfLife)
	s.number("cutoff", rule.Cutoff)
	s.number("filter-order", float64(rule.FilterOrder))
	s.text("penalty", string(rule.Penalty))
	s.number("sigma", rule.Sigma)
	s.text("sigma-unit", rule.SigmaUnit)
	s.number("lambda", rule.Lambda)
	s.text("lambda-unit", rule.LambdaUnit)
	return s.String()
}

func typeTexts(rules []config.TypeRule) []string {
	var texts []string
	for _, rule := range rules {
		texts = append(texts, rule.Pattern+"="+string(rule.Type))
	}
	return texts
}
