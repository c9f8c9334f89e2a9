package ocular

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The values here are written out, and not taken from the constants, so that moving a threshold fails a test.
// Each row has a threshold's name, a value at which the decision is yes, one at which it is no, and the decision.

const withField, withoutField = true, false

func TestEvidenceThresholds(t *testing.T) {
	background := trace(100, func(t float64) float64 { return hum(t, 3.1) })
	isUsable := func(size, lost float64) bool {
		b := blockOf(background, background, background, scaled(size, background))
		b.Dead[3] = make(mask, b.length())
		mask(b.Dead[3]).set(0, int(lost*float64(b.length())), true)
		return slices.Contains(screen(b, band{traces: b.Traces, stride: 1}).usable, 3)
	}
	unplaced := func(count float64) *scalp {
		var labels strings.Builder
		for k := range int(count) {
			fmt.Fprintf(&labels, "x%d ", k)
		}
		return scalpOf(labels.String())
	}
	checkBoundaries(t, []boundary{
		{"flatRatio", 0.0012, 0.0008, func(v float64) bool { return isUsable(v, 0) }},
		{"noisyRatio", 11, 13, func(v float64) bool { return isUsable(v, 0) }},
		{"mostLost", 0.018, 0.022, func(v float64) bool { return isUsable(1, v) }},
		{"leastContrast", 0.22, 0.18, func(v float64) bool { return (&scalp{contrast: v}).seesEyes() }},
		{"leastRank", 5, 4, func(v float64) bool { return (&scalp{rank: int(v)}).showsField() }},
		{"fewestUnplaced, as the reference is dropped", 16, 15, func(v float64) bool {
			return unplaced(v).rank == int(v)-1
		}},
		{"outlierSize, as a sample counts in full", 3.8, 4.2, func(v float64) bool {
			b := blockOf(append(slices.Repeat([]float64{1}, 99), v))
			covariance := band{traces: b.Traces, stride: 1}.covariance(b.Arena, all(100))
			return math.Abs(covariance.At(0, 0)-(99+v*v)/100) < 1e-9
		}},
		{"leastQuiet, as the full distance is kept", 0.14, 0.1, func(v float64) bool {
			s := searchOf("Fp1", make([]float64, 10*testRate))
			return s.quietBut([]int{0}, 0, 10*(1-v)).share() < 0.2
		}},
	})
}

func TestCandidateThresholds(t *testing.T) {
	like := func(height, field, waveform float64) bool {
		model := wave{height: 1, field: atAngle(1), waveform: atAngle(1)}
		return alike(model, wave{height: height, field: atAngle(field), waveform: atAngle(waveform)})
	}
	twoPeaks := func(distance, secondHeight float64) (*search, *source) {
		x := trace(4, func(t float64) float64 { return bump(t, 2, 0.03) + secondHeight*bump(t, 2+distance, 0.03) })
		return searchOf("Fp1", x), &source{filter: []float64{1}, outline: x, peaks: x}
	}
	startsTrain := func(distance, firstHeight float64) bool {
		s, src := twoPeaks(-distance, firstHeight)
		return s.trainStarts(src, []wave{{at: 2 * testRate, height: 1}})[0] < 2*testRate
	}
	checkBoundaries(t, []boundary{
		{"candidateNoise", 370, 330, func(v float64) bool { return v > defaultLimits.leastCandidate(100) }},
		{"candidateHeight", 11, 9, func(v float64) bool { return v > defaultLimits.leastCandidate(0.1) }},
		{"leastLobe", 0.55, 0.45, func(v float64) bool {
			s, src := twoPeaks(0.38, v)
			return len(s.waves(src, 0.1)) == 2
		}},
		{"leastWaveFall", 0.28, 0.22, func(v float64) bool { return !shape{fall: v}.isStep() }},
		{"leastWaveFall, the other way", 3.6, 4.4, func(v float64) bool { return !shape{fall: v}.isStep() }},
		{"familySizes", 2, 2.4, func(v float64) bool { return like(v, 1, 1) }},
		{"familyField", 0.9, 0.86, func(v float64) bool { return like(1, v, 1) }},
		{"familyWaveform", 0.87, 0.83, func(v float64) bool { return like(1, 1, v) }},
		{"trainSpacing", 0.45, 0.55, func(v float64) bool { return startsTrain(v, 1) }},
		{"trainHeight", 0.55, 0.45, func(v float64) bool { return startsTrain(0.3, v) }},
		{"fewestInBrainFamily", 5, 4, func(v float64) bool {
			refused := &family{field: atAngle(1), doubt: Complex, traits: traits{members: int(v)}}
			return searchOf("Fp1", make([]float64, 10)).newTemplate(refused, []*family{refused}).hasDischarges
		}},
	})
}

