package montage

import "strings"

// Montage is a rule for deriving channels. Get one from [Named] or [Parse].
type Montage struct {
	// name is what errors call it.
	name string
	// derivations is nil if they depend on the electrodes that a recording has.
	derivations []derivation
	// reference then says what to subtract from each electrode: the mean of the
	// electrodes that it names, or else averageName or bipolarName alone.
	reference []string
	// scalpOnly means that its names are places on the head, which a pin or contact of the same name is not.
	scalpOnly bool
	// err is why the name that it was made from cannot be read.
	err error
}

const (
	// averageName stands for the mean of all electrodes of a type.
	averageName = "average"
	// bipolarName stands for the next contact on the same shaft, strip or grid.
	bipolarName = "bipolar"
)

// derivation is an electrode minus the mean of others. Without others, it is a channel as recorded.
type derivation struct {
	// label is the one that the user gave it, if any.
	label string
	plus  string
	minus []string
	// text is the derivation as it was written, in case that is a channel's label.
	text string
	// optional derivations are left out, with a warning, if an electrode is missing.
	optional bool
	// line is its place in a montage file, or 0.
	line int
}

// Chains of derivations, from front to back or from left to right. Each ends in a space, so that they can be joined.
const (
	leftTemporal      = "Fp1-F7 F7-T7 T7-P7 P7-O1 "
	leftParasagittal  = "Fp1-F3 F3-C3 C3-P3 P3-O1 "
	midline           = "Fz-Cz Cz-Pz "
	rightParasagittal = "Fp2-F4 F4-C4 C4-P4 P4-O2 "
	rightTemporal     = "Fp2-F8 F8-T8 T8-P8 P8-O2 "

	frontalRow  = "F7-F3 F3-Fz Fz-F4 F4-F8 "
	centralRow  = "T7-C3 C3-Cz Cz-C4 C4-T8 "
	parietalRow = "P7-P3 P3-Pz Pz-P4 P4-P8 "
)

// The montages that have two names.
const (
	longitudinal = leftTemporal + leftParasagittal + midline + rightParasagittal + rightTemporal
	transverse   = "F7-Fp1 Fp1-Fp2 Fp2-F8 " + frontalRow + centralRow + parietalRow + "P7-O1 O1-O2 O2-P8"
	ipsilateral  = "F7-A1 T7-A1 P7-A1 Fp1-A1 F3-A1 C3-A1 P3-A1 O1-A1 Fz-A1 " +
		"Pz-A2 Fp2-A2 F4-A2 C4-A2 P4-A2 O2-A2 F8-A2 T8-A2 P8-A2"
)

// optionalMark comes before a derivation in standardMontages that a recording may lack the electrodes for.
const optionalMark = "?"

// standardMontages holds the derivations of each montage that has a fixed list. The lists follow
// guideline 3 of the American Clinical Neurophysiology Society (ACNS), and the TUH corpus for tcp.
var standardMontages = map[string]string{
	"double-banana": longitudinal,
	"lb-18.1":       longitudinal,
	"lb-18.2":       midline + leftParasagittal + rightParasagittal + leftTemporal + rightTemporal,
	"lb-18.3":       leftTemporal + rightTemporal + leftParasagittal + rightParasagittal + midline,

	"transverse": transverse,
	"tb-18.1":    transverse,
	"tb-18.2":    "Fp1-Fp2 " + frontalRow + "A1-T7 " + centralRow + "T8-A2 " + parietalRow + "O1-O2 " + midline,

	"ipsilateral": ipsilateral,
	"r-18.1":      ipsilateral,

	"tcp": leftTemporal + rightTemporal + "?A1-T7 " + centralRow + "?T8-A2 " + leftParasagittal + rightParasagittal,
}

// builtInNames holds the main name of each built-in montage.
var builtInNames = []string{
	"double-banana", "transverse", "tcp", averageName, "linked-ears", "ipsilateral", bipolarName,
}

// Named returns a built-in montage: double-banana, transverse, tcp, average,
// linked-ears, ipsilateral, bipolar (adjacent sEEG or ECoG contacts), or an
// ACNS name such as LB-18.2. Any other name is taken for a reference
// electrode, or several joined by "+", or else for derivations with commas
// between, such as "Fp1-F7,F7-T7".
func Named(name string) Montage {
	key := strings.ToLower(strings.TrimSpace(name))
	key = strings.NewReplacer("_", "-", " ", "-").Replace(key)

	if list, ok := standardMontages[key]; ok {
		return Montage{name: name, derivations: parseStandard(list), scalpOnly: true}
	}
	switch key {
	case averageName, bipolarName:
		return Montage{name: name, reference: []string{key}}
	case "linked-ears":
		return Montage{name: name, reference: []string{"A1", "A2"}, scalpOnly: true}
	}
	if strings.Contains(name, ",") {
		derivations, err := parseEntries(splitEntries(name))
		return Montage{name: name, derivations: derivations, err: err}
	}
	return Montage{name: name, reference: splitSum(name)}
}

// parseStandard reads an entry of standardMontages.
func parseStandard(list string) []derivation {
	var derivations []derivation
	for entry := range strings.FieldsSeq(list) {
		pair, optional := strings.CutPrefix(entry, optionalMark)
		plus, minus, _ := strings.Cut(pair, "-")
		derivations = append(derivations, derivation{plus: plus, minus: []string{minus}, optional: optional})
	}
	return derivations
}
