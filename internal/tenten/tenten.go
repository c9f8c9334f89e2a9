// Package tenten knows the names and places of the electrodes of the 10-20, 10-10 and 10-5 systems.
package tenten

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Position is where an electrode lies on the head seen from above, with Cz at
// the origin and 1 for the distance to Fpz or T8.
type Position struct {
	Right, Front float64
}

// Distance returns how far apart two positions are.
func (p Position) Distance(other Position) float64 {
	return math.Hypot(p.Right-other.Right, p.Front-other.Front)
}

// row is a line of electrodes from left to right.
type row struct {
	spelling string
	// front counts steps of 10% from the row of Cz: it is 4 on the row of Fpz, and -4 on that of Oz.
	front float64
	// numbers has a character for each electrode of the row: z for the midline, a digit, or a for 10.
	numbers string
}

// stepsToRim is the number of 10% steps from Cz to the ring through Fpz, T8, Oz and T7.
const stepsToRim = 4

// rows holds every row, by its spelling in capitals.
var rows = func() map[string]row {
	const (
		whole = "z123456789a"
		inner = "z123456"
		outer = "789a"
	)
	frontToBack := []row{
		{"N", 5, "z"},
		{"Fp", 4, "z12"},
		{"AFp", 3.5, whole},
		{"AF", 3, whole},
		{"AFF", 2.5, whole},
		{"F", 2, whole},
		{"FFC", 1.5, inner}, {"FFT", 1.5, outer},
		{"FC", 1, inner}, {"FT", 1, outer}, {"Sp", 1, "12"},
		{"FCC", 0.5, inner}, {"FTT", 0.5, outer},
		{"C", 0, inner}, {"T", 0, "12" + outer}, {"A", 0, "12"},
		{"CCP", -0.5, inner}, {"TTP", -0.5, outer},
		{"CP", -1, inner}, {"TP", -1, outer}, {"M", -1, "12"},
		{"CPP", -1.5, inner}, {"TPP", -1.5, outer},
		{"P", -2, whole},
		{"PPO", -2.5, whole},
		{"PO", -3, whole},
		{"POO", -3.5, whole},
		{"O", -4, "z129a"},
		{"OI", -4.5, "z12"},
		{"I", -5, "z12"}, {"CB", -5, "12"},
	}
	bySpelling := map[string]row{}
	for _, r := range frontToBack {
		bySpelling[strings.ToUpper(r.spelling)] = r
	}
	return bySpelling
}()

// IsRow reports whether letters, in capitals, are those of a row of electrodes, such as FC.
func IsRow(letters string) bool {
	_, known := rows[letters]
	return known
}

// modernNames holds the four electrodes that the 10-10 system renamed.
var modernNames = map[string]string{"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}

// namePattern matches a row, a place in it, and the h of the 10-5 system's half steps.
var namePattern = regexp.MustCompile(`^([A-Z]+?)(Z|10|[1-9])(H?)$`)

// Locate returns the standard spelling and the position of an electrode, whatever the case of its name.
func Locate(name string) (spelling string, at Position, known bool) {
	name = strings.ToUpper(name)
	if modern, ok := modernNames[name]; ok {
		name = modern
	}
	match := namePattern.FindStringSubmatch(name)
	if match == nil {
		return "", Position{}, false
	}
	r := rows[match[1]]
	place := strings.ToLower(match[2])
	halfStep := strings.ToLower(match[3])
	if !strings.Contains(r.numbers, strings.Replace(place, "10", "a", 1)) {
		return "", Position{}, false
	}
	number, _ := strconv.Atoi(place) // z is no number, and so gives 0
	return r.spelling + place + halfStep, r.position(number), true
}

// position returns where an electrode of the row lies. Odd numbers are on the left, and 0 is the midline.
func (r row) position(number int) Position {
	// Each row curves from the midline to its own point on the rim.
	angle := r.front * math.Pi / 10
	rim := Position{Right: math.Cos(angle), Front: math.Sin(angle)}
	midlineFront := r.front / stepsToRim
	outward := r.stepsFromMidline(number) / stepsToRim

	at := Position{
		Right: outward * rim.Right,
		Front: midlineFront + outward*outward*(rim.Front-midlineFront),
	}
	if number%2 == 1 {
		at.Right = -at.Right
	}
	return at
}

// stepsFromMidline returns how many steps of 10% an electrode of the row lies to the side.
func (r row) stepsFromMidline(number int) float64 {
	if number == 0 {
		return 0
	}
	steps := float64((number + 1) / 2)
	// Near the poles a row is so short that its 1 and 2 are on the rim already.
	if math.Abs(r.front) >= stepsToRim {
		return steps + stepsToRim - 1
	}
	// T1 and T2, the ears, the mastoids and the sphenoidals lie a step below the rim.
	if number <= 2 && (r.spelling == "T" || r.numbers == "12") {
		return stepsToRim + 1
	}
	return steps
}