func TestFieldThresholds(t *testing.T) {
	head := scalpOf(tenTwenty)
	withSpread := func(share float64) topography {
		field := slices.Clone(head.standard.blink)
		floats.AddScaled(field, share, head.standard.spread)
		return head.describe(field)
	}
	checkBoundaries(t, []boundary{
		{"mostSideways", -0.4, -0.5, func(v float64) bool { return topography{sideways: v}.placedDoubt() == "" }},
		{"leastSpread", -0.42, -0.5, func(v float64) bool { return withSpread(v).doubt == "" }},
		{"conclusiveSpread", 0.1, 0.14, func(v float64) bool { return withSpread(v).conclusive }},
		{"mostSpread", 0.28, 0.34, func(v float64) bool { return withSpread(v).doubt == "" }},
		{"mostMisfit", 0.25, 0.29, func(v float64) bool { return topography{misfit: v}.placedDoubt() == "" }},
		{"leastSecondEye", 0.55, 0.45, func(v float64) bool { return describeUnplaced([]float64{1, v}).doubt == "" }},
		{"mostOpposite", -0.32, -0.38, func(v float64) bool {
			return describeUnplaced([]float64{1, 1, v, v}).doubt == ""
		}},
		{"fewestToFallOff", 3, 4, func(v float64) bool {
			return describeUnplaced(slices.Repeat([]float64{1}, int(v))).doubt == ""
		}},
		{"mostBesideEOG", 0.6, 0.7, func(v float64) bool {
			return describeByEOG([]float64{-1}, []float64{v}).doubt == ""
		}},
	})
}

// plainFamily returns the traits of ten plain blinks.
func plainFamily(conclusive bool) traits {
	return traits{
		topography: topography{gain: 1, conclusive: conclusive},
		shape:      shape{width: 0.14, riseTime: 0.08, fall: 1},
		size:       200,
		members:    10,
		prominence: 20,
	}
}

// familyWith returns whether ten plain blinks are still accepted after a change.
func familyWith(conclusive bool, change func(t *traits, value float64)) func(float64) bool {
	return func(value float64) bool {
		t := plainFamily(conclusive)
		change(&t, value)
		return defaultLimits.judgeFamily(t, false) == ""
	}
}

