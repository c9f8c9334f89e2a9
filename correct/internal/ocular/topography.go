package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// standardFields are the eyes' fields on an average head. A real blink is close to a sum of the three.
type standardFields struct {
	blink, sideways, spread []float64
}

// behindPoles returns how far an electrode lies behind Fp1 and Fp2.
func behindPoles(e Electrode) float64 {
	const poleFront = 0.95
	return poleFront - e.Front
}

// isModelled reports whether the standard fields hold at an electrode.
// They do not at the level of the eyes, as on F9 or Nz.
func isModelled(e Electrode) bool {
	const rim = 1.1
	belowForehead := e.Front > 0 && math.Hypot(e.Right, e.Front) > rim
	return e.Placed && !belowForehead
}

// blinkGain is 1 at Fp1 and Fp2, about 0.45 in the row of Fz, 0.2 in that of Cz, and 0.06 at the back.
func blinkGain(e Electrode) float64 {
	const (
		floor   = 0.04 // the gain far from the eyes
		fallOff = 2    // per head radius
	)
	return floor + (1-floor)*math.Exp(-fallOff*behindPoles(e))
}

// sidewaysGain is the field of a glance to the left: 1 at F7 and -1 at F8.
// It falls off from the outer corners of the eyes.
func sidewaysGain(e Electrode) float64 {
	const (
		corner = 0.85 // how far each eye's corner lies to the side and to the front, in head radii
		reach  = 0.6  // the distance over which its field falls by a factor of e
		atF7   = 0.58 // the difference of the two fields at F7
	)
	left := math.Hypot(e.Right+corner, e.Front-corner)
	right := math.Hypot(e.Right-corner, e.Front-corner)
	return (math.Exp(-left/reach) - math.Exp(-right/reach)) / atF7
}

// spreadGain is what a slower fall-off adds to blinkGain. It is 0 at the poles, and 1 in the row of Fz.
func spreadGain(e Electrode) float64 {
	const frontalRow = 0.5
	behind := behindPoles(e) / frontalRow
	return behind * math.Exp(1-behind)
}

// topography describes a field in the terms by which it is judged.
type topography struct {
	// gain is its size at the forehead, or else where it is largest. It is negative for a field that is upside down.
	gain float64
	// sideways and spread are its shares of those standard fields, relative to gain.
	sideways, spread float64
	// misfit is the share of its length that the standard fields do not explain.
	misfit float64
	// doubt says why it is not a blink's.
	doubt Doubt
	// conclusive means that it is so plainly the eyes' that the thresholds named WithField apply.
	conclusive bool
}

// describe compares a field with what is known of the eyes' on this scalp.
func (s *scalp) describe(field []float64) topography {
	switch {
	case s.seesEyes():
		t := s.fitStandardFields(field)
		t.doubt = t.placedDoubt()
		t.conclusive = s.showsField() && t.spread < conclusiveSpread
		if s.measured && t.isRoughFit() {
			t.doubt, t.conclusive = "", false
		}
		return t
	case s.electrodes > s.placed:
		return describeUnplaced(field[:s.electrodes])
	default:
		return describeByEOG(field[s.electrodes:], field[:s.electrodes])
	}
}

// fitStandardFields fits the standard fields to the placed part of a field, by least squares:
//
//	field ≈ gain·(blink field + sideways·(sideways field) + spread·(spread field))
func (s *scalp) fitStandardFields(field []float64) topography {
	// A little damping settles the shares that two or three electrodes cannot show.
	damping := []float64{0, 1e-3, 1e-2}
	field = field[:s.placed]
	rows := [][]float64{s.standard.blink[:s.placed], s.standard.sideways[:s.placed], s.standard.spread[:s.placed]}
	const blink, sideways, spread = 0, 1, 2 // the rows

	normal := products(rows)
	moments := mat.NewVecDense(len(rows), nil)
	for k, row := range rows {
		normal.SetSym(k, k, normal.At(k, k)+damping[k])
		moments.SetVec(k, floats.Dot(row, field))
	}
	var shares mat.VecDense
	if shares.SolveVec(normal, moments) != nil || shares.AtVec(blink) == 0 {
		return topography{gain: 1, misfit: 1}
	}

	residual := slices.Clone(field)
	for k, row := range rows {
		floats.AddScaled(residual, -shares.AtVec(k), row)
	}
	gain := shares.AtVec(blink)
	return topography{
		gain:     gain,
		sideways: shares.AtVec(sideways) / gain,
		spread:   shares.AtVec(spread) / gain,
		misfit:   floats.Norm(residual, 2) / floats.Norm(field, 2),
	}
}

// placedDoubt returns why a field that was fitted by the standard ones is not a blink's, or nothing.
func (t topography) placedDoubt() Doubt {
	switch {
	case math.Abs(t.sideways) > mostSideways:
		return OneSided
	case t.spread > mostSpread:
		return WideField
	case t.spread < leastSpread || t.misfit > mostMisfit:
		return OtherField
	}
	return ""
}

// isRoughFit reports whether a field is refused only for a misfit that a net's low electrodes can explain.
func (t topography) isRoughFit() bool {
	isRough := t.misfit > mostMisfit && t.misfit <= mostMeasuredMisfit
	t.misfit = 0
	return isRough && t.placedDoubt() == ""
}

// describeUnplaced judges a field without knowing where its electrodes lie. A blink is
// large on a few of them, and at least two, since there are two eyes. On most it is small.
func describeUnplaced(field []float64) topography {
	gains := slices.Sorted(slices.Values(field))
	if len(gains) >= fewestUnplaced {
		floats.AddConst(-median(gains), gains)
	}
	// Electrodes below the eyes are about as negative as those above are positive.
	const belowEyes = 1.3
	sign := 1.0
	if -gains[0] > belowEyes*gains[len(gains)-1] {
		sign = -1
		floats.Scale(-1, gains)
		slices.Reverse(gains)
	}

	last := len(gains) - 1
	t := topography{gain: sign * gains[last]}
	const lowTail = 0.15 // the quantile of the gains that stands for the far side of the head
	farSide := math.Abs(dsp.Quantile(slices.Clone(gains), lowTail))
	switch {
	case last > 0 && gains[last-1] < leastSecondEye*gains[last]:
		t.doubt = OneSided
	case len(gains) >= fewestToFallOff && farSide > mostOpposite*gains[last]:
		t.doubt = WideField
	}
	return t
}

// describeByEOG judges a field where only the EOG lies near the eyes. The sign of an EOG channel means nothing.
func describeByEOG(eog, eeg []float64) topography {
	t := topography{gain: dsp.Peak(eog)}
	if dsp.Peak(eeg) > mostBesideEOG*t.gain {
		t.doubt = WideField
	}
	return t
}
