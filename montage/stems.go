package montage

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/recording"
)

// netStem is the stem of the sensors of an EGI net, E1 to E256.
const netStem = "E"

// How many contacts of one stem suggest what.
const (
	// A BioSemi cap has banks of 32 pins, named A to H. The smallest has half a bank.
	capBank     = 32
	halfCapBank = 16
	// smallestNet is the least for an EGI net.
	smallestNet = 30
	// longestShaft is the most for a depth electrode; more make a grid.
	longestShaft = 20
	// clearShaft contacts make a shaft even under a name with another meaning.
	clearShaft = 4
	// shortShaft contacts make a shaft even among scalp electrodes.
	shortShaft = 3
)

// shaftLikeWords are typeWords that also name depth electrodes, as left occipital or right anterior temporal.
var shaftLikeWords = []string{"LOC", "ROC", "LAT", "RAT", "ACC", "POS", "TEMP", "SPO", "PG", "STI", "HR"}

// genericStems number channels without saying what they are.
var genericStems = []string{"", "CH", "CHAN", "CHANNEL", "EEG", "ELEC", "ELECTRODE", "SIGNAL"}

func isShaftLike(stem string) bool   { return slices.Contains(shaftLikeWords, stem) }
func isGenericStem(stem string) bool { return slices.Contains(genericStems, stem) }

// stemSurvey sorts a recording's numbered labels by their stems, to tell caps, nets, grids and shafts apart.
type stemSurvey struct {
	// numbers holds the set of each stem's contacts.
	numbers map[string]map[int]bool
	// notScalp counts each stem's contacts that are no scalp electrode's name, as C7 is not.
	notScalp map[string]int
	// bareNumbers counts the labels with a generic stem, which are not in numbers.
	bareNumbers int
	// hasMidline tells of an electrode such as Cz, and hasStatus of BioSemi's Status channel.
	hasMidline, hasStatus bool
}

func surveyStems(spellings []spelling) stemSurvey {
	s := stemSurvey{numbers: map[string]map[int]bool{}, notScalp: map[string]int{}}
	for _, written := range spellings {
		s.add(strings.ToUpper(written.name))
	}
	return s
}

// add takes in the name of a channel's electrode, in capitals.
func (s *stemSurvey) add(name string) {
	if strings.HasSuffix(name, "Z") && isScalp(name) {
		s.hasMidline = true
	}
	if name == "STATUS" {
		s.hasStatus = true
	}

	c, numbered := parseContact(name)
	hasOtherType := typeWords[c.stem] != "" && !isShaftLike(c.stem) // such as EMG2
	if !numbered || hasOtherType {
		return
	}
	if isGenericStem(c.stem) {
		s.bareNumbers++
		return
	}

	if s.numbers[c.stem] == nil {
		s.numbers[c.stem] = map[int]bool{}
	}
	isNew := !s.numbers[c.stem][c.number]
	if isNew && !isScalp(name) {
		s.notScalp[c.stem]++
	}
	s.numbers[c.stem][c.number] = true
}

// types returns the type of each stem that numbers a cap, net, grid or shaft.
func (s *stemSurvey) types() map[string]recording.Type {
	types := map[string]recording.Type{}
	hasClearShaft := false
	for stem, numbers := range s.numbers {
		t := s.typeOf(stem)
		if t != "" {
			types[stem] = t
		}
		if t == recording.SEEG && len(numbers) >= clearShaft {
			hasClearShaft = true
		}
	}
	if !hasClearShaft || s.hasMidline {
		return types
	}

	// C1 to C6 exist on the scalp too. But beside a shaft, and without the midline, they are another shaft.
	for stem, numbers := range s.numbers {
		countsFromOne := numbers[1] && numbers[2] && numbers[3]
		if types[stem] == "" && len(numbers) >= clearShaft && countsFromOne {
			types[stem] = recording.SEEG
		}
	}
	return types
}

// typeOf returns the type that a stem's own contacts suggest, or nothing if its labels are better read one by one.
func (s *stemSurvey) typeOf(stem string) recording.Type {
	contacts := len(s.numbers[stem])
	isCapBank := s.isBioSemiCap() && len(stem) == 1 && stem <= "H" && contacts >= halfCapBank
	isNet := stem == netStem && contacts >= smallestNet
	// One stray number does not turn a row of the scalp into a shaft.
	isScalpRow := tenten.IsRow(stem) && s.notScalp[stem] < 2

	switch {
	case isCapBank || isNet:
		return recording.EEG
	case isScalpRow:
		return ""
	case hasOtherMeaning(stem) && contacts < clearShaft:
		return ""
	case namesGrid(stem) || contacts > longestShaft:
		return recording.ECoG
	case contacts >= shortShaft || !s.hasMidline:
		return recording.SEEG
	}
	return ""
}

func (s *stemSurvey) isBioSemiCap() bool {
	pins := len(s.numbers["A"])
	return pins == capBank || pins == halfCapBank && s.hasStatus
}

// hasOtherMeaning reports whether a stem also names a row of the scalp, the eyes (E1 and E2) or another sensor.
func hasOtherMeaning(stem string) bool {
	return tenten.IsRow(stem) || stem == netStem || isShaftLike(stem)
}

func namesGrid(stem string) bool {
	return stem == "G" || strings.HasPrefix(stem, "G_") || strings.Contains(stem, "GRID")
}