func TestFamilyThresholds(t *testing.T) {
	width := func(t *traits, v float64) { t.shape.width = v }
	riseTime := func(t *traits, v float64) { t.shape.riseTime = v }
	fall := func(t *traits, v float64) { t.shape.fall = v }
	plunge := func(t *traits, v float64) { t.shape.plunge = v }
	swing := func(t *traits, v float64) { t.swing = v }
	size := func(t *traits, v float64) { t.size = v }
	alone := func(t *traits, v float64) { t.members, t.prominence = 1, v }
	s := searchOf("Fp1", make([]float64, 10))
	checkBoundaries(t, []boundary{
		{"mostUnexplained", 0.37, 0.43, familyWith(withField, func(t *traits, v float64) { t.unexplained = v })},
		{"narrowestWithoutField", 0.058, 0.052, familyWith(withoutField, width)},
		{"narrowestWithField", 0.048, 0.042, familyWith(withField, width)},
		{"quickestRiseWithoutField", 0.034, 0.03, familyWith(withoutField, riseTime)},
		{"quickestRiseWithField", 0.029, 0.025, familyWith(withField, riseTime)},
		{"sharpWaveWidth", 0.09, 0.08, familyWith(withoutField, func(t *traits, v float64) {
			t.members = 3
			t.shape.width = v
		})},
		{"widestBlink", 0.42, 0.48, familyWith(withField, width)},
		{"leastFall", 0.43, 0.37, familyWith(withField, fall)},
		{"mostFall", 2.2, 2.6, familyWith(withField, fall)},
		{"mostDip", 0.3, 0.36, familyWith(withField, func(t *traits, v float64) { t.shape.dip = v })},
		{"mostPlungeWithoutField", 0.42, 0.48, familyWith(withoutField, plunge)},
		{"mostPlungeWithField", 0.65, 0.75, familyWith(withField, plunge)},
		{"mostTrough", 0.65, 0.75, familyWith(withoutField, func(t *traits, v float64) { t.trough = v })},
		{"mostSwingWithoutField", 0.23, 0.27, familyWith(withoutField, swing)},
		{"mostSwingWithField", 0.37, 0.43, familyWith(withField, swing)},
		{"periodicSpacing", 2, 2.2, func(v float64) bool { return s.isPersistent(wavesEvery(v, 10)) }},
		{"periodicCycles", 6, 5, func(v float64) bool { return s.isPersistent(wavesEvery(1, int(v))) }},
		{"periodicShare, of ten intervals", 8, 7, func(short float64) bool {
			return s.isPersistent(append(wavesEvery(1, int(short)+1), wavesEvery(20, 11-int(short))[1:]...))
		}},
		{"leastSizeWithField", 43, 37, familyWith(withField, size)},
		{"leastSizeWithoutField", 80, 70, familyWith(withoutField, size)},
		{"largestBlink", 2300, 2700, familyWith(withField, size)},
		{"leastEvidenceWithField", 8.5, 7.5, familyWith(withField, alone)},
		{"leastEvidenceWithoutField", 11.5, 10.5, familyWith(withoutField, alone)},
		{"enoughMembers", 4.2, 3.8, familyWith(withField, func(t *traits, v float64) {
			t.members = 100
			t.prominence = v
		})},
		{"unknownUnitMargin", 11, 10, func(v float64) bool {
			lone := plainFamily(withField)
			lone.size = 0 // which cannot matter in an unknown unit
			alone(&lone, v)
			return limits{sensitivity: 1}.judgeFamily(lone, false) == ""
		}},
		{"lookalikeHeight", 0.65, 0.55, func(v float64) bool {
			return resemblance{relativeHeight: v, waveformLikeness: 1}.isLookalike()
		}},
		{"leastPlainShare, of twenty", 9, 7, func(plain float64) bool {
			model := &blinkModel{
				family: &family{traits: traits{members: int(plain)}},
				judged: slices.Repeat([]judgedWave{{lookalike: true}}, 20),
			}
			return s.judgeModel(model) == ""
		}},
	})
}

func TestInversionThresholds(t *testing.T) {
	inverted := func(conclusive bool, change func(t *traits, value float64)) func(float64) bool {
		return familyWith(conclusive, func(t *traits, v float64) {
			t.topography.gain = -1
			change(t, v)
		})
	}
	width := func(t *traits, v float64) { t.shape.width = v }
	checkBoundaries(t, []boundary{
		{"fewestInverted", 3, 2, inverted(withField, func(t *traits, v float64) { t.members = int(v) })},
		{"invertedProminence", 8.5, 7.5, inverted(withField, func(t *traits, v float64) { t.prominence = v })},
		{"narrowestInverted", 0.11, 0.1, inverted(withoutField, width)},
		{"narrowestInvertedTrain", 0.085, 0.075, inverted(withoutField, func(t *traits, v float64) {
			t.inTrains = true
			t.shape.width = v
		})},
		{"widestInverted", 0.16, 0.18, inverted(withoutField, width)},
		{"mostInvertedFall", 1.2, 1.4, inverted(withoutField, func(t *traits, v float64) { t.shape.fall = v })},
		{"invertedHandicap", 2.2, 1.8, func(v float64) bool {
			upright := findings{blinks: &profile{size: 100}, weight: 1}
			upsideDown := findings{blinks: &profile{size: -100}, weight: v}
			return votePolarity([]findings{upright, upsideDown}) < 0
		}},
	})
}

