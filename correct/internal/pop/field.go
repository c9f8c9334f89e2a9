package pop

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// field describes how a jump is spread over the leads.
type field struct {
	// signature is that of the electrode which explains it best.
	signature signature
	// spreads means that it shows where that electrode cannot have put it.
	spreads bool
	// confined means that the neighbours on the scalp are quiet enough to have shown a discharge, and show none.
	confined bool
}

// measurement is the size of a jump in every lead, and the usual size of such a change there.
// The noise is infinite for a lead that gives no evidence.
type measurement struct {
	sizes, noises []float64
	// ownNoises leaves out what all leads have in common, such as the mains and the reference's own activity.
	ownNoises []float64
}

// residualWithoutCommon is residual after removing what the other leads have in common, which is their median.
// It also returns the noise of each lead without that common part.
func (m measurement) residualWithoutCommon(s signature) (size float64, residual, noises []float64) {
	size, residual = m.residual(s)
	var others []float64
	isReference := s.isReference()
	for lead, rest := range residual {
		if m.isInformative(lead) && (isReference || !s.holds(lead)) {
			others = append(others, rest)
		}
	}
	if len(others) < fewestReferenced {
		return size, residual, m.noises
	}

	centred := measurement{sizes: slices.Clone(m.sizes), noises: m.ownNoises}
	floats.AddConst(-dsp.Quantile(others, 0.5), centred.sizes)
	size, residual = centred.residual(s)
	return size, residual, m.ownNoises
}

// isInformative reports whether a lead was measured at all.
func (m measurement) isInformative(lead int) bool { return !math.IsInf(m.noises[lead], 1) }

// residual fits a signature to the leads that hold its electrode. It returns the pop's size,
// which is Σ gain·measured / Σ gain², and what that leaves in each lead.
func (m measurement) residual(s signature) (size float64, residual []float64) {
	var product, power float64
	for _, lead := range s.holders() {
		if m.isInformative(lead) {
			product += s.gains[lead] * m.sizes[lead]
			power += s.gains[lead] * s.gains[lead]
		}
	}
	size = product / max(power, math.SmallestNonzeroFloat64)
	residual = slices.Clone(m.sizes)
	floats.AddScaled(residual, -size, s.gains)
	return size, residual
}

// misfit returns Σ (residual/noise)² for a signature.
func (m measurement) misfit(s signature) float64 {
	_, residual := m.residual(s)
	floats.Div(residual, m.noises)
	return floats.Dot(residual, residual)
}

// spreads reports whether the jump shows beyond a signature: clearly in one lead,
// or in so many that it cannot be chance.
func (m measurement) spreads(s signature, neighbours []int) bool {
	size, residual := m.residual(s)
	ownSize, ownResidual, ownNoises := m.residualWithoutCommon(s)
	var others, noises []float64
	for lead := range residual {
		// Among many leads, one or another jumps by chance. That means more where a field must show.
		ratio := float64(leastFieldRatio)
		if len(neighbours) >= fewestNeighbours && !slices.Contains(neighbours, lead) {
			ratio = leastFarRatio
		}
		shows := func(size, rest, noise float64) bool {
			return math.Abs(rest) > leastFieldShare*math.Abs(size) && math.Abs(rest) > ratio*noise
		}
		if shows(size, residual[lead], m.noises[lead]) || shows(ownSize, ownResidual[lead], ownNoises[lead]) {
			return true
		}
		if !s.holds(lead) && m.isInformative(lead) {
			others = append(others, residual[lead])
			noises = append(noises, m.noises[lead])
		}
	}

	common := math.Abs(dsp.Quantile(others, 0.5))
	isLarge := common > leastCommonShare*math.Abs(size)
	return len(others) > 1 && isLarge && common > leastCommonRatio*dsp.Quantile(noises, 0.5)
}

// confines reports whether most of some neighbours are sure to hold little of the jump.
func (m measurement) confines(s signature, neighbours []int) bool {
	const noisesOfDoubt = 2 // by which the residual may understate a neighbour's part
	size, residual, noises := m.residualWithoutCommon(s)
	quiet := 0
	for _, lead := range neighbours {
		if math.Abs(residual[lead])+noisesOfDoubt*noises[lead] < mostNeighbourShare*math.Abs(size) {
			quiet++
		}
	}
	return quiet >= fewestNeighbours && 2*quiet > len(neighbours)
}

