package montage

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxDerivations bounds the work that a montage file can ask for.
const maxDerivations = 4096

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
		for _, entry := range splitEntries(line) {
			d, err := parseDerivation(entry)
			if err != nil {
				return m, fmt.Errorf("%s, line %d: %w; write a derivation as Fp1-F7, C3-M1+M2 or NAME = F7-F8",
					name, n+1, err)
			}
			m.derivations = append(m.derivations, d)
			if len(m.derivations) > maxDerivations {
				return m, fmt.Errorf("%s has more derivations than the limit of %d", name, maxDerivations)
			}
		}
	}
	if len(m.derivations) == 0 {
		return m, fmt.Errorf("%s holds no derivation; write one on each line, such as Fp1-F7", name)
	}
	return m, nil
}

// splitEntries returns the derivations on a line. It also takes the semicolons and quotes that spreadsheets write.
func splitEntries(line string) []string {
	line, _, _ = strings.Cut(line, "#")
	isSeparator := func(r rune) bool { return r == ',' || r == ';' }

	var entries []string
	for entry := range strings.FieldsFuncSeq(line, isSeparator) {
		entry = strings.Trim(strings.TrimSpace(entry), `"`)
		if entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}

// parseDerivation reads "label = plus - minus + minus", of which only plus is required.
func parseDerivation(entry string) (derivation, error) {
	var d derivation
	if label, rest, named := strings.Cut(entry, "="); named {
		d.label = strings.TrimSpace(label)
		if d.label == "" {
			return derivation{}, errors.New("there is no name before the =")
		}
		entry = rest
	}
	d.text = strings.TrimSpace(entry)

	// Spaces around the minus let it stand between labels that hold one themselves.
	formula := asciiPunctuation.Replace(d.text)
	plus, minus, subtracts := strings.Cut(formula, " - ")
	if !subtracts {
		plus, minus, subtracts = strings.Cut(formula, "-")
	}
	d.plus = strings.TrimSpace(plus)
	if subtracts {
		d.minus = splitSum(minus)
	}

	if d.plus == "" || slices.Contains(d.minus, "") {
		return derivation{}, fmt.Errorf("an electrode is missing in %q", d.text)
	}
	return d, nil
}

// splitSum returns the names in a text such as "M1+M2" or "(M1 + M2)".
func splitSum(text string) []string {
	names := strings.Split(strings.Trim(text, "() "), "+")
	for k := range names {
		names[k] = strings.TrimSpace(names[k])
	}
	return names
}