// plainWave returns the measures of a wave that is just like the blinks.
func plainWave() resemblance {
	return resemblance{
		shape:            shape{rise: 200, fall: 1},
		prominence:       20,
		localProminence:  20,
		relativeHeight:   1,
		relativeWidth:    1,
		dominance:        1,
		fieldNear:        true,
		waveformLikeness: 1,
	}
}

func TestWaveThresholds(t *testing.T) {
	waveWith := func(showsField bool, change func(r *resemblance, value float64)) func(float64) bool {
		return func(value float64) bool {
			r := plainWave()
			change(&r, value)
			return defaultLimits.judgeWave(r, showsField) == ""
		}
	}
	prominence := func(r *resemblance, v float64) { r.prominence = v }
	likeness := func(r *resemblance, v float64) { r.waveformLikeness = v }
	plunge := func(r *resemblance, v float64) { r.shape.plunge = v }
	checkBoundaries(t, []boundary{
		{"leastProminence", 4.7, 4.3, waveWith(withField, prominence)},
		{"leastDoubtfulProminence", 5.7, 5.3, waveWith(withoutField, prominence)},
		{"clearProminence", 6.8, 6.2, waveWith(withField, func(r *resemblance, v float64) {
			r.shape.plunge = 0.6
			r.prominence = v
		})},
		{"leastLocalProminence", 2.9, 2.5, waveWith(withField, func(r *resemblance, v float64) {
			r.localProminence = v
		})},
		{"leastWaveHeight", 0.16, 0.14, waveWith(withField, func(r *resemblance, v float64) { r.relativeHeight = v })},
		{"smallBlink", 0.55, 0.45, waveWith(withField, func(r *resemblance, v float64) {
			r.inBrainFamily = true
			r.relativeHeight = v
		})},
		{"leastDominance", 0.85, 0.75, waveWith(withField, func(r *resemblance, v float64) {
			r.prominence = 5
			r.dominance = v
		})},
		{"fieldTolerance", 0.14, 0.16, func(v float64) bool { return v < electrodeTolerance(1) }},
		{"leastFieldTolerance", 0.042, 0.048, func(v float64) bool { return v < electrodeTolerance(0.1) }},
		{"mostFieldDistance", 2.3, 2.7, waveWith(withField, func(r *resemblance, v float64) { r.fieldDistance = v })},
		{"leastLikenessWithField", 0.73, 0.67, waveWith(withField, likeness)},
		{"leastLikenessWithoutField", 0.83, 0.77, waveWith(withoutField, likeness)},
		{"usualWidth, as a trough is too blunt for a sharp wave", 0.14, 0.12, func(v float64) bool {
			s := searchOf("Fp1 Fp2", make([]float64, 500))
			model := &blinkModel{field: []float64{1, 1}, course: course{values: make([]float64, 500)}}
			trough := wave{at: 100, field: []float64{-1, -1}, shape: shape{width: v, rise: 1}}
			return s.isPartOf([]Event{{Interval: Interval{0, 5}}}, model, trough)
		}},
		{"narrowestWave", 0.58, 0.52, waveWith(withField, func(r *resemblance, v float64) { r.relativeWidth = v })},
		{"widestInTrain", 1.5, 1.7, waveWith(withField, func(r *resemblance, v float64) {
			r.inTrain = true
			r.waveformLikeness = 0
			r.relativeWidth = v
		})},
		{"mostWavePlunge", 0.52, 0.58, waveWith(withoutField, plunge)},
		{"mostClearPlunge", 0.7, 0.8, waveWith(withField, plunge)},
	})
}