// fieldOf returns the field of the jump that a lead has before a sample.
// There is a trace for each lead, which is empty where that is not live.
func (s *stage) fieldOf(arena *dsp.Arena, traces []trace, lead, at int) field {
	// The edge stands out from slow waves, and the shift from muscle and mains.
	byEdge := s.measureLeads(arena, traces, lead, at, trace.edge)
	byShift := s.measureLeads(arena, traces, lead, at, trace.shift)

	var f field
	least := math.Inf(1)
	for _, option := range s.wiring.signaturesFor(lead, s.averaged(arena, traces, lead)) {
		misfit := byEdge.misfit(option) + byShift.misfit(option)
		if f.signature.gains == nil || misfit < least-leastSignatureGain {
			f.signature = option
			least = misfit
		}
	}

	neighbours := s.neighbours(f.signature, traces)
	for _, m := range []measurement{byEdge, byShift} {
		f.spreads = f.spreads || m.spreads(f.signature, neighbours)
		f.confined = f.confined || m.confines(f.signature, neighbours)
	}
	if f.signature.isReference() {
		// A discharge under the reference is the same everywhere too, and so is one under a few close electrodes.
		f.confined = false
		f.spreads = f.spreads || len(f.signature.holders()) < fewestReferenced
	}
	return f
}

// measureLeads measures a change at a sample in the main lead, and in every lead that is a Witness.
func (s *stage) measureLeads(
	arena *dsp.Arena, traces []trace, mainLead, at int, change func(trace, int) float64,
) measurement {
	defer arena.Scope()()
	silent := slices.Repeat([]float64{math.Inf(1)}, len(traces))
	m := measurement{sizes: make([]float64, len(traces)), noises: silent, ownNoises: slices.Clone(silent)}

	// The usual changes are taken at a stride that does not lock on to the mains.
	const strideSeconds = 0.011
	stride := s.samples(strideSeconds)
	own := traces[mainLead]
	usual := make([][]float64, len(traces))
	common := arena.Take((len(own.y) + stride - 1) / stride) // the sum of the leads' usual changes
	measured := 0
	for lead, t := range traces {
		isEvidence := s.in.Leads[lead].Witness || lead == mainLead
		if len(t.y) == 0 || !isEvidence {
			continue
		}
		m.sizes[lead] = change(t, at-t.first)
		usual[lead] = arena.Room(len(common))
		for k := range common {
			usual[lead][k] = change(t, max(0, min(own.first+k*stride-t.first, len(t.y)-1)))
		}
		floats.Add(common, usual[lead])
		measured++
	}

	// No two amplifiers agree better than this, however quiet they are.
	least := max(gainMismatch*math.Abs(m.sizes[mainLead]), math.SmallestNonzeroFloat64)
	for lead, changes := range usual {
		if changes != nil {
			m.noises[lead] = max(dsp.Spread(changes, nil), least)
			floats.AddScaled(changes, -1/float64(measured), common)
			m.ownNoises[lead] = max(dsp.Spread(changes, nil), least)
		}
	}
	return m
}

// averaged returns how many leads, a given one among them, sum to nothing, as those of an average reference do; or 0.
func (s *stage) averaged(arena *dsp.Arena, traces []trace, lead int) int {
	const fewest = 3 // of two, nobody can say which one popped
	own := traces[lead]
	sum := arena.Take(len(own.y))
	var sizes []float64
	for _, k := range s.wiring.siblings(lead) {
		t := traces[k]
		sameSamples := t.first == own.first && len(t.y) == len(own.y)
		if sameSamples && s.in.Leads[k].Witness {
			floats.Add(sum, t.y)
			sizes = append(sizes, stat.StdDev(t.y, nil))
		}
	}
	if len(sizes) < fewest || !(stat.StdDev(sum, nil) < mostAverageResidual*dsp.Quantile(sizes, 0.5)) {
		return 0
	}
	return len(sizes)
}

// neighbours returns the live Witness leads that have an end nearest to an electrode, and do not hold it.
func (s *stage) neighbours(of signature, traces []trace) (leads []int) {
	distances := make([]float64, len(s.in.Leads))
	for k, lead := range s.in.Leads {
		distances[k] = lead.Plus.Distance(of.electrode)
		// A reference that is near is in all leads alike, and tells nothing.
		if lead.Minus.Placed && len(s.wiring.siblings(k)) < fewestReferenced {
			distances[k] = min(distances[k], lead.Minus.Distance(of.electrode))
		}
		isEvidence := lead.Witness && len(traces[k].y) > 0
		if isEvidence && distances[k] < neighbourDistance && !of.holds(k) {
			leads = append(leads, k)
		}
	}
	slices.SortStableFunc(leads, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	return leads[:min(len(leads), mostNeighbours)]
}
