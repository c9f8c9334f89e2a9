package correct

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// The values here are written out, and not taken from the constants, so that moving a threshold fails a test.

// silence returns a recording of zeros at 1000 Hz.
func silence(seconds int, labels ...string) recording.Source {
	samples := slices.Repeat([][]float64{make([]float64, 1000*seconds)}, len(labels))
	return sourcetest.Microvolts(1000, labels, samples...)
}

// numbered returns labels that say nothing but a number.
func numbered(format string, count int) []string {
	labels := make([]string, count)
	for k := range labels {
		labels[k] = fmt.Sprintf(format, k+1)
	}
	return labels
}

func TestOptionThresholds(t *testing.T) {
	isValid := func(p Parameters) bool { return p.Validate() == nil }
	isHalfLife := func(seconds float64) bool { return isValid(Parameters{HalfLife: seconds}) }
	isSensitivity := func(factor float64) bool { return Options{Sensitivity: factor}.Validate() == nil }
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("smallestR", 1.1e-6, 0.9e-6, func(r float64) bool { return isValid(Parameters{R: r}) }),
		testenv.Threshold("smallestFittedR", 1.1e-12, 0.9e-12, func(r float64) bool {
			return Assignment{Preset: Paper, Parameters: Parameters{R: r}}.checkAt(256) == nil
		}),
		testenv.Threshold("shortestHalfLife", 1.1e-5, 0.9e-5, isHalfLife),
		testenv.Threshold("longestHalfLife", 30, 31, isHalfLife),
		testenv.Threshold("lowestCutoff", 0.01, 0.009, func(hertz float64) bool {
			return isValid(Parameters{Cutoff: hertz})
		}),
		testenv.Threshold("largestScale", 0.9e30, 1.1e30, func(sigma float64) bool {
			return isValid(Parameters{Sigma: sigma})
		}),
		testenv.Threshold("the inverse of largestScale", 1.1e-30, 0.9e-30, func(lambda float64) bool {
			return isValid(Parameters{Lambda: lambda})
		}),
		testenv.Threshold("lowestSensitivity", 0.1, 0.09, isSensitivity),
		testenv.Threshold("highestSensitivity", 10, 11, isSensitivity),
		testenv.Threshold("lowestRate", 32, 31, func(rate float64) bool {
			return Assignment{Preset: Pop}.checkAt(rate) == nil
		}),
		testenv.Threshold("longestGiven", 600, 601, func(seconds float64) bool {
			given := Event{Kind: Blink, Duration: recording.Seconds(seconds)}
			_, err := locate(newHeader(silence(1, "Fp1").Info()), given, []int{0})
			return err == nil
		}),
	})
}

func TestThresholdsOfNoSignal(t *testing.T) {
	// hasFlat reports whether a ramp is flat once some samples from start on are made equal.
	hasFlat := func(rate float64, start int, length float64) bool {
		ramp := recording.Range{Samples: make([]float64, 2000)}
		for n := range ramp.Samples {
			ramp.Samples[n] = float64(n + 1)
		}
		clear(ramp.Samples[start:][:int(length)])
		return len(flatSpans(ramp, ramp.Span(), rate)) > 0
	}
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("flatSeconds", 610, 590, func(samples float64) bool { return hasFlat(1000, 100, samples) }),
		testenv.Threshold("paddingSamples", 4, 3, func(samples float64) bool { return hasFlat(1000, 0, samples) }),
		testenv.Threshold("fewestFlatSamples", 8, 7, func(samples float64) bool { return hasFlat(1, 100, samples) }),
		testenv.Threshold("largestSample", 0.9e100, 1.1e100, func(size float64) bool {
			r := recording.Range{Samples: []float64{1, size, 2}}
			return len(liveSpans(r, r.Span(), 100)) == 1
		}),
		testenv.Threshold("largestEyeSample", 1.1e90, 0.9e90, func(size float64) bool {
			return bridgeDead([]float64{size, math.NaN(), 1})[0]
		}),
		testenv.Threshold("largestEyePower", 1.1e200, 0.9e200, func(power float64) bool {
			return bridgeDead([]float64{math.Sqrt(power), 1}) != nil
		}),
	})
}

