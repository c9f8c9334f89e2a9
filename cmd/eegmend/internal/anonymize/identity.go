package anonymize

import (
	"slices"
	"strings"
	"time"

	"github.com/xrash/smetrics"
)

// identity is what a patient field says about a person. Each part is empty if it is not known.
type identity struct {
	// code is in its plain spelling, and sex is "f" or "m".
	code, sex string
	born      time.Time
	// name holds the search forms of the name's words, sorted, with any free text among them.
	name []string
	// nameSubfield is the name as it is written, if the field has the form of EDF+.
	nameSubfield string
}

// parseIdentity reads EDF+'s "code sex birthdate name", or free text.
func parseIdentity(patientID string) identity {
	const codeAt, sexAt, birthdateAt, nameAt, freeTextAt = 0, 1, 2, 3, 4
	parts := strings.Fields(patientID)
	hasSubfields := len(parts) > birthdateAt && len(parts[sexAt]) == 1 && isBirthdateSubfield(parts[birthdateAt])
	if !hasSubfields {
		return parseFreeIdentity(parts)
	}
	// A plain EDF that became EDF+ has its free text after four unknown subfields.
	if len(parts) > freeTextAt && strings.Join(parts[:freeTextAt], "") == strings.Repeat(hidden, freeTextAt) {
		return parseFreeIdentity(parts[freeTextAt:])
	}

	who := identity{code: parseCode(parts[codeAt]), born: parseBirthdate(parts[birthdateAt])}
	if sex := strings.ToLower(parts[sexAt]); sex == "f" || sex == "m" {
		who.sex = sex
	}
	if len(parts) > nameAt {
		who.nameSubfield = parts[nameAt]
		who.name = nameWords(parts[nameAt:])
	}
	if all(who.name, isNumber) { // as in Female_33yr
		who.name = nil
	}
	return who
}

// isBirthdateSubfield tells a date, however it is written, or X from the surname in "Anna M Meier".
func isBirthdateSubfield(text string) bool {
	return strings.EqualFold(text, hidden) || strings.ContainsAny(text, "0123456789")
}

// parseFreeIdentity takes a single word with a digit for a code, and any other text for a name.
func parseFreeIdentity(parts []string) identity {
	if len(parts) == 1 && strings.ContainsAny(parts[0], "0123456789") {
		return identity{code: parseCode(parts[0])}
	}
	return identity{name: nameWords(parts)}
}

// parseCode returns "" for what programs write where there is no code.
func parseCode(text string) string {
	code := plainSpelling(text)
	if fillers[code] || text == "-1" || strings.Trim(code, "0x") == "" {
		return ""
	}
	return code
}

// parseBirthdate returns zero for what programs write where there is no date.
func parseBirthdate(text string) time.Time {
	const lastPlaceholderYear = 1900
	for _, layout := range []string{"2-Jan-2006", "2006-01-02", "2.1.2006"} {
		born, err := time.Parse(layout, text)
		if err == nil && born.Year() > lastPlaceholderYear {
			return born
		}
	}
	return time.Time{}
}

func nameWords(parts []string) []string {
	var words []string
	// In lower case, McDonald is one word, as MCDONALD is.
	for _, word := range tokenize(strings.ToLower(strings.Join(parts, " "))) {
		if !fillers[word.plain] {
			words = append(words, searchForm(word.plain))
		}
	}
	slices.Sort(words)
	return words
}

// isBlank reports whether there is nothing to know the person by.
func (a identity) isBlank() bool { return a.code == "" && a.name == nil }

func (a identity) fullName() string { return strings.Join(a.name, " ") }

// facts counts the parts that are known.
func (a identity) facts() int {
	count := 0
	for _, known := range []bool{a.code != "", a.sex != "", !a.born.IsZero(), a.name != nil} {
		if known {
			count++
		}
	}
	return count
}

func (a identity) equals(b identity) bool {
	return a.code == b.code && a.sex == b.sex && a.born.Equal(b.born) && slices.Equal(a.name, b.name)
}

func (a identity) sharesBirthdate(b identity) bool { return !a.born.IsZero() && a.born.Equal(b.born) }

// isDistinctive reports whether an identity says enough to know a person by: a code, or a name and a birth date.
func (a identity) isDistinctive() bool { return a.code != "" || a.name != nil && !a.born.IsZero() }

// matches reports whether two identities have enough in common to be one person, unless they contradict each other.
func (a identity) matches(b identity) bool {
	sameCode := a.code != "" && a.code == b.code
	sameName := a.name != nil && slices.Equal(a.name, b.name)
	return sameCode || sameName && a.sharesBirthdate(b)
}

// contradicts reports whether two identities differ in something that both state.
func (a identity) contradicts(b identity) bool {
	differ := func(x, y string) bool { return x != "" && y != "" && x != y }
	bornApart := !a.born.IsZero() && !b.born.IsZero() && !a.born.Equal(b.born)
	if differ(a.code, b.code) || differ(a.sex, b.sex) || bornApart {
		return true
	}

	shorter, longer := a.name, b.name
	if len(shorter) > len(longer) {
		shorter, longer = longer, shorter
	}
	isInLonger := func(word string) bool {
		return slices.ContainsFunc(longer, func(other string) bool { return areAlike(word, other) })
	}
	// With one birth date, a single word will do, since a surname may change.
	partlyRenamed := a.sharesBirthdate(b) && slices.ContainsFunc(shorter, isInLonger)
	return !all(shorter, isInLonger) && !partlyRenamed
}

// areAlike reports whether two words of a name are the same but for a slip, or one is the other's initial.
func areAlike(a, b string) bool {
	const shortestWithSlip = 4
	if isNumber(a) || isNumber(b) {
		return a == b
	}
	isInitial := length(a) == 1 && strings.HasPrefix(b, a) || length(b) == 1 && strings.HasPrefix(a, b)
	isSlip := max(len(a), len(b)) >= shortestWithSlip && smetrics.WagnerFischer(a, b, 1, 1, 1) <= 1
	return a == b || isInitial || isSlip
}
