package montage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/recording"
)

// Label is what a channel's label says.
type Label struct {
	// Electrode has the standard spelling and the new name if it is a scalp
	// electrode (T3 becomes T7), and is in upper case otherwise.
	Electrode string
	// Reference is spelled likewise. It is "A1+A2" for linked ears, and empty if the label names none.
	Reference string
	Type      recording.Type

	written spelling
	// scalp is false for a cap pin or depth contact that is spelled like a scalp electrode.
	scalp bool
}

// Position returns the place of the channel's electrode, if that is a scalp electrode.
func (l Label) Position() (Position, bool) { return l.place(l.Electrode) }

// ReferencePosition returns the place of the channel's reference, if that is a scalp electrode.
func (l Label) ReferencePosition() (Position, bool) { return l.place(l.Reference) }

func (l Label) place(name string) (Position, bool) {
	_, p, ok := scalpElectrode(name)
	return p, ok && l.scalp
}

// Describe reads the labels of a recording's channels. It takes them as a set,
// since A1 may be an ear, a BioSemi pin or a depth contact. A type that a
// channel states is kept.
func Describe(channels []recording.Channel) []Label {
	labels := make([]Label, len(channels))
	for c := range channels {
		labels[c].written = spell(channels[c].Label)
	}
	set := survey(labels)
	for c, channel := range channels {
		l := &labels[c]
		l.Type, l.scalp = set.classify(l.written)
		if _, voltage := channel.Volts(); l.Type.Brain() && l.written.prefix == "" && !voltage && isOtherUnit(channel.Unit) {
			l.Type, l.scalp = recording.Other, false
		}
		if l.Type = cmp.Or(channel.Type, l.Type); l.Type == recording.ECoG || l.Type == recording.SEEG {
			l.scalp = false
		}
		l.Electrode, l.Reference = set.standardName(l.written.name, l.scalp), set.standardReference(l.written, l.scalp)
	}
	return labels
}

func isOtherUnit(unit string) bool {
	return slices.Contains([]string{"%", "bpm", "degc", "°c", "mbar", "mmhg", "cmh2o", "l/min", "ohm", "kohm", "g", "mg", "lux", "s", "ms"}, strings.ToLower(unit))
}

// WithTypes returns src with a type for every channel.
func WithTypes(src recording.Source) recording.Source {
	info := src.Info().Clone()
	for c, l := range Describe(info.Channels) {
		info.Channels[c].Type = l.Type
	}
	return recording.WithInfo(src, info)
}

// labelSet is what can be told from all labels together.
type labelSet struct {
	// groups holds the type of each stem that numbers a shaft, grid, cap or net.
	groups map[string]recording.Type
	// scalpNames counts the labels that name a scalp electrode, and numbered those that are only a number.
	scalpNames, numbered int
	hasGrid              bool
}

func survey(labels []Label) labelSet {
	set := labelSet{groups: map[string]recording.Type{}}
	numbers, notScalp := map[string]map[int]bool{}, map[string]int{}
	var hasMidline, hasStatus bool
	for _, l := range labels {
		name := strings.ToUpper(l.written.name)
		hasMidline, hasStatus = hasMidline || isScalp(name) && strings.HasSuffix(name, "Z"), hasStatus || name == "STATUS"
		c, ok := parseContact(name)
		if _, telling := typeWords[c.stem]; !ok || telling && !slices.Contains(shaftLike, c.stem) {
			continue
		}
		if slices.Contains(genericStems, c.stem) {
			set.numbered++
			continue
		}
		if numbers[c.stem] == nil {
			numbers[c.stem] = map[int]bool{}
		}
		if !numbers[c.stem][c.number] && !isScalp(name) {
			notScalp[c.stem]++
		}
		numbers[c.stem][c.number] = true
	}
	isCap := len(numbers["A"]) == 32 || len(numbers["A"]) == 16 && hasStatus
	var hasShaft bool
	for stem, members := range numbers {
		isRow := tenten.IsRow(stem)
		plain := strings.ContainsAny(stem, "'_") || !isRow && stem != "E" && !slices.Contains(shaftLike, stem)
		switch {
		case isCap && len(stem) == 1 && stem <= "H" && len(members) >= 16, stem == "E" && len(members) >= 30:
			set.groups[stem] = recording.EEG
		case notScalp[stem] < 2 && isRow, len(members) < 4 && !plain:
		case stem == "G" || strings.HasPrefix(stem, "G_") || strings.Contains(stem, "GRID") || len(members) > 20:
			set.groups[stem], set.hasGrid = recording.ECoG, true
		case len(members) >= 3 || !hasMidline:
			set.groups[stem], hasShaft = recording.SEEG, hasShaft || len(members) >= 4
		}
	}
	for stem, members := range numbers {
		// C1 to C6 exist on the scalp too, but not without the midline.
		if _, known := set.groups[stem]; !known && hasShaft && !hasMidline && len(members) >= 4 && members[1] && members[2] && members[3] {
			set.groups[stem] = recording.SEEG
		}
	}
	for _, l := range labels {
		if _, scalp := set.classify(l.written); scalp && isScalp(l.written.name) {
			set.scalpNames++
		}
	}
	return set
}

// mistyped returns O1 and O2 for 01 and 02, where those cannot be channel numbers.
func (set labelSet) mistyped(name string) string {
	if (name == "01" || name == "02") && set.scalpNames > 0 && set.numbered <= 2 {
		return "O" + name[1:]
	}
	return name
}

func (set labelSet) classify(s spelling) (t recording.Type, scalp bool) {
	const fullCap = 10 // among this many named electrodes, a bare number is a spare input
	name := strings.ToUpper(set.mistyped(s.name))
	c, numbered := parseContact(name)
	group, grouped := set.groups[c.stem]
	switch {
	case s.prefix == recording.ECoG || s.prefix == recording.SEEG:
		return s.prefix, false
	case name == "SA02" || name == "SP02":
		return recording.Other, false
	case numbered && grouped:
		return group, false
	case s.word != "":
		return s.word, false
	case isScalp(name):
		return recording.EEG, true
	case name == "E1" || name == "E2":
		return recording.EOG, false
	case name == "VREF" && set.groups["E"] == recording.EEG:
		return recording.EEG, false
	case numbered && slices.Contains(genericStems, c.stem) && set.scalpNames < fullCap:
		if set.hasGrid && s.prefix == "" {
			return recording.ECoG, false
		}
		return recording.EEG, false
	case s.prefix == recording.EEG && (set.scalpNames < fullCap || name == ""):
		return recording.EEG, false
	}
	return recording.Other, false
}

func (set labelSet) standardName(name string, scalp bool) string {
	if standard, _, ok := scalpElectrode(set.mistyped(name)); ok && scalp {
		return standard
	}
	if c, ok := parseContact(name); ok {
		return c.String()
	}
	return strings.ToUpper(name)
}

func (set labelSet) standardReference(s spelling, scalp bool) string {
	first, second, linked := strings.Cut(strings.Trim(s.reference, "()"), "+")
	if !linked && scalp {
		first, second, linked = splitPair(s.reference)
	}
	if linked {
		return set.standardName(trim(first), scalp) + "+" + set.standardName(trim(second), scalp)
	}
	// A'1-2 is short for A'1-A'2.
	own, ownOK := parseContact(s.name)
	if other, ok := parseContact(s.reference); ok && ownOK && other.stem == "" && !scalp {
		return contact{own.stem, other.number}.String()
	}
	return set.standardName(s.reference, scalp)
}
