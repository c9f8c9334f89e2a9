package pop

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// field is what the other leads say about a jump.
type field struct {
	// signature is that of the electrode which explains it best.
	signature
	// spreads means that it shows where that electrode cannot have put it.
	spreads bool
	// confined means that the neighbours on the scalp are quiet enough to have shown a discharge, and show none.
	confined bool
}

// reading is the size of a jump in every lead, and the usual size of such a change there.
// The noise is infinite for a lead that says nothing.
type reading struct {
	sizes, noises []float64
	// ownNoises leaves out what all leads have in common, such as the mains and the reference's own activity.
	ownNoises []float64
}

// apart fits a signature as unexplained does, after removing what the other leads
// have in common. It also returns the noise of each lead without that common part.
func (r reading) apart(s signature) (size float64, left, noises []float64) {
	size, left = r.unexplained(s)
	var others []float64
	isReference := s.isReference()
	for lead, rest := range left {
		if r.hears(lead) && (isReference || !s.holds(lead)) {
			others = append(others, rest)
		}
	}
	if len(others) < fewestReferenced {
		return size, left, r.noises
	}
	centred := reading{sizes: slices.Clone(r.sizes), noises: r.ownNoises}
	floats.AddConst(-dsp.Quantile(others, 0.5), centred.sizes)
	size, left = centred.unexplained(s)
	return size, left, r.ownNoises
}

func (r reading) hears(lead int) bool { return !math.IsInf(r.noises[lead], 1) }

// unexplained fits a signature to the reading. It returns the pop's size, and what is left in each lead.
func (r reading) unexplained(s signature) (size float64, left []float64) {
	var moment, power float64
	for _, lead := range s.holders() {
		if r.hears(lead) {
			moment += s.gains[lead] * r.sizes[lead]
			power += s.gains[lead] * s.gains[lead]
		}
	}
	size = moment / max(power, math.SmallestNonzeroFloat64)
	left = slices.Clone(r.sizes)
	floats.AddScaled(left, -size, s.gains)
	return size, left
}

// misfit returns the squared residue of a signature, in noises.
func (r reading) misfit(s signature) float64 {
	_, left := r.unexplained(s)
	floats.Div(left, r.noises)
	return floats.Dot(left, left)
}

// spreads reports whether the jump shows beyond a signature: clearly in one lead, or in so many that it cannot be chance.
func (r reading) spreads(s signature, neighbours []int) bool {
	size, left := r.unexplained(s)
	ownSize, ownLeft, ownNoises := r.apart(s)
	var others, noises []float64
	for lead := range left {
		// Among many leads, one or another jumps by chance. That means more where a field must show.
		ratio := float64(leastFieldRatio)
		if len(neighbours) >= fewestNeighbours && !slices.Contains(neighbours, lead) {
			ratio = leastFarRatio
		}
		shows := func(size, rest, noise float64) bool {
			return math.Abs(rest) > leastFieldShare*math.Abs(size) && math.Abs(rest) > ratio*noise
		}
		if shows(size, left[lead], r.noises[lead]) || shows(ownSize, ownLeft[lead], ownNoises[lead]) {
			return true
		}
		if !s.holds(lead) && r.hears(lead) {
			others = append(others, left[lead])
			noises = append(noises, r.noises[lead])
		}
	}
	common := math.Abs(dsp.Quantile(others, 0.5))
	return len(others) > 1 && common > leastCommonShare*math.Abs(size) && common > leastCommonRatio*dsp.Quantile(noises, 0.5)
}

// confines reports whether most of some neighbours are sure to hold little of the jump.
func (r reading) confines(s signature, neighbours []int) bool {
	const noisesOfDoubt = 2
	size, left, noises := r.apart(s)
	quiet := 0
	for _, lead := range neighbours {
		if math.Abs(left[lead])+noisesOfDoubt*noises[lead] < mostNeighbourShare*math.Abs(size) {
			quiet++
		}
	}
	return quiet >= fewestNeighbours && 2*quiet > len(neighbours)
}

