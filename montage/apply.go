package montage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// planner works out which recorded channels make up each derived one.
// It goes on past a derivation that fails, so that one error can name them all.
type planner struct {
	graph   *graph
	outputs []output
	// references holds those worked out so far, by rate and nodes. One that is impossible is nil.
	references map[string]*reference

	// missing holds the electrodes that the recording lacks, and impossible a sentence on each other failure.
	missing, impossible []string
	warnings            []recording.Warning
}

// Apply returns the derived channels, followed by the recorded channels of
// types that the montage does not use, such as ECG and triggers. Units are
// converted before subtracting. The error names all that is missing or impossible.
func (m Montage) Apply(src recording.Source) (recording.Source, error) {
	info := src.Info()
	p := &planner{graph: newGraph(info.Channels), references: map[string]*reference{}}

	derivations, err := p.expand(m)
	if err != nil {
		return nil, fmt.Errorf("montage %s: %w; %s", m.name, err, listChannels(info.Channels))
	}
	for _, d := range derivations {
		p.derive(d)
	}
	if problems := p.problems(); len(problems) > 0 {
		return nil, fmt.Errorf("montage %s: %s; %s", m.name, strings.Join(problems, "; "), listChannels(info.Channels))
	}

	p.keepOtherChannels()
	p.warnOfPartlyCorrected(info.Annotations)
	return newDerived(src, p.outputs, p.warnings), nil
}

// problems returns the reasons why the montage cannot be applied, if there are any.
func (p *planner) problems() []string {
	const mostListed = 8

	var problems []string
	if len(p.missing) > 0 {
		problems = append(problems, "these electrodes are missing: "+strings.Join(unique(p.missing), ", "))
	}
	problems = append(problems, p.impossible...)
	return abridge(unique(problems), mostListed)
}

// keepOtherChannels adds the recorded channels that the montage does not replace. A montage
// replaces all brain channels of the types that it derives, but others only if it uses them.
func (p *planner) keepOtherChannels() {
	derivedTypes := map[recording.Type]bool{}
	used := map[int]bool{}
	for _, o := range p.outputs {
		derivedTypes[o.channel.Type] = true
		for _, t := range o.terms {
			used[t.channel] = true
		}
	}

	for c, label := range p.graph.labels {
		replaced := derivedTypes[label.Type] && (label.Type.Brain() || used[c])
		if !replaced {
			p.addRecorded(c, p.graph.channels[c].Label)
		}
	}
}

// addRecorded adds a recorded channel as an output, with its stored values, under the given label.
func (p *planner) addRecorded(c int, label string) {
	channel := p.graph.channels[c]
	channel.Label = label
	channel.Type = p.graph.labels[c].Type
	p.outputs = append(p.outputs, output{channel: channel, terms: []term{{channel: c, weight: 1}}, asRecorded: true})
}

// warn adds a warning, unless one with the same message is there already.
func (p *planner) warn(code, message string) {
	sameMessage := func(old recording.Warning) bool { return old.Message == message }
	if !slices.ContainsFunc(p.warnings, sameMessage) {
		p.warnings = append(p.warnings, recording.Warning{Code: code, Message: message})
	}
}

// find returns an electrode's node. A mastoid may stand in for an ear, with a warning.
func (p *planner) find(name string) (string, bool) {
	if node, ok := p.graph.node(name); ok {
		return node, true
	}

	ear := strings.ToUpper(name)
	mastoid, isEar := mastoidBehind[ear]
	if !isEar {
		return "", false
	}
	node, ok := p.graph.node(mastoid)
	if ok {
		p.warn("mastoid_for_ear", fmt.Sprintf("there is no %s, so the mastoid %s, about 2 cm away, is used", ear, node))
	}
	return node, ok
}

// resolveLink returns the one node that stands for several electrodes, if the file
// was recorded against their link and lacks the electrodes themselves. Otherwise it returns names.
func (p *planner) resolveLink(names []string) []string {
	if len(names) < 2 {
		return names
	}
	if _, recorded := p.graph.node(strings.ToUpper(names[0])); recorded {
		return names
	}

	link := strings.ToUpper(strings.Join(names, "+"))
	asInTUH := strings.Replace(link, "A1+A2", "LE", 1) // its labels say LE for linked ears
	for _, node := range []string{link, asInTUH} {
		if p.graph.has(node) {
			return []string{node}
		}
	}
	return names
}
