package pop

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// The values here are written out, and not taken from the constants, so that moving a threshold fails a test.
// Each check has a threshold's name, a value at which the decision is yes, one at which it is no, and the decision.

type boundary = testenv.Boundary

var check = testenv.Threshold

func step(at, size float64) func(float64) float64 { return decayAt(at, size, math.Inf(1)) }

func TestSearchThresholds(t *testing.T) {
	s := stageOf("x")
	confirmed := func(at func(float64) float64) *jump { return s.confirm(traceOf(2, 0, at), 1000) }
	found := func(noise float64, at func(float64) float64) []*jump {
		return s.jumpsIn(new(dsp.Arena), traceOf(4, noise, at))
	}
	testenv.CheckBoundaries(t, []boundary{
		check("leastJumpRatio", 125, 105, func(v float64) bool { return len(found(60, step(2, v))) == 1 }),
		check("leastJumpSize", 27, 23, func(v float64) bool { return confirmed(step(1, v)) != nil }),
		check("leastLasting", 0.33, 0.27, func(v float64) bool {
			return confirmed(func(t float64) float64 { return step(1, 500)(t) - step(1.0035, 500*(1-v))(t) }) != nil
		}),
		check("jumpsApart", 0.051, 0.043, func(v float64) bool {
			return len(found(5, func(t float64) float64 { return step(2, 100)(t) + step(2+v, 130)(t) })) == 2
		}),
		check("slowestRise", 0.028, 0.033, func(v float64) bool {
			return !confirmed(func(t float64) float64 { return 200 * max(0, min(0.5+(t-1)/v, 1)) }).isSlow()
		}),
	})
}

func TestCandidateThresholds(t *testing.T) {
	s := stageOf("x y")
	candidates := func(lead int, seconds, edge float64) []*candidate {
		return s.candidatesOf([]*jump{{at: 1000, edge: 100}, {lead: lead, at: 1000 + s.samples(seconds), edge: edge}})
	}
	testenv.CheckBoundaries(t, []boundary{
		check("simultaneous", 0.023, 0.028, func(v float64) bool { return len(candidates(1, v, 90)) == 1 }),
		check("longestPhase", 0.14, 0.165, func(v float64) bool { return len(candidates(0, v, 90)) == 1 }),
		check("leastPhase", 33, 27, func(v float64) bool { return candidates(0, 0.1, v)[0].edges.Len() > 1 }),
		check("leastPullBack", 65, 55, func(v float64) bool { return candidates(0, 0.1, -v)[0].edges.Len() > 1 }),
	})
}

