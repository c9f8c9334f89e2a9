package hdf5_test

import (
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

var smallIntegers = recording.Calibration{PhysicalMin: -1, PhysicalMax: 1, DigitalMin: -100, DigitalMax: 100}

// writeMixed writes channels of two rates and two number types, and returns them too.
func writeMixed(t *testing.T, progress func(done float64)) (path string, src recording.Source) {
	t.Helper()
	info := recording.Info{Format: "EDF", Channels: []recording.Channel{
		{Label: "Fp1", Type: recording.EEG, Rate: 1000, Calibration: smallIntegers, Bad: true},
		{Label: "Temp", Unit: "degC", Rate: 1},
		{Label: "Fp2", Rate: 1000, Calibration: smallIntegers, Uncalibrated: true},
	}}
	fast := ramp(10000).Numbers
	src = testenv.Must(recording.FromSamples(info, [][]float64{fast, ramp(10).Numbers, make([]float64, len(fast))}))

	path = newPath(t)
	testenv.Check(t, hdf5.Write(t.Context(), path, src, progress))
	return path, src
}

func TestChannelsOfOneRateAndTypeShareADataset(t *testing.T) {
	path, src := writeMixed(t, nil)

	root := inspect(t, path)
	wantPrinted(t, "channels' signals", root.Child("channels/signal").Value().Numbers, "[0 1 0]")
	wantPrinted(t, "channels' rows", root.Child("channels/row").Value().Numbers, "[0 0 1]")
	if got := root.Child("signals/0").Bytes; got != 2 {
		t.Errorf("a sample from EDF takes %d bytes, want 2", got)
	}

	back := open(t, path, recording.Hints{})
	if diff := cmp.Diff(src.Info().Channels, back.Info().Channels); diff != "" {
		t.Errorf("the channels differ (-want +got):\n%s", diff)
	}
	if !sourcetest.Same(sourcetest.Stored(back), sourcetest.Stored(src)) {
		t.Error("the stored values differ")
	}
}

func TestProgressRisesToOne(t *testing.T) {
	var shares []float64
	writeMixed(t, func(done float64) { shares = append(shares, done) })
	if !slices.IsSorted(shares) {
		t.Errorf("the progress %v falls", shares)
	}
	if last := shares[len(shares)-1]; last < 1-1e-12 {
		t.Errorf("the progress ends at %g, want 1", last)
	}
}

func TestAValueThatTheLibraryWouldClipIsRefused(t *testing.T) {
	channel := recording.Channel{Label: "Cz", Rate: 1, Calibration: smallIntegers}
	info := recording.Info{Format: "EDF", Channels: []recording.Channel{channel}}
	src := testenv.Must(recording.FromSamples(info, [][]float64{{-32768, 32767, 32768}}))

	err := hdf5.Write(t.Context(), newPath(t), src, nil)
	testenv.WantError(t, err, "Cz has the digital value 32768")
}

func TestDamageToOurLayoutIsExplained(t *testing.T) {
	replaceColumn := func(name string, v h5.Value) func(h5.Node) {
		return func(root h5.Node) {
			root.Child("channels").Delete(name)
			root.Child("channels").Put(name, v)
		}
	}
	setAttr := func(name string, v h5.Value) func(h5.Node) {
		return func(root h5.Node) { root.SetAttr(name, v) }
	}
	tests := []struct {
		name   string
		damage func(root h5.Node)
		want   string
	}{
		{"later version", setAttr("version", numbers(2)), "upgrade eegmend"},
		{"bad start", setAttr("start", h5.Text("noon")), `start is "noon"`},
		{"short column", replaceColumn("unit", texts("uV")), "channels/unit does not have a value for each"},
		{"missing row", replaceColumn("row", numbers(0, 0, 2)), "channel 3 is said to be row 2 of signals/0"},
		{"text for numbers", replaceColumn("signal", texts("a", "b", "c")), "signals/NaN"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			path, _ := writeMixed(t, nil)
			file := testenv.Must(h5.Edit(path))
			test.damage(file.Root)
			testenv.Check(t, file.Close())

			_, err := hdf5.Open(path, recording.Hints{})
			testenv.WantError(t, err, test.want)
		})
	}
}

// copyWithNote copies a file with one more annotation, at 1 s, and returns the copy's path.
func copyWithNote(t *testing.T, path string, hints recording.Hints, text string) string {
	t.Helper()
	f := open(t, path, hints)
	noted := sourcetest.Redescribed(f, func(info *recording.Info) {
		info.Annotations = append(info.Annotations, recording.Annotation{Onset: time.Second, Text: text})
	})
	copyPath, err := writeCopy(t, f, noted)
	testenv.Check(t, err)
	return copyPath
}

func TestOurOwnFileKeepsOneTableOfAnnotations(t *testing.T) {
	path, _ := writeMixed(t, nil)
	path = copyWithNote(t, path, recording.Hints{}, "first")
	path = copyWithNote(t, path, recording.Hints{}, "second")

	root := inspect(t, path)
	wantPrinted(t, "groups", root.Children(), "[annotations channels segments signals]")
	wantPrinted(t, "texts", root.Child("annotations/text").Value().Strings, "[first second]")
}

func TestAdditionsBelongToOneRecordingInAFile(t *testing.T) {
	a := recording.Hints{Dataset: "a", Rate: 10}
	b := recording.Hints{Dataset: "b", Rate: 10}
	path := build(t, func(root h5.Node) {
		root.Put("a", ramp(40))
		root.Put("b", ramp(50))
	})
	path = copyWithNote(t, path, a, "first")
	path = copyWithNote(t, path, b, "other")
	path = copyWithNote(t, path, a, "second")

	wantPrinted(t, "groups", inspect(t, path).Children(), "[a b eegmend eegmend_2 eegmend_3]")
	wantPrinted(t, "annotations of a", open(t, path, a).Info().Annotations, "[{1s 0s first []} {1s 0s second []}]")
	wantPrinted(t, "annotations of b", open(t, path, b).Info().Annotations, "[{1s 0s other []}]")
}

func TestSomebodyElsesAnnotationsCannotBeChanged(t *testing.T) {
	hints := recording.Hints{Rate: 10}
	path := build(t, func(root h5.Node) { root.Put("eeg", ramp(40)) })
	f := open(t, copyWithNote(t, path, hints, "theirs"), hints)

	reworded := sourcetest.Redescribed(f, func(info *recording.Info) { info.Annotations[0].Text = "ours" })
	_, err := writeCopy(t, f, reworded)
	testenv.WantError(t, err, "but not changed")
}

func TestOnlyAFilesOwnRecordingIsCopiedIntoIt(t *testing.T) {
	path, other := writeMixed(t, nil)
	_, err := writeCopy(t, open(t, path, recording.Hints{}), other)
	testenv.WantError(t, err, "does not come from this file")
}
