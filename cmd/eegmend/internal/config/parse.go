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
	formatVersion    = "1"
	largestMegabytes = 1
	// deepestList keeps the TOML parser, which reads lists by recursion, from exhausting the stack.
	deepestList = 16
)

// section is the part of a file that a key stands in.
type section string

// The sections. Keys above the first heading are defaults too.
const (
	defaultsSection section = "defaults"
	typesSection    section = "types"
	ruleSection     section = "rule"
)

// channelKeys are the ways for a rule to say which channels it is for.
var channelKeys = []string{"channels", "label", "labels", "glob", "type"}

// Load reads a config file.
func Load(path string) (Config, error) {
	text, err := textfile.Read(path, largestMegabytes)
	if err != nil {
		return Config{}, err
	}
	return Parse(path, text)
}

// Parse reads the text of a config file, whose name is for errors.
func Parse(name, text string) (Config, error) {
	withoutSpaces := strings.Join(strings.Fields(text), "")
	if strings.Contains(withoutSpaces, strings.Repeat("[", deepestList)) {
		return Config{}, fmt.Errorf("%s has lists within lists; give plain lists of labels", name)
	}

	p := &parser{fileName: name, section: defaultsSection}
	p.toml.Reset([]byte(text))
	for p.toml.NextExpression() {
		if err := p.take(p.toml.Expression()); err != nil {
			return Config{}, err
		}
	}
	if err := p.toml.Error(); err != nil {
		return Config{}, p.syntaxError(err)
	}
	return p.config, p.config.Validate()
}

// parser walks TOML's syntax tree, since decoding to a struct would lose the line of each rule.
type parser struct {
	toml     unstable.Parser
	fileName string
	config   Config

	section section
	// seen holds the keys that the current section has had.
	seen []string
}

// place names the file and the line where a piece of it begins.
func (p *parser) place(piece unstable.Range) string {
	return fmt.Sprintf("%s, line %d", p.fileName, p.toml.Shape(piece).Start.Line)
}

func (p *parser) syntaxError(err error) error {
	failure, ok := errors.AsType[*unstable.ParserError](err)
	if !ok {
		return fmt.Errorf("%s: %w", p.fileName, err)
	}
	place := p.fileName
	if len(failure.Highlight) > 0 {
		place = p.place(p.toml.Range(failure.Highlight))
	}
	const hint = `a line looks like order = 2 or preset = "pop", with text in quotes`
	return fmt.Errorf("%s: %s; %s", place, failure.Message, hint)
}

// take reads one heading, or one key with its value.
func (p *parser) take(node *unstable.Node) error {
	var parts []string
	place := p.fileName
	for keys := node.Key(); keys.Next(); {
		parts = append(parts, string(keys.Node().Data))
		place = p.place(keys.Node().Raw)
	}
	key := strings.Join(parts, ".")

	var err error
	if node.Kind == unstable.KeyValue {
		err = p.takeSetting(key, node.Value(), place)
	} else {
		err = p.beginSection(key, node.Kind, place)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	return nil
}

// normalise lets a key be written in any letter case, and with a flag's dashes.
func normalise(key string) string { return strings.ReplaceAll(strings.ToLower(key), "-", "_") }

func (p *parser) beginSection(heading string, kind unstable.Kind, place string) error {
	p.seen = nil
	name := section(normalise(heading))
	switch {
	case kind == unstable.ArrayTable && (name == ruleSection || name == "rules"):
		p.section = ruleSection
		p.config.Rules = append(p.config.Rules, correct.Rule{Name: place + ": the rule"})
	case kind == unstable.Table && (name == defaultsSection || name == typesSection):
		p.section = name
	default:
		return fmt.Errorf("unknown section %q; use [[rule]], [types] or [defaults]", heading)
	}
	return nil
}

func (p *parser) takeSetting(key string, value *unstable.Node, place string) error {
	values, err := valuesOf(value)
	if err != nil {
		return fmt.Errorf("%s %w", key, err)
	}
	if p.section == typesSection {
		return p.addTypeRule(key, values, place)
	}

	name := normalise(key)
	if slices.Contains(p.seen, name) {
		return fmt.Errorf("%s is given twice; remove one", key)
	}
	p.seen = append(p.seen, name)

	// One text may hold a list, as a flag does.
	if listed := List(values...); value.Kind == unstable.String && listed != nil {
		values = listed
	}
	knownKeys := RuleKeys
	if p.section == ruleSection {
		err = p.setInLastRule(name, values, place)
	} else {
		knownKeys = slices.Concat(RuleKeys, GlobalKeys)
		err = p.setDefault(name, values)
	}
	if errors.Is(err, errUnknownKey) {
		return fmt.Errorf("unknown key %q; here the keys are %s", key, strings.Join(knownKeys, ", "))
	}
	return err
}

func (p *parser) addTypeRule(pattern string, values []string, place string) error {
	channelType, err := recording.ParseType(strings.Join(values, ","))
	if err != nil {
		return err
	}
	p.config.Types = append(p.config.Types, TypeRule{Name: place + ": the type", Pattern: pattern, Type: channelType})
	return nil
}

func (p *parser) setInLastRule(key string, values []string, place string) error {
	rule := &p.config.Rules[len(p.config.Rules)-1]
	if !slices.Contains(channelKeys, key) {
		return setInRule(rule, key, values)
	}
	if key == "type" { // a pattern names a type only in lower case
		values = List(strings.ToLower(strings.Join(values, ",")))
	}
	rule.Name = fmt.Sprintf("%s: the rule for %s", place, strings.Join(values, ", "))
	return setInRule(rule, "channels", values)
}

func (p *parser) setDefault(key string, values []string) error {
	if key != "version" {
		return p.config.Set(key, values...)
	}
	if stated := strings.Join(values, ","); stated != formatVersion {
		return fmt.Errorf("the version is %s, and this eegmend reads version %s; upgrade eegmend",
			stated, formatVersion)
	}
	return nil
}

// valuesOf returns a number, a text, or each item of a list, as text.
func valuesOf(node *unstable.Node) ([]string, error) {
	switch node.Kind {
	case unstable.String:
		return []string{string(node.Data)}, nil
	case unstable.Integer, unstable.Float:
		return []string{strings.ReplaceAll(string(node.Data), "_", "")}, nil // TOML allows 1_000
	case unstable.Array:
		var values []string
		for items := node.Children(); items.Next(); {
			item, err := valuesOf(items.Node())
			if err != nil {
				return nil, err
			}
			values = append(values, item...)
		}
		return values, nil
	}
	return nil, errors.New("must be a number, text in quotes, or a list of those")
}
