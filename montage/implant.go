package montage

import (
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// showsImplant reports whether a recording has intracranial electrodes. A numbered run of labels is not enough,
// since amplifiers number their spare inputs too. It takes a word from the file, a telling name, several runs,
// or a recording that holds nothing else from the brain.
func (s *stemSurvey) showsImplant(stems []stem, hasNumberedCap bool) bool {
	const (
		severalAbbreviated = 2
		severalOfAnyName   = 3
	)
	if s.header.hasImplant || s.hasImplantPrefix {
		return true
	}

	hasScalp := s.surelyScalp > 0 || hasNumberedCap
	var named, runs, abbreviated int
	for _, st := range stems {
		if s.hasTellingName(st, hasScalp) {
			named++
		}
		if s.isRun(st) {
			runs++
			if st.isShort() {
				abbreviated++
			}
		}
	}

	switch {
	case hasNumberedCap: // its event channels may have any name, so one proves nothing
		return named > 1
	case named > 0:
		return true
	case !hasScalp && s.bareNumbers == 0 && abbreviated > 0:
		return true
	}
	return abbreviated >= severalAbbreviated || runs >= severalOfAnyName
}

// hasTellingName reports whether a stem's name alone shows an implant. Scalp recordings have pairs of
// inputs with such names too, as Micromed's G1 and G2 beside a full cap.
func (s *stemSurvey) hasTellingName(st stem, hasScalp bool) bool {
	isLongEnough := len(st.numbers) >= shortShaft
	if st.namesGrid() {
		return isLongEnough || s.surelyScalp < fullCap
	}
	return st.namesShaft() && (isLongEnough || !hasScalp)
}

// isRun reports whether a stem's numbers would suit a shaft or a grid, and nothing else explains them.
func (s *stemSurvey) isRun(st stem) bool {
	switch {
	case len(st.numbers) < clearShaft || st.first() > longestShaft:
		return false
	case st.isRow():
		return s.overrunsRow(st)
	case st.name == auxiliaryStem:
		return false
	}
	return !st.hasOtherMeaning() || s.surelyScalp == 0
}

// auxiliaryStem numbers the auxiliary inputs of clinical amplifiers, and sometimes a shaft.
const auxiliaryStem = "X"

// overrunsRow reports whether a stem is spelled like a row of the scalp, but has numbers that the row has not.
// One stray number is not enough.
func (s *stemSurvey) overrunsRow(st stem) bool {
	if !st.isRow() {
		return false
	}
	hasCap := s.surelyScalp >= fullCap
	// T3 and T7 are two names for one electrode, so a cap has only one of them.
	if !hasCap && st.countsUp() && hasOldAndNewNames(st) {
		return true
	}

	strays := 0
	for _, c := range st.contacts() {
		onCap := isScalp(c.String()) || hasCap && lowRimPattern.MatchString(c.String())
		if !onCap {
			strays++
		}
	}
	return strays > 1
}

func hasOldAndNewNames(st stem) bool {
	return st.name == "T" && slices.Contains(st.numbers, 3) && slices.Contains(st.numbers, 7)
}

// isImplant reports whether a stem is a shaft, strip or grid, in a recording that has some.
func (s *stemSurvey) isImplant(st stem) bool {
	switch {
	case st.isRow():
		return s.overrunsRow(st) || st.countsUp() && !s.capExplains(st)
	case st.name == auxiliaryStem && s.surelyScalp >= fullCap:
		return false
	case st.hasOtherMeaning():
		return len(st.numbers) >= clearShaft
	case st.namesShaft() || st.namesGrid():
		return true
	}
	return len(st.numbers) >= shortShaft
}

// capExplains reports whether the other scalp electrodes are many enough to go with a row that counts up.
// T1 to T6 are part of a clinical set, but F1 to F8 only of a dense cap.
func (s *stemSurvey) capExplains(row stem) bool {
	const (
		clinicalSet = 6
		denseCap    = 20
	)
	if row.name == "T" {
		return s.surelyScalp >= clinicalSet && !hasOldAndNewNames(row)
	}
	return s.surelyScalp >= denseCap
}

func implantType(st stem) recording.Type {
	if st.namesGrid() || len(st.numbers) > longestShaft {
		return recording.ECoG
	}
	return recording.SEEG
}
