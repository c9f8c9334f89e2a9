package ocular

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// step is a quick change from one level to another with the eyes' field, as a saccade makes.
type step struct {
	at int
	// height is signed, and prominence is its size over the noise.
	height, prominence float64
	// vertical is the prominence of its upward or downward part alone.
	vertical float64
	// sideways means that it was found along the sideways field.
	sideways bool
	// score is its size as a multiple of the threshold for a step.
	score float64
}

// The course of an eye movement, in seconds.
const (
	// stepBlur is the scale at which steps are measured. A saccade is over within twice that.
	// A quick wave hides its own return at that scale, and shows it at the finer one.
	stepBlur     = 0.07
	fineStepBlur = 0.025
	// stepReach is how far from a step the opposite edge of a wave would lie.
	stepReach = 0.35
	// waveLength is how far apart the edges of a K-complex or a slow wave may lie.
	waveLength = 1.2
	// longBlinkTail is how long a blink's tail may hold vertical steps of its own.
	longBlinkTail = 2.3
)

// stepKernel returns the filter whose output at a step is the step's height.
// It is the derivative of a Gaussian, whose standard deviation is blur seconds.
func (b *Block) stepKernel(blur float64) []float64 {
	sigma := blur * b.Rate
	half := int(gaussianReach * sigma)
	kernel := dsp.Gaussian(sigma, half)
	for k := range kernel {
		kernel[k] *= float64(k - half)
	}
	return scaled(1/floats.Sum(kernel[half:]), kernel)
}

// edges is the height of the step at each sample of a source, and their size in the background.
type edges struct {
	heights []float64
	noise   float64
}

func (b *Block) edgesOf(x []float64, blur float64, quiet mask) edges {
	kernel := b.stepKernel(blur)
	heights := b.byTrial(x, func(_ Trial, part []float64) []float64 {
		heights := b.Arena.Room(len(part))
		dsp.Filter(heights, part, kernel, 0, 1)
		return heights
	})
	return edges{heights: heights, noise: noiseOf(heights, quiet)}
}

// returned returns the share of the largest edge of one sign within a span that comes straight back, beyond chance.
func (e edges) returned(within span, sign float64) float64 {
	heights := scaled(sign, e.heights[within.start:within.end])
	return (-floats.Min(heights) - returnChance*e.noise) / floats.Max(heights)
}

// edgeTraits holds the measures by which a step is told from the edge of a wave.
type edgeTraits struct {
	size float64
	// returned is the share of the edge that comes straight back, at the scale at which that is larger.
	returned float64
	// suddenness is the share of the edge that shows at the finer scale.
	suddenness float64
	// similarEdges counts the like edges nearby. A glance has one, on its way back; a K-complex or a rhythm has more.
	similarEdges int
	// misfit is the share of it that the eyes' fields and chance do not explain.
	misfit float64
}

// isStep reports whether an edge is a saccade's, and not one side of a wave.
func (l limits) isStep(t edgeTraits, showsField bool) bool {
	most := mostReturnWithoutField
	if showsField {
		most = mostReturnWithField
	}
	tooLarge := l.inMicrovolts && t.size > largestMovement
	isOcular := t.misfit <= mostStepMisfit && !tooLarge
	lasts := t.similarEdges <= 1 && t.returned <= most
	return isOcular && lasts && t.suddenness >= leastSuddenness
}

// leastEdge returns the height from which an edge is looked at.
func (l limits) leastEdge(noise float64) float64 {
	return max(leastStepProminence*noise, l.microvolts(leastStep)) / l.sensitivity
}

// stepSearch looks for steps along the vertical and the sideways field.
type stepSearch struct {
	search *search
	kernel []float64 // measures a step, at the scale of stepBlur
	blinks []int     // the samples at which blinks peak
	// basis spans the eyes' fields, and chance is the usual power of a step outside it.
	basis  [][]float64
	chance float64
}

