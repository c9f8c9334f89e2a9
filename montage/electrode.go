package montage

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// row is a line of electrodes from left to right in the 10-10 or 10-5 system.
type row struct {
	spelling string
	// front is 0 on the row of Cz and 4 on that of Fpz.
	front float64
	// numbers holds the digits that exist in the row: z, and a for 10.
	numbers string
}

var rows = func() map[string]row {
	const all, inner, outer = "z123456789a", "z123456", "789a"
	byName := map[string]row{}
	for _, r := range []row{
		{"N", 5, "z"}, {"Fp", 4, "z12"}, {"AFp", 3.5, all}, {"AF", 3, all}, {"AFF", 2.5, all}, {"F", 2, all},
		{"FFC", 1.5, inner}, {"FFT", 1.5, outer}, {"FC", 1, inner}, {"FT", 1, outer}, {"FCC", 0.5, inner}, {"FTT", 0.5, outer},
		{"C", 0, inner}, {"T", 0, "12" + outer}, {"A", 0, "12"}, {"Sp", 1, "12"}, {"M", -1, "12"},
		{"CCP", -0.5, inner}, {"TTP", -0.5, outer}, {"CP", -1, inner}, {"TP", -1, outer}, {"CPP", -1.5, inner}, {"TPP", -1.5, outer},
		{"P", -2, all}, {"PPO", -2.5, all}, {"PO", -3, all}, {"POO", -3.5, all}, {"O", -4, "z129a"}, {"OI", -4.5, "z12"}, {"I", -5, "z12"}, {"CB", -5, "12"},
	} {
		byName[strings.ToUpper(r.spelling)] = r
	}
	return byName
}()

var (
	oldNames  = map[string]string{"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
	scalpName = regexp.MustCompile(`^([A-Z]+?)(Z|10|[1-9])(H?)$`)
)

// Position is where an electrode lies on the head seen from above, with Cz at
// the origin and 1 for the distance to Fpz or T8.
type Position struct {
	Right, Front float64
}

// scalpElectrode returns the standard name and the position of a 10-20, 10-10 or 10-5 electrode.
func scalpElectrode(name string) (string, Position, bool) {
	name = strings.ToUpper(name)
	if modern, ok := oldNames[name]; ok {
		name = modern
	}
	match := scalpName.FindStringSubmatch(name)
	if match == nil {
		return "", Position{}, false
	}
	r, place := rows[match[1]], strings.ToLower(match[2])
	if !strings.Contains(r.numbers, strings.Replace(place, "10", "a", 1)) {
		return "", Position{}, false
	}
	number, _ := strconv.Atoi(place) // z is 0
	steps := float64((number + 1) / 2)
	switch {
	case number > 0 && math.Abs(r.front) >= 4:
		steps += 3 // the rows at the poles have only their ends
	case number > 0 && number < 3 && (r.spelling == "T" || len(r.numbers) == 2):
		steps = 5 // T1, the ears, the mastoids and the sphenoidals lie below the rim
	}
	// Each row runs from the midline to a point on the rim.
	rimRight, rimFront := math.Cos(r.front*math.Pi/10), math.Sin(r.front*math.Pi/10)
	p := Position{Right: steps / 4 * rimRight, Front: r.front/4 + steps*steps/16*(rimFront-r.front/4)}
	if number%2 == 1 {
		p.Right = -p.Right
	}
	return r.spelling + place + strings.ToLower(match[3]), p, true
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
	return math.Hypot(p.Right-other.Right, p.Front-other.Front)
}
