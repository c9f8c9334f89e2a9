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

// scalpElectrode returns the standard name and the position of a 10-20, 10-10 or 10-5 electrode.
func scalpElectrode(name string) (string, Position, bool) {
	spelling, at, known := tenten.Locate(name)
	return spelling, Position(at), known
}

func isEar(electrode string) bool {
	return electrode == "A1" || electrode == "A2" || electrode == "M1" || electrode == "M2"
}

// contact is a numbered place on a shaft, strip, grid or cap, such as LA'12.
type contact struct {
	stem   string
	number int
}

var contactName = regexp.MustCompile(`^((?:[A-Z][A-Z0-9_ ]*?)??[A-Z]'?|)[_ ]?(\d{1,4})('?)$`)

func parseContact(name string) (contact, bool) {
	match := contactName.FindStringSubmatch(strings.ToUpper(name))
	if match == nil {
		return contact{}, false
	}
	number, _ := strconv.Atoi(match[2])
	return contact{match[1] + match[3], number}, true
}

func (c contact) String() string { return c.stem + strconv.Itoa(c.number) }

// Distance returns how far apart two positions are.
func (p Position) Distance(other Position) float64 {
	return tenten.Position(p).Distance(tenten.Position(other))
}
