package pop

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/recording"
)

// outline is the course of the signal around a jump, without its level and with a length of 1.
type outline [16]float32

func outlineOf(t trace, at int) (o outline) {
	const first = -4 * mainsPeriod
	levels := make([]float64, len(o))
	for k := range levels {
		levels[k] = t.level(at, first+float64(k)*mainsPeriod)
	}
	floats.AddConst(-stat.Mean(levels, nil), levels)
	length := max(floats.Norm(levels, 2), math.SmallestNonzeroFloat64)
	for k, v := range levels {
		o[k] = float32(v / length)
	}
	return o
}

// isLike reports whether two jumps of one lead look as if they had the same cause.
func (j *jump) isLike(other *jump) bool {
	var correlation float32
	for k, v := range j.outline {
		correlation += v * other.outline[k]
	}
	within := func(ratio, factor float64) bool { return ratio > 1/factor && ratio < factor }
	sizes := j.size / other.size
	return correlation > likeOutline && within(sizes, likeSize) && within(j.edge/other.edge/sizes, likeSteepness)
}

// settle gives each moment its doubt. Discharges recur, and one in many will pass for a pop by
// chance; so a moment is judged by the median margin of all the jumps like it, its own included.
func (s *stage) settle(moments []*moment, jumps []*jump) {
	byLead := make([][]*jump, len(s.Leads))
	for _, j := range jumps {
		byLead[j.lead] = append(byLead[j.lead], j)
	}
	for _, m := range moments {
		isSure := m.fit != nil && m.field.confined && m.fit.rise <= slowestLoneRise
		if m.verdict.passes() && !isSure && s.isInRhythm(m.leader, byLead[m.leader.lead]) {
			m.verdict.veto = doubtRhythmic
		}
	}
	for _, m := range moments {
		if m.fit != nil {
			m.verdict.doubt = s.doubtOf(m, byLead[m.leader.lead])
		}
	}
}

// doubtOf returns why a moment is left alone, or nothing. jumps are those of its leader's lead.
func (s *stage) doubtOf(m *moment, jumps []*jump) Doubt {
	v := m.verdict
	switch {
	case v.veto != "":
		return v.veto
	case v.score < 1 || v.margin < leastOwnMargin:
		return v.weakness
	}

	margins := []float64{v.margin}
	near := widened(recording.Span{Start: m.leader.at, End: m.leader.at}, s.samples(familyReach))
	for _, j := range jumpsWithin(jumps, near) {
		if j.moment != m && j.isLike(m.leader) {
			margins = append(margins, j.margin())
		}
	}
	switch {
	case lowerMedian(margins) >= 1:
		return ""
	case v.margin >= 1:
		return doubtFamily
	}
	return v.weakness
}

// margin returns how well a jump passes for a pop.
func (j *jump) margin() float64 {
	if j.moment == nil || j.moment.fit == nil || j.moment.verdict.veto != "" {
		return 0
	}
	return j.moment.verdict.margin
}

// lowerMedian takes the lower of two middle values, so that an evenly split family is left alone.
func lowerMedian(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// isInRhythm reports whether a jump is one of a quick series, as the spikes of a seizure are.
func (s *stage) isInRhythm(j *jump, jumps []*jump) bool {
	count := func(seconds float64) (others int) {
		for _, other := range jumpsWithin(jumps, s.around(j.at, seconds, seconds)) {
			if other.moment != j.moment && other.size/j.size > leastBeat {
				others++
			}
		}
		return others
	}
	return count(quickRhythm) >= fewestQuickBeats || count(slowRhythm) >= fewestSlowBeats
}
