package montage

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// planner works out which recorded channels make up each derived one.
type planner struct {
	*graph
	outputs             []output
	means               map[string]*mean
	missing, impossible []string
	warnings            []recording.Warning
}

// Apply returns the derived channels, followed by the recorded channels of
// types that the montage does not use, such as ECG and triggers. Units are
// converted before subtracting. The error names all that is missing or impossible.
func (m Montage) Apply(src recording.Source) (recording.Source, error) {
	p := &planner{graph: newGraph(src.Info().Channels), means: map[string]*mean{}}
	derivations, err := p.expand(m)
	if err != nil {
		return nil, fmt.Errorf("montage %s: %w; %s", m.name, err, listChannels(p.channels))
	}
	for _, d := range derivations {
		p.derive(d)
	}
	if p.missing != nil {
		p.impossible = slices.Insert(p.impossible, 0, "these electrodes are missing: "+strings.Join(unique(p.missing), ", "))
	}
	if p.impossible != nil {
		const most = 8
		if p.impossible = unique(p.impossible); len(p.impossible) > most {
			p.impossible = append(p.impossible[:most], fmt.Sprintf("and %d more", len(p.impossible)-most))
		}
		return nil, fmt.Errorf("montage %s: %s; %s", m.name, strings.Join(p.impossible, "; "), listChannels(p.channels))
	}
	used := map[recording.Type]bool{}
	for _, o := range p.outputs {
		used[o.channel.Type] = true
	}
	for c, l := range p.labels {
		if !used[l.Type] || !l.Type.Brain() && !slices.ContainsFunc(p.outputs, func(o output) bool { return o.uses(c) }) {
			p.outputs = append(p.outputs, p.asRecorded(c))
		}
	}
	p.warnOfPartlyCorrected(src.Info().Annotations)
	return newDerived(src, p.outputs, p.warnings), nil
}

// expand lists the derivations of a montage for this recording.
func (p *planner) expand(m Montage) ([]derivation, error) {
	if m.derivations != nil {
		return m.derivations, nil
	}
	if slices.Equal(m.reference, []string{bipolarName}) {
		return p.adjacentContacts()
	}
	m.reference = p.linked(m.reference)
	types := []recording.Type{recording.EEG, recording.ECoG, recording.SEEG}
	var references []string
	if !slices.Equal(m.reference, []string{averageName}) {
		for _, name := range m.reference {
			node, ok := p.find(name)
			if !ok {
				return nil, fmt.Errorf("%q is no electrode of this recording, nor one of the montages "+
					"double-banana, transverse, tcp, average, linked-ears, ipsilateral and bipolar", name)
			}
			references = append(references, node)
		}
		// The reference serves the electrodes of its own type; an outside one, such as EXG1, serves them all.
		if t := p.labels[p.edges[references[0]][0]].Type; t.Brain() {
			types = []recording.Type{t}
		}
	}
	var derivations []derivation
	for _, t := range types {
		for _, electrode := range p.electrodes(t) {
			if !slices.Contains(references, electrode) {
				derivations = append(derivations, derivation{plus: electrode, minus: m.reference})
			}
		}
	}
	if derivations == nil {
		return nil, errors.New("there is no EEG, ECoG or sEEG channel to derive from")
	}
	return derivations, nil
}

func (p *planner) adjacentContacts() (derivations []derivation, err error) {
	var stems []string
	contacts := map[string][]int{}
	for _, electrode := range slices.Concat(p.electrodes(recording.SEEG), p.electrodes(recording.ECoG)) {
		if c, ok := parseContact(electrode); ok {
			stems, contacts[c.stem] = append(stems, c.stem), append(contacts[c.stem], c.number)
		}
	}
	for _, stem := range unique(stems) {
		for _, number := range slices.Sorted(slices.Values(contacts[stem])) {
			if slices.Contains(contacts[stem], number+1) {
				derivations = append(derivations, derivation{plus: contact{stem, number}.String(), minus: []string{contact{stem, number + 1}.String()}})
			}
		}
	}
	if derivations == nil {
		return nil, errors.New("there are no sEEG or ECoG contacts with adjacent numbers; for scalp EEG use double-banana, or else set the channels' types")
	}
	return derivations, nil
}

// linked returns the one node that stands for several electrodes, if the file is recorded against their link.
func (p *planner) linked(names []string) []string {
	joined := strings.ToUpper(strings.Join(names, "+"))
	if _, recorded := p.node(joined[:strings.Index(joined+"+", "+")]); recorded || len(names) < 2 {
		return names
	}
	for _, node := range []string{joined, strings.Replace(joined, "A1+A2", "LE", 1)} {
		if p.edges[node] != nil {
			return []string{node}
		}
	}
	return names
}

// find returns an electrode's node. A mastoid may stand in for an ear, with a warning.
func (p *planner) find(name string) (string, bool) {
	node, ok := p.node(name)
	if ear := strings.ToUpper(name); !ok && (ear == "A1" || ear == "A2") {
		if node, ok = p.node("M" + ear[1:]); ok {
			p.warn("mastoid_for_ear", fmt.Sprintf("there is no %s, so the mastoid %s, about 2 cm away, is used", ear, node))
		}
	}
	return node, ok
}

func (p *planner) warn(code, message string) {
	if !slices.ContainsFunc(p.warnings, func(w recording.Warning) bool { return w.Message == message }) {
		p.warnings = append(p.warnings, recording.Warning{Code: code, Message: message})
	}
}