func TestFieldThresholds(t *testing.T) {
	s := stageOf("a b c d")
	own := s.wiring.alone(0)
	measurementOf := func(noise float64, sizes ...float64) measurement {
		noises := slices.Repeat([]float64{noise}, len(sizes))
		return measurement{sizes: sizes, noises: noises, ownNoises: noises}
	}
	live := func(s *stage) []trace { return slices.Repeat([]trace{{y: []float64{0}}}, len(s.in.Leads)) }
	// fieldOfSteps gives each lead a step, on a background that is the same in all.
	fieldOfSteps := func(s *stage, noise float64, sizes ...float64) field {
		var traces []trace
		for _, size := range sizes {
			traces = append(traces, traceOf(1, noise, step(0.7, size)))
		}
		return s.fieldOf(new(dsp.Arena), traces, 0, 700)
	}
	unnamed := func(count float64) *stage {
		var labels strings.Builder
		for k := range int(count) {
			fmt.Fprintf(&labels, "x%d ", k)
		}
		return stageOf(labels.String())
	}
	testenv.CheckBoundaries(t, []boundary{
		check("leastFieldShare", 22, 18, func(v float64) bool {
			return measurementOf(1, 100, v, 0, 0).spreads(own, nil)
		}),
		check("leastFieldRatio", 38, 32, func(v float64) bool {
			return measurementOf(10, 100, v, 0, 0).spreads(own, []int{1, 2})
		}),
		check("leastFarRatio", 54, 46, func(v float64) bool {
			return measurementOf(10, 100, 0, 0, v).spreads(own, []int{1, 2})
		}),
		check("leastCommonShare", 54, 46, func(v float64) bool {
			return measurementOf(20, 100, v, v, v).spreads(own, nil)
		}),
		check("leastCommonRatio", 65, 55, func(v float64) bool {
			return measurementOf(30, 100, v, v, v).spreads(own, nil)
		}),
		check("mostNeighbourShare", 13, 17, func(v float64) bool {
			return measurementOf(5, 100, v, v, 0).confines(own, []int{1, 2})
		}),
		check("fewestNeighbours", 2, 1, func(v float64) bool {
			return measurementOf(1, 100, 0, 0, 0).confines(own, []int{1, 2}[:int(v)])
		}),
		check("neighbourDistance", 0.75, 0.85, func(v float64) bool {
			s := stageOf("Cz C4")
			s.in.Leads[1].Plus.Right = v
			return len(s.neighbours(s.wiring.plain(s.in.Leads[0].Plus), live(s))) == 1
		}),
		check("mostNeighbours", 8, 9, func(v float64) bool {
			s := stageOf("Cz Fz Pz C1 C2 C3 C4 FCz CPz FC1 FC2 CP1 CP2")
			return len(s.neighbours(s.wiring.plain(s.in.Leads[0].Plus), live(s))) >= int(v)
		}),
		check("fewestReferenced", 5, 4, func(v float64) bool {
			return !fieldOfSteps(unnamed(v), 1, slices.Repeat([]float64{100}, int(v))...).spreads
		}),
		check("leastSignatureGain", 18, 14, func(gain float64) bool {
			// The electrode a leaves 0 and x, and b leaves (100−x)/2 twice.
			// Both measurements see that against a noise of 0.5.
			x := math.Sqrt(20000+gain/4) - 100
			return fieldOfSteps(stageOf("a-b b-c"), 0, 100, -x).signature.electrode.Name == "b"
		}),
		check("gainMismatch", 0.0045, 0.0055, func(v float64) bool {
			traces := []trace{traceOf(1, 0, step(0.7, 100))}
			return s.measureLeads(new(dsp.Arena), traces, 0, 700, trace.edge).noises[0] > 100*v
		}),
		check("mostAverageResidual", 0.22, 0.28, func(v float64) bool {
			var traces []trace
			for _, size := range []float64{1, 1, -1, v - 1} {
				traces = append(traces, traceOf(1, size, step(0, 0)))
			}
			return s.averaged(new(dsp.Arena), traces, 0) == 4
		}),
	})
}

// clearPop is a pop beyond doubt.
var clearPop = traits{
	height:       400,
	noise:        5,
	largeWaves:   10,
	whitenedSize: 100,
	isolation:    20,
	rise:         0.002,
	width:        0.2,
	kept:         1,
	afterWave:    10,
}

// roundedPop is clearPop after an amplifier has rounded its edge.
var roundedPop = func() traits {
	t := clearPop
	t.rise = 0.01
	return t
}()

