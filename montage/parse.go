package montage

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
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
// A name alone is that channel as it was recorded. Semicolons and tabs serve as commas do.
func Parse(name, text string) (Montage, error) {
	m := Montage{name: name}
	var lines [][]derivation
	for n, line := range strings.Split(plainText.Replace(text), "\n") {
		derivations, err := parseEntries(splitEntries(line))
		if err != nil {
			return Montage{}, fmt.Errorf("%s, line %d: %w", name, n+1, err)
		}
		for _, d := range derivations {
			d.line = n + 1
			m.derivations = append(m.derivations, d)
		}
		if len(m.derivations) > maxDerivations {
			return Montage{}, fmt.Errorf("%s has more derivations than the limit of %d", name, maxDerivations)
		}
		if len(derivations) > 0 {
			lines = append(lines, derivations)
		}
	}

	switch {
	case len(lines) == 0:
		return Montage{}, fmt.Errorf("%s holds no derivation; write one on each line, such as Fp1-F7", name)
	case isTwoColumns(lines):
		first, second := lines[len(lines)-1][0].plus, lines[len(lines)-1][1].plus
		return Montage{}, fmt.Errorf("%s has two columns of names; write %s-%s for their difference, "+
			"or one name on each line for the channels as recorded", name, first, second)
	}
	return m, nil
}

// plainText undoes what editors and word processors add to a text.
var plainText = strings.NewReplacer(
	"\r\n", "\n", "\r", "\n", "\u2028", "\n",
	"\ufeff", "", "\u200b", "", // the byte order mark, and a space without width
	"\x1a", "", // the end of a file in DOS
	"\u00a0", " ", "\u202f", " ",
	"“", `"`, "”", `"`,
)

// isTwoColumns reports whether several lines each hold just two names, which may or may not be meant as a derivation.
func isTwoColumns(lines [][]derivation) bool {
	for _, line := range lines {
		isPair := len(line) == 2 && line[0].isNameAlone() && line[1].isNameAlone()
		if !isPair {
			return false
		}
	}
	return len(lines) > 1
}

func (d derivation) isNameAlone() bool { return d.label == "" && len(d.minus) == 0 }

var (
	// separatorHintPattern matches the line by which a spreadsheet says what separates its cells.
	separatorHintPattern = regexp.MustCompile(`(?i)^"?sep=.?"?\s*$`)
	// operatorPattern matches an operator with tabs beside it, which line it up and separate nothing.
	operatorPattern = regexp.MustCompile(`[ \t]*\t[ \t]*[-+=][ \t]*|[ \t]*[-=][ \t]*\t[ \t]*`)
)

// splitEntries returns the derivations on a line. It also takes the separators and quotes that spreadsheets write.
func splitEntries(line string) []string {
	if separatorHintPattern.MatchString(line) {
		return nil
	}
	line, _, _ = strings.Cut(line, "#")
	line = operatorPattern.ReplaceAllStringFunc(line, strings.NewReplacer("\t", " ").Replace)
	isSeparator := func(r rune) bool { return r == ',' || r == ';' || r == '\t' }

	var entries []string
	for entry := range strings.FieldsFuncSeq(line, isSeparator) {
		entry = strings.TrimFunc(entry, func(r rune) bool { return r == '"' || unicode.IsSpace(r) })
		if entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}

func parseEntries(entries []string) ([]derivation, error) {
	var derivations []derivation
	for _, entry := range entries {
		d, err := parseDerivation(entry)
		if err != nil {
			return nil, fmt.Errorf("%w; write a derivation as Fp1-F7, C3-M1+M2 or NAME = F7-F8", err)
		}
		derivations = append(derivations, d)
	}
	return derivations, nil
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

// splitSum returns the names in a text such as "M1+M2", "(M1 + M2)" or "(M1+M2)/2", which all stand for the mean.
func splitSum(text string) []string {
	divisor := fmt.Sprintf(")/%d", strings.Count(text, "+")+1)
	text = strings.TrimSuffix(strings.TrimSpace(text), divisor)
	names := strings.Split(strings.Trim(text, "() "), "+")
	for k := range names {
		names[k] = strings.TrimSpace(names[k])
	}
	return names
}
