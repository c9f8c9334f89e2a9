package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// family is waves that are alike in field, waveform and size, and therefore get one verdict.
type family struct {
	waves []wave
	// field and waveform are those of the mean wave.
	field, waveform []float64
	traits          traits
	doubt           Doubt
	// noise is that of the waves' source.
	noise float64
}

// polarity returns the sign of a family's peak at the forehead.
func (f *family) polarity() float64 { return math.Copysign(1, f.traits.topography.gain) }

// weight says how much evidence for the eyes a family is.
func (f *family) weight() float64 { return f.traits.prominence * float64(f.traits.members) }

// families groups and judges the peaks and the troughs of a source.
func (s *search) families(src *source) (found []*family) {
	for range 2 { // upright and then inverted, which leaves the source as it was
		least := s.limits.leastCandidate(src.noise)
		for _, waves := range group(slices.DeleteFunc(s.waves(src, least), s.isPartial)) {
			found = append(found, s.newFamily(src, waves))
		}
		src.invert()
	}
	return found
}

// alike reports whether two waves may belong to one family. Their fields must have length 1.
func alike(a, b wave) bool {
	return max(a.height, b.height) < familySizes*min(a.height, b.height) &&
		floats.Dot(a.field, b.field) > familyField &&
		floats.Dot(a.waveform, b.waveform) > familyWaveform
}

// group sorts waves into families.
// The first is the wave with the most support and all like it, and so on among the rest.
func group(waves []wave) (groups [][]wave) {
	units := slices.Clone(waves)
	for k := range units {
		units[k].field = normalised(units[k].field)
	}

	// The support of a wave is the summed height of the ungrouped ones that are like it.
	support := make([]float64, len(waves))
	similar := make([][]int, len(waves))
	for i := range units {
		for j := range i + 1 {
			if j == i {
				similar[i] = append(similar[i], i)
				support[i] += waves[i].height
			} else if alike(units[i], units[j]) {
				similar[i] = append(similar[i], j)
				similar[j] = append(similar[j], i)
				support[i] += waves[j].height
				support[j] += waves[i].height
			}
		}
	}

	grouped := math.Inf(-1) // the support of a wave that has its family
	for left := len(waves); left > 0; {
		var members []wave
		for _, k := range similar[floats.MaxIdx(support)] {
			if support[k] == grouped {
				continue
			}
			members = append(members, waves[k])
			support[k] = grouped
			for _, other := range similar[k] {
				support[other] -= waves[k].height
			}
		}
		groups = append(groups, members)
		left -= len(members)
	}
	return groups
}

// newFamily measures some waves of a source together, and judges them.
func (s *search) newFamily(src *source, waves []wave) *family {
	f := &family{waves: waves, noise: src.noise}
	typical := typicalHeight(waves)
	// No wave counts for more than a typical one, however large it is.
	weights := make([]float64, len(waves))
	for k, w := range waves {
		weights[k] = 1 / max(w.height, typical)
	}
	floats.Scale(1/floats.Sum(weights), weights)

	f.waveform = make([]float64, len(waves[0].waveform))
	for k, w := range waves {
		floats.AddScaled(f.waveform, weights[k]*w.height, w.waveform)
	}
	f.waveform = normalised(f.waveform)
	f.field = meanField(waves, typical)

	mean := s.block.meanEpoch(src.outline, s.trainStarts(src, waves), weights, s.samples(troughReach))
	peak := len(mean) / 2
	calm := s.block.Arena.Smooth(mean, calmBlur*s.block.Rate)
	f.traits = traits{
		topography:  s.scalp.describe(f.field),
		shape:       s.block.shapeAt(mean, peak).withCalmOf(s.block.shapeAt(calm, peak)),
		members:     len(waves),
		copies:      min(len(waves), enoughMembers) - min(s.block.distinct(waves), enoughMembers),
		inTrials:    s.block.Trials != nil,
		locked:      s.block.lockedShare(waves),
		prominence:  typical / src.noise,
		unexplained: s.unexplained(src, f, weights),
		swing:       s.swing(src, waves),
		trough:      s.trough(mean),
		inTrains:    s.inTrains(src, waves),
		persistent:  s.isPersistent(waves),
	}
	f.traits.size = f.traits.shape.rise * math.Abs(f.traits.topography.gain)
	f.doubt = s.limits.judgeFamily(f.traits, s.limits.recognise(f))
	return f
}

// meanField returns a robust mean of the waves' fields, by iterated reweighting. A field that lies k times the
// median distance from the mean, as when a discharge falls on a blink, has its weight divided by k².
func meanField(waves []wave, typicalHeight float64) []float64 {
	const rounds = 3
	distances := make([]float64, len(waves))
	field := make([]float64, len(waves[0].field))
	for range rounds {
		usual := max(median(distances), math.SmallestNonzeroFloat32)
		clear(field)
		total := 0.0
		for k, w := range waves {
			weight := min(w.height, typicalHeight) / math.Pow(max(1, distances[k]/usual), 2)
			floats.AddScaled(field, weight, w.field)
			total += weight
		}
		floats.Scale(1/total, field)
		for k, w := range waves {
			distances[k] = floats.Distance(w.field, field, 2)
		}
	}
	return field
}

// trainStarts returns the sample at which each wave peaks or,
// for a wave within a quick train, at which the train's first does.
// Only that one has a calm before it.
func (s *search) trainStarts(src *source, waves []wave) []int {
	const longestTrain = 12 // waves
	times := timesOf(waves)
	for k, w := range waves {
		for range longestTrain {
			from := max(s.block.trialAt(w.at).From, times[k]-s.samples(trainSpacing))
			before := dsp.Window(src.peaks, from, times[k]-s.samples(fieldReach))
			if len(before) == 0 || floats.Max(before) <= trainHeight*w.height {
				break
			}
			times[k] = from + floats.MaxIdx(before)
		}
	}
	return times
}

