package correct

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// These tests hold the figures on epochs in docs/scores.md. They need the public recordings.

// labFiltered is what MNE's users do: a zero-phase filter from 1 to 40 Hz, and an average reference.
func labFiltered(s *synth.Scene) *synth.Scene {
	lowPassed := onEachChannel(func(x []float64, rate float64) {
		dsp.Filter(x, slices.Clone(x), dsp.LowPass(40/rate, 50/rate), 0, 1)
	})
	s = under(s, zeroPhaseHighPass(1), lowPassed)
	sum := sumOfChannels(s.Samples)
	for _, channel := range s.Samples {
		floats.AddScaled(channel, -1/float64(len(s.Samples)), sum)
	}
	return s
}

// knownTruth is a recording with artifacts and without, and the times of their peaks.
type knownTruth struct {
	clean, dirty *synth.Scene
	peaks        []float64
}

func knownTruths(t *testing.T, kind string, conditions ...condition) (all []knownTruth) {
	for _, path := range publicPaths(t, "quality/*."+kind+".edf") {
		stem := strings.TrimSuffix(path, kind+".edf")
		truth := knownTruth{
			clean: under(sceneOf(openEDF(t, stem+"clean.edf")), conditions...),
			dirty: under(sceneOf(openEDF(t, path)), conditions...),
		}
		rows := strings.Split(strings.TrimSpace(string(testenv.Must(os.ReadFile(stem+kind+".tsv")))), "\n")
		column := slices.Index(strings.Fields(rows[0]), "peak")
		for _, row := range rows[1:] {
			truth.peaks = append(truth.peaks, testenv.Must(strconv.ParseFloat(strings.Fields(row)[column], 64)))
		}
		all = append(all, truth)
	}
	return all
}

// foundShare returns the share of the peaks before some end that lie in a corrected event, or up to 50 ms before it.
func foundShare(result *Result, peaks []float64, end float64) float64 {
	peaks = filter(peaks, func(peak float64) bool { return peak < end })
	isFound := func(peak float64) bool {
		return slices.ContainsFunc(correctedOf(result, anyKind), covering(peak))
	}
	return float64(len(filter(peaks, isFound))) / float64(len(peaks))
}

// epochScores are means over recordings. The errors are on the first few channels.
type epochScores struct {
	uncorrected, corrected, found, harm float64
}

func scoreEpochs(t *testing.T, e epoching, truths []knownTruth, options Options, channels int) (s epochScores) {
	share := 1 / float64(len(truths))
	for _, truth := range truths {
		clean, dirty := e.cut(truth.clean), e.cut(truth.dirty)
		result, got := e.mend(t, dirty, options)
		_, spared := e.mend(t, clean, options)
		s.uncorrected += share * relativeError(dirty.Samples, clean.Samples[:channels])
		s.corrected += share * relativeError(got.Samples, clean.Samples[:channels])
		s.harm += share * relativeError(spared.Samples, clean.Samples[:channels])
		s.found += share * foundShare(result, truth.peaks, float64(len(clean.Samples[0]))/clean.Rate)
	}
	t.Logf("uncorrected %.2f, error %.2f, found %.0f%%, harm %.3f", s.uncorrected, s.corrected, 100*s.found, s.harm)
	return s
}

func TestEpochScoresOfBlinks(t *testing.T) {
	t.Parallel()
	truths := map[string][]knownTruth{
		"unfiltered": knownTruths(t, "blinks"),
		"filtered":   knownTruths(t, "blinks", labFiltered),
	}
	for _, row := range []struct {
		condition                      string
		seconds, mostError, leastFound float64
	}{
		{"unfiltered", 0.8, 1.15, 0.77},
		{"unfiltered", 1, 1.12, 0.9},
		{"unfiltered", 2, 1.3, 0.92},
		{"unfiltered", 4, 0.75, 0.95},
		{"unfiltered", 0, 0.31, 0.98},
		{"filtered", 0.8, 0.9, 0.78},
		{"filtered", 1, 0.75, 0.9},
		{"filtered", 2, 0.65, 0.92},
		{"filtered", 4, 0.6, 0.95},
		{"filtered", 0, 0.4, 0.98},
	} {
		t.Run(fmt.Sprint(row.condition, " ", row.seconds), func(t *testing.T) {
			s := scoreEpochs(t, epoching{seconds: row.seconds}, truths[row.condition], everyChannel, 2)
			wantAtMost(t, "the error", s.corrected, row.mostError)
			wantAtLeast(t, "the share that is found", s.found, row.leastFound)
			wantAtMost(t, "the harm", s.harm, 0)
		})
	}
}

