package formats

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// skipUnlessSupported skips the test if a path is HDF5 and the library is missing.
func skipUnlessSupported(t *testing.T, path string) {
	t.Helper()
	if format, _ := ByName(path); format != HDF5 {
		return
	}
	f, err := Open(testenv.StoredHDF5(t), recording.Hints{})
	testenv.SkipWithoutHDF5(t, err)
	testenv.Check(t, f.Close())
}

// open opens a file until the test ends.
func open(t *testing.T, path string, hints recording.Hints) File {
	t.Helper()
	skipUnlessSupported(t, path)
	f, err := Open(path, hints)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// save writes a recording into a new folder with Write, and returns its path.
func save(t *testing.T, name string, src recording.Source) string {
	t.Helper()
	skipUnlessSupported(t, name)
	path := filepath.Join(t.TempDir(), name)
	_, err := Write(t.Context(), path, src, Options{})
	testenv.Check(t, err)
	return path
}

// saveCopy is save with WriteCopy.
func saveCopy(t *testing.T, name string, src recording.Source) string {
	t.Helper()
	skipUnlessSupported(t, name)
	path := filepath.Join(t.TempDir(), name)
	_, err := WriteCopy(t.Context(), path, src, Options{})
	testenv.Check(t, err)
	return path
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	testenv.Check(t, err)
	return content
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	testenv.Check(t, os.WriteFile(path, content, 0o600))
}

// sampleLength is the number of samples in each channel of sample.
const sampleLength = 24

// sample has all that a recording can have, bar mixed rates. The stored files under testdata were written from it.
func sample() recording.Source {
	limits := recording.Calibration{PhysicalMin: -500, PhysicalMax: 499.5, DigitalMin: -2000, DigitalMax: 1998}
	info := recording.Info{
		Start:          time.Date(2021, 3, 4, 5, 6, 7, 250_000_000, time.UTC),
		PatientID:      "X F X Name",
		RecordingID:    "Startdate 04-MAR-2021 X X X",
		RecordDuration: time.Second,
		Segments: []recording.Segment{
			{Onset: 0, Duration: 2 * time.Second},
			{Onset: 10500 * time.Millisecond, Duration: time.Second},
		},
		Channels: []recording.Channel{
			{Label: "Fp1", Unit: "uV", Rate: 8, Calibration: limits, Transducer: "AgCl", Prefilter: "HP:0.1Hz"},
			{Label: "Temp", Unit: "degC", Rate: 8, Calibration: limits},
		},
		Annotations: []recording.Annotation{
			{Onset: 500 * time.Millisecond, Text: "Réveil, #1"},
			{Onset: 11 * time.Second, Duration: 250 * time.Millisecond, Text: "blink", Channels: []string{"Fp1"}},
		},
	}

	var eeg, temperature []float64
	for n := range sampleLength {
		eeg = append(eeg, float64(171*n-2000))
		temperature = append(temperature, float64(n*n))
	}
	return testenv.Must(recording.FromSamples(info, [][]float64{eeg, temperature}))
}

// openDigital opens a file for its digital values, which an array has to be asked for.
func openDigital(t *testing.T, path string) recording.Source {
	t.Helper()
	return digitalOf(t, open(t, path, recording.Hints{}))
}

func digitalOf(t *testing.T, f File) recording.Source {
	t.Helper()
	if array, ok := f.(*npy.File); ok {
		return testenv.Must(array.Digital(t.Context()))
	}
	return f
}

// wantSame compares two recordings in all but their formats and warnings.
func wantSame(t *testing.T, got, want recording.Source) {
	t.Helper()
	ignored := cmpopts.IgnoreFields(recording.Info{}, "Format", "Warnings")
	if diff := cmp.Diff(want.Info(), got.Info(), ignored, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("the descriptions differ (-want +got):\n%s", diff)
	}
	if !sourcetest.Same(sourcetest.Stored(got), sourcetest.Stored(want)) {
		t.Error("the stored values differ")
	}
}

// raised stands in for a correction. It adds 2 to some stored values of one channel, and an annotation and a step.
func raised(src recording.Source) recording.Source {
	edit := func(v float64) float64 { return v + 2 }
	edited := sourcetest.Edited{Source: src, Channels: []int{raisedChannel}, Span: raisedSpan, Edit: edit}
	return sourcetest.Redescribed(edited, func(info *recording.Info) {
		info.Annotations = append(info.Annotations, recording.Annotation{
			Onset:    5900 * time.Millisecond,
			Duration: 250 * time.Millisecond,
			Text:     "corrected_pop µ",
			Channels: info.Labels()[raisedChannel:],
		})
		info.History = append(info.History, recording.Step{Version: "1", Command: "correct", Settings: "any"})
	})
}

const raisedChannel = 1

var raisedSpan = recording.Span{Start: 590, End: 610}
