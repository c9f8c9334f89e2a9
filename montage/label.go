package montage

import (
	"cmp"

	"github.com/eegmend/eegmend/recording"
)

// Label is what a channel's label says.
type Label struct {
	// Electrode has the standard spelling and the new name if it is a scalp
	// electrode (T3 becomes T7), and is in upper case otherwise.
	// If the recording has several amplifiers, it starts with the number of its own, as in 2-FP1.
	Electrode string
	// Reference is spelled likewise. It is "A1+A2" for linked ears, and empty if the label names none.
	Reference string
	// Type is the one that the channel states, or else the one that its label suggests.
	Type recording.Type

	written spelling
	// scalp is false for a cap pin or depth contact that is spelled like a scalp electrode.
	scalp bool
	// measured is the place that the channel's position gives, if isMeasured. It is set only where the name gives none.
	measured   Position
	isMeasured bool
}

// Position returns the place of the channel's electrode, if that is a scalp electrode.
// A known name gives the place. For other EEG channels, it comes from [recording.Channel.Position].
func (l Label) Position() (Position, bool) {
	if l.isMeasured {
		return l.measured, true
	}
	return l.positionOf(l.Electrode)
}

// ReferencePosition returns the place of the channel's reference, if that is a scalp electrode.
func (l Label) ReferencePosition() (Position, bool) { return l.positionOf(l.Reference) }

func (l Label) positionOf(name string) (Position, bool) {
	_, at, known := scalpElectrode(name)
	return at, known && l.scalp
}

// Describe reads the labels of a recording's channels. It takes them as a set,
// since A1 may be an ear, a BioSemi pin or a depth contact. A type that a
// channel states is kept. Otherwise its unit, transducer and rate count beside
// its label, and the type is [recording.Other] where they leave doubt.
func Describe(channels []recording.Channel) []Label {
	spellings := readSpellings(channels)
	header := newHeaderFacts(channels)
	set := newLabelSet(spellings, header)

	labels := make([]Label, len(channels))
	for c, written := range spellings {
		suggested, scalp := set.classify(written)
		inferred := header.revise(suggested, channels[c], written)
		t := cmp.Or(channels[c].Type, inferred)

		// O2 in percent is no electrode, whereas Fp1 that serves as EOG still has its place.
		isSensor := inferred == recording.Other && t == recording.Other
		scalp = scalp && !isSensor && !isIntracranial(t)
		labels[c] = Label{
			Electrode: set.standardName(written.name, scalp),
			Reference: set.standardReference(written, scalp),
			Type:      t,
			written:   written,
			scalp:     scalp,
		}
		if written.amplifier != "" {
			labels[c] = labels[c].onOwnAmplifier()
		}
	}
	placeByPosition(labels, channels)
	return labels
}

func isIntracranial(t recording.Type) bool { return t == recording.ECoG || t == recording.SEEG }

// WithTypes returns src with a type for every channel.
func WithTypes(src recording.Source) recording.Source {
	info := src.Info().Clone()
	for c, label := range Describe(info.Channels) {
		info.Channels[c].Type = label.Type
	}
	return recording.WithInfo(src, info)
}
