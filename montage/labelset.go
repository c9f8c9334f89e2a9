package montage

import (
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// labelSet is what can be told only from all of a recording's labels together.
// Its zero value reads each label on its own.
type labelSet struct {
	// stemTypes holds the type of each stem that numbers a shaft, grid, cap or net.
	stemTypes map[string]recording.Type
	hasGrid   bool
	// scalpNames counts the labels that name a scalp electrode.
	scalpNames int
	// bareNumbers counts those that say no more than a number, such as 7 or ch7.
	bareNumbers int
}

func newLabelSet(spellings []spelling) labelSet {
	survey := surveyStems(spellings)
	set := labelSet{stemTypes: survey.types(), bareNumbers: survey.bareNumbers}
	for _, t := range set.stemTypes {
		if t == recording.ECoG {
			set.hasGrid = true
		}
	}
	for _, s := range spellings {
		_, scalp := set.classify(s)
		if scalp && isScalp(s.name) {
			set.scalpNames++
		}
	}
	return set
}

// classify returns the type that a label suggests, and whether it names a scalp electrode. The first
// rule that applies decides. A prefix of EEG comes last, since TUH puts it before ECG and breathing too.
func (set labelSet) classify(s spelling) (t recording.Type, scalp bool) {
	name := strings.ToUpper(set.fixZeroForO(s.name))
	c, numbered := parseContact(name)
	isBareNumber := numbered && isGenericStem(c.stem)

	// Among this many named scalp electrodes, a channel that has no such name is a spare input.
	const fullCap = 10
	fewScalpNames := set.scalpNames < fullCap

	switch {
	case isIntracranial(s.prefixType):
		return s.prefixType, false
	case name == "SA02" || name == "SP02": // an oximeter's SaO2 or SpO2, typed with a zero
		return recording.Other, false
	case numbered && set.stemTypes[c.stem] != "":
		return set.stemTypes[c.stem], false
	case s.wordType != "":
		return s.wordType, false
	case isScalp(name):
		return recording.EEG, true
	case name == "E1" || name == "E2": // the eyes, in sleep studies
		return recording.EOG, false
	case name == "VREF" && set.stemTypes[netStem] == recording.EEG: // the reference of an EGI net, at Cz
		return recording.EEG, false
	case isBareNumber && fewScalpNames:
		if set.hasGrid && s.prefixType == "" {
			return recording.ECoG, false
		}
		return recording.EEG, false
	case s.prefixType == recording.EEG && (fewScalpNames || name == ""):
		return recording.EEG, false
	}
	return recording.Other, false
}

// fixZeroForO returns O1 and O2 for 01 and 02, where the other labels show that those are not channel numbers.
func (set labelSet) fixZeroForO(name string) string {
	channelsAreNamed := set.scalpNames > 0 && set.bareNumbers <= 2
	if channelsAreNamed && (name == "01" || name == "02") {
		return "O" + name[1:]
	}
	return name
}

// standardName returns the standard spelling of an electrode in this set.
func (set labelSet) standardName(name string, scalp bool) string {
	if scalp {
		name = set.fixZeroForO(name)
	}
	return standardName(name, scalp)
}

// standardReference returns the standard spelling of a label's reference, which may be two linked electrodes.
func (set labelSet) standardReference(s spelling, scalp bool) string {
	first, second, linked := strings.Cut(strings.Trim(s.reference, "()"), "+")
	if !linked && scalp {
		first, second, linked = splitPair(s.reference)
	}
	if linked {
		return set.standardName(trim(first), scalp) + "+" + set.standardName(trim(second), scalp)
	}

	// A'1-2 is short for A'1-A'2.
	own, ownIsContact := parseContact(s.name)
	other, otherIsContact := parseContact(s.reference)
	otherIsNumber := otherIsContact && other.stem == ""
	if !scalp && ownIsContact && otherIsNumber {
		return contact{stem: own.stem, number: other.number}.String()
	}
	return set.standardName(s.reference, scalp)
}