func (p *planner) asRecorded(c int) output {
	o := output{channel: p.channels[c], terms: []term{{c, 1}}, asRecorded: true}
	o.channel.Type = p.labels[c].Type
	return o
}

func (p *planner) derive(d derivation) {
	recorded := -1
	if d.text != "" {
		if recorded = p.recorded(d.text); recorded < 0 && d.minus == nil {
			if matches := match(p.channels, p.labels, d.text); len(matches) == 1 {
				recorded = matches[0]
			}
		}
	}
	if recorded >= 0 {
		o := p.asRecorded(recorded)
		o.channel.Label = cmp.Or(d.label, o.channel.Label)
		p.outputs = append(p.outputs, o)
		return
	}
	averaged := len(d.minus) == 1 && (strings.EqualFold(d.minus[0], averageName) || strings.EqualFold(d.minus[0], "avg"))
	names := []string{d.plus}
	if !averaged {
		names = append(names, p.linked(d.minus)...)
	}
	var nodes, absent []string
	for _, name := range names {
		if node, ok := p.find(name); ok && d.minus != nil {
			nodes = append(nodes, node)
		} else {
			absent = append(absent, name)
		}
	}
	switch {
	case absent != nil && d.optional:
		p.warn("derivation_left_out", fmt.Sprintf("%s-%s is left out, since there is no %s", d.plus, d.minus[0], absent[0]))
	case absent != nil:
		p.missing = append(p.missing, absent...)
	case averaged:
		p.subtract(cmp.Or(d.label, p.spelled[nodes[0]]+"-AVG"), nodes[0], p.average(p.labels[p.edges[nodes[0]][0]].Type))
	default:
		label := p.spelled[nodes[0]] + "-"
		for _, node := range nodes[1:] {
			label += p.spelled[node]
		}
		p.subtract(cmp.Or(d.label, label), nodes[0], nodes[1:])
	}
}

// average returns the electrodes of a type that are neither bad nor on the ears, and says which they are.
func (p *planner) average(t recording.Type) []string {
	members := slices.DeleteFunc(p.electrodes(t), func(node string) bool { return p.bad(node) || isEar(node) && p.labels[p.edges[node][0]].scalp })
	p.warn("average_reference", fmt.Sprintf("the average reference is the mean of %d electrodes: %s", len(members), strings.Join(members, ", ")))
	return members
}

// subtract adds the output plus - mean(minus).
func (p *planner) subtract(label, plus string, minus []string) {
	if len(minus) == 0 || len(minus) == 1 && minus[0] == plus {
		p.impossible = append(p.impossible, label+" would be an electrode minus itself or nothing")
		return
	}
	reference := p.reference(plus, minus)
	if reference == nil {
		reason := "no chain of recorded channels links them"
		if reached := p.paths(plus, 0); !slices.ContainsFunc(minus, func(node string) bool { _, ok := reached[node]; return !ok }) {
			reason = "its channels differ in rate; resample them first"
		}
		p.impossible = append(p.impossible, label+" is impossible, since "+reason)
		return
	}
	o := output{terms: reference.paths[plus]}
	if reference.members != nil {
		o.reference = reference
	}
	if len(o.terms) == 1 && o.terms[0].weight == 1 && o.reference == nil {
		o = p.asRecorded(o.terms[0].channel)
		o.channel.Label = label
		p.outputs = append(p.outputs, o)
		return
	}
	model := p.edges[plus][0]
	if len(o.terms) > 0 {
		model = o.terms[len(o.terms)-1].channel
	}
	first := p.channels[model]
	o.channel = recording.Channel{Label: label, Type: p.labels[model].Type, Unit: first.Unit, Rate: first.Rate, Samples: first.Samples,
		Transducer: first.Transducer, Prefilter: first.Prefilter, Bad: p.bad(plus) || len(minus) == 1 && p.bad(minus[0])}
	_, voltage := first.Volts()
	for _, c := range o.sources() {
		other := p.channels[c]
		if _, ok := other.Volts(); other.Uncalibrated || ok != voltage || !ok && other.Unit != first.Unit {
			p.impossible = append(p.impossible, fmt.Sprintf("%s (unit %q) and %s (unit %q) cannot be brought to one unit", first.Label, first.Unit, other.Label, other.Unit))
			return
		}
		if other.Prefilter != first.Prefilter {
			o.channel.Prefilter = ""
		}
	}
	p.outputs = append(p.outputs, o)
}

// reference returns the mean of the minus nodes at a rate that also reaches plus, or nil if there is none.
func (p *planner) reference(plus string, minus []string) *mean {
	for _, c := range p.edges[plus] {
		rate := p.channels[c].Rate
		key := fmt.Sprint(rate, minus)
		if _, tried := p.means[key]; !tried {
			p.means[key] = p.newMean(minus, rate)
		}
		if m := p.means[key]; m != nil {
			if _, reached := m.paths[plus]; reached {
				return m
			}
		}
	}
	return nil
}

func (p *planner) newMean(nodes []string, rate float64) *mean {
	if len(nodes) == 1 {
		return &mean{paths: p.paths(nodes[0], rate)}
	}
	// Measured from the file's own reference, a gap in one member spoils no other.
	_, root := ends(p.labels[p.edges[nodes[0]][0]])
	m := &mean{paths: p.paths(root, rate)}
	for _, node := range nodes {
		path, reached := m.paths[node]
		if !reached {
			return nil
		}
		m.members = append(m.members, path)
	}
	return m
}
