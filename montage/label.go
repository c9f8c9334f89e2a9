package montage

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// Label is what a channel's label says.
type Label struct {
	// Electrode has the standard spelling and the new name if it is a scalp
	// electrode (T3 becomes T7), and is in upper case otherwise.
	Electrode string
	// Reference is spelled likewise. It is "A1+A2" for linked ears, and empty if the label names none.
	Reference string
	// Type is the one that the channel states, or else the one that its label suggests.
	Type recording.Type

	written spelling
	// scalp is false for a cap pin or depth contact that is spelled like a scalp electrode.
	scalp bool
}

// Position returns the place of the channel's electrode, if that is a scalp electrode.
func (l Label) Position() (Position, bool) { return l.positionOf(l.Electrode) }

// ReferencePosition returns the place of the channel's reference, if that is a scalp electrode.
func (l Label) ReferencePosition() (Position, bool) { return l.positionOf(l.Reference) }

func (l Label) positionOf(name string) (Position, bool) {
	_, at, known := scalpElectrode(name)
	return at, known && l.scalp
}

// Describe reads the labels of a recording's channels. It takes them as a set,
// since A1 may be an ear, a BioSemi pin or a depth contact. A type that a
// channel states is kept.
func Describe(channels []recording.Channel) []Label {
	spellings := make([]spelling, len(channels))
	for c, channel := range channels {
		spellings[c] = parseSpelling(channel.Label)
	}
	set := newLabelSet(spellings)

	labels := make([]Label, len(channels))
	for c, channel := range channels {
		labels[c] = set.describe(channel, spellings[c])
	}
	return labels
}

// describe reads one label of the set. A stated type counts most, then a prefix, then the unit, and last the name.
func (set labelSet) describe(channel recording.Channel, written spelling) Label {
	t, scalp := set.classify(written)
	if t.Brain() && written.prefixType == "" && isNonBrainUnit(channel.Unit) {
		t = recording.Other
		scalp = false
	}
	if channel.Type != "" {
		t = channel.Type
	}
	if isIntracranial(t) {
		scalp = false
	}
	return Label{
		Electrode: set.standardName(written.name, scalp),
		Reference: set.standardReference(written, scalp),
		Type:      t,
		written:   written,
		scalp:     scalp,
	}
}

func isIntracranial(t recording.Type) bool { return t == recording.ECoG || t == recording.SEEG }

// nonBrainUnits are known not to be voltages. A unit that is merely unknown proves nothing.
var nonBrainUnits = []string{
	"%", "bpm", "degc", "°c", "mbar", "mmhg", "cmh2o", "l/min", "ohm", "kohm", "g", "mg", "lux", "s", "ms",
}

func isNonBrainUnit(unit string) bool { return slices.Contains(nonBrainUnits, strings.ToLower(unit)) }

// WithTypes returns src with a type for every channel.
func WithTypes(src recording.Source) recording.Source {
	info := src.Info().Clone()
	for c, label := range Describe(info.Channels) {
		info.Channels[c].Type = label.Type
	}
	return recording.WithInfo(src, info)
}