func TestAtypicalBlinkThresholds(t *testing.T) {
	atypicalWith := func(showsField bool, change func(r *resemblance, value float64)) func(float64) bool {
		return func(value float64) bool {
			r := plainWave()
			change(&r, value)
			return defaultLimits.isAtypicalBlink(OtherField, r, showsField)
		}
	}
	height := func(r *resemblance, v float64) { r.relativeHeight = v }
	one := &scalp{rank: 1}
	checkBoundaries(t, []boundary{
		{"atypicalTolerance", 0.18, 0.22, func(v float64) bool { return one.isNear([]float64{1, 0}, []float64{1, v}) }},
		{"leastAtypicalField", 0.73, 0.67, func(v float64) bool { return one.isNear([]float64{0.01, 0}, atAngle(v)) }},
		{"leastAtypicalHeightWithField", 0.24, 0.2, atypicalWith(withField, height)},
		{"leastAtypicalHeightWithoutField", 0.75, 0.65, atypicalWith(withoutField, height)},
		{"leastAtypicalProminence", 4.3, 3.7, atypicalWith(withField, func(r *resemblance, v float64) {
			r.localProminence = v
		})},
		{"narrowestAtypical", 0.9, 0.8, atypicalWith(withField, func(r *resemblance, v float64) {
			r.relativeWidth = v
		})},
		{"leastAtypicalLikeness", 0.55, 0.45, atypicalWith(withField, func(r *resemblance, v float64) {
			r.waveformLikeness = v
		})},
	})
}

func TestExtentThresholds(t *testing.T) {
	// meanWith returns a mean blink with one value after its core, some seconds after the core's end.
	meanWith := func(pause, value float64) meanBlink {
		m := meanBlink{values: make([]float64, 5*testRate), peak: testRate, step: 1}
		m.values[m.peak+int((0.5+pause)*testRate)] = value
		return m
	}
	reaches := func(pause, value float64) bool { return meanWith(pause, value).extentAbove(1, testRate).End > 0.5 }
	// isDeflected reports whether a course with a noise of 1 is deflected at 10.1 s,
	// in a recording without blinks there.
	isDeflected := func(blinkRise float64, at func(t float64) float64) bool {
		x := trace(30, at)
		model := &blinkModel{
			course: course{values: x, noise: 1},
			family: &family{traits: traits{shape: shape{rise: blinkRise}}},
		}
		return slices.ContainsFunc(searchOf("Fp1", x).deflections(model), func(s span) bool {
			return s.holds(10.1 * testRate)
		})
	}
	lobe := func(height, seconds float64) func(float64) float64 {
		return func(t float64) float64 { return box(t, 10, 10+seconds, height) }
	}
	checkBoundaries(t, []boundary{
		{"leastMeanNoises", 0.75, 0.65, func(v float64) bool { return v > leastMean(1, 1, 1000) }},
		{"leastMeanErrors", 2.7, 2.3, func(v float64) bool { return v > leastMean(1, 2, 4) }},
		{"essentialShare", 11, 9, func(v float64) bool { return meanWith(0.2, v).essential(100, testRate).End > 0.5 }},
		{"pause", 0.45, 0.55, func(v float64) bool { return reaches(v, 1.5) }},
		{"meanPause", 0.9, 1.1, func(v float64) bool { return reaches(v, 3) }},
		{"lobeHeight", 3.3, 2.7, func(v float64) bool { return isDeflected(4, lobe(v, 1)) }},
		{"lobeEdge", 1.1, 0.9, func(v float64) bool {
			return isDeflected(10, func(t float64) float64 { return box(t, 10, 12, v) + box(t, 11, 12, 5) })
		}},
		{"leastLobeShare", 27, 23, func(v float64) bool { return isDeflected(100, lobe(v, 1)) }},
		{"largestLobe", 280, 320, func(v float64) bool { return isDeflected(100, lobe(v, 1)) }},
		{"longestLobe", 5.5, 6.5, func(v float64) bool { return isDeflected(100, lobe(50, v)) }},
		{"rhythmLobes", 3, 4, func(lobes float64) bool {
			return isDeflected(100, func(t float64) float64 { return box(t, 10, 10+lobes/2, 50*math.Sin(2*math.Pi*t)) })
		}},
	})
}

