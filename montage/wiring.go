package montage

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// This file finds the parts of labels that tell how an electrode was wired, and look like an electrode themselves:
// the amplifier in 1-Fp1, and the pin in A1-Fp1.

// wiredLabel is a label with its amplifier's number set apart.
type wiredLabel struct {
	// amplifier is empty if the label names none.
	amplifier string
	text      string
}

// readSpellings takes a recording's labels apart, without what they say of the wiring.
func readSpellings(channels []recording.Channel) []spelling {
	labels := splitAmplifiers(channels)
	banks, placesRepeat := pinBanks(labels)

	spellings := make([]spelling, len(labels))
	for c, label := range labels {
		pinned, hasForm := parsePinned(label.text)
		isPinned := hasForm && banks[pinned.pin.stem]
		switch {
		case isPinned && placesRepeat: // two caps on one amplifier, perhaps
			spellings[c] = spelling{name: label.text, wordType: recording.Other}
		case isPinned:
			spellings[c] = parseSpelling(pinned.place)
		default:
			spellings[c] = parseSpelling(label.text)
		}
		spellings[c].amplifier = label.amplifier
	}

	if !hasSeveralAmplifiers(spellings) {
		for c := range spellings {
			spellings[c].amplifier = ""
		}
	}
	return spellings
}

// amplifierPattern matches a label that starts with a number, as BioSemi's do if amplifiers are chained.
var amplifierPattern = regexp.MustCompile(`^((?i:EEG) )?(\d+)-([A-Za-z].*)$`)

// splitAmplifiers sets the numbers before the labels apart, if they are those of amplifiers.
func splitAmplifiers(channels []recording.Channel) []wiredLabel {
	whole := make([]wiredLabel, len(channels))
	split := make([]wiredLabel, len(channels))
	for c, channel := range channels {
		whole[c] = wiredLabel{text: trim(asciiPunctuation.Replace(channel.Label))}
		split[c] = whole[c]
		if match := amplifierPattern.FindStringSubmatch(whole[c].text); match != nil {
			prefix, number, rest := match[1], match[2], match[3]
			rest = strings.Replace(rest, "-"+number+"-", "-", 1) // the reference may repeat it, as in 1-Fp1-1-Cz
			split[c] = wiredLabel{amplifier: number, text: prefix + rest}
		}
	}
	if numbersAmplifiers(split) {
		return split
	}
	return whole
}

// numbersAmplifiers tells amplifiers from numbered electrodes with their reference, such as 1-Cz and 2-Cz.
// Amplifiers are few. One has several inputs, or else all have the same electrode, which is no usual reference.
func numbersAmplifiers(labels []wiredLabel) bool {
	const mostAmplifiers = 8
	inputsOf := map[string][]string{}
	var inputs []string
	for _, label := range labels {
		if label.amplifier != "" {
			inputsOf[label.amplifier] = append(inputsOf[label.amplifier], label.text)
			inputs = append(inputs, label.text)
		}
	}
	if len(inputsOf) > mostAmplifiers {
		return false
	}
	for _, own := range inputsOf {
		if len(unique(own)) > 1 {
			return true
		}
	}
	inputs = unique(inputs)
	return len(inputs) == 1 && isScalp(inputs[0]) && !isUsualReference(inputs[0])
}

// isUsualReference reports whether a scalp electrode lies on the midline, an ear or a mastoid.
func isUsualReference(electrode string) bool {
	electrode = strings.ToUpper(electrode)
	return strings.HasSuffix(electrode, "Z") || isEarOrMastoid(electrode)
}

// hasSeveralAmplifiers reports whether the labels come from more than one amplifier.
// Electrodes without a number count as one, whereas a channel such as Status belongs to all.
func hasSeveralAmplifiers(spellings []spelling) bool {
	amplifiers := map[string]bool{}
	for _, s := range spellings {
		isElectrode := s.wordType == "" && (isScalp(s.name) || isContact(s.name))
		if s.amplifier != "" || isElectrode {
			amplifiers[s.amplifier] = true
		}
	}
	return len(amplifiers) > 1
}

// onOwnAmplifier returns a label whose electrodes bear their amplifier's number.
// They have no place, since it is not known whose head they are on.
func (l Label) onOwnAmplifier() Label {
	prefix := l.written.amplifier + "-"
	l.Electrode = prefix + strings.ToUpper(l.Electrode)
	l.written.name = prefix + l.written.name
	if l.Reference != "" {
		l.Reference = prefix + strings.ToUpper(l.Reference)
		l.written.reference = prefix + l.written.reference
	}
	l.scalp = false
	return l
}

// pinnedLabel is a label that may give a pin and then its place on the scalp, such as A3-F7.
type pinnedLabel struct {
	pin   contact
	place string
}

// pinnedPattern matches a pin of the banks A to H, or a bare number, before another name.
var pinnedPattern = regexp.MustCompile(`(?i)^(?:EEG )?([A-H]?\d{1,3})[-_:/ ]+([A-Z][A-Z\d]+)$`)

func parsePinned(label string) (pinnedLabel, bool) {
	match := pinnedPattern.FindStringSubmatch(label)
	if match == nil || !isScalp(match[2]) {
		return pinnedLabel{}, false
	}
	pin, ok := parseContact(match[1])
	return pinnedLabel{pin: pin, place: match[2]}, ok
}

// row returns the letters of the place's row, such as F for F7 and Fz.
func (p pinnedLabel) row() string { return strings.TrimRight(strings.ToUpper(p.place), "0123456789ZH") }

// mayBeDerivation reports whether the label is usual as a difference: between two scalp electrodes,
// along a shaft, or against an ear.
func (p pinnedLabel) mayBeDerivation() bool {
	return isScalp(p.pin.String()) || p.row() == p.pin.stem || isEarOrMastoid(strings.ToUpper(p.place))
}

// pinBanks returns the banks whose labels give a pin and its place. The places of such a set are spread over the
// head, and no two pins of a bank share one, as they would a reference. It also reports whether two banks share one.
func pinBanks(labels []wiredLabel) (banks map[string]bool, placesRepeat bool) {
	const fewestRows = 3
	type site struct{ amplifier, place string }
	banksAt := map[site][]string{}
	rows := map[string]bool{}
	banks = map[string]bool{}
	for _, label := range labels {
		pinned, hasForm := parsePinned(label.text)
		if !hasForm || pinned.mayBeDerivation() {
			continue
		}
		at := site{amplifier: label.amplifier, place: standardName(pinned.place, true)}
		if slices.Contains(banksAt[at], pinned.pin.stem) {
			return nil, false
		}
		placesRepeat = placesRepeat || len(banksAt[at]) > 0
		banksAt[at] = append(banksAt[at], pinned.pin.stem)
		rows[pinned.row()] = true
		banks[pinned.pin.stem] = true
	}
	if len(rows) < fewestRows {
		return nil, false
	}
	return banks, placesRepeat
}
