package hdf5_test

import (
	"fmt"
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

// chars returns ASCII text as MATLAB stores it.
func chars(text string) h5.Value {
	v := h5.Value{Shape: []int{len(text), 1}, Type: h5.Uint16}
	for _, char := range text {
		v.Numbers = append(v.Numbers, float64(char))
	}
	return v
}

// putCells writes a cell array. A cell made by chars is marked as text.
func putCells(group h5.Node, name string, cells ...h5.Value) {
	insides := group.Group("#" + name)
	var references []uint64
	for k, value := range cells {
		cell := insides.Put(string(rune('a'+k)), value)
		if value.Type == h5.Uint16 {
			cell.SetAttr("MATLAB_class", h5.Text("char"))
		}
		references = append(references, cell.Reference())
	}
	group.Put(name, h5.Value{References: references})
}

// putFieldTrip writes two trials of 5 samples of 2 channels, without a rate.
func putFieldTrip(root h5.Node) h5.Node {
	data := root.Group("data")
	putCells(data, "trial", ramp(5, 2), ramp(5, 2))
	putCells(data, "label", chars("Cz"), chars("Pz"))
	return data
}

// putEEGLAB writes a set of 40 samples at 10 Hz, without events.
func putEEGLAB(root h5.Node, channels int) {
	root.Put("data", ramp(40, channels))
	root.Put("srate", numbers(10))
	root.Put("nbchan", numbers(float64(channels)))
	root.Put("pnts", numbers(40))
}

func typesOf(info recording.Info) (types []string) {
	for _, c := range info.Channels {
		types = append(types, fmt.Sprintf("%q", c.Type))
	}
	return types
}

func TestFieldTripsRateMayComeFromItsTimesAndUnitsFromItsHeader(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		data := putFieldTrip(root)
		putCells(data, "time", numbers(-0.5, -0.25, 0, 0.25, 0.5))
		header := data.Group("hdr")
		putCells(header, "label", chars("dropped"), chars("Pz"), chars("Cz"))
		putCells(header, "chanunit", chars("T"), chars("uV"), chars("unknown"))
	})

	if got := info.Channels[0].Rate; got != 4 {
		t.Errorf("the rate is %g, want 4", got)
	}
	if got := info.Channels[0].Unit; got != "" {
		t.Errorf("the unit of Cz is %q, want none", got)
	}
	if got := info.Channels[1].Unit; got != "uV" {
		t.Errorf("the unit of Pz is %q, want uV", got)
	}
}

func TestOverlappingTrialsAreLaidEndToEnd(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		data := putFieldTrip(root)
		data.Put("fsample", numbers(5))
		data.Put("sampleinfo", numbers(1, 5, 5, 9))
	})
	wantPrinted(t, "segments", info.Segments, "[{0s 1s} {1s 1s}]")
	wantPrinted(t, "warnings", sourcetest.Codes(info.Warnings), "[trials_overlap]")
}

func TestEEGLABsBoundariesCutTheRecordingAndHaveNoDuration(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		putEEGLAB(root, 2)
		events := root.Group("event")
		putCells(events, "type", chars("boundary"), chars("tone"), chars("boundary"))
		putCells(events, "latency", numbers(1), numbers(11), numbers(30.5))
		putCells(events, "duration", numbers(99), numbers(5), numbers(99))
	})
	wantPrinted(t, "segments", info.Segments, "[{0s 3s} {3s 1s}]")
	const want = "[{0s 0s boundary []} {1s 500ms tone []} {2.95s 0s boundary []}]"
	wantPrinted(t, "annotations", info.Annotations, want)
}

func TestEEGLABsChannelTypesAreUsed(t *testing.T) {
	tests := []struct {
		stated []string
		want   string
	}{
		{[]string{"EEG", "VEOG", "EKG", "MEG", "ECoG", "STIM"}, `["eeg" "eog" "ecg" "other" "ecog" "trigger"]`},
		{[]string{"EEG", "photodiode", "unknown", "1"}, `["eeg" "other" "" ""]`},
		{[]string{"cap", "cap", "EOG"}, `["" "" "eog"]`},
	}
	for _, test := range tests {
		info := describe(t, func(root h5.Node) {
			putEEGLAB(root, len(test.stated))
			var cells []h5.Value
			for _, name := range test.stated {
				cells = append(cells, chars(name))
			}
			putCells(root.Group("chanlocs"), "type", cells...)
		})
		wantPrinted(t, fmt.Sprint("types for ", test.stated), typesOf(info), test.want)
	}
}

func TestFieldTripsChannelTypesAreLookedUpByLabel(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		data := putFieldTrip(root)
		data.Put("fsample", numbers(5))
		header := data.Group("hdr")
		putCells(header, "label", chars("Pz"), chars("Cz"))
		putCells(header, "chantype", chars("eog"), chars("unknown"))
		sensors := data.Group("grad")
		putCells(sensors, "label", chars("dropped"), chars("Cz"))
		putCells(sensors, "chantype", chars("eeg"), chars("refmag"))
	})
	wantPrinted(t, "types", typesOf(info), `["other" "eog"]`)
}

func TestFieldTripsFieldsAtTheRootAreChosenByTheirTrials(t *testing.T) {
	path := build(t, func(root h5.Node) {
		putCells(root, "trial", ramp(5, 1))
		putCells(root, "label", chars("Cz"))
	})
	wantPrinted(t, "labels", open(t, path, recording.Hints{Dataset: "trial", Rate: 5}).Info().Labels(), "[Cz]")
}

func TestASettingsFieldThatIsNoStructIsLeftAlone(t *testing.T) {
	hints := recording.Hints{Rate: 5}
	path := build(t, func(root h5.Node) { putFieldTrip(root).Put("cfg", numbers(7)) })
	path = copyWithNote(t, path, hints, "new")

	wantPrinted(t, "values of cfg", inspect(t, path).Child("data/cfg").Value().Numbers, "[7]")
	wantPrinted(t, "annotations", open(t, path, hints).Info().Annotations, "[{1s 0s new []}]")
}

func TestEventsWhoseFieldsAreOutOfStepAreLeftAlone(t *testing.T) {
	path := build(t, func(root h5.Node) {
		putEEGLAB(root, 2)
		events := root.Group("event")
		putCells(events, "type", chars("tone"))
		putCells(events, "latency", numbers(1), numbers(21))
	})
	info := open(t, copyWithNote(t, path, recording.Hints{}, "new"), recording.Hints{}).Info()
	wantPrinted(t, "annotations", info.Annotations, "[{0s 0s tone []} {1s 0s new []}]")
}
