package anonymize

import (
	"crypto/rand"
	"math/big"
	"slices"
	"strings"
)

// A pseudonym is random, so that it tells nothing of the order of names or dates. Without vowels it spells no name.
const (
	pseudonymPrefix  = "sub-"
	pseudonymLetters = "bcdfghjkmnpqrstvwxz"
	pseudonymLength  = 8
	pseudonymPattern = `sub-[a-z]{8}`
)

// The notes with which the key says that a recording's patient is not certain.
const (
	noteBlank     = "it names no patient, and is taken for a patient of its own"
	noteByFolder  = "it names no patient, and is taken for the patient of its folder"
	noteByName    = "it is taken for the patient of another recording by the name alone"
	noteDiffers   = "it is taken for the patient of another recording, whose patient field differs"
	noteKeptApart = "it shares a code or a name with another patient, but is kept apart from "
)

// patient is one person, as far as the recordings tell.
type patient struct {
	pseudonym string
	// shiftDays is 0 until it is chosen.
	shiftDays int
	// identities holds the different things that the person's recordings say.
	identities []identity
}

// register holds the patients of an archive, and decides whose a recording is.
type register struct {
	byPseudonym map[string]*patient
	// byCode, byName and byFolder hold the patients who have a recording with that code or name, or in that folder.
	byCode, byName, byFolder map[string][]*patient
}

func newRegister() *register {
	return &register{
		byPseudonym: map[string]*patient{},
		byCode:      map[string][]*patient{},
		byName:      map[string][]*patient{},
		byFolder:    map[string][]*patient{},
	}
}

// enter records that a recording is that of the patient with a pseudonym.
// Folder is the patient's own folder that it lies in, or empty.
func (r *register) enter(pseudonym string, who identity, folder string) *patient {
	p := r.byPseudonym[pseudonym]
	if p == nil {
		p = &patient{pseudonym: pseudonym}
		r.byPseudonym[pseudonym] = p
	}
	if !slices.ContainsFunc(p.identities, who.equals) {
		p.identities = append(p.identities, who)
	}
	index := func(patients map[string][]*patient, by string) {
		if by != "" && !slices.Contains(patients[by], p) {
			patients[by] = append(patients[by], p)
		}
	}
	index(r.byCode, who.code)
	index(r.byName, who.fullName())
	index(r.byFolder, folder)
	return p
}

// recognize returns the pseudonym for a new recording, and a note unless that is beyond doubt.
func (r *register) recognize(who identity, folder string) (pseudonym, note string) {
	if who.isBlank() {
		return r.recognizeByFolder(who, folder)
	}

	var similar, identical, matching []*patient
	for _, p := range slices.Concat(r.byCode[who.code], r.byName[who.fullName()]) {
		if slices.Contains(similar, p) {
			continue
		}
		similar = append(similar, p)
		if slices.ContainsFunc(p.identities, who.equals) {
			identical = append(identical, p)
		}
		if slices.ContainsFunc(p.identities, who.matches) && !slices.ContainsFunc(p.identities, who.contradicts) {
			matching = append(matching, p)
		}
	}

	switch {
	case len(identical) == 1 && who.isDistinctive():
		return identical[0].pseudonym, ""
	case len(identical) == 1:
		return identical[0].pseudonym, noteByName
	case len(matching) == 1:
		return matching[0].pseudonym, noteDiffers
	case len(similar) > 0:
		return r.newPseudonym(), noteKeptApart + similar[0].pseudonym
	}
	return r.newPseudonym(), ""
}

func (r *register) recognizeByFolder(who identity, folder string) (pseudonym, note string) {
	inFolder := r.byFolder[folder]
	switch {
	case folder != "" && len(inFolder) == 0:
		return r.newPseudonym(), ""
	case len(inFolder) == 1 && !slices.ContainsFunc(inFolder[0].identities, who.contradicts):
		return inFolder[0].pseudonym, noteByFolder
	}
	return r.newPseudonym(), noteBlank
}

func (r *register) newPseudonym() string {
	for {
		var name strings.Builder
		name.WriteString(pseudonymPrefix)
		for range pseudonymLength {
			name.WriteByte(pseudonymLetters[randomBelow(len(pseudonymLetters))])
		}
		if r.byPseudonym[name.String()] == nil {
			return name.String()
		}
	}
}

// randomBelow returns a number from 0 to n-1 that nobody can predict.
func randomBelow(n int) int {
	number, _ := rand.Int(rand.Reader, big.NewInt(int64(n))) // the system's generator never fails
	return int(number.Int64())
}