// meanEpoch returns the weighted mean of x around some samples.
func (b *Block) meanEpoch(x []float64, times []int, weights []float64, reach int) []float64 {
	if b.Trials != nil {
		return b.meanOverTrials(x, times, weights, reach)
	}
	mean := make([]float64, 2*reach+1)
	for k, at := range times {
		floats.AddScaled(mean, weights[k], epoch(x, at, reach))
	}
	return mean
}

// unexplained returns the share of a family's mean wave that neither its field, a sideways glance
// nor chance explains. A blink has one field from start to end; a discharge travels over the head.
//
//	√(Σ (power outside those fields - chance) / Σ power), summed over the lags around the peak
//
// Here chance is the background's power outside those fields, times Σ weight² for the averaging.
func (s *search) unexplained(src *source, f *family, weights []float64) float64 {
	reach := s.samples(riseReach) / s.filtered.stride
	basis := orthonormal(f.field, s.scalp.standard.sideways)
	chance := src.background.powerOutside(basis) * floats.Dot(weights, weights)

	var whole, outside float64
	mean := make([]float64, s.scalp.size())
	for lag := -reach; lag <= reach; lag++ {
		clear(mean)
		for k, w := range f.waves {
			point := s.filtered.pointIn(s.block.trialAt(w.at), w.at+lag*s.filtered.stride)
			for row, trace := range s.filtered.traces {
				mean[row] += weights[k] * trace[point]
			}
		}
		whole += floats.Dot(mean, mean)
		outside += powerOutside(basis, mean) - chance
	}
	return math.Sqrt(max(0, outside) / whole)
}

// swing returns how far the troughs within runs of waves reach below the baseline, as a share of the waves' height.
// That is about a half for a rhythm, and nothing for a train of blinks. It is 0 if most waves stand alone.
func (s *search) swing(src *source, waves []wave) float64 {
	const (
		longestPeriod = 0.8 // seconds, as are the next two
		levelDistance = 0.45
		levelReach    = 0.15
	)
	var swings []float64
	for first, last := 0, 0; first < len(waves); first = last + 1 {
		last = first
		t := s.block.trialAt(waves[first].at)
		levelAt := func(n int) float64 { return stat.Mean(t.epoch(src.outline, n, s.samples(levelReach)), nil) }
		for last+1 < len(waves) && waves[last+1].at <= min(waves[last].at+s.samples(longestPeriod), t.To-1) {
			last++
		}
		// The baseline runs from before the run to after it, so that drift does not count.
		from := waves[first].at - s.samples(levelDistance)
		to := waves[last].at + s.samples(levelDistance)
		for k := first; k < last; k++ {
			peak := waves[k+1].at
			trough := waves[k].at + floats.MinIdx(src.outline[waves[k].at:peak+1])
			baseline := levelAt(from) + (levelAt(to)-levelAt(from))*float64(trough-from)/float64(to-from)
			if trough < peak {
				depth := baseline - src.outline[trough]
				height := src.outline[peak] - src.outline[trough]
				swings = append(swings, depth/height)
			}
		}
	}
	if 2*len(swings) <= len(waves) {
		return 0
	}
	return median(swings)
}

// troughReach is how long before a peak its trough is looked for, and the level before that, in seconds.
const troughReach = 1.2

// trough returns the depth of the trough before the middle of a mean wave, as a share of the wave's height.
// Both are from the level before that. The positive half of a K-complex follows a trough deeper than itself.
func (s *search) trough(mean []float64) float64 {
	reach := len(mean) / 2
	mean = mean[:reach+1]
	split := reach / 3 // the first third gives the level, and the rest may hold the trough
	level := stat.Mean(mean[:split], nil)
	if mean[reach] <= level {
		return math.Inf(1)
	}
	return (level - floats.Min(mean[split:])) / (mean[reach] - level)
}

// inTrains reports whether at least half of some waves have another right after them.
func (s *search) inTrains(src *source, waves []wave) bool {
	followed := 0
	for _, w := range waves {
		after := s.block.trialAt(w.at).window(src.peaks, w.at+s.samples(fieldReach), w.at+s.samples(trainSpacing))
		if len(after) > 0 && floats.Max(after) > trainHeight*w.height {
			followed++
		}
	}
	return 2*followed >= len(waves)
}

// isFrequent reports whether waves are as many as periodic discharges would be. Trials hide the intervals between them.
func (s *search) isFrequent(waves []wave) bool {
	whole := 0
	for _, w := range waves {
		if !s.isPartial(w) {
			whole++
		}
	}
	seconds := 0.0 // in which a wave would be whole
	for _, t := range s.block.Trials {
		seconds += max(0, t.length()-wholeLead-wholeTail)
	}
	return whole >= periodicCycles && float64(whole)*periodicSpacing > periodicShare*seconds
}

// isPersistent reports whether waves keep coming without a pause, as periodic discharges do.
func (s *search) isPersistent(waves []wave) bool {
	if s.block.Trials != nil && s.isFrequent(waves) {
		return true
	}
	var intervals, short int
	for k := 1; k < len(waves); k++ {
		interval := float64(waves[k].at-waves[k-1].at) / s.block.Rate
		if interval <= trainSpacing {
			continue
		}
		intervals++
		if interval < periodicSpacing {
			short++
		}
	}
	return intervals+1 >= periodicCycles && float64(short) > periodicShare*float64(intervals)
}