// steps returns the steps of a block in order.
// The field is that of the blinks, which are given, or else the standard one.
func (s *search) steps(field []float64, bg background, quiet mask, blinks []int) []step {
	filters := [][]float64{bg.filterFor(field, roughLoading)}
	basis := orthonormal(field)
	sideways := s.scalp.standard.sideways
	// With only two electrodes, their difference is as likely a loose contact as a glance.
	if s.scalp.rank > 2 && len(orthonormal(field, sideways)) == 2 {
		filters = [][]float64{
			bg.filterAgainst(field, sideways, roughLoading),
			bg.filterAgainst(sideways, field, roughLoading),
		}
		basis = orthonormal(field, sideways)
	}
	finder := stepSearch{search: s, kernel: s.block.stepKernel(stepBlur), blinks: blinks, basis: basis}
	finder.chance = finder.usualPowerOutside()

	var found []step
	var vertical edges
	for k, filter := range filters {
		x := s.apply(filter)
		coarse := s.block.edgesOf(x, stepBlur, quiet)
		fine := s.block.edgesOf(x, fineStepBlur, quiet)
		isSideways := k > 0
		if !isSideways {
			vertical = coarse
		}
		for _, candidate := range finder.along(coarse, fine, isSideways) {
			candidate.vertical = math.Abs(vertical.heights[candidate.at]) / vertical.noise
			// A diagonal glance shows along both fields.
			isSame := func(other step) bool { return abs(other.at-candidate.at) < s.samples(stepReach) }
			if !slices.ContainsFunc(found, isSame) {
				found = append(found, candidate)
			}
		}
	}
	slices.SortFunc(found, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	return found
}

func abs(n int) int { return max(n, -n) }

// along returns the steps of one source, given its edges.
func (s *stepSearch) along(coarse, fine edges, sideways bool) (found []step) {
	least := s.search.limits.leastEdge(coarse.noise)
	block := s.search.block
	sizes := block.Arena.Room(block.length())
	for n, v := range coarse.heights {
		sizes[n] = math.Abs(v)
	}

	reach := block.samples(stepReach)
	tail := block.samples(longBlinkTail)
	if sideways {
		tail = block.samples(blinkTail)
	}
	inBlink := func(at int) bool {
		return slices.ContainsFunc(s.blinks, func(blink int) bool { return at > blink-reach && at < blink+tail })
	}
	candidates := slices.DeleteFunc(peaks(sizes, similarEdge*least, reach/2), inBlink)

	for _, at := range candidates {
		around := span{at - reach, at + reach}
		trial := block.trialAt(at)
		isCutOff := around.start < trial.From || around.end > trial.To
		if sizes[at] < least || isCutOff || s.search.dead.anyWithin(around.start, around.end) {
			continue
		}

		sign := math.Copysign(1, coarse.heights[at])
		t := edgeTraits{
			size:       sizes[at],
			returned:   max(coarse.returned(around, sign), fine.returned(around, sign)),
			suddenness: dsp.Peak(dsp.Window(fine.heights, at-reach/3, at+reach/3)) / sizes[at],
			misfit:     s.misfitAt(at),
		}
		for _, other := range candidates {
			isNearby := other != at && abs(other-at) <= block.samples(waveLength)
			if isNearby && sizes[other] > similarEdge*sizes[at] {
				t.similarEdges++
			}
		}
		if !s.search.limits.isStep(t, s.search.scalp.showsField()) {
			continue
		}
		found = append(found, step{
			at:         at,
			height:     coarse.heights[at],
			prominence: sizes[at] / coarse.noise,
			sideways:   sideways,
			score:      sizes[at] / least,
		})
	}
	return found
}

// stepAt returns the step of every potential at a sample.
func (s *stepSearch) stepAt(at int) []float64 {
	heights := make([]float64, len(s.search.traces))
	t := s.search.block.trialAt(at)
	for k, trace := range s.search.traces {
		dsp.Filter(heights[k:k+1], t.of(trace), s.kernel, at-t.From, 1)
	}
	return s.search.scalp.fieldFrom(heights)
}

// usualPowerOutside returns the median power of a step outside the eyes' fields, at places spread over the block.
func (s *stepSearch) usualPowerOutside() float64 {
	const places = 41
	powers := make([]float64, places)
	for k := range powers {
		powers[k] = powerOutside(s.basis, s.stepAt(k*s.search.block.length()/len(powers)))
	}
	return median(powers)
}

// misfitAt returns the share of the step at a sample that neither the eyes' fields nor chance explain.
func (s *stepSearch) misfitAt(at int) float64 {
	heights := s.stepAt(at)
	unexplained := max(0, powerOutside(s.basis, heights)-s.chance)
	return math.Sqrt(unexplained / floats.Dot(heights, heights))
}

// endsWave reports whether a step is only the fall of a peak that lies within reach before it,
// such as a blink that was not accepted.
func (model *blinkModel) endsWave(st step, reach int) bool {
	return !st.sideways && st.height < 0 && slices.ContainsFunc(model.judged, func(w judgedWave) bool {
		return span{st.at - reach, st.at}.holds(w.wave.at) && w.wave.shape.rise > similarEdge*-st.height
	})
}
