package montage

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// labelSet is what can be told only from all of a recording's labels together.
// Its zero value reads each label on its own.
type labelSet struct {
	// contactTypes holds the type of each contact of a shaft, grid, cap or net, and of each spare input.
	contactTypes map[contact]recording.Type
	// present holds the types that occur in contactTypes.
	present map[recording.Type]bool
	// scalpNames counts the labels that name a scalp electrode.
	scalpNames int
	// bareNumbers counts those that say no more than a number, such as 7 or ch7.
	bareNumbers int
	// ringNames counts those that match ringPattern.
	ringNames int
}

// fullCap is the number of named electrodes beside which a channel without such a name is a spare input.
const fullCap = 10

var (
	// ringPattern matches the electrodes of ANT's equidistant caps, such as 0Z, 1L and 2RB.
	ringPattern = regexp.MustCompile(`^\d{1,2}(Z|[LR][A-H]?)$`)
	// lowRimPattern matches the electrodes that Compumedics' caps have below those of the 10-10 system.
	lowRimPattern = regexp.MustCompile(`^(F|FT|T|TP|P|PO)1[12]$`)
)

// netReferences are the names for the reference of an EGI net, which lies at Cz.
var netReferences = []string{"VREF", "VERTEX REFERENCE"}

func newLabelSet(spellings []spelling, header headerFacts) labelSet {
	survey := surveyStems(spellings, header)
	set := labelSet{contactTypes: survey.types(), present: map[recording.Type]bool{}, bareNumbers: survey.bareNumbers}
	for _, t := range set.contactTypes {
		set.present[t] = true
	}
	for _, s := range spellings {
		if _, scalp := set.classify(s); scalp {
			set.scalpNames++
		}
		if ringPattern.MatchString(strings.ToUpper(s.name)) {
			set.ringNames++
		}
	}
	return set
}

// classify returns the type that a label suggests, and whether it names a scalp electrode.
// The first rule that applies decides.
func (set labelSet) classify(s spelling) (t recording.Type, scalp bool) {
	name := strings.ToUpper(set.fixZeroForO(s.name))
	c, numbered := parseContact(name)

	switch {
	case isIntracranial(s.prefixType):
		return s.prefixType, false
	case isMistypedOximeter(name):
		return recording.Other, false
	case numbered && set.contactTypes[c] != "":
		return set.contactTypes[c], false
	case s.wordType != "":
		return s.wordType, false
	case isScalp(name):
		return recording.EEG, true
	case name == "E1" || name == "E2": // the eyes, in sleep studies
		return recording.EOG, false
	case set.isCapElectrode(name):
		return recording.EEG, false
	}
	return set.classifyUnnamed(s), false
}

// isMistypedOximeter reports whether a name is SaO2 or SpO2, typed with a zero.
func isMistypedOximeter(name string) bool { return name == "SA02" || name == "SP02" }

// isCapElectrode reports whether a name is a maker's own for an electrode of the cap that the set shows.
func (set labelSet) isCapElectrode(name string) bool {
	onNet := set.present[recording.EEG] && slices.Contains(netReferences, name)
	onRing := set.ringNames >= fullCap && ringPattern.MatchString(name)
	onLowRim := set.scalpNames >= fullCap && lowRimPattern.MatchString(name)
	return onNet || onRing || onLowRim
}

// classifyUnnamed returns the type of a label that names no known electrode or sensor. A number or a
// prefix of EEG is believed only if the electrodes go unnamed, since spare inputs have those too.
func (set labelSet) classifyUnnamed(s spelling) recording.Type {
	c, numbered := parseContact(s.name)
	isBareNumber := numbered && isGenericStem(c.stem)
	saysEEG := s.prefixType == recording.EEG
	electrodesAreNamed := set.scalpNames >= fullCap || set.ringNames >= fullCap || set.present[recording.SEEG]

	switch {
	case saysEEG && s.name == "":
		return recording.EEG
	case isBareNumber && !saysEEG && set.present[recording.ECoG] && set.scalpNames < fullCap:
		return recording.ECoG
	case (isBareNumber || saysEEG) && !electrodesAreNamed:
		return recording.EEG
	}
	return recording.Other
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
	standard := standardName(name, scalp)

	// Beside a shaft P, the scalp's T5 keeps its old name, since P7 is a contact.
	if c, ok := parseContact(standard); ok && scalp && isIntracranial(set.contactTypes[c]) {
		return strings.ToUpper(name)
	}
	return standard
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
