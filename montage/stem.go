package montage

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/internal/tenten"
)

// How many contacts of one stem suggest what.
const (
	// longestShaft is the most for a depth electrode; more make a grid or a net.
	longestShaft = 20
	// clearShaft contacts make a shaft even under a name with another meaning.
	clearShaft = 4
	// shortShaft contacts are the least for a shaft whose name says nothing.
	shortShaft = 3
)

// genericStems number channels without saying what they are.
var genericStems = []string{
	"", "CH", "CHAN", "CHANNEL", "EEG", "EL", "ELEC", "ELECTRODE", "SIGNAL", "EXG CHANNEL", "EXG_CHANNEL",
}

// inputStems number an amplifier's inputs or references, and never a shaft.
var inputStems = []string{"REF", "GND", "IN", "INPUT", "OUT", "AI", "AIN", "ELA", "ELB", "LEAD", "LINE", "LED"}

func isGenericStem(name string) bool { return slices.Contains(genericStems, name) }

// stem is the labels of a recording that differ only in their number, such as LA1 to LA8.
type stem struct {
	name string
	// numbers is sorted, has each number once, and is never empty.
	numbers []int
}

func (s stem) first() int { return s.numbers[0] }
func (s stem) last() int  { return s.numbers[len(s.numbers)-1] }

func (s stem) contacts() []contact {
	contacts := make([]contact, len(s.numbers))
	for k, number := range s.numbers {
		contacts[k] = contact{stem: s.name, number: number}
	}
	return contacts
}

// longestRun returns the most numbers that follow each other without a hole.
func (s stem) longestRun() int {
	longest, run := 1, 1
	for k := 1; k < len(s.numbers); k++ {
		if s.numbers[k] != s.numbers[k-1]+1 {
			run = 0
		}
		run++
		longest = max(longest, run)
	}
	return longest
}

// isRow reports whether the stem is spelled like a row of scalp electrodes.
func (s stem) isRow() bool { return tenten.IsRow(s.name) }

// countsUp reports whether the numbers run as a shaft's do, unlike the scalp's F3, F4, F7 and F8.
func (s stem) countsUp() bool {
	return len(s.numbers) >= clearShaft && s.first() <= 2 && s.longestRun() >= shortShaft
}

// hasOtherMeaning reports whether the stem also names the eyes (E1 and E2) or another sensor.
func (s stem) hasOtherMeaning() bool {
	return s.name == netStem || slices.Contains(shaftLikeWords, s.name)
}

// isShort reports whether the stem is an abbreviation, as the names of shafts mostly are.
func (s stem) isShort() bool {
	const longestAbbreviation = 3
	return len(s.name) <= longestAbbreviation
}

// shaftPattern matches a stem with a prime, with a side, or with a word for a depth electrode or its target.
var shaftPattern = regexp.MustCompile(`'|^[LR][A-Z_]{1,5}$|^[A-Z]{1,3}[LR]$|^(LEFT|RIGHT).|DEPTH|HIP|AMY`)

func (s stem) namesShaft() bool {
	return shaftPattern.MatchString(s.name) && !s.hasOtherMeaning()
}

func (s stem) namesGrid() bool {
	hasWord := strings.Contains(s.name, "GRID") || strings.Contains(s.name, "STRIP")
	return hasWord || s.name == "G" || strings.HasPrefix(s.name, "G_")
}

// spareStem is the one under which Natus numbers the inputs that nobody has named, such as C33 to C64.
const spareStem = "C"

// firstSpare returns the index of the first number that is a spare input. Those follow the
// scalp's C3 and C4, or a shaft C, after a wide hole, and go further than a shaft does.
func (s stem) firstSpare() (index int, found bool) {
	const (
		lastOfRow = 6
		wideHole  = 4
	)
	if s.name != spareStem || s.last() <= longestShaft {
		return 0, false
	}
	previous := 0
	for k, number := range s.numbers {
		if number > lastOfRow && number-previous > wideHole {
			return k, true
		}
		previous = number
	}
	return 0, false
}