func TestEpochScoresOfPops(t *testing.T) {
	t.Parallel()
	truths := knownTruths(t, "pops")
	for seconds, leastFound := range map[float64]float64{1: 0.78, 2: 0.9} {
		t.Run(fmt.Sprint(seconds), func(t *testing.T) {
			s := scoreEpochs(t, epoching{seconds: seconds}, truths, popsOnly, len(truths[0].clean.Samples))
			wantAtMost(t, "the error", s.corrected, s.uncorrected)
			wantAtLeast(t, "the share that is found", s.found, leastFound)
			wantAtMost(t, "the harm", s.harm, 0)
		})
	}
}

// keptShare returns the share of an added response that is still on Fp1 after the blinks have been corrected.
func keptShare(t *testing.T, plain, added *synth.Scene) float64 {
	_, gotPlain := oneSecond.mend(t, plain, everyChannel)
	_, gotAdded := oneSecond.mend(t, added, everyChannel)
	difference := func(a, b *synth.Scene) []float64 {
		x := oneSecond.lessMeans(firstChannels(a, 1), oneSecond.length(a)).Samples[0]
		return floats.SubTo(x, x, oneSecond.lessMeans(firstChannels(b, 1), oneSecond.length(b)).Samples[0])
	}
	response := difference(added, plain)
	return floats.Dot(difference(gotAdded, gotPlain), response) / floats.Dot(response, response)
}

func TestEpochScoresOfEvokedResponses(t *testing.T) {
	t.Parallel()
	truths := knownTruths(t, "blinks")
	for _, row := range []struct {
		size      float64
		oneIn     int
		leastKept float64
	}{{5, 1, 0.95}, {60, 1, 0.95}, {60, 4, 0.78}} {
		t.Run(fmt.Sprintf("%g uV in 1 of %d", row.size, row.oneIn), func(t *testing.T) {
			kept := 0.0
			for _, truth := range truths {
				respond := func(s *synth.Scene) *synth.Scene {
					return oneSecond.withResponse(s, row.size, synth.Vertical, row.oneIn)
				}
				dirty := oneSecond.cut(truth.dirty)
				kept += keptShare(t, dirty, respond(dirty)) / float64(len(truths))
				alone, _ := oneSecond.mend(t, respond(oneSecond.cut(truth.clean)), everyChannel)
				wantNoneCorrected(t, alone)
			}
			t.Logf("%.0f%% is kept", 100*kept)
			wantAtLeast(t, "the share that is kept", kept, row.leastKept)
		})
	}
}

func TestEpochScoresOfPatients(t *testing.T) {
	t.Parallel()
	epochings := []epoching{{seconds: 0.8}, {seconds: 1}, {seconds: 2}, {seconds: 4}, {seconds: 2, step: 1}}
	for _, path := range publicPaths(t, "patients/*.edf") {
		clip := sceneOf(openEDF(t, path))
		views := map[string]*synth.Scene{
			"19 channels": clip,
			"bipolar":     under(clip, derived("double-banana")),
			"Fp1 and Fp2": under(clip, only("Fp1", "Fp2")),
		}
		for name, view := range views {
			for _, e := range epochings {
				t.Run(fmt.Sprint(filepath.Base(path), " ", name, " ", e), func(t *testing.T) {
					upright, _ := e.mend(t, e.cut(view), eyesAndPops)
					wantNoneCorrected(t, upright)
					inverted, _ := e.mend(t, e.cut(under(view, amplified(-1))), everyChannel)
					wantNoneCorrected(t, inverted)
				})
			}
		}
	}
}
