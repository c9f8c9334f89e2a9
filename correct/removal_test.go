package correct

import (
	"os"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// rendered returns what a removal takes from a span of its first channel.
func rendered(t *testing.T, r *removal, span recording.Span) []float64 {
	t.Helper()
	taken := make([]float64, span.Len())
	testenv.Check(t, r.render([]recording.Range{{Start: span.Start, Samples: taken}}))
	return taken
}

func TestPatchesAddUpExceptWhereAChannelIsSpared(t *testing.T) {
	r := newRemoval(t.TempDir(), 1)
	ones := testenv.Must(r.store.put([]float64{1, 1, 1, 1}))
	patches := []patch{fullRatePatch(3, ones, []int{0}, []float64{10}), fullRatePatch(1, ones, []int{0}, []float64{2})}
	r.add(patches, []channelSpan{{channel: 0, span: recording.Span{Start: 4, End: 6}}})

	want := []float64{0, 2, 2, 12, 0, 0, 10, 0}
	if got := rendered(t, r, recording.Span{End: 8}); !slices.Equal(got, want) {
		t.Errorf("%v is taken, want %v", got, want)
	}
}

func TestADecimatedPatchIsInterpolated(t *testing.T) {
	// These are the squares of every fourth sample, and a Catmull-Rom spline is exact for a parabola.
	r := newRemoval(t.TempDir(), 1)
	squares := testenv.Must(r.store.put([]float64{0, 16, 64, 144, 256}))
	p := patch{span: recording.Span{End: 17}, factor: 4, waveform: squares, channels: []int{0}, gains: []float64{1}}
	r.add([]patch{p}, nil)

	want := []float64{25, 36, 49, 64, 81, 100}
	if got := rendered(t, r, recording.Span{Start: 5, End: 11}); !slices.Equal(got, want) {
		t.Errorf("%v is taken, want %v", got, want)
	}
}

func TestWaveformsBeyondTheMemoryLimitGoToANamelessFile(t *testing.T) {
	s := &store{dir: t.TempDir(), limit: 3 * bytesPerValue}
	inMemory := testenv.Must(s.put([]float64{1, 2, 3}))
	inFile := testenv.Must(s.put([]float64{4, 5, 6}))
	if inFile.data != nil {
		t.Error("the second waveform is in memory, want it in the file")
	}

	got := make([]float64, 4)
	var buffer []byte
	testenv.Check(t, s.get(got[:2], inMemory, 1, &buffer))
	testenv.Check(t, s.get(got[2:], inFile, 1, &buffer))
	if want := []float64{2, 3, 5, 6}; !slices.Equal(got, want) {
		t.Errorf("the values read back are %v, want %v", got, want)
	}

	testenv.Check(t, s.close())
	wantCount(t, "files left behind", len(testenv.Must(os.ReadDir(s.dir))), 0)
}

func TestSamplesAreSaturatedAndNeverWrapped(t *testing.T) {
	// A step is worth 0.5, and the third value is out of range already.
	calibration := recording.Calibration{PhysicalMin: -50, PhysicalMax: 50, DigitalMin: -100, DigitalMax: 100}
	values := []float64{90, -90, 120, 0, 5}
	count := subtract(calibration, values, []float64{-20, 20, -5, 0.2, 1})

	if want := []float64{100, -100, 120, 0, 3}; !slices.Equal(values, want) {
		t.Errorf("the values become %v, want %v", values, want)
	}
	wantCount(t, "changed samples", count.changed, 3)
	wantCount(t, "saturated samples", count.saturated, 3)
}

func TestSaturationIsReported(t *testing.T) {
	// An upward blink on a signal that hugs its lower limit.
	scene := withBlinks(firstChannels(synth.New(1, 128, 20), 1), 3, 9, 15)
	narrow := recording.Calibration{PhysicalMin: -0.1, PhysicalMax: 1000, DigitalMin: -1, DigitalMax: 10000}
	src := sourcetest.Redescribed(source(scene), func(info *recording.Info) { info.Channels[0].Calibration = narrow })

	result, _ := mend(t, src, Options{})
	if result.Summaries[0].Saturated == 0 {
		t.Error("the summary counts no saturated sample, want some")
	}
	wantWarning(t, result.Warnings, "saturated")
}
