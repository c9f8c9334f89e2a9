package montage

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// derive adds the output for one derivation, or notes why there is none.
func (p *planner) derive(d derivation) {
	if c, ok := p.recordedAs(d); ok {
		p.addRecorded(c, cmp.Or(d.label, p.graph.channels[c].Label))
		return
	}
	if len(d.minus) == 0 {
		p.noteMissing(d, d.plus)
		return
	}

	names := []string{d.plus}
	if !d.subtractsAverage() {
		names = append(names, p.resolveLink(d.minus)...)
	}
	nodes, absent := p.findAll(names)
	switch {
	case len(absent) > 0 && d.optional:
		p.leftOut = append(p.leftOut, d.String())
		p.leftOutFor = append(p.leftOutFor, absent...)
		return
	case len(absent) > 0:
		p.noteMissing(d, absent...)
		return
	}

	plus, minus := nodes[0], nodes[1:]
	label := p.graph.spelled[plus] + "-"
	for _, node := range minus {
		label += p.graph.spelled[node]
	}
	if d.subtractsAverage() {
		label += "AVG"
		minus = p.averaged(p.graph.typeOf(plus))
	}
	if err := p.subtract(cmp.Or(d.label, label), plus, minus); err != nil {
		p.impossible = append(p.impossible, err.Error())
	}
}

// noteMissing notes electrodes that a derivation needs and the recording lacks.
func (p *planner) noteMissing(d derivation, names ...string) {
	p.missing = append(p.missing, names...)
	if d.line > 0 {
		p.missingOnLines = append(p.missingOnLines, strconv.Itoa(d.line))
	}
}

// String returns the derivation as a montage file would have it, without its label.
func (d derivation) String() string {
	if d.text != "" {
		return d.text
	}
	return d.plus + "-" + strings.Join(d.minus, "+")
}

func (d derivation) subtractsAverage() bool {
	if len(d.minus) != 1 {
		return false
	}
	return strings.EqualFold(d.minus[0], averageName) || strings.EqualFold(d.minus[0], "avg")
}

// recordedAs returns the channel that a line of a montage file names as a whole. That is the
// one with this label, or for a name alone also the only one that [Select] would give.
func (p *planner) recordedAs(d derivation) (channel int, ok bool) {
	if d.text == "" {
		return 0, false
	}
	if c, ok := p.graph.channelLabelled(d.text); ok {
		return c, true
	}
	if len(d.minus) > 0 {
		return 0, false
	}
	matches := match(p.graph.channels, p.graph.labels, d.text)
	if len(matches) != 1 {
		return 0, false
	}
	return matches[0], true
}

// findAll returns the nodes of the electrodes that the recording has, and the names of the others.
func (p *planner) findAll(names []string) (nodes, absent []string) {
	for _, name := range names {
		if node, ok := p.find(name); ok {
			nodes = append(nodes, node)
		} else {
			absent = append(absent, name)
		}
	}
	return nodes, absent
}

// subtract adds the output plus - mean(minus).
func (p *planner) subtract(label, plus string, minus []string) error {
	if len(minus) == 0 || slices.Equal(minus, []string{plus}) {
		return fmt.Errorf("%s would be an electrode minus itself or nothing", label)
	}
	ref := p.referenceFor(plus, minus)
	if ref == nil && p.graph.connected(plus, minus) {
		return fmt.Errorf("%s is impossible, since its channels differ in rate; resample them first", label)
	}
	if ref == nil {
		return fmt.Errorf("%s is impossible, since no chain of recorded channels links them", label)
	}

	o := output{terms: ref.paths[plus]}
	if len(ref.members) > 0 {
		o.mean = ref
	}
	isOneChannel := len(o.terms) == 1 && o.terms[0].weight == 1
	if isOneChannel && o.mean == nil {
		p.addRecorded(o.terms[0].channel, label)
		return nil
	}

	channel, err := p.describeOutput(o, plus)
	if err != nil {
		return err
	}
	channel.Label = label
	// One bad electrode among several does not spoil their mean.
	badReference := len(minus) == 1 && p.graph.isBad(minus[0])
	channel.Bad = p.graph.isBad(plus) || p.dead[plus] || badReference
	o.channel = channel
	p.outputs = append(p.outputs, o)
	return nil
}

// describeOutput returns the type, unit, rate and so on of an output. They are those of
// a channel at its plus electrode, to whose unit all its other channels must convert.
func (p *planner) describeOutput(o output, plus string) (recording.Channel, error) {
	atPlus := p.graph.home(plus)
	if len(o.terms) > 0 {
		atPlus = o.terms[len(o.terms)-1].channel
	}
	model := p.graph.channels[atPlus]
	channel := recording.Channel{
		Type:       p.graph.typeOf(plus),
		Unit:       model.Unit,
		Rate:       model.Rate,
		Samples:    model.Samples,
		Transducer: model.Transducer,
		Prefilter:  model.Prefilter,
	}
	if p.graph.labels[atPlus].Electrode == plus {
		channel.Position = model.Position
	}

	for _, c := range o.sources() {
		source := p.graph.channels[c]
		if !convertsTo(source, model) {
			return recording.Channel{}, fmt.Errorf("%s (unit %q) and %s (unit %q) cannot be brought to one unit",
				model.Label, model.Unit, source.Label, source.Unit)
		}
		if source.Prefilter != model.Prefilter {
			channel.Prefilter = ""
		}
	}
	return channel, nil
}

// convertsTo reports whether a channel's values can be given in the unit of another.
// Either both are voltages, or both have the very same unit.
func convertsTo(from, to recording.Channel) bool {
	if from.Uncalibrated {
		return false
	}
	_, fromVoltage := from.Volts()
	_, toVoltage := to.Volts()
	if fromVoltage || toVoltage {
		return fromVoltage && toVoltage
	}
	return from.Unit == to.Unit
}

// referenceFor returns the mean of the minus nodes at a rate that also reaches plus, or nil if there is none.
// Derivations with the same nodes and rate get the same one, so that reading computes it once.
func (p *planner) referenceFor(plus string, minus []string) *reference {
	for _, c := range p.graph.edges[plus] {
		rate := p.graph.channels[c].Rate
		key := fmt.Sprint(rate, minus)
		ref, tried := p.references[key]
		if !tried {
			ref = newReference(p.graph, minus, rate)
			p.references[key] = ref
		}
		if ref == nil {
			continue
		}
		if _, reached := ref.paths[plus]; reached {
			return ref
		}
	}
	return nil
}

// reference is what a derivation subtracts: one node, or the mean of several.
// Both sides of the subtraction are measured against a root node, which cancels:
//
//	plus - mean(members) = (plus - root) - mean(members - root)
type reference struct {
	// paths holds node - root for every node that can be reached.
	paths map[string][]term
	// members holds the path to each node of a mean. A single node is the root itself, and has none.
	members [][]term
}

// newReference returns the mean of some nodes, or nil if channels of the given rate do not link them all.
func newReference(g *graph, nodes []string, rate float64) *reference {
	if len(nodes) == 1 {
		return &reference{paths: g.paths(nodes[0], rate)}
	}

	// With the file's own reference as the root, NaN in one member spoils no other.
	_, root := g.labels[g.home(nodes[0])].ends()
	ref := &reference{paths: g.paths(root, rate)}
	for _, node := range nodes {
		path, reached := ref.paths[node]
		if !reached {
			return nil
		}
		ref.members = append(ref.members, path)
	}
	return ref
}
