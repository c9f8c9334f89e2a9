package montage

import (
	"errors"
	"fmt"
	"slices"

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
		return p.eachElectrodeMinus(m.reference, brainTypes, nil)
	}
	return p.expandReferential(p.resolveLink(m.reference))
}

// expandReferential subtracts the mean of the named electrodes from each of the others.
func (p *planner) expandReferential(names []string) ([]derivation, error) {
	var nodes []string
	for _, name := range names {
		node, ok := p.find(name)
		if !ok {
			return nil, fmt.Errorf("%q is no electrode of this recording, nor one of the montages "+
				"double-banana, transverse, tcp, average, linked-ears, ipsilateral and bipolar", name)
		}
		nodes = append(nodes, node)
	}

	// The reference serves the electrodes of its own type. An outside one, such as EXG1, serves them all.
	types := brainTypes
	if ownType := p.graph.firstLabel(nodes[0]).Type; ownType.Brain() {
		types = []recording.Type{ownType}
	}
	return p.eachElectrodeMinus(names, types, nodes)
}

// eachElectrodeMinus returns a derivation for every electrode of the given types, but for those in except.
func (p *planner) eachElectrodeMinus(minus []string, types []recording.Type, except []string) ([]derivation, error) {
	var derivations []derivation
	for _, t := range types {
		for _, electrode := range p.graph.electrodes(t) {
			if !slices.Contains(except, electrode) {
				derivations = append(derivations, derivation{plus: electrode, minus: minus})
			}
		}
	}
	if len(derivations) == 0 {
		return nil, errors.New("there is no EEG, ECoG or sEEG channel to derive from")
	}
	return derivations, nil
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
