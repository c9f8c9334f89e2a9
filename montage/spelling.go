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
}

// typeWords holds the words that show that a channel is not from the brain.
var typeWords = func() map[string]recording.Type {
	lists := map[recording.Type]string{
		recording.ECG: `ECG EKG ECGL ECGR EKGL EKGR`,
		recording.EOG: `EOG LOC ROC LEOG REOG HEO VEO HEOG VEOG EOGL EOGR EOGH EOGV
			HEOGL HEOGR VEOGU VEOGL HEOL HEOR VEOU VEOL EYE`,
		recording.EMG: `EMG EMGL EMGR CHIN CHINL CHINR CHINZ LCHIN RCHIN CCHIN
			LEG LLEG RLEG LEGL LEGR LAT RAT MASSETER SUBMENTAL PLM PLML PLMR TIBIALIS DELTOID`,
		recording.Trigger: `STATUS TRIGGER TRIG DTRIG MARK MARKER MARKERS MKR EVENT EVENTS PHOTIC STI STIM`,
		recording.Other: `RESP AIRFLOW FLOW NASAL THERM THOR THORAX CHEST ABD ABDO ABDOMEN SNORE CPAP ETCO
			SPO SAO OSAT MASIMO NONIN PLETH PLET PPG PULSE HR
			DC X EXG AUX MISC BIO GSR EDA ERG ERGO TEMP POS POSITION LIGHT IBI BURSTS SUPPR
			ACC ACCEL GYRO MEG SOUND PG LUC RLC BATTERY COUNTER TIME TIMESTAMP`,
	}
	words := map[string]recording.Type{}
	for t, list := range lists {
		for word := range strings.FieldsSeq(list) {
			words[word] = t
		}
	}
	return words
}()

// prefixTypes holds the type that each match of prefixPattern stands for.
var prefixTypes = map[string]recording.Type{
	"EEG":  recording.EEG,
	"ECOG": recording.ECoG,
	"SEEG": recording.SEEG,
	"POL":  "", // Nihon Kohden puts it before channels of any type
}

var (
	// prefixPattern matches a prefix, and the start of what follows, which must not be a letter.
	prefixPattern = regexp.MustCompile(`(?i)^(EEG|ECOG|SEEG|POL)([ _:.-]+|$|\(|\d)`)
	wordPattern   = regexp.MustCompile(`[A-Z]+`)
	// duplicatePattern matches a name with the count that MNE adds to tell duplicates apart, as in T8-P8-1.
	duplicatePattern = regexp.MustCompile(`^(.*[A-Za-z].*)-\d$`)

	// asciiPunctuation replaces typographic primes and dashes.
	asciiPunctuation  = strings.NewReplacer("’", "'", "′", "'", "`", "'", "–", "-", "−", "-")
	withoutSeparators = strings.NewReplacer("_", "", " ", "")
)

func parseSpelling(label string) spelling {
	label = trimVendor(trim(asciiPunctuation.Replace(label)))

	s := spelling{wordType: typeOfWords(label)}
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

// typeOfWords returns the type of the first of typeWords in a label. A vague word gives way
// to a later one for the heart, the eyes or a muscle, so that "AUX ECG" is ECG.
func typeOfWords(label string) recording.Type {
	var found recording.Type
	for _, word := range wordPattern.FindAllString(strings.ToUpper(label), -1) {
		t, known := typeWords[word]
		refines := found == recording.Other && t != recording.Trigger
		if known && (found == "" || refines) {
			found = t
		}
	}
	return found
}

// splitReference splits a label such as C3-M2, C3:M2, C3/M2 or C3M2. The reference is empty if it names none.
func splitReference(label string) (name, reference string) {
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
