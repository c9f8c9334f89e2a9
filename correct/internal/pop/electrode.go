package pop

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/electrode"
)

// Electrode is one end of a lead.
type Electrode = electrode.Electrode

// signature is the gain with which a pop on one electrode shows in each lead.
type signature struct {
	// electrode is the zero value for a fault of one amplifier input, which no other lead shares.
	electrode Electrode
	gains     []float64
}

// earShare is the part of a linked-ears reference that each ear makes up. A part of an average is smaller.
const earShare = 0.5

// holds reports whether a lead has the electrode at one of its ends, and not just through an average.
func (s signature) holds(lead int) bool { return math.Abs(s.gains[lead]) >= earShare }

// holders returns the leads that hold the electrode.
func (s signature) holders() (leads []int) {
	for lead := range s.gains {
		if s.holds(lead) {
			leads = append(leads, lead)
		}
	}
	return leads
}

// isReference reports whether the pop pulls down several leads, and at least half of all.
func (s signature) isReference() bool {
	down := 0
	for lead, gain := range s.gains {
		if s.holds(lead) && gain < 0 {
			down++
		}
	}
	return down > 1 && 2*down >= len(s.gains)
}

// wiring knows which leads share an electrode.
type wiring struct {
	leads []Lead
}

// plain returns the signature of an electrode that is no part of any reference.
func (w wiring) plain(e Electrode) signature {
	s := signature{electrode: e, gains: make([]float64, len(w.leads))}
	for k, lead := range w.leads {
		if lead.Plus.Name == e.Name {
			s.gains[k]++
		}
		if lead.Minus.Name == e.Name {
			s.gains[k]--
		}
	}
	return s
}

// alone returns the signature of a pop that shows in one lead only.
func (w wiring) alone(lead int) signature {
	s := signature{gains: make([]float64, len(w.leads))}
	s.gains[lead] = 1
	return s
}

// siblings returns the leads that have the same reference as one, itself included.
func (w wiring) siblings(lead int) (leads []int) {
	for k, other := range w.leads {
		if other.Minus.Name == w.leads[lead].Minus.Name {
			leads = append(leads, k)
		}
	}
	return leads
}

// pooled returns the signature of a lead's own electrode, if that makes up a share of the lead's reference.
func (w wiring) pooled(lead int, share float64) signature {
	s := w.plain(w.leads[lead].Plus)
	for _, k := range w.siblings(lead) {
		s.gains[k] -= share
	}
	return s
}

// signaturesFor returns the signatures that could explain a jump in a lead, the most likely first.
// averaged is the number of electrodes whose mean is known to be its reference, or 0.
func (w wiring) signaturesFor(lead, averaged int) []signature {
	own, reference := w.leads[lead].Plus, w.leads[lead].Minus
	if averaged > 0 {
		return []signature{w.pooled(lead, 1/float64(averaged))}
	}
	signatures := []signature{w.plain(own), w.plain(reference)}
	// Labels seldom say that the reference is an average, or the two ears.
	if siblings := len(w.siblings(lead)); siblings >= fewestReferenced {
		signatures = append(signatures, w.pooled(lead, 1/float64(siblings)))
		for k, ear := range w.leads {
			if isEar(ear.Plus) && ear.Minus.Name == reference.Name {
				signatures = append(signatures, w.pooled(k, earShare))
			}
		}
	}
	return append(signatures, w.alone(lead))
}

func isEar(e Electrode) bool { return slices.Contains([]string{"A1", "A2", "M1", "M2"}, e.Name) }
