package montage

import (
	"errors"
	"fmt"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// planner works out which recorded channels make up each derived one.
// It goes on past a derivation that fails, so that one error can name them all.
type planner struct {
	graph *graph
	// src is nil in a trial, which reads no samples.
	src       recording.Source
	scalpOnly bool

	outputs []output
	// references holds those worked out so far, by rate and nodes. One that is impossible is nil.
	references map[string]*reference
	// averages holds the members of each type's average that was worked out so far.
	averages map[recording.Type][]string
	// strays holds the channels that no chain links to the montage's reference.
	strays map[int]bool
	// dead holds the electrodes that were left out of an average for being railed or flat.
	dead map[string]bool

	// missing holds the electrodes that the recording lacks, and missingOnLines where a montage file names them.
	missing, missingOnLines []string
	// impossible holds a sentence on each other failure.
	impossible []string
	// possible holds the derivations that have an output.
	possible []string
	// leftOut holds the optional derivations that have none, and leftOutFor the electrodes that they lack.
	leftOut, leftOutFor []string
	// missingEars holds the ears for which a mastoid stands in.
	missingEars []string
	warnings    []recording.Warning
	readErr     error
}

func newPlanner(g *graph, src recording.Source) *planner {
	return &planner{
		graph:      g,
		src:        src,
		references: map[string]*reference{},
		averages:   map[recording.Type][]string{},
		strays:     map[int]bool{},
		dead:       map[string]bool{},
	}
}

// Apply returns the derived channels, followed by the recorded channels of
// types that the montage does not use, such as ECG and triggers. A warning
// lists those, and the channels that are left out. Units are converted before
// subtracting. The error names all that is missing or impossible, and what can
// be derived instead.
//
// To keep railed and flat inputs out of a reference, Apply reads a few short stretches of src.
func (m Montage) Apply(src recording.Source) (recording.Source, error) {
	if m.err != nil {
		return nil, fmt.Errorf("montage %s: %w", m.name, m.err)
	}
	if len(m.derivations) == 0 && len(m.reference) == 0 {
		return nil, errors.New("the montage is empty; make one with Named or Parse")
	}

	info := src.Info()
	p := newPlanner(newGraph(info.Channels), src)
	err := p.plan(m)
	if p.readErr != nil {
		return nil, fmt.Errorf("montage %s: %w", m.name, p.readErr)
	}
	if err != nil {
		return nil, fmt.Errorf("montage %s: %w; %s%s", m.name, err, p.offers(m), listChannels(info.Channels))
	}

	p.warnOfMissingElectrodes()
	p.keepOtherChannels()
	p.warnOfPartlyCorrected(info.Annotations)
	return newDerived(src, p.outputs, p.warnings), nil
}

// plan adds an output for each of a montage's derivations.
func (p *planner) plan(m Montage) error {
	p.scalpOnly = m.scalpOnly
	derivations, err := p.expand(m)
	if err != nil {
		return err
	}
	for _, d := range derivations {
		before := len(p.outputs)
		p.derive(d)
		if len(p.outputs) > before {
			p.possible = append(p.possible, d.String())
		}
	}
	return p.problems()
}

// keepOtherChannels adds the recorded channels that the montage does not replace, and warns of those and
// of the ones that are lost. A montage replaces all brain channels of the types that it derives, but others
// only if it uses them.
func (p *planner) keepOtherChannels() {
	derivedTypes := map[recording.Type]bool{}
	isTerm, isSource := map[int]bool{}, map[int]bool{}
	for _, o := range p.outputs {
		derivedTypes[o.channel.Type] = true
		for _, t := range o.terms {
			isTerm[t.channel] = true
		}
		for _, c := range o.sources() {
			isSource[c] = true
		}
	}

	var kept, dropped []string
	for c, channel := range p.graph.channels {
		t := p.graph.labels[c].Type
		replaced := derivedTypes[t] && (t.Brain() || isTerm[c]) && !p.strays[c]
		switch {
		case !replaced:
			p.addRecorded(c, channel.Label)
			kept = append(kept, channel.Label)
		case !isSource[c]:
			dropped = append(dropped, channel.Label)
		}
	}
	p.warnOfUnderived(dropped, kept)
}

// addRecorded adds a recorded channel as an output, with its stored values, under the given label.
func (p *planner) addRecorded(c int, label string) {
	channel := p.graph.channels[c]
	channel.Label = label
	channel.Type = p.graph.labels[c].Type
	p.outputs = append(p.outputs, output{channel: channel, terms: []term{{channel: c, weight: 1}}, asRecorded: true})
}

// find returns an electrode's node. A mastoid may stand in for an ear.
func (p *planner) find(name string) (string, bool) {
	if node, ok := p.nodeOf(name); ok {
		return node, true
	}

	ear := strings.ToUpper(name)
	mastoid, isEar := mastoidBehind[ear]
	if !isEar || !p.graph.has(mastoid) || !p.graph.onScalp(mastoid) {
		return "", false
	}
	p.missingEars = append(p.missingEars, ear)
	return mastoid, true
}

// nodeOf returns the node of a name, unless the montage means a place on the head and the node is none.
func (p *planner) nodeOf(name string) (string, bool) {
	node, ok := p.graph.node(name)
	if ok && p.scalpOnly && isScalp(name) {
		return node, p.graph.onScalp(node)
	}
	return node, ok
}

// resolveLink returns the one node that stands for several electrodes, if the file was recorded
// against their link and has no channel that leads from there to them. Otherwise it returns names.
func (p *planner) resolveLink(names []string) []string {
	if len(names) < 2 {
		return names
	}
	first, recorded := p.nodeOf(names[0])

	link := strings.ToUpper(strings.Join(names, "+"))
	asInTUH := strings.Replace(link, "A1+A2", "LE", 1) // its labels say LE for linked ears
	for _, node := range []string{link, asInTUH} {
		if !p.graph.has(node) {
			continue
		}
		if !recorded || !p.graph.connected(node, []string{first}) {
			return []string{node}
		}
	}
	return names
}