func TestMovementThresholds(t *testing.T) {
	isDeflection := func(height, seconds, noise, rise float64, showsField bool) bool {
		return defaultLimits.scoreDeflection(height, seconds, noise, rise, showsField) >= 1
	}
	stepWith := func(showsField bool, change func(e *edgeTraits, value float64)) func(float64) bool {
		return func(value float64) bool {
			e := edgeTraits{size: 100, suddenness: 1}
			change(&e, value)
			return defaultLimits.isStep(e, showsField)
		}
	}
	returned := func(e *edgeTraits, v float64) { e.returned = v }
	vertical := func(count int, prominence float64) bool {
		return defaultLimits.showMovingGaze(slices.Repeat([]step{{vertical: prominence}}, count), true)
	}
	plain := func(count int, prominence, height float64) bool {
		steps := slices.Repeat([]step{{prominence: prominence, height: height}}, count)
		steps[0].height = -height
		return defaultLimits.showMovingGaze(steps, false)
	}
	checkBoundaries(t, []boundary{
		{"deflectionProminence", 85, 75, func(v float64) bool { return isDeflection(v, 1, 10, 10, withField) }},
		{"leastDeflectionWithField", 55, 45, func(v float64) bool { return isDeflection(v, 1, 1, 100, withField) }},
		{"leastDeflectionWithoutField", 150, 130, func(v float64) bool {
			return isDeflection(v, 1, 1, 100, withoutField)
		}},
		{"longestDeflection", 4.5, 5.5, func(v float64) bool { return isDeflection(200, v, 1, 100, withField) }},
		{"largestMovement", 750, 850, stepWith(withField, func(e *edgeTraits, v float64) { e.size = v })},
		{"leastStepProminence", 43, 37, func(v float64) bool { return v > defaultLimits.leastEdge(10) }},
		{"leastStep", 16, 14, func(v float64) bool { return v > defaultLimits.leastEdge(1) }},
		{"mostReturnWithField", 0.55, 0.61, stepWith(withField, returned)},
		{"mostReturnWithoutField", 0.45, 0.51, stepWith(withoutField, returned)},
		{"returnChance", 1.4, 1.6, func(v float64) bool {
			return edges{heights: []float64{10, -v}, noise: 1}.returned(span{0, 2}, 1) <= 0
		}},
		{"similarEdge", 65, 55, func(v float64) bool {
			model := &blinkModel{judged: []judgedWave{{wave: wave{at: 90, shape: shape{rise: v}}}}}
			return model.endsWave(step{at: 100, height: -100}, 35)
		}},
		{"leastSuddenness", 0.48, 0.42, stepWith(withField, func(e *edgeTraits, v float64) { e.suddenness = v })},
		{"mostStepMisfit", 0.35, 0.41, stepWith(withField, func(e *edgeTraits, v float64) { e.misfit = v })},
		{"fewestSteps", 2, 1, func(v float64) bool { return vertical(int(v), 50) }},
		{"leastVerticalEvidence", 6.2, 5.6, func(v float64) bool { return vertical(2, v) }},
		{"plainStepProminence", 7.5, 6.5, func(v float64) bool { return plain(30, v, 100) }},
		{"leastPlainEvidence", 10.5, 9.5, func(v float64) bool { return plain(4, v, 100) }},
		{"plainStep", 38, 32, func(v float64) bool { return plain(3, 20, v) }},
		{"fewestStepsWithoutBlinks", 3, 2, func(v float64) bool { return plain(int(v), 20, 100) }},
	})
}

