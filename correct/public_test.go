package correct

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// These tests need the public recordings, which they take as they are.

func openArray(t *testing.T, name string, hints recording.Hints) recording.Source {
	t.Helper()
	f, err := formats.Open(testenv.Data(t, "corpus/eeg/"+name), hints)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// knownAndUnknownUnit holds the two ways in which an array of microvolts may be described, by name.
var knownAndUnknownUnit = map[string]string{"in microvolts": "uV", "without a unit": ""}

func TestRealBlinksFallToATenth(t *testing.T) {
	const rate = 160
	for name, count := range map[string]int{"S001R01": 10, "S003R01": 21, "S005R01": 17} {
		t.Run(name, func(t *testing.T) {
			f := openPublic(t, "corpus/eeg/"+name+".edf")
			result, got := mend(t, f, Options{})
			blinks := correctedOf(result, Blink)
			fp1 := result.Summaries[0].Channel
			left := averageSize(got[fp1], blinks, rate) / averageSize(sourcetest.Physical(f)[fp1], blinks, rate)

			t.Logf("%d blinks, of whose average %.1f%% is left", len(blinks), 100*left)
			wantAtMost(t, "the share that is left", left, 0.1)
			wantAtLeast(t, "corrected blinks", float64(len(blinks)), float64(count-1))
			wantAtMost(t, "corrected blinks", float64(len(blinks)), float64(count+2))
		})
	}
}

func TestClosedEyesGetNoBlinks(t *testing.T) {
	for _, name := range []string{"S001R02", "S003R02", "S079R01"} {
		t.Run(name, func(t *testing.T) {
			result, _ := mend(t, openPublic(t, "corpus/eeg/"+name+".edf"), Options{})
			wantNoneCorrected(t, result)
		})
	}
}

func TestTheRealKComplexIsUnchanged(t *testing.T) {
	for name, unit := range knownAndUnknownUnit {
		t.Run(name, func(t *testing.T) {
			hints := recording.Hints{Rate: 200, Unit: unit, Labels: []string{"Fp1"}}
			src := openArray(t, "kcomplex_200hz_uV.npy", hints)
			_, got := mend(t, src, eyesAndPops)
			wantUnchanged(t, "the K-complex", got[0], sourcetest.Physical(src)[0])
		})
	}
}

func TestRealSleepIsUntouched(t *testing.T) {
	// Fifteen minutes against Cz, with many K-complexes that are largest at Fpz.
	result, _ := mend(t, openPublic(t, "corpus/edf/somnoscreen_psg_15min.edf"), Options{})
	wantNoneCorrected(t, result)
}

func TestInvertedBlinkTrainsAreRemoved(t *testing.T) {
	const rate = 250
	for _, labels := range []string{"Fp1 Fp2 C3 C4 P7 P8 O1 O2", "Fp1 Fp2 a b c d e f"} {
		t.Run(labels, func(t *testing.T) {
			hints := recording.Hints{Rate: rate, Unit: "uV", Labels: strings.Fields(labels)}
			src := openArray(t, "openbci_250hz_uV.npy", hints)
			result, got := mend(t, src, Options{})
			trains := filter(correctedOf(result, Blink), func(e Event) bool { return e.Peak <= 17*time.Second })
			before := averageSize(detrended(sourcetest.Physical(src)[0], rate), trains, rate)
			left := averageSize(detrended(got[0], rate), trains, rate) / before

			t.Logf("%d blinks, of whose average %.1f%% is left", len(trains), 100*left)
			wantAtLeast(t, "corrected blinks in the trains", float64(len(trains)), 12)
			if isRemoved := left < 0.25; !isRemoved {
				t.Errorf("the share that is left is %.3f, want less than 0.25", left)
			}
		})
	}
}

// detrended takes away the mean of the second around each sample.
func detrended(x []float64, rate int) []float64 {
	rest := slices.Clone(x)
	for n := range x {
		rest[n] -= stat.Mean(x[max(0, n-rate/2):min(len(x), n+rate/2)], nil)
	}
	return rest
}

func TestRealPopsAreRemoved(t *testing.T) {
	result, _ := mend(t, openPublic(t, "corpus/eeg/S005R01.edf"), popsOnly)
	pops := wantCorrected(t, result, ElectrodePop, 2)
	for k, want := range []struct {
		channel string
		seconds float64
	}{
		{channel: "P1..", seconds: 42.56},
		{channel: "Fc2.", seconds: 45.39}, // model-labelled, from a plot
	} {
		wantLabels(t, "the pop's first channel", pops[k].Channels[:1], want.channel)
		wantNear(t, "the peak in seconds on "+want.channel, pops[k].Peak.Seconds(), want.seconds, 0.05)
		wantAtMost(t, "the amplitude on "+want.channel, pops[k].Amplitude, -150)
	}
}

func TestAnImplantsMarkersAreRemoved(t *testing.T) {
	const rate = 250
	for name, unit := range knownAndUnknownUnit {
		t.Run(name, func(t *testing.T) {
			src := openArray(t, "implant_markers_250hz.npy", recording.Hints{Rate: rate, Unit: unit})
			result, got := mend(t, src, popsOnly)
			wantCorrected(t, result, anyKind, 12)
			// After 39.5 s come glitches of a sample or two, which are not pops.
			wantAtMost(t, "the range that is left", peakToPeak(got[0][:int(39.5*rate)]), 50)
		})
	}
}

func TestRealPopsInTwoPhasesAreRemoved(t *testing.T) {
	src := openPublic(t, "faults/two_phase_pops.edf")
	result, got := mend(t, src, popsOnly)
	wantCorrected(t, result, ElectrodePop, 3)
	f4 := slices.Index(src.Info().Labels(), "F4")
	wantAtMost(t, "the range that is left on F4, in µV", peakToPeak(got[f4]), 80)
}

func TestPublicStimulationIsMended(t *testing.T) {
	src := openPublic(t, "faults/stimulation.edf")
	truth := sourcetest.Physical(openPublic(t, "faults/stimulation_truth.edf"))
	_, got := mend(t, src, atStim)
	off := relativeError(got, truth)
	t.Logf("the error is %.3f", off)
	wantAtMost(t, "the relative error", off, 0.21)

	withoutMarks, _ := mend(t, src, popsOnly)
	wantCorrected(t, withoutMarks, ElectrodePop, 0)
	wantWarning(t, withoutMarks.Warnings, "like_stimulation")
}

// solverCase is a problem whose minimiser is known. Its file holds the signal, and then the minimiser.
type solverCase struct {
	name       string
	parameters Parameters
	// lambda is what the paper's rule gives for the parameters.
	lambda float64
}

func solverCases(t *testing.T) []solverCase {
	t.Helper()
	const (
		nameColumn = iota
		_
		orderColumn
		rColumn
		filterOrderColumn
		cutoffColumn
		sigmaColumn
		lambdaColumn
	)
	table := testenv.Must(os.ReadFile(testenv.Data(t, "solver/cases.tsv")))
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")

	var cases []solverCase
	for _, row := range rows[1:] {
		cells := strings.Fields(row)
		number := func(column int) float64 { return testenv.Must(strconv.ParseFloat(cells[column], 64)) }
		parameters := Parameters{
			Order:       int(number(orderColumn)),
			R:           number(rColumn),
			FilterOrder: int(number(filterOrderColumn)),
			Cutoff:      number(cutoffColumn),
			Sigma:       number(sigmaColumn),
		}
		cases = append(cases, solverCase{name: cells[nameColumn], parameters: parameters, lambda: number(lambdaColumn)})
	}
	return cases
}

func TestThePaperPresetFindsTheKnownMinimisers(t *testing.T) {
	for _, c := range solverCases(t) {
		t.Run(c.name, func(t *testing.T) {
			f := openPublic(t, "solver/"+c.name+".edf")
			result, got := mend(t, f, paperWith(c.parameters))
			wantNear(t, "lambda", result.Summaries[0].Lambda, c.lambda, 1e-3*c.lambda)

			known := sourcetest.Physical(f)
			want, minimiser := known[0], known[1]
			floats.Sub(want, minimiser)
			// Package etea treats the edges otherwise than the paper, so only the middle half is compared.
			quarter := len(want) / 4
			off := sourcetest.Distance(got[0][quarter:3*quarter], want[quarter:3*quarter])
			t.Logf("off by %.3f uV", off)
			wantAtMost(t, "the largest difference in µV", off, 1)
		})
	}
}
