package anonymize

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats/brainvision"
)

// mentions is what a recording's files say of people, beyond its description.
type mentions struct {
	// patientBytes and recordingBytes are EDF's fields as they are stored.
	// The description lacks the bytes that are no letters in Latin-1.
	patientBytes, recordingBytes string
	// paths are those by which the files refer to each other.
	paths []string
	// remarks are the lines of free text that tell who somebody is.
	remarks []remark
}

func (s source) mentions() (mentions, error) {
	switch file := s.File.(type) {
	case *brainvision.File:
		m := mentions{paths: file.StatedPaths()}
		for _, line := range file.Remarks() {
			m.remarks = append(m.remarks, identifyingRemarks(line)...)
		}
		return m, nil
	case *edf.File:
		m, err := readStoredFields(s.path)
		if err != nil {
			return mentions{}, fmt.Errorf("%s: %w", s.path, err)
		}
		return m, nil
	}
	return mentions{}, nil
}

// readStoredFields reads the identification fields of an EDF or BDF file, which may be compressed.
func readStoredFields(path string) (mentions, error) {
	const patientAt, recordingAt, end = 8, 88, 168
	const gzipMagic = "\x1f\x8b"
	file, err := os.Open(path)
	if err != nil {
		return mentions{}, err
	}
	defer func() { _ = file.Close() }() // nothing was written

	stored := bufio.NewReader(file)
	var content io.Reader = stored
	if magic, _ := stored.Peek(len(gzipMagic)); string(magic) == gzipMagic { // a short file fails below
		if content, err = gzip.NewReader(stored); err != nil {
			return mentions{}, err
		}
	}
	header := make([]byte, end)
	if _, err := io.ReadFull(content, header); err != nil {
		return mentions{}, err
	}
	text := func(field []byte) string {
		field, _, _ = bytes.Cut(bytes.TrimLeft(field, "\x00"), []byte{0})
		return strings.Trim(string(field), " ")
	}
	return mentions{patientBytes: text(header[patientAt:recordingAt]), recordingBytes: text(header[recordingAt:])}, nil
}

// remark is the value in a line such as "Subject: Anna Meier".
type remark struct {
	value       string
	isBirthdate bool
}

// The words of the labels in free text, in English, German, French, Spanish, Italian and Dutch.
var (
	personLabels = wordSet(`
		subject subj patient pat participant volunteer id mrn case initials subjectid patientid
		name surname firstname lastname fullname forename subjectname patientname
		operator technician experimenter investigator physician doctor examiner author by
		proband probandin patientin vp versuchsperson vorname nachname patientenname untersucher arzt
		sujet nom prenom paciente sujeto nombre apellido apellidos paziente soggetto nome cognome naam achternaam`)
	birthLabels = wordSet(`birth birthdate birthday dateofbirth born dob geburtsdatum geboren naissance nacimiento`)
	// labelEndings may follow one of those, as in "Patient no.".
	labelEndings = wordSet(`code number no nr date info`)
	// equipmentLabels may come before one, and show that it is not about a person, as in "Channel name".
	equipmentLabels = wordSet(`channel electrode montage workspace amplifier device filter software marker cap`)
)

// identifyingRemarks returns what a line says after each label for a person, a code or a birth date.
func identifyingRemarks(line string) []remark {
	parts := strings.FieldsFunc(line, func(r rune) bool { return r == ':' || r == '=' || r == '\t' })
	parts = slices.DeleteFunc(parts, func(part string) bool { return strings.TrimSpace(part) == "" })

	var remarks []remark
	for k := 1; k < len(parts); k++ {
		if label := lastLabel(parts[k-1]); personLabels[label] || birthLabels[label] {
			remarks = append(remarks, remark{value: strings.TrimSpace(parts[k]), isBirthdate: birthLabels[label]})
		}
	}
	return remarks
}

// lastLabel returns the word at the end of a text that says what follows, or "" if that is about equipment.
func lastLabel(text string) string {
	var previous, label string
	for _, word := range tokenize(text) {
		if !labelEndings[word.plain] {
			previous, label = label, word.plain
		}
	}
	if equipmentLabels[previous] {
		return ""
	}
	return label
}

// addPeople adds the names, codes and birth dates that a recording's files state.
func (t terms) addPeople(m mentions) {
	t.addHeader(m.patientBytes, m.recordingBytes)
	for _, r := range m.remarks {
		if r.isBirthdate {
			t.addDate(parseBirthdate(r.value))
		} else {
			t.addInAnyCodePage(r.value, terms.addPerson)
		}
	}
}

// addPerson adds what is known to be a name or a code.
func (t terms) addPerson(text string) {
	t.addFreeText(text)
	if who := parseFreeIdentity(strings.Fields(text)); who.code != "" {
		t.addCode(who.code)
	} else {
		t.addName(text)
	}
}

// addStatedPaths adds the words in the paths that a recording's files state, which may be those of any system.
func (t terms) addStatedPaths(m mentions) {
	for _, stated := range m.paths {
		stated = strings.ReplaceAll(stated, `\`, "/")
		t.addFileNames(strings.TrimSuffix(stated, path.Ext(stated)))
	}
}