func TestRestraintThresholds(t *testing.T) {
	// isBurst has a source without the eyes' field, whose size is 1 but for some seconds.
	isBurst := func(size, seconds, blinkHeight float64) bool {
		quiet := make([]float64, 30*testRate)
		other := trace(30, func(t float64) float64 { return 1 + box(t, 10, 10+seconds, size-1) })
		s := searchOf("x1 x2 x3", quiet, quiet, other)
		return s.bursts([]float64{1, 0, 0}, blinkHeight) != nil
	}
	isNonOcular := func(ocular, size float64) bool {
		eyes := trace(10, func(t float64) float64 { return box(t, 4, 6, ocular) })
		other := trace(10, func(t float64) float64 { return 1 + box(t, 4, 6, size-1) })
		f := &fit{block: blockOf(eyes, other), screened: screening{live: all(len(eyes))}}
		return f.nonOcularPoints(band{traces: f.block.Traces, stride: 1}, [][]float64{{1, 0}})[5*testRate]
	}
	checkBoundaries(t, []boundary{
		{"suspectProminence", 7.5, 6.5, func(v float64) bool { return defaultLimits.scoreSuspect(v, 100) >= 1 }},
		{"suspectSize", 55, 45, func(v float64) bool { return defaultLimits.scoreSuspect(20, v) >= 1 }},
		{"burstRatio", 3.3, 2.7, func(v float64) bool { return isBurst(v, 5, 0) }},
		{"burstShare", 33, 27, func(v float64) bool { return isBurst(v, 5, 100) }},
		{"shortestBurst", 2, 1.5, func(v float64) bool { return isBurst(10, v, 0) }},
		{"intrusionSize", 5.5, 4.5, func(v float64) bool { return isNonOcular(0, v) }},
		{"intrusionShare", 75, 65, func(v float64) bool { return isNonOcular(100, v) }},
		{"sharpTroughDepth", 7, 5.5, func(depth float64) bool {
			// At this frequency, the background's curvature is the background itself.
			x := trace(20, func(t float64) float64 { return box(t, 0, 15, hum(t, 2.27)) - depth*bump(t, 18, 0.04) })
			quiet := make(mask, len(x))
			quiet.set(0, 15*testRate, true)
			return (&fit{block: blockOf(x), quiet: quiet}).sharpTroughs(x) != nil
		}},
	})
}

func TestSourceThresholds(t *testing.T) {
	const moving, still = true, false
	sourceWith := func(gazeMoves bool, change func(s *sourceTraits, value float64)) func(float64) bool {
		return func(value float64) bool {
			s := sourceTraits{rank: 1, events: 10, power: 10, recurrence: 3, showsField: true}
			if gazeMoves {
				s.moving, s.recurrence = true, 1
			}
			change(&s, value)
			return s.isOcular()
		}
	}
	power := func(s *sourceTraits, v float64) { s.power = v }
	head := scalpOf(tenTwenty)
	checkBoundaries(t, []boundary{
		{"leastSourcePower", 4.3, 3.7, sourceWith(still, power)},
		{"leastSourceRecurrence", 1.3, 1.1, sourceWith(still, func(s *sourceTraits, v float64) { s.recurrence = v })},
		{"fewestSourceEvents", 3, 2, sourceWith(still, func(s *sourceTraits, v float64) { s.events = int(v) })},
		{"mostGazeMisfit", 0.42, 0.48, sourceWith(moving, func(s *sourceTraits, v float64) { s.misfit = v })},
		{"leastGazePower", 2.7, 2.3, sourceWith(moving, power)},
		{"leastFieldShare", 0.32, 0.38, func(share float64) bool {
			gains := scaled(share, normalised(head.standard.blink))
			floats.AddConst(math.Sqrt((1-share*share)/float64(len(gains))), gains)
			return head.isReference(gains)
		}},
		{"mostEventPower, as an event counts in full", 4.6, 5.4, func(v float64) bool {
			x := band{traces: [][]float64{{1, 1, math.Sqrt(v)}}, stride: 1}
			f := &fit{block: blockOf(x.traces...), peaks: []int{0, 1, 2}}
			row := f.excerpt(x, x, make(mask, 3), Interval{}, 1)[0]
			ratio := row[2] / row[0]
			return math.Abs(ratio*ratio-v) < 1e-9
		}},
	})
}

