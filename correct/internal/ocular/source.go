package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// source is the output of a spatial filter: an estimate of the eyes' activity over a block.
type source struct {
	filter     []float64
	background background
	// raw is as it was recorded, outline is free of muscle and drift, and peaks is in the blink band.
	raw, outline, peaks []float64
	// noise is the size of the brain's activity in peaks.
	noise float64
}

// outlineBand takes muscle and drift out of a source, and leaves the shape of a spike or of a blink's tail.
var outlineBand = passBand{fine: 0.01, coarse: 1.5}

// newSource applies a filter to the potentials, and measures the noise in the quiet samples.
func (s *search) newSource(filter []float64, bg background, quiet mask) *source {
	raw := s.apply(filter)
	src := &source{
		filter:     filter,
		background: bg,
		raw:        raw,
		outline:    s.block.filter(raw, outlineBand),
		peaks:      s.block.filter(raw, blinkBand),
	}
	src.noise = noiseOf(src.peaks, quiet)
	return src
}

// noiseOf returns the size of the quiet samples of x.
// A made-up signal may have no background at all, so it is never quite 0.
func noiseOf(x []float64, quiet mask) float64 {
	const rounding = 1e-6
	return max(quiet.spread(x), rounding*dsp.RMS(x), math.SmallestNonzeroFloat32)
}

// invert turns a source upside down, so that its troughs can be looked at as peaks.
func (src *source) invert() {
	for _, x := range [][]float64{src.filter, src.raw, src.outline, src.peaks} {
		floats.Scale(-1, x)
	}
}

// wave is one peak of a source.
type wave struct {
	// at is the sample of the peak.
	at int
	// height is in the blink band.
	height float64
	shape  shape
	// field holds the potentials for each unit of the source.
	field []float64
	// waveform is the source around the peak, in the blink band and with length 1.
	waveform []float64
}

// Where a wave is looked at, in seconds on either side of its peak.
const (
	peakSpacing   = 0.1  // for a higher peak, which would replace it
	fieldReach    = 0.15 // for its field
	waveformReach = 0.35 // for its waveform
	lobeReach     = 0.4  // for a larger wave, of which it would be a side lobe
)

// waves returns the peaks of a source that reach a height, less the side lobes of larger waves, and the steps.
func (s *search) waves(src *source, height float64) (found []wave) {
	lobe := s.samples(lobeReach)
	margin := s.samples(fieldReach)
	for _, at := range peaks(src.peaks, height, s.samples(peakSpacing)) {
		t := s.block.trialAt(at)
		isSideLobe := src.peaks[at] < leastLobe*dsp.Peak(t.window(src.peaks, at-lobe, at+lobe+1))
		if isSideLobe || s.block.isCut(at, leastRoom, leastRoom) || s.dead.anyWithin(at-margin, at+margin+1) {
			continue
		}
		measured := s.block.shapeAt(t.of(src.outline), at-t.From)
		if measured.isStep() {
			continue
		}
		found = append(found, wave{
			at:       at,
			shape:    measured,
			height:   src.peaks[at],
			field:    s.fieldAt(src, at),
			waveform: normalised(t.epoch(src.peaks, at, s.samples(waveformReach))),
		})
	}
	return found
}

// isPartial reports whether a joint hides some of a wave's shape.
func (s *search) isPartial(w wave) bool { return s.block.isCut(w.at, wholeLead, wholeTail) }

// fieldAt regresses the potentials on a source, around one of its peaks:
// field = Σ source·potentials / Σ source².
func (s *search) fieldAt(src *source, at int) []float64 {
	reach := s.samples(fieldReach)
	field := make([]float64, s.scalp.size())
	var potentials []float64
	power := 0.0
	t := s.block.trialAt(at)
	for point := s.filtered.pointIn(t, at-reach); point <= s.filtered.pointIn(t, at+reach); point++ {
		potentials = s.filtered.at(potentials, point)
		value := floats.Dot(src.filter, potentials)
		floats.AddScaled(field, value, potentials)
		power += value * value
	}
	floats.Scale(1/power, field)
	return field
}

// timesOf returns the sample at which each wave peaks.
func timesOf(waves []wave) []int {
	times := make([]int, len(waves))
	for k, w := range waves {
		times[k] = w.at
	}
	return times
}

// typicalHeight returns the median height of some waves.
func typicalHeight(waves []wave) float64 {
	heights := make([]float64, len(waves))
	for k, w := range waves {
		heights[k] = w.height
	}
	return median(heights)
}
