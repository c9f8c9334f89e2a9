package montage

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/internal/tenten"
)

// Position is where an electrode lies on the head seen from above, with Cz at
// the origin and 1 for the distance to Fpz or T8.
type Position struct {
	Right, Front float64
}

// Distance returns how far apart two positions are.
func (p Position) Distance(other Position) float64 {
	return tenten.Position(p).Distance(tenten.Position(other))
}

// scalpElectrode returns the standard name and the position of a 10-20, 10-10 or 10-5 electrode.
func scalpElectrode(name string) (standard string, at Position, known bool) {
	standard, position, known := tenten.Locate(name)
	return standard, Position(position), known
}

// isScalp reports whether a name is spelled like that of a scalp electrode.
func isScalp(name string) bool {
	_, _, known := scalpElectrode(name)
	return known
}

// mastoidBehind holds the mastoid electrode that is nearest to each ear's.
var mastoidBehind = map[string]string{"A1": "M1", "A2": "M2"}

func isEarOrMastoid(electrode string) bool {
	switch electrode {
	case "A1", "A2", "M1", "M2":
		return true
	}
	return false
}

// contact is a numbered place on a shaft, strip, grid or cap, such as LA'12.
type contact struct {
	// stem names the shaft or the like, in capitals. It is empty for a bare number.
	stem   string
	number int
}

// contactPattern matches names such as LA1, A'1, A1', TA_1, G_A1, DAS01 and 7.
var contactPattern = regexp.MustCompile(`^` +
	`((?:[A-Z][A-Z0-9_ ]*?)??[A-Z]'?|)` + // a stem that starts and ends with a letter and may have a prime, or none
	`[_ ]?(\d{1,4})` + // the number
	`('?)$`) // the prime, if it is written last

func parseContact(name string) (contact, bool) {
	match := contactPattern.FindStringSubmatch(strings.ToUpper(name))
	if match == nil {
		return contact{}, false
	}
	stem, digits, prime := match[1], match[2], match[3]
	number, _ := strconv.Atoi(digits)
	return contact{stem: stem + prime, number: number}, true
}

func isContact(name string) bool {
	_, ok := parseContact(name)
	return ok
}

func (c contact) String() string { return c.stem + strconv.Itoa(c.number) }

// standardName returns one spelling for all the ways to write an electrode.
// Scalp says whether the name may be read as that of a scalp electrode.
func standardName(name string, scalp bool) string {
	if standard, _, known := scalpElectrode(name); known && scalp {
		return standard
	}
	if c, ok := parseContact(name); ok {
		return c.String()
	}
	return strings.ToUpper(name)
}
