package pop

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/recording"
)

// outline is a coarse epoch around a jump, with a value for each period of the mains. It has
// a mean of 0 and a length of 1, so the dot product of two outlines is their correlation.
type outline [16]float32

func outlineOf(t trace, at int) (o outline) {
	const first = -4 * mainsPeriod // seconds from the jump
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
	steepness := j.edge / other.edge / sizes
	return correlation > likeOutline && within(sizes, likeSize) && within(steepness, likeSteepness)
}

// judgeFamilies gives each candidate its doubt. Discharges recur, and one in many will pass for a pop by
// chance; so a candidate is judged by the median margin of all the jumps like it, its own included.
func (s *stage) judgeFamilies(candidates []*candidate, jumps []*jump) {
	byLead := make([][]*jump, len(s.in.Leads))
	for _, j := range jumps {
		byLead[j.lead] = append(byLead[j.lead], j)
	}

	// The rhythms are found first, since a veto changes the margins of a family.
	for _, c := range candidates {
		isSure := c.fit != nil && c.field.confined && c.fit.traits.rise <= slowestLoneRise
		if c.verdict.passes() && !isSure && s.isInRhythm(c.mainJump, byLead[c.mainJump.lead]) {
			c.verdict.veto = doubtRhythmic
		}
	}
	for _, c := range candidates {
		if c.fit != nil {
			c.verdict.doubt = s.doubtOf(c, byLead[c.mainJump.lead])
		}
	}
}

// doubtOf returns why a candidate is left alone, or nothing. jumps are those of its main jump's lead.
func (s *stage) doubtOf(c *candidate, jumps []*jump) Doubt {
	v := c.verdict
	switch {
	case v.veto != "":
		return v.veto
	case v.score < 1 || v.margin < leastOwnMargin:
		return v.limitedBy
	}

	margins := []float64{v.margin}
	near := widened(recording.Span{Start: c.mainJump.at, End: c.mainJump.at}, s.samples(familyReach))
	for _, j := range jumpsWithin(jumps, near) {
		if j.candidate != c && j.isLike(c.mainJump) {
			margins = append(margins, j.margin())
		}
	}
	switch {
	case lowerMedian(margins) >= 1:
		return ""
	case v.margin >= 1:
		return doubtFamily
	}
	return v.limitedBy
}

// margin returns how well a jump passes for a pop.
func (j *jump) margin() float64 {
	if j.candidate == nil || j.candidate.fit == nil || j.candidate.verdict.veto != "" {
		return 0
	}
	return j.candidate.verdict.margin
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
			if other.candidate != j.candidate && other.size/j.size > leastBeat {
				others++
			}
		}
		return others
	}
	return count(quickRhythm) >= fewestQuickBeats || count(slowRhythm) >= fewestSlowBeats
}