func TestJudgingThresholds(t *testing.T) {
	s := stageOf("x")
	passes := func(base traits, confined bool, change func(*traits, float64)) func(float64) bool {
		return func(v float64) bool {
			changed := base
			change(&changed, v)
			return s.judge(changed, field{confined: confined}).passes()
		}
	}
	scalp := func(change func(*traits, float64)) func(float64) bool { return passes(clearPop, true, change) }
	lone := func(change func(*traits, float64)) func(float64) bool { return passes(roundedPop, false, change) }
	testenv.CheckBoundaries(t, []boundary{
		check("leastHeight", 54, 46, scalp(func(t *traits, v float64) { t.height = v })),
		check("leastNoises", 2.7, 2.3, scalp(func(t *traits, v float64) { t.noise = t.height / v })),
		check("leastNoisesUnscaled", 5.4, 4.6, func(v float64) bool {
			unscaled := stageOf("x")
			unscaled.in.Microvolts = false
			small := clearPop
			small.height = v * small.noise
			return unscaled.score(small) >= 1
		}),
		check("leastWhitenedSize", 9.7, 8.3, scalp(func(t *traits, v float64) { t.whitenedSize = v })),
		check("leastIsolation", 2.2, 1.8, scalp(func(t *traits, v float64) { t.isolation = v })),
		check("leastWidth", 0.02, 0.016, scalp(func(t *traits, v float64) { t.width = v })),
		check("leastKept", 0.33, 0.27, scalp(func(t *traits, v float64) { t.kept = v })),
		check("mostRemains", 0.46, 0.54, scalp(func(t *traits, v float64) { t.remains = v })),
		check("afterWaveNoises", 3.7, 4.3, scalp(func(t *traits, v float64) { t.noise, t.afterWave = 100, 48+100*v })),
		check("afterWaveShare", 0.11, 0.13, scalp(func(t *traits, v float64) { t.afterWave = 20 + 400*v })),
		check("instantRise", 0.0065, 0.0075, s.isInstant),
		check("instantSamples", 1.4, 1.6, func(v float64) bool { return (&stage{rate: 100}).isInstant(v / 100) }),
		check("risePerRatio, for the width", 0.086, 0.074, scalp(func(t *traits, v float64) {
			t.rise = 0.02
			t.width = v
		})),
		check("risePerRatio, for the largeWaves", 4.3, 3.7, scalp(func(t *traits, v float64) {
			t.rise = 0.02
			t.largeWaves = t.height / v
		})),
		check("leastLoneProminence", 3.8, 3.2, passes(clearPop, false, func(t *traits, v float64) {
			t.largeWaves = t.height / v
		})),
		check("leastRoundedProminence", 6.5, 5.5, lone(func(t *traits, v float64) { t.largeWaves = t.height / v })),
		check("slowestLoneRise", 0.014, 0.016, lone(func(t *traits, v float64) { t.rise = v })),
		check("leastLoneWidthInRises", 3.3, 2.7, lone(func(t *traits, v float64) { t.width = v * t.rise })),
		check("mostLoneOppositePhase", 0.14, 0.16, lone(func(t *traits, v float64) { t.oppositePhase = v })),
		check("mostLoneAfterWave", 0.14, 0.16, lone(func(t *traits, v float64) { t.afterWave = v * t.height })),
		check("leastMarked", 0.54, 0.46, func(v float64) bool {
			return s.isWorthMarking(&candidate{fit: &fit{traits: roundedPop}, verdict: verdict{score: 2, margin: v}})
		}),
	})
}

// judged returns a jump at some seconds whose candidate has a margin.
func judged(seconds, margin float64) *jump {
	j := &jump{at: int(seconds * testRate), size: 100, edge: 100, outline: outline{1}}
	j.candidate = &candidate{
		mainJump: j,
		fit:      &fit{traits: roundedPop},
		verdict:  verdict{score: 2, margin: margin, limitedBy: doubtShape},
	}
	return j
}

// doubtsOf judges the families of some jumps, which are in order.
func doubtsOf(jumps ...*jump) (doubts []Doubt) {
	var candidates []*candidate
	for _, j := range jumps {
		candidates = append(candidates, j.candidate)
	}
	stageOf("x").judgeFamilies(candidates, jumps)
	for _, c := range candidates {
		doubts = append(doubts, c.verdict.doubt)
	}
	return doubts
}

