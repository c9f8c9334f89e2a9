package montage

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Montage is a rule for deriving channels. Get one from [Named] or [Parse].
type Montage struct {
	name        string
	derivations []derivation
	// reference, if there are no derivations, is taken from every electrode: electrode names, or one of the two below.
	reference []string
}

const (
	averageName = "average"
	bipolarName = "bipolar"
)

// derivation is an electrode minus the mean of others. Without others, it is a channel as recorded.
type derivation struct {
	label string
	plus  string
	minus []string
	// text is the derivation as it was written, in case that is a channel's label.
	text string
	// optional derivations are left out, with a warning, if an electrode is missing.
	optional bool
}

// The lists follow guideline 3 of the American Clinical Neurophysiology Society, and the TUH corpus for tcp.
const (
	leftTemporal       = "Fp1-F7 F7-T7 T7-P7 P7-O1 "
	leftParasagittal   = "Fp1-F3 F3-C3 C3-P3 P3-O1 "
	midline            = "Fz-Cz Cz-Pz "
	rightParasagittal  = "Fp2-F4 F4-C4 C4-P4 P4-O2 "
	rightTemporal      = "Fp2-F8 F8-T8 T8-P8 P8-O2 "
	frontalRow         = "F7-F3 F3-Fz Fz-F4 F4-F8 "
	centralRow         = "T7-C3 C3-Cz Cz-C4 C4-T8 "
	parietalRow        = "P7-P3 P3-Pz Pz-P4 P4-P8 "
	longitudinal       = leftTemporal + leftParasagittal + midline + rightParasagittal + rightTemporal
	transverse         = "F7-Fp1 Fp1-Fp2 Fp2-F8 " + frontalRow + centralRow + parietalRow + "P7-O1 O1-O2 O2-P8"
	ipsilateral        = "F7-A1 T7-A1 P7-A1 Fp1-A1 F3-A1 C3-A1 P3-A1 O1-A1 Fz-A1 Pz-A2 Fp2-A2 F4-A2 C4-A2 P4-A2 O2-A2 F8-A2 T8-A2 P8-A2"
	optionalDerivation = "?"
)

var lists = map[string]string{
	"double-banana": longitudinal,
	"lb-18.1":       longitudinal,
	"lb-18.2":       midline + leftParasagittal + rightParasagittal + leftTemporal + rightTemporal,
	"lb-18.3":       leftTemporal + rightTemporal + leftParasagittal + rightParasagittal + midline,
	"transverse":    transverse,
	"tb-18.1":       transverse,
	"tb-18.2":       "Fp1-Fp2 " + frontalRow + "A1-T7 " + centralRow + "T8-A2 " + parietalRow + "O1-O2 " + midline,
	"ipsilateral":   ipsilateral,
	"r-18.1":        ipsilateral,
	"tcp":           leftTemporal + rightTemporal + "?A1-T7 " + centralRow + "?T8-A2 " + leftParasagittal + rightParasagittal,
}

// Named returns a built-in montage: double-banana, transverse, tcp, average,
// linked-ears, ipsilateral, bipolar (adjacent sEEG or ECoG contacts), or an
// ACNS name such as LB-18.2. Any other name is taken for a reference
// electrode, or several joined by "+".
func Named(name string) Montage {
	m, key := Montage{name: name}, strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(name)))
	switch key {
	case averageName, bipolarName:
		m.reference = []string{key}
	case "linked-ears":
		m.reference = []string{"A1", "A2"}
	default:
		for pair := range strings.FieldsSeq(lists[key]) {
			pair, optional := strings.CutPrefix(pair, optionalDerivation)
			plus, minus, _ := strings.Cut(pair, "-")
			m.derivations = append(m.derivations, derivation{plus: plus, minus: []string{minus}, optional: optional})
		}
		if m.derivations == nil {
			m.reference = splitSum(name)
		}
	}
	return m
}

func splitSum(text string) []string {
	names := strings.Split(strings.Trim(text, "() "), "+")
	for k := range names {
		names[k] = strings.TrimSpace(names[k])
	}
	return names
}

// Parse reads a montage with a derivation on each line, or several with commas between:
//
//	# a comment
//	Fp1-F7, F7-T7
//	C3 - M1+M2
//	Cz-average
//	HEOG = F7-F8
//	ECG
//
// A name alone is that channel as it was recorded.
func Parse(name, text string) (Montage, error) {
	m := Montage{name: name}
	for n, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		for entry := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == ',' || r == ';' }) {
			if entry = strings.Trim(strings.TrimSpace(entry), `"`); entry == "" {
				continue
			}
			d, err := parseDerivation(entry)
			if err != nil {
				return m, fmt.Errorf("%s, line %d: %w; write a derivation as Fp1-F7, C3-M1+M2 or NAME = F7-F8", name, n+1, err)
			}
			if m.derivations = append(m.derivations, d); len(m.derivations) > maxDerivations {
				return m, fmt.Errorf("%s has more derivations than the limit of %d", name, maxDerivations)
			}
		}
	}
	if m.derivations == nil {
		return m, fmt.Errorf("%s holds no derivation; write one on each line, such as Fp1-F7", name)
	}
	return m, nil
}

const maxDerivations = 4096

func parseDerivation(entry string) (d derivation, err error) {
	if label, rest, named := strings.Cut(entry, "="); named {
		if d.label, entry = strings.TrimSpace(label), rest; d.label == "" {
			return d, errors.New("there is no name before the =")
		}
	}
	d.text = strings.TrimSpace(entry)
	// Spaces around the minus let it stand between labels that hold one themselves.
	entry = primes.Replace(d.text)
	plus, minus, subtracts := strings.Cut(entry, " - ")
	if !subtracts {
		plus, minus, subtracts = strings.Cut(entry, "-")
	}
	if d.plus = strings.TrimSpace(plus); subtracts {
		d.minus = splitSum(minus)
	}
	if d.plus == "" || slices.Contains(d.minus, "") {
		return d, fmt.Errorf("an electrode is missing in %q", d.text)
	}
	return d, nil
}