func TestEyeThresholds(t *testing.T) {
	src := silence(1, "Fp1")
	gainAt := func(hertz float64) (gain float64) {
		d := newDecimator(src, 1000, nil)
		for n, weight := range d.kernel {
			gain += weight * math.Cos(2*math.Pi*hertz/d.rate*float64(n-d.reach()))
		}
		return gain
	}
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("eyeRate", 160, 159, func(rate float64) bool { return decimation(rate) == 2 }),
		// The gain is a half midway between eyePass and eyeStop.
		testenv.Threshold("eyePass", 33, 35, func(hertz float64) bool { return gainAt(hertz) > 0.5 }),
		testenv.Threshold("eyeStop", 97, 96, func(rate float64) bool {
			return newDecimator(src, rate, nil).reach() > 0
		}),
		testenv.Threshold("eyeCutoff", 0.039, 0.041, func(hertz float64) bool {
			const fittedRate = 1000.0 / 12
			groups := eyeStage{header: newHeader(src.Info())}.groups([]Assignment{{Preset: Ocular}}, nil)
			return groups[0].Model.Cutoff*fittedRate > hertz
		}),
		testenv.Threshold("mostEvidence", 64, 65, func(count float64) bool {
			channels := silence(1, numbered("EEG %d", int(count))...).Info().Channels
			return len(chooseEyeLeads(channels, channels[0], nil)) == len(channels)
		}),
		testenv.Threshold("frontalRow", 0.5, 0.375, func(front float64) bool {
			label := map[float64]string{0.5: "Fz", 0.375: "FFCz"}[front]
			return isNearEyes(montage.Describe([]recording.Channel{{Label: label}})[0])
		}),
		testenv.Threshold("nearestCount", 2, 3, func(count float64) bool {
			scene := withBlinks(synth.New(1, 128, 20), every(3, 18)...)
			scene.Labels = numbered("EEG %d", len(scene.Labels))
			result, _ := mend(t, source(scene), Options{})
			return len(result.Assignments) >= int(count)
		}),
	})
}

func TestPulseThresholds(t *testing.T) {
	// holdsCodes reports whether a trigger channel of 50,000 samples, with some codes on it, gives marks.
	holdsCodes := func(rate, count float64) bool {
		codes := make([]float64, 50000)
		for k := range int(count) {
			codes[2*k+1] = 5
		}
		marks, _, err := marksOf(sourcetest.Microvolts(rate, []string{"TRIG"}, codes))
		testenv.Check(t, err)
		return len(marks) > 0
	}
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("burstGap", 0.049, 0.05, func(gap float64) bool {
			return len(testenv.Must(burstsOf([]time.Duration{0, recording.Seconds(gap)}))) == 1
		}),
		testenv.Threshold("longestBurst", 0.25, 0.26, func(seconds float64) bool {
			var times []time.Duration
			for k := range 11 {
				times = append(times, recording.Seconds(seconds*float64(k)/10))
			}
			_, err := burstsOf(times)
			return err == nil
		}),
		testenv.Threshold("mostCodesPerSecond", 10900, 11100, func(count float64) bool {
			return holdsCodes(500, count)
		}),
		testenv.Threshold("spareCodes", 1090, 1110, func(count float64) bool { return holdsCodes(50000, count) }),
	})
}

func TestReportThresholds(t *testing.T) {
	h := newHeader(silence(10, numbered("EEG %d", 20)...).Info())
	warningsOf := func(warn func(*warningList)) []recording.Warning {
		warnings := &warningList{channels: h.info.Channels}
		warn(warnings)
		return warnings.list
	}
	warns := func(warn func(*warningList)) bool { return len(warningsOf(warn)) > 0 }
	warnsOfSigma := func(sigma float64) bool {
		unitSpread := sourcetest.Microvolts(1000, []string{"Cz"}, slices.Repeat([]float64{1, -1}, 5000))
		assignments := []Assignment{{Parameters: Parameters{Sigma: sigma}}}
		return warns(func(w *warningList) { testenv.Check(t, warnOfSigmas(w, h, unitSpread, assignments)) })
	}
	isBlinkEdge := func(milliseconds float64) bool {
		blink := event{kind: Blink, peak: 5000, channels: []int{0}}
		suspect := event{kind: ElectrodePop, peak: 5000 + int(milliseconds), channels: []int{1}, doubt: "too small"}
		return len(reconcile(h, []event{blink, suspect})) == 1
	}

	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("blinkEdge, before the blink", -190, -210, isBlinkEdge),
		testenv.Threshold("blinkEdge, after it", 190, 210, isBlinkEdge),
		testenv.Threshold("farFactor, above", 105, 95, warnsOfSigma),
		testenv.Threshold("farFactor, below", 0.0095, 0.0105, warnsOfSigma),
		testenv.Threshold("noticeableBlink", 26, 24, func(size float64) bool {
			targets, surveyed := []int{0}, []int{0, 1}
			sizes := []float64{100, size}
			return warns(func(w *warningList) { warnOfBlinksElsewhere(w, h, targets, surveyed, sizes) })
		}),
		testenv.Threshold("fewestStimuli", 3, 2, func(count float64) bool {
			stimuli := slices.Repeat([]event{{channels: []int{0}, likeStimulation: true}}, int(count))
			return warns(func(w *warningList) { warnOfPops(w, stimuli) })
		}),
		testenv.Threshold("heavyShare", 6100, 5900, func(samples float64) bool {
			counts := map[int]changeCount{0: {changed: int(samples)}}
			return warns(func(w *warningList) { warnOfChanges(w, h, []int{0}, counts) })
		}),
		testenv.Threshold("mostListed, of channels", 13, 12, func(count float64) bool {
			list := warningsOf(func(w *warningList) { w.add("code", h.info.All()[:int(count)], "message") })
			return strings.HasSuffix(list[0].Message, "more")
		}),
		testenv.Threshold("mostListed, of marks", 13, 12, func(count float64) bool {
			var marks []mark
			for _, name := range numbered("Stim %d", int(count)) {
				marks = append(marks, mark{names: []string{name}})
			}
			return strings.HasSuffix(listMarks(marks), "more")
		}),
	})
}
