package correct

import (
	"math"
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

func openArray(t *testing.T, name string, rate float64, unit string, labels ...string) recording.Source {
	t.Helper()
	f, err := formats.Open(testenv.Data(t, "corpus/eeg/"+name), recording.Hints{Rate: rate, Unit: unit, Labels: labels})
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// lockedSize returns the largest value of the average around some events, from its level before them.
func lockedSize(x []float64, events []Event, rate float64) float64 {
	before, length := int(0.5*rate), int(1.5*rate)
	sum, count := make([]float64, length), 0.0
	for _, e := range events {
		if start := int(e.Peak.Seconds()*rate) - before; start >= 0 && start+length <= len(x) {
			floats.Add(sum, x[start:start+length])
			count++
		}
	}
	// Three samples at 160 Hz are about one period of the mains, which is locked to nothing.
	level, largest := stat.Mean(sum[:before/2], nil), 0.0
	for n := range length - 3 {
		largest = max(largest, math.Abs(stat.Mean(sum[n:n+3], nil)-level))
	}
	return largest / count
}

func TestRealBlinksFallToATenth(t *testing.T) {
	for name, count := range map[string]int{"S001R01": 10, "S003R01": 21, "S005R01": 17} {
		f := openPublic(t, testenv.Data(t, "corpus/eeg/"+name+".edf"))
		result, got := mend(t, f, Options{})
		blinks, fp1 := correctedOf(result, Blink), result.Summaries[0].Channel
		left := lockedSize(got[fp1], blinks, 160) / lockedSize(sourcetest.Physical(f)[fp1], blinks, 160)
		if t.Logf("%s: %d blinks, of whose average %.1f%% is left", name, len(blinks), 100*left); left > 0.1 || len(blinks) < count-1 || len(blinks) > count+2 {
			t.Errorf("%s: want about %d blinks, and at most 10%% left", name, count)
		}
	}
}

func TestClosedEyesGetNoBlinks(t *testing.T) {
	for _, name := range []string{"S001R02", "S003R02", "S079R01"} {
		if result, _ := mend(t, openPublic(t, testenv.Data(t, "corpus/eeg/"+name+".edf")), Options{}); correctedOf(result, "") != nil {
			t.Errorf("%s: %+v", name, correctedOf(result, ""))
		}
	}
}

func TestTheRealKComplexIsUnchanged(t *testing.T) {
	for _, unit := range []string{"uV", ""} {
		src := openArray(t, "kcomplex_200hz_uV.npy", 200, unit, "Fp1")
		if _, got := mend(t, src, both); !sourcetest.Same(got, sourcetest.Physical(src)) {
			t.Error("it was changed")
		}
	}
}

func TestRealPopsAreRemoved(t *testing.T) {
	result, _ := mend(t, openPublic(t, testenv.Data(t, "corpus/eeg/S005R01.edf")), Options{Presets: []Preset{Pop}})
	// The second is model-labelled, from a plot.
	for k, want := range []struct {
		channel string
		seconds float64
	}{{"P1..", 42.56}, {"Fc2.", 45.39}} {
		if got := wantPops(t, result, 2)[k]; got.Channels[0] != want.channel || math.Abs(got.Peak.Seconds()-want.seconds) > 0.05 || got.Amplitude > -150 {
			t.Errorf("pop %d is %+v, want %+v", k+1, got, want)
		}
	}
	for _, unit := range []string{"uV", ""} {
		result, got := mend(t, openArray(t, "implant_markers_250hz.npy", 250, unit), Options{Presets: []Preset{Pop}})
		// After 39.5 s come glitches of a sample or two, which are not pops.
		if left := floats.Max(got[0][:39*250+125]) - floats.Min(got[0][:39*250+125]); len(correctedOf(result, "")) != 12 || left > 50 {
			t.Errorf("a range of %g is left, after %+v", left, result.Events)
		}
	}
}

func TestInvertedBlinkTrainsAreRemoved(t *testing.T) {
	for _, labels := range []string{"Fp1 Fp2 C3 C4 P7 P8 O1 O2", "Fp1 Fp2 a b c d e f"} {
		src := openArray(t, "openbci_250hz_uV.npy", 250, "uV", strings.Fields(labels)...)
		result, got := mend(t, src, Options{})
		trains := slices.DeleteFunc(correctedOf(result, Blink), func(e Event) bool { return e.Peak > 17*time.Second })
		left := lockedSize(detrended(got[0]), trains, 250) / lockedSize(detrended(sourcetest.Physical(src)[0]), trains, 250)
		if t.Logf("%d blinks, of whose average %.1f%% is left", len(trains), 100*left); len(trains) < 12 || !(left < 0.25) {
			t.Errorf("%s: %+v", labels, result.Events)
		}
	}
}

// detrended takes away the mean of the second around each sample.
func detrended(x []float64) []float64 {
	rest := slices.Clone(x)
	for n := range x {
		rest[n] -= stat.Mean(x[max(0, n-125):min(len(x), n+125)], nil)
	}
	return rest
}

func TestThePaperPresetFindsTheKnownMinimisers(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(string(testenv.Must(os.ReadFile(testenv.Data(t, "solver/cases.tsv"))))), "\n")
	for _, row := range rows[1:] {
		cells := strings.Fields(row)
		number := func(k int) float64 { return testenv.Must(strconv.ParseFloat(cells[k], 64)) }
		f := openPublic(t, testenv.Data(t, "solver/"+cells[0]+".edf"))
		result, got := mend(t, f, Options{Presets: []Preset{Paper},
			Parameters: Parameters{Order: int(number(2)), R: number(3), FilterOrder: int(number(4)), Cutoff: number(5), Sigma: number(6)}})
		known := sourcetest.Physical(f)
		floats.Sub(known[0], known[1])
		quarter := len(got[0]) / 4
		d := sourcetest.Distance(got[0][quarter:3*quarter], known[0][quarter:3*quarter])
		if t.Logf("%s: off by %.3f uV", cells[0], d); d > 1 || math.Abs(result.Summaries[0].Lambda/number(7)-1) > 1e-3 {
			t.Errorf("%s: lambda is %g", cells[0], result.Summaries[0].Lambda)
		}
	}
}

func TestRealSleepIsUntouched(t *testing.T) {
	// Fifteen minutes against Cz, with many K-complexes that are largest at Fpz.
	result, _ := mend(t, openPublic(t, testenv.Data(t, "corpus/edf/somnoscreen_psg_15min.edf")), Options{})
	if events := correctedOf(result, ""); events != nil {
		t.Errorf("%+v", events)
	}
}