func TestFamilyThresholds(t *testing.T) {
	// isRefusedWithSpike reports whether a pop is left alone for its likeness to a spike.
	isRefusedWithSpike := func(change func(*jump, float64)) func(float64) bool {
		return func(v float64) bool {
			spike := judged(20, 0.1)
			change(spike, v)
			return doubtsOf(judged(10, 2), spike)[0] == doubtFamily
		}
	}
	isRhythmic := func(size float64, offsets ...float64) bool {
		jumps := []*jump{judged(10, 2)}
		for _, offset := range offsets {
			j := judged(10+offset, 2)
			j.size, j.edge = size, size
			jumps = append(jumps, j)
		}
		return doubtsOf(jumps...)[0] == doubtRhythmic
	}
	testenv.CheckBoundaries(t, []boundary{
		check("likeOutline", 0.88, 0.82, isRefusedWithSpike(func(j *jump, v float64) { j.outline[0] = float32(v) })),
		check("likeSize", 2.3, 2.7, isRefusedWithSpike(func(j *jump, v float64) { j.size, j.edge = 100*v, 100*v })),
		check("likeSteepness", 1.5, 1.7, isRefusedWithSpike(func(j *jump, v float64) { j.edge = 100 / v })),
		check("familyReach", 110, 130, isRefusedWithSpike(func(j *jump, v float64) {
			j.at = int((10 + v) * testRate)
		})),
		check("leastOwnMargin", 0.8, 0.7, func(v float64) bool {
			return doubtsOf(judged(10, v), judged(20, 2), judged(30, 2))[0] == ""
		}),
		check("quickRhythm", 1.1, 1.3, func(v float64) bool { return isRhythmic(100, 0.5, v) }),
		check("slowRhythm", 1.9, 2.1, func(v float64) bool { return isRhythmic(100, 1.6, 1.7, v) }),
		check("fewestQuickBeats", 2, 1, func(v float64) bool {
			return isRhythmic(100, []float64{0.4, 0.8}[:int(v)]...)
		}),
		check("fewestSlowBeats", 3, 2, func(v float64) bool {
			return isRhythmic(100, []float64{1.4, 1.6, 1.8}[:int(v)]...)
		}),
		check("leastBeat", 44, 36, func(v float64) bool { return isRhythmic(v, 0.4, 0.8) }),
	})
}

func TestOneSpikeAmongItsLikeIsNoPop(t *testing.T) {
	got := doubtsOf(judged(10, 0.6), judged(20, 1.3), judged(30, 0.9), judged(40, 0.4))
	if want := []Doubt{doubtShape, doubtFamily, doubtShape, doubtShape}; !slices.Equal(got, want) {
		t.Errorf("the doubts are %q, want %q", got, want)
	}
}

