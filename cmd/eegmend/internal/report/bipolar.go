package report

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// doubleBanana is the longitudinal bipolar montage: the temporal chains, the parasagittal ones, and the midline.
var doubleBanana = strings.Fields(`
	Fp1-F7 F7-T7 T7-P7 P7-O1  Fp2-F8 F8-T8 T8-P8 P8-O2
	Fp1-F3 F3-C3 C3-P3 P3-O1  Fp2-F4 F4-C4 C4-P4 P4-O2
	Fz-Cz Cz-Pz`)

// fewestDerivations is the least part of the double banana that is worth showing.
const fewestDerivations = 4

// deriveBipolar returns a reader of the recording in a bipolar montage, and the montage's name.
// The reader is nil if the channels allow none.
func (r *reader) deriveBipolar() (*reader, string) {
	possible := slices.DeleteFunc(slices.Clone(doubleBanana), func(d string) bool { return !r.canDerive(d) })
	name, rule := "Double banana", montage.Named(strings.Join(possible, ","))
	if len(possible) < fewestDerivations {
		isImplanted := func(l montage.Label) bool { return l.Type == recording.SEEG || l.Type == recording.ECoG }
		if !slices.ContainsFunc(r.labels, isImplanted) {
			return nil, ""
		}
		name, rule = "Adjacent contacts", montage.Named("bipolar")
	}

	original, originalErr := rule.Apply(r.original)
	corrected, correctedErr := rule.Apply(r.corrected)
	if originalErr != nil || correctedErr != nil {
		return nil, ""
	}
	return readerOf(original, corrected), name
}

// canDerive reports whether the recorded channels, with their references, allow a derivation.
func (r *reader) canDerive(derivation string) bool {
	rule, err := montage.Parse(derivation, derivation)
	if err == nil {
		_, err = rule.Apply(r.original)
	}
	return err == nil
}

// derivations returns the channels of a derived recording that are differences, and the ECG that is read beside them.
func (r *reader) derivations() []int {
	var channels []int
	for c, label := range r.labels {
		isDifference := label.Type.Brain() && label.Reference != ""
		if isDifference || label.Type == recording.ECG {
			channels = append(channels, c)
		}
	}
	return channels[:min(len(channels), mostChannels)]
}

// breaksChain reports whether a channel is the first of a bipolar chain, or the first after one.
func (r *reader) breaksChain(above, channel int) bool {
	continuesAbove := func(c int) bool {
		return c > 0 && c < len(r.labels) && r.labels[c].Electrode == r.labels[c-1].Reference
	}
	return !continuesAbove(channel) && (continuesAbove(above) || continuesAbove(channel+1))
}
