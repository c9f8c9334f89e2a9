package montage

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

var brainTypes = []recording.Type{recording.EEG, recording.ECoG, recording.SEEG}

// expand lists the derivations of a montage for this recording.
func (p *planner) expand(m Montage) ([]derivation, error) {
	switch {
	case m.derivations != nil:
		return m.derivations, nil
	case slices.Equal(m.reference, []string{bipolarName}):
		return p.expandBipolar()
	case slices.Equal(m.reference, []string{averageName}):
		return p.expandAverage()
	}

	names := p.resolveLink(m.reference)
	nodes, absent := p.findAll(names)
	switch {
	case len(absent) == 0:
		return p.expandReferential(names, nodes)
	case m.scalpOnly:
		return nil, errors.New(p.describeMissing(absent))
	}

	// A name that is no reference may be a single derivation.
	if d, err := parseDerivation(m.name); err == nil && len(d.minus) > 0 {
		if _, known := p.graph.node(d.plus); known {
			return []derivation{d}, nil
		}
	}
	return nil, fmt.Errorf("%q is no electrode of this recording, nor one of the montages %s",
		absent[0], strings.Join(builtInNames, ", "))
}

var errNoBrainChannel = errors.New("there is no EEG, ECoG or sEEG channel to derive from")

// expandAverage subtracts from each electrode the mean of its type.
func (p *planner) expandAverage() ([]derivation, error) {
	var derivations []derivation
	for _, t := range brainTypes {
		members := p.averaged(t)
		electrodes := p.graph.electrodes(t)
		if len(members) > 0 {
			electrodes = p.setStraysAside(members[0], electrodes)
		}
		derivations = append(derivations, eachMinus(electrodes, []string{averageName})...)
	}
	if len(derivations) == 0 {
		return nil, errNoBrainChannel
	}
	return derivations, nil
}

// expandReferential subtracts the mean of some electrodes, given by name and by node, from each of the others.
func (p *planner) expandReferential(names, nodes []string) ([]derivation, error) {
	// The reference serves the electrodes of its own type. An outside one, such as EXG1, serves them all.
	types := brainTypes
	if ownType := p.graph.typeOf(nodes[0]); ownType.Brain() {
		types = []recording.Type{ownType}
	}
	var electrodes []string
	for _, t := range types {
		electrodes = append(electrodes, p.graph.electrodes(t)...)
	}
	p.warnOfDeadReference(nodes, electrodes)

	electrodes = slices.DeleteFunc(electrodes, func(node string) bool { return slices.Contains(nodes, node) })
	if len(electrodes) == 0 {
		return nil, errNoBrainChannel
	}
	return eachMinus(p.setStraysAside(nodes[0], electrodes), names), nil
}

func eachMinus(electrodes, minus []string) []derivation {
	derivations := make([]derivation, len(electrodes))
	for k, electrode := range electrodes {
		derivations[k] = derivation{plus: electrode, minus: minus}
	}
	return derivations
}

// setStraysAside returns the electrodes that are linked to a reference, and has the channels of the others, such
// as one between the ears, kept as recorded. If too many are not linked it returns them all, for the montage to fail.
func (p *planner) setStraysAside(reference string, electrodes []string) []string {
	linked := p.graph.linkedTo(reference, electrodes)
	if !isMost(len(linked), len(electrodes)) {
		return electrodes
	}
	for _, node := range electrodes {
		if slices.Contains(linked, node) {
			continue
		}
		for _, c := range p.graph.edges[node] {
			p.strays[c] = true
		}
	}
	return linked
}

// isMost reports whether a part of the electrodes is large enough to stand for them all.
func isMost(part, whole int) bool {
	const leastShare = 0.75
	return float64(part) >= leastShare*float64(whole)
}

// expandBipolar subtracts from each sEEG or ECoG contact the one with the next
// number. It does not bridge a hole in the numbering, since those contacts are not neighbours.
func (p *planner) expandBipolar() ([]derivation, error) {
	var stems []string
	numbersOf := map[string][]int{}
	for _, electrode := range slices.Concat(p.graph.electrodes(recording.SEEG), p.graph.electrodes(recording.ECoG)) {
		if c, ok := parseContact(electrode); ok {
			stems = append(stems, c.stem)
			numbersOf[c.stem] = append(numbersOf[c.stem], c.number)
		}
	}

	var derivations []derivation
	for _, stem := range unique(stems) {
		numbers := numbersOf[stem]
		slices.Sort(numbers)
		for _, number := range numbers {
			this := contact{stem: stem, number: number}
			next := contact{stem: stem, number: number + 1}
			if slices.Contains(numbers, next.number) {
				derivations = append(derivations, derivation{plus: this.String(), minus: []string{next.String()}})
			}
		}
	}
	if len(derivations) == 0 {
		return nil, errors.New("there are no sEEG or ECoG contacts with adjacent numbers; " +
			"for scalp EEG use double-banana, or else set the channels' types")
	}
	return derivations, nil
}
