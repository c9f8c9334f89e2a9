package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

const (
	formatVersion = "1"
	largestFile   = 1 // megabytes
)

// Load reads a config file.
func Load(path string) (Config, error) {
	text, err := textfile.Read(path, largestFile)
	if err != nil {
		return Config{}, err
	}
	return Parse(path, text)
}

// parser walks TOML's syntax tree, since decoding to a struct would lose the line of each rule.
type parser struct {
	unstable.Parser
	Config
	name, table string
	seen        []string
}

// Parse reads the text of a config file, whose name is for errors.
func Parse(name, text string) (Config, error) {
	p := &parser{name: name, table: "defaults"}
	// Arrays are parsed by recursion, and none of ours lies in another.
	if strings.Contains(strings.Join(strings.Fields(text), ""), strings.Repeat("[", 16)) {
		return Config{}, fmt.Errorf("%s has lists within lists; give plain lists of labels", name)
	}
	for p.Reset([]byte(text)); p.NextExpression(); {
		node := p.Expression()
		var parts []string
		place := name
		for keys := node.Key(); keys.Next(); {
			parts, place = append(parts, string(keys.Node().Data)), p.place(keys.Node().Raw)
		}
		if err := p.take(node, strings.Join(parts, "."), place); err != nil {
			return Config{}, fmt.Errorf("%s: %w", place, err)
		}
	}
	if failure, ok := errors.AsType[*unstable.ParserError](p.Error()); ok {
		place := name
		if len(failure.Highlight) > 0 {
			place = p.place(p.Range(failure.Highlight))
		}
		return Config{}, fmt.Errorf(`%s: %s; a line looks like order = 2 or preset = "pop", with text in quotes`, place, failure.Message)
	}
	if p.Error() != nil {
		return Config{}, fmt.Errorf("%s: %w", name, p.Error())
	}
	return p.Config, p.Validate()
}

func (p *parser) place(r unstable.Range) string {
	return fmt.Sprintf("%s, line %d", p.name, p.Shape(r).Start.Line)
}

func normalise(key string) string { return strings.ReplaceAll(strings.ToLower(key), "-", "_") }

func (p *parser) take(node *unstable.Node, key, place string) error {
	if node.Kind != unstable.KeyValue {
		switch p.table, p.seen = normalise(key), nil; {
		case (p.table == "rule" || p.table == "rules") && node.Kind == unstable.ArrayTable:
			p.table, p.Rules = "rule", append(p.Rules, correct.Rule{Name: place + ": the rule"})
		case p.table != "defaults" && p.table != "types" || node.Kind != unstable.Table:
			return fmt.Errorf("unknown section %q; use [[rule]], [types] or [defaults]", key)
		}
		return nil
	}
	values, err := valuesOf(node.Value())
	if err != nil {
		return fmt.Errorf("%s %w", key, err)
	}
	if p.table == "types" {
		t, err := recording.ParseType(strings.Join(values, ","))
		p.Types = append(p.Types, TypeRule{place + ": the type", key, t})
		return err
	}
	if slices.Contains(p.seen, normalise(key)) {
		return fmt.Errorf("%s is given twice; remove one", key)
	}
	p.seen = append(p.seen, normalise(key))
	if node.Value().Kind == unstable.String && len(List(values...)) > 0 {
		values = List(values...)
	}
	known := RuleKeys
	switch name := normalise(key); {
	case p.table == "rule" && slices.Contains([]string{"channels", "label", "labels", "glob", "type"}, name):
		rule := &p.Rules[len(p.Rules)-1]
		if name == "type" {
			values = List(strings.ToLower(strings.Join(values, ",")))
		}
		rule.Name = fmt.Sprintf("%s: the rule for %s", place, strings.Join(values, ", "))
		return setRule(rule, "channels", values)
	case p.table == "rule":
		err = setRule(&p.Rules[len(p.Rules)-1], name, values)
	case name != "version":
		err, known = p.Set(name, values...), slices.Concat(known, GlobalKeys)
	case !slices.Equal(values, []string{formatVersion}):
		return fmt.Errorf("the version is %s, and this eegmend reads version %s; upgrade eegmend", strings.Join(values, ","), formatVersion)
	}
	if errors.Is(err, errUnknownKey) {
		return fmt.Errorf("unknown key %q; here the keys are %s", key, strings.Join(known, ", "))
	}
	return err
}

func valuesOf(node *unstable.Node) (values []string, err error) {
	switch node.Kind {
	case unstable.String:
		return []string{string(node.Data)}, nil
	case unstable.Integer, unstable.Float:
		return []string{strings.ReplaceAll(string(node.Data), "_", "")}, nil
	case unstable.Array:
		for items := node.Children(); items.Next() && err == nil; {
			var item []string
			item, err = valuesOf(items.Node())
			values = append(values, item...)
		}
		return values, err
	}
	return nil, errors.New("must be a number, text in quotes, or a list of those")
}