// fitOf returns a fit of a minute in which a blink comes every five seconds.
func fitOf(blinks int, at func(t float64) float64) (*fit, []float64) {
	x := trace(60, at)
	var events []Event
	for k := range blinks {
		peak := 5 * float64(k+1)
		events = append(events, Event{Interval: Interval{peak - 1, peak + 1}, Peak: peak})
	}
	f := newFit(blockOf(x), Window{}, nil, nil, Group{}, events)
	f.quiet = f.inside.inverse()
	return f, x
}

// onFifthSecond returns a bump at every multiple of five seconds.
func onFifthSecond(t float64) float64 { return bump(math.Mod(t+2.5, 5), 2.5, 0.06) }

func TestFitThresholds(t *testing.T) {
	usesMean := func(blinks int, height float64) bool {
		f, x := fitOf(blinks, func(t float64) float64 { return hum(t, 3) + height*onFifthSecond(t) })
		return floats.Max(f.meanOfFaint(x, x, make([]float64, len(x)))) > 0
	}
	moving := func(at func(t float64) float64) (*fit, []float64) {
		f, x := fitOf(1, at)
		f.moving = []span{{0, len(x)}}
		return f, x
	}
	rests := func(share, distance float64) bool {
		f, x := moving(func(t float64) float64 {
			side := math.Copysign(1, t-30)
			return side * (100 + box(t, 30-30*share, 30+30*share, distance-100)) * box(math.Abs(t-30), 0.1, 31, 1)
		})
		return f.rests(x, 1)
	}
	checkBoundaries(t, []boundary{
		{"faintProminence", 11, 13, func(v float64) bool { return usesMean(8, v) }},
		{"fewestFaint", 4, 3, func(v float64) bool { return usesMean(int(v), 8) }},
		{"driftTolerance", 4.6, 5.4, func(v float64) bool { return v < toleratedDrift(1, 0) }},
		{"gazeRange", 140, 160, func(v float64) bool { return v < toleratedDrift(1, 100) }},
		{"levelChance", 5.5, 6.5, func(v float64) bool { return beyondChance(v, 1) == 0 }},
		{"mostNetArea", 0.55, 0.65, func(share float64) bool {
			f, x := fitOf(1, func(t float64) float64 { return box(t, 4, 5, 1+share) - box(t, 5, 6, 1-share) })
			wavering := trace(60, func(t float64) float64 { return box(t, 30, 40, 1) })
			return f.isHighPassed(x, make([]float64, len(x)), wavering)
		}},
		{"restingShare", 0.38, 0.32, func(v float64) bool { return rests(v, 0) }},
		{"restingRange", 1.8, 2.2, func(v float64) bool { return rests(0.5, v) }},
		{"mostMeanOffset, as the mean becomes zero", 2.7, 3.3, func(mean float64) bool {
			f, x := moving(func(t float64) float64 { return box(math.Mod(t, 1), 0.5, 0.75, 4*mean) })
			f.centre(x, 1, false)
			return math.Abs(x[30*testRate]+mean) < 0.1
		}},
		{"mostLeft", 0.45, 0.55, func(left float64) bool {
			f, x := fitOf(1, func(t float64) float64 { return 100 * bump(t, 5, 0.06) })
			return f.failures(f.block.filter(x, blinkBand), []Component{{Waveform: scaled(1-left, x)}}) == nil
		}},
	})
}
