package anonymize

import (
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// reach says where a term is searched for. The likelier it is to occur by chance, the smaller its reach.
type reach int

const (
	nowhere reach = iota
	// ownNotes are the annotations and the transducer and filter fields of the patient whom the term comes from.
	ownNotes
	// ownFields are all the texts of that patient's recordings.
	ownFields
	// everywhere is every text of every recording, since a note may name another patient.
	everywhere
)

// The lengths from which a word or a number is unlikely to occur by chance.
const (
	shortestName        = 2
	shortestWord        = 3
	shortestDistinctive = 4
	shortestNumber      = 4
	shortestLongNumber  = 6
)

// terms holds the names and codes that are searched for, by their search form.
type terms map[string]reach

func (t terms) add(plain string, r reach) {
	if r == nowhere || fillers[plain] || isElectrode(plain) {
		return
	}
	form := searchForm(plain)
	t[form] = max(t[form], r)
}

// addWidest adds those of a patient's terms that are searched for in everybody's recordings.
func (t terms) addWidest(patient terms) {
	for form, r := range patient {
		if r == everywhere {
			t[form] = r
		}
	}
}

// addHeader adds what EDF's two identification fields say.
func (t terms) addHeader(patientID, recordingID string) {
	t.addInAnyCodePage(patientID, terms.addPatientField)
	t.addInAnyCodePage(recordingID, terms.addRecordingField)
}

func (t terms) addPatientField(patientID string) {
	who := parseIdentity(patientID)
	t.addCode(who.code)
	t.addName(who.nameSubfield)
	t.addFreeText(patientID)
	for _, word := range who.name {
		if length(word) == shortestWord && !isNumber(word) && !isOrdinary(word) {
			t.add(word, ownFields) // in a path, so short a word is more often the name of an electrode
		}
	}
	if who.code == "" && !all(who.name, isOrdinary) {
		t.add(plainSpelling(patientID), ownFields) // free text as a whole, since a part of it may be a common word
	}
	t.addDate(who.born)
}

func (t terms) addRecordingField(recordingID string) {
	// EDF+ has "Startdate date code technician equipment". The equipment's name may rightly be in the channel fields.
	const codeAt, equipmentAt = 2, 4
	subfields := strings.Fields(recordingID)
	if len(subfields) > equipmentAt && strings.EqualFold(subfields[0], "Startdate") {
		t.addCode(subfields[codeAt])
		subfields = slices.Delete(subfields, equipmentAt, equipmentAt+1)
	}
	isOurStep := func(subfield string) bool { return strings.HasPrefix(subfield, "eegmend-") }
	t.addFreeText(strings.Join(slices.DeleteFunc(subfields, isOurStep), " "))
}

// addPath adds the words in the names of a file and of its folders.
func (t terms) addPath(path string) { t.addFileNames(filepath.ToSlash(tree.Stem(path))) }

// addFileNames adds the words in a path that has slashes and no extension.
func (t terms) addFileNames(path string) {
	for name := range strings.SplitSeq(path, "/") {
		t.addInAnyCodePage(name, terms.addFreeText)
	}
}

// addName adds the words of what is known to be a name, however short or common they are.
func (t terms) addName(name string) {
	var words []string
	for _, word := range tokenize(name) {
		if word.isNumber || length(word.plain) < shortestName {
			continue
		}
		words = append(words, word.plain)
		if commonWords[word.plain] || length(word.plain) < shortestWord {
			t.add(word.plain, ownNotes)
		} else {
			t.add(word.plain, max(ownFields, wordReach(word.plain)))
		}
	}
	// A name may be written as one word, in either order.
	if len(words) > 1 && !all(words, isOrdinary) {
		t.add(strings.Join(words, ""), everywhere)
		slices.Reverse(words)
		t.add(strings.Join(words, ""), everywhere)
	}
}

// addCode adds what is known to be a code, as a whole.
func (t terms) addCode(code string) {
	plain := plainSpelling(code)
	switch {
	case isNumber(plain):
		t.addNumber(plain)
	case commonWords[plain]:
	case length(plain) >= shortestDistinctive:
		t.add(plain, everywhere)
	case length(plain) >= shortestWord:
		t.add(plain, ownFields)
	}
}

// addFreeText adds whatever may be a name or a code in a text of no known form. Dates are found without it.
func (t terms) addFreeText(text string) {
	tokens := tokenize(datePattern.ReplaceAllString(text, "$before $after"))
	for k, word := range tokens {
		if word.isNumber {
			t.addNumber(word.plain)
			continue
		}
		t.add(word.plain, wordReach(word.plain))
		if k+1 < len(tokens) {
			t.addPair(word, tokens[k+1])
		}
	}
}

// addPair adds a word together with the next token, which may tell more than either does, as in P-017 or Li Wu.
func (t terms) addPair(word, next token) {
	joined := word.plain + next.plain
	isCode := next.isNumber && (codePrefixes[word.plain] || !isOrdinary(word.plain))
	isName := !next.isNumber && !isOrdinary(word.plain) && !isOrdinary(next.plain)
	if length(joined) < shortestDistinctive {
		return
	}
	if (isCode || isName) && !commonWords[joined] {
		t.add(joined, everywhere)
	}
	if isName && !commonWords[next.plain+word.plain] {
		t.add(next.plain+word.plain, everywhere)
	}
}

// addNumber adds a number with and without its leading zeros.
func (t terms) addNumber(digits string) {
	for _, number := range []string{digits, strings.TrimLeft(digits, "0")} {
		switch {
		case len(number) >= shortestLongNumber:
			t.add(number, everywhere)
		case len(number) >= shortestNumber:
			t.add(number, ownFields)
		}
	}
}

// addDate adds the spellings of a true date that datePattern cannot tell from other numbers and words.
func (t terms) addDate(date time.Time) {
	if date.IsZero() {
		return
	}
	for _, layout := range []string{"20060102", "02012006", "01022006", "060102", "020106", "010206"} {
		t.add(date.Format(layout), ownFields)
	}
	for _, layout := range []string{"2006", "Jan02", "Jan2", "02Jan", "2Jan"} {
		t.add(strings.ToLower(date.Format(layout)), ownNotes)
	}
}

// wordReach returns the reach of a word that may or may not be a name.
func wordReach(plain string) reach {
	switch {
	case isOrdinary(plain), length(plain) < shortestWord:
		return nowhere
	case length(plain) < shortestDistinctive:
		return ownNotes
	}
	return everywhere
}

func isNumber(plain string) bool { return strings.Trim(plain, "0123456789") == "" }

// all reports whether every one of some words passes a test.
func all(words []string, passes func(string) bool) bool {
	return !slices.ContainsFunc(words, func(word string) bool { return !passes(word) })
}
