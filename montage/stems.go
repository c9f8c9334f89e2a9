package montage

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// netStem is the stem of the sensors of an EGI net, E1 to E256.
const netStem = "E"

// stemSurvey sorts a recording's numbered labels by their stems, to tell caps, nets, grids and shafts apart.
type stemSurvey struct {
	header headerFacts
	stems  map[string]stem
	// names holds every label's electrode, in capitals.
	names map[string]bool
	// bareNumbers counts the labels with a generic stem, which are not in stems.
	bareNumbers int
	// surelyScalp counts the scalp electrodes, but for those of rows that count up as a shaft would.
	surelyScalp int
	// hasImplantPrefix tells of a label such as "SEEG A1".
	hasImplantPrefix bool
}

func surveyStems(spellings []spelling, header headerFacts) *stemSurvey {
	s := &stemSurvey{header: header, stems: map[string]stem{}, names: map[string]bool{}}
	for _, written := range spellings {
		s.add(written)
	}
	for name, st := range s.stems {
		slices.Sort(st.numbers)
		st.numbers = slices.Compact(st.numbers)
		s.stems[name] = st
	}
	maps.DeleteFunc(s.stems, func(_ string, st stem) bool { return s.describesElectrodes(st) })

	for name := range s.names {
		c, numbered := parseContact(name)
		mayBeContact := numbered && s.stems[c.stem].countsUp()
		if isScalp(name) && !mayBeContact {
			s.surelyScalp++
		}
	}
	return s
}

func (s *stemSurvey) add(written spelling) {
	name := strings.ToUpper(written.name)
	s.names[name] = true
	if isIntracranial(written.prefixType) {
		s.hasImplantPrefix = true
	}

	c, numbered := parseContact(name)
	switch {
	case !numbered || isMistypedOximeter(name) || slices.Contains(inputStems, c.stem):
	case isGenericStem(c.stem):
		s.bareNumbers++
	case slices.ContainsFunc(typeWordsIn(written.name), rulesOutShaft): // such as EMG2
	default:
		s.stems[c.stem] = stem{name: c.stem, numbers: append(s.stems[c.stem].numbers, c.number)}
	}
}

// describesElectrodes reports whether a stem's labels are a word before the
// recording's own scalp electrodes, as are Noise_F3 and Noise_F4 beside F3 and F4.
func (s *stemSurvey) describesElectrodes(st stem) bool {
	separator := strings.LastIndexAny(st.name, "_ ")
	if separator < 0 {
		return false
	}
	for _, c := range st.contacts() {
		electrode := c.String()[separator+1:]
		if !isScalp(electrode) || !s.names[electrode] {
			return false
		}
	}
	return true
}

// types returns the type of each contact of a cap, net, grid or shaft, and of each
// numbered spare input. It leaves out the labels that are better read one by one.
func (s *stemSurvey) types() map[contact]recording.Type {
	types := map[contact]recording.Type{}
	assign := func(st stem, t recording.Type) {
		for _, c := range st.contacts() {
			types[c] = t
		}
	}

	var undecided []stem
	hasNumberedCap := false
	for _, st := range s.stems {
		if s.numbersCap(st) {
			assign(st, recording.EEG)
			hasNumberedCap = true
			continue
		}
		if at, found := st.firstSpare(); found {
			assign(stem{name: st.name, numbers: st.numbers[at:]}, recording.Other)
			st.numbers = st.numbers[:at]
		}
		if len(st.numbers) > 0 {
			undecided = append(undecided, st)
		}
	}

	implanted := s.showsImplant(undecided, hasNumberedCap)
	for _, st := range undecided {
		switch {
		case implanted && s.isImplant(st):
			assign(st, implantType(st))
		case s.overrunsRow(st) && !s.names[st.name+"Z"]: // A1 and A2 are no ears if A3 and A4 follow
			assign(st, recording.Other)
		}
	}
	return types
}

// columnPattern matches the stems of ANT's equidistant caps, such as Z, L, LL and RB.
var columnPattern = regexp.MustCompile(`^(Z|[LR][A-ELR]?)$`)

// numbersCap reports whether a stem numbers scalp electrodes whose places the labels do not tell.
func (s *stemSurvey) numbersCap(st stem) bool {
	isLong := len(st.numbers) > longestShaft
	isNet := isLong && st.name == netStem
	allUnnamed := isLong && st.name == spareStem && st.first() <= 1 && len(s.stems) == 1
	isColumn := columnPattern.MatchString(st.name) && s.names["Z1"] && s.names["LL1"] && s.names["RR1"]
	return isNet || allUnnamed || isColumn || s.isBioSemiBank(st)
}

// isBioSemiBank reports whether a stem is one of the banks A to H of a BioSemi cap, which have 32 pins or 16.
func (s *stemSurvey) isBioSemiBank(st stem) bool {
	const (
		bank     = 32
		halfBank = 16
		// mostUnsaved is how many pins may be missing from the end of a bank.
		mostUnsaved = 3
	)
	bankA, hasBankA := s.stems["A"]
	isBankName := len(st.name) == 1 && st.name <= "H"
	if !hasBankA || !isBankName || bankA.last() > bank {
		return false
	}

	pins := len(bankA.numbers)
	isNearlyFull := pins > longestShaft && bankA.last() >= bank-mostUnsaved
	isHalfWithStatus := pins == halfBank && s.names["STATUS"]
	switch {
	case s.header.hasActiveElectrodes && s.overrunsRow(bankA): // however few of its pins were saved
		return s.surelyScalp < fullCap || len(st.numbers) >= halfBank || st.name == bankA.name
	case isNearlyFull || isHalfWithStatus:
		return len(st.numbers) >= halfBank
	}
	return false
}
