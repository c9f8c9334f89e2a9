package montage

import (
	"regexp"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// spelling is a label taken apart, in the file's own letters. EDF+ wants a type,
// a space and then the electrodes, as in "EEG Fpz-Cz"; files have many other forms.
type spelling struct {
	// prefixType is the brain type that the label starts with, if any.
	prefixType recording.Type
	// wordType is the type of one of typeWords in the label, if any.
	wordType recording.Type
	// name is the electrode, and reference what is subtracted from it, if the label says so.
	name, reference string
	// amplifier is the number before the label, if the recording has several amplifiers.
	amplifier string
}

// prefixTypes holds the type that each match of prefixPattern stands for.
var prefixTypes = map[string]recording.Type{
	"EEG":  recording.EEG,
	"ECOG": recording.ECoG,
	"SEEG": recording.SEEG,
	"POL":  "", // Nihon Kohden puts it before channels of any type
	"RAW":  "", // Muse's recorders put it before the samples, as in RAW_TP9
}

var (
	// prefixPattern matches a prefix, and the start of what follows, which must not be a letter.
	prefixPattern = regexp.MustCompile(`(?i)^(EEG|ECOG|SEEG|POL|RAW)([ _:.-]+|$|\(|\d)`)
	// duplicatePattern matches a name with the count that MNE adds to tell duplicates apart, as in T8-P8-1.
	duplicatePattern = regexp.MustCompile(`^(.*[A-Za-z].*)-\d$`)
	// dashedNumberPattern matches a label such as Channel-1, in which the dash is no minus.
	dashedNumberPattern = regexp.MustCompile(`^([A-Za-z]+'?)-(\d+)$`)
	// outsideReferencePattern matches the spare inputs that serve as a reference, as in Cz-EXG1.
	outsideReferencePattern = regexp.MustCompile(`(?i)^((EXG|AUX|X)\d+\+?)+$`)
	// openBCIPattern matches the name that OpenBCI gives to the inputs of its EEG amplifiers.
	openBCIPattern = regexp.MustCompile(`(?i)^EXG[ _]Channel[ _]\d+$`)

	// asciiPunctuation replaces typographic primes and dashes.
	asciiPunctuation = strings.NewReplacer(
		"’", "'", "′", "'", "`", "'",
		"‐", "-", "‑", "-", "‒", "-", "–", "-", "—", "-", "−", "-",
	)
	withoutSeparators = strings.NewReplacer("_", "", " ", "")
)

func parseSpelling(label string) spelling {
	label = trimVendor(trim(asciiPunctuation.Replace(label)))
	if openBCIPattern.MatchString(label) {
		return spelling{name: label}
	}

	var s spelling
	if match := prefixPattern.FindStringSubmatch(label); match != nil {
		prefix := match[1]
		s.prefixType = prefixTypes[strings.ToUpper(prefix)]
		label = strings.TrimLeft(label[len(prefix):], " _:.-")
	}
	s.name, s.reference = splitReference(label)

	// The reference may repeat the prefix, as in "EEG F7-EEG T3".
	repeated := prefixPattern.FindString(s.reference)
	if strings.HasSuffix(repeated, " ") {
		s.reference = s.reference[len(repeated):]
	}

	words := typeWordsIn(s.name)
	if !outsideReferencePattern.MatchString(s.reference) {
		words = append(words, typeWordsIn(s.reference)...)
	}
	s.wordType = typeOfWords(words)
	return s
}

// trim removes padding, which in some files is dots, as in "Fp1.".
func trim(text string) string { return strings.Trim(text, " .\t") }

// sameLabel reports whether two labels differ only in letter case and padding.
func sameLabel(a, b string) bool { return strings.EqualFold(trim(a), trim(b)) }

// trimVendor removes the name that BrainVision's streaming puts before each label.
func trimVendor(label string) string {
	const vendor = "BrainVision RDA_"
	if len(label) > len(vendor) && strings.EqualFold(label[:len(vendor)], vendor) {
		return label[len(vendor):]
	}
	return label
}

// splitReference splits a label such as C3-M2, C3:M2, C3/M2 or C3M2. The reference is empty if it names none.
func splitReference(label string) (name, reference string) {
	if match := dashedNumberPattern.FindStringSubmatch(label); match != nil && !isScalp(match[1]) {
		return match[1] + " " + match[2], ""
	}
	if at := strings.IndexAny(label, "-:/"); at > 0 {
		reference = duplicatePattern.ReplaceAllString(trim(label[at+1:]), "$1")
		return trim(label[:at]), reference
	}
	if first, second, ok := splitPair(withoutSeparators.Replace(label)); ok {
		return first, second
	}
	return label, ""
}

// splitPair splits two scalp electrodes that are written as one word, such as C3M2.
func splitPair(text string) (first, second string, ok bool) {
	const shortestName, longestName = 2, 5
	for at := shortestName; at <= min(len(text)-shortestName, longestName); at++ {
		if isScalp(text[:at]) && isScalp(text[at:]) {
			return text[:at], text[at:], true
		}
	}
	return "", "", false
}