func TestFittingThresholds(t *testing.T) {
	decayOf := func(v float64) float64 {
		return mustSolve(t, problemAt(traceOf(20, 0.1, decayAt(4, 500, v)))).shape.decay / testRate
	}
	// driveOf returns the core of a pop that jumps again, by a share of its size, some seconds later.
	driveOf := func(seconds, share float64) recording.Span {
		f := newFitter(workspace(), problemAt(traceOf(8, 0.1, func(t float64) float64 {
			return decayAt(4, 500, 0.3)(t) + decayAt(4+seconds, 500*share, 0.3)(t)
		})))
		f.prepare(300)
		d, err := f.findDrive(t.Context(), 300)
		testenv.Check(t, err)
		return d.core
	}
	hasPlateau := func(seconds, sag float64) bool {
		f := newFitter(workspace(), problemAt(traceOf(8, 0, func(t float64) float64 {
			return step(4, 500)(t) - step(4.0005, 500*sag)(t) - step(4+seconds, 400)(t)
		})))
		_, ok := f.plateau(drive{core: recording.Span{Start: 4000, End: 4000}, onset: 4000})
		return ok
	}
	testenv.CheckBoundaries(t, []boundary{
		check("quickestDecay", 0.0085, 0.007, func(v float64) bool {
			return newFitter(workspace(), problemAt(traceOf(8, 0, decayAt(4, 500, v)))).decays.least < v*testRate
		}),
		check("slowestDecay", 7.5, 9.5, func(v float64) bool { return math.Abs(decayOf(v)/v-1) < 0.03 }),
		check("longestTail", 37, 43, func(v float64) bool {
			return mustSolve(t, problemAt(traceOf(20, 0.1, decayAt(4, 500, 7)))).waveform.span.End > int((4+v)*testRate)
		}),
		check("driveReach", 0.042, 0.05, func(v float64) bool { return driveOf(v, 0.8).Len() > 30 }),
		check("longestPlateau", 0.55, 0.65, func(v float64) bool { return hasPlateau(v, 0) }),
		check("plateauDepth", 0.027, 0.033, func(v float64) bool { return hasPlateau(0.2, v) }),
		check("filterCost", 9, 7, func(v float64) bool { return beatsPlainDecay(filteredForms[0], v) }),
		check("rareFilterCost", 15.5, 12.5, func(v float64) bool { return beatsPlainDecay(filteredForms[1], v) }),
		check("twoDecaysCost", 27, 21, func(v float64) bool {
			return beatsPlainDecay(filteredForms[len(filteredForms)-1], v)
		}),
		check("ownShapeCost", 14, 18, keepsTemplate),
		check("markSlack", 0.009, 0.012, func(v float64) bool {
			edges := pulseEdges(traceOf(2, 0, step(1+v-1e-9, 100)), recording.Span{Start: 1000, End: 1001})
			return edges.Start > 1000
		}),
		check("leastPulseSharpness", 5.5, 4.5, func(v float64) bool { return showsPulse(traits{sharpness: v}) }),
		check("plateauCost", 2.2, 1.8, func(v float64) bool { return isWorthFreeing(10, 10*v) }),
		check("leastDrive", 0.22, 0.18, func(v float64) bool { return isDriven(v, 1) }),
	})
}

// beginInWhiteNoise fits a plain decay to a clean jump at 4 s, as if the background were white noise of some size.
func beginInWhiteNoise(f *fitter, noise float64, start shape) *attempt {
	f.background = background{filter: []float64{1 / noise}, sumNoises: []float64{1}}
	f.whitened = whiten(f.work.Arena, f.trace.y, f.background.filter)
	return f.begin(drive{core: recording.Span{Start: 4000, End: 4000}, onset: 4000, rise: 1}, start)
}

// beatsPlainDecay reports whether a form is preferred for a pop that it fits better by a gain, in squared noises.
func beatsPlainDecay(form *form, gain float64) bool {
	truth := shape{form: form, order: 1, decay: 100, second: 400}
	plain := shape{form: plainDecay, order: 1, decay: truth.decay}
	f := newFitter(workspace(), problemAt(traceOf(8, 0, decayAt(4, 500, 0.1))))
	clear(f.trace.y)
	for _, c := range truth.curves() {
		c.addTo(f.trace.y, -4000, 500)
	}

	// The plain decay's misfit falls with the square of the noise, so one trial finds the noise that gives the gain.
	const trialNoise = 500
	trial := beginInWhiteNoise(f, trialNoise, plain)
	noise := trialNoise * math.Sqrt((trial.best.misfit-trial.regression.headCost)/gain)
	a := beginInWhiteNoise(f, noise, plain)
	return a.regression.misfit(truth) < a.best.misfit
}

// keepsTemplate reports whether a template is kept for a pop whose own shape fits better by a gain, in squared noises.
func keepsTemplate(gain float64) bool {
	template := shape{form: plainDecay, order: 1, decay: 150}
	f := newFitter(workspace(), problemAt(traceOf(8, 0, decayAt(4, 500, 0.1))))
	f.template = &template

	const trialNoise = 200
	trial := beginInWhiteNoise(f, trialNoise, template)
	noise := trialNoise * math.Sqrt((trial.regression.misfit(template)-trial.best.misfit)/gain)
	a := beginInWhiteNoise(f, noise, template)
	f.improve(a)
	return a.best.shape == template
}