// fieldOf weighs the jump that a lead has before a sample. There is a trace for each lead, which is empty where that is not live.
func (s *stage) fieldOf(arena *dsp.Arena, traces []trace, lead, at int) field {
	// The edge stands out from slow waves, and the shift from muscle and mains.
	readings := []reading{s.read(arena, traces, lead, at, trace.edge), s.read(arena, traces, lead, at, trace.shift)}

	var f field
	least := math.Inf(1)
	for _, suspect := range s.wiring.suspects(lead, s.averaged(arena, traces, lead)) {
		misfit := readings[0].misfit(suspect) + readings[1].misfit(suspect)
		if f.gains == nil || misfit < least-leastSignatureGain {
			f.signature, least = suspect, misfit
		}
	}

	neighbours := s.neighbours(f.signature, traces)
	for _, r := range readings {
		f.spreads = f.spreads || r.spreads(f.signature, neighbours)
		f.confined = f.confined || r.confines(f.signature, neighbours)
	}
	if f.isReference() {
		// A discharge under the reference is the same everywhere too, and so is one under a few close electrodes.
		f.confined = false
		f.spreads = f.spreads || len(f.holders()) < fewestReferenced
	}
	return f
}

// read measures a change at a sample in the leader, and in every witness.
func (s *stage) read(arena *dsp.Arena, traces []trace, leader, at int, change func(trace, int) float64) reading {
	defer arena.Scope()()
	silent := slices.Repeat([]float64{math.Inf(1)}, len(traces))
	r := reading{sizes: make([]float64, len(traces)), noises: silent, ownNoises: slices.Clone(silent)}

	// The usual changes are taken at a stride that does not lock on to the mains.
	const strideSeconds = 0.011
	own, stride := traces[leader], s.samples(strideSeconds)
	usual := make([][]float64, len(traces))
	common, heard := arena.Take((len(own.y)+stride-1)/stride), 0
	for lead, t := range traces {
		if len(t.y) == 0 || !s.Leads[lead].Witness && lead != leader {
			continue
		}
		r.sizes[lead] = change(t, at-t.first)
		usual[lead] = arena.Room(len(common))
		for k := range common {
			usual[lead][k] = change(t, max(0, min(own.first+k*stride-t.first, len(t.y)-1)))
		}
		floats.Add(common, usual[lead])
		heard++
	}

	// No two amplifiers agree better than this, however quiet they are.
	least := max(gainMismatch*math.Abs(r.sizes[leader]), math.SmallestNonzeroFloat64)
	for lead, changes := range usual {
		if changes != nil {
			r.noises[lead] = max(dsp.Spread(changes, nil), least)
			floats.AddScaled(changes, -1/float64(heard), common)
			r.ownNoises[lead] = max(dsp.Spread(changes, nil), least)
		}
	}
	return r
}

// averaged returns how many leads, a given one among them, sum to nothing, as those of an average reference do; or 0.
func (s *stage) averaged(arena *dsp.Arena, traces []trace, lead int) int {
	const fewest = 3 // of two, nobody can say which one popped
	own := traces[lead]
	sum := arena.Take(len(own.y))
	var sizes []float64
	for _, k := range s.wiring.siblings(lead) {
		if t := traces[k]; t.first == own.first && len(t.y) == len(own.y) && s.Leads[k].Witness {
			floats.Add(sum, t.y)
			sizes = append(sizes, stat.StdDev(t.y, nil))
		}
	}
	if len(sizes) < fewest || !(stat.StdDev(sum, nil) < mostAverageResidue*dsp.Quantile(sizes, 0.5)) {
		return 0
	}
	return len(sizes)
}

// neighbours returns the live witnesses that have an end nearest to an electrode, and do not hold it.
func (s *stage) neighbours(of signature, traces []trace) (leads []int) {
	distances := make([]float64, len(s.Leads))
	for k, lead := range s.Leads {
		distances[k] = lead.Plus.Distance(of.electrode)
		// A reference that is near is in all leads alike, and tells nothing.
		if lead.Minus.Placed && len(s.wiring.siblings(k)) < fewestReferenced {
			distances[k] = min(distances[k], lead.Minus.Distance(of.electrode))
		}
		if distances[k] < neighbourDistance && lead.Witness && !of.holds(k) && len(traces[k].y) > 0 {
			leads = append(leads, k)
		}
	}
	slices.SortStableFunc(leads, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	return leads[:min(len(leads), mostNeighbours)]
}
