package hdf5_test

import (
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestTheNearestMetadataAreTaken(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		root.SetAttr("fs", numbers(1))
		root.SetAttr("unit", h5.Text("mV"))
		session := root.Group("session")
		session.Put("Sampling Rate", h5.Text("250 Hz"))
		session.Put("eeg", ramp(2, 40)).SetAttr("ch_names", h5.Text("['Fp1', 'Fp2']"))
	})

	wantPrinted(t, "labels", info.Labels(), "[Fp1 Fp2]")
	if got := info.Channels[1].Rate; got != 250 {
		t.Errorf("the rate is %g, want 250", got)
	}
	if got := info.Channels[1].Unit; got != "mV" {
		t.Errorf("the unit is %q, want mV", got)
	}
}

func TestLabelsThatDoNotFitAreLeftOut(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		root.Put("eeg", ramp(2, 600)).SetAttr("fs", numbers(100))
		root.Put("labels", texts("a", "b", "c"))
	})
	wantPrinted(t, "labels", info.Labels(), "[ch1 ch2]")
	wantPrinted(t, "warnings", sourcetest.Codes(info.Warnings), "[labels_unread]")
}

func TestFloatsAndIntegersAreScaledAlike(t *testing.T) {
	types := map[string]h5.NumberType{"float": h5.Float64, "signed": h5.Int16, "unsigned": h5.Uint16}
	for name, storedAs := range types {
		t.Run(name, func(t *testing.T) {
			path := build(t, func(root h5.Node) {
				values := ramp(40)
				values.Type = storedAs
				dataset := root.Put("eeg", values)
				dataset.SetAttr("scale_factor", numbers(0.5))
				dataset.SetAttr("add_offset", numbers(-8))
			})
			samples := sourcetest.Physical(open(t, path, recording.Hints{Rate: 10}))[0]
			wantPrinted(t, "first samples", samples[:3], "[-8 -7.5 -7]")
		})
	}
}

func TestVectorsOfOneDurationAreOneRecording(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		root.Put("ch10", ramp(80)).SetAttr("fs", numbers(20))
		root.Put("ch2", ramp(40, 1)).SetAttr("fs", numbers(10))
		root.Put("times", ramp(40))
	})
	wantPrinted(t, "labels", info.Labels(), "[ch2 ch10]")
	wantPrinted(t, "segments", info.Segments, "[{0s 4s}]")
}

func TestOpenSignalsExtrasAreNotSignals(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		device := root.Group("device")
		device.SetAttr("macaddress", h5.Text("00:07"))
		device.SetAttr("sampling rate", numbers(1000))
		device.Group("raw").Put("channel_1", ramp(40, 1))
		device.Group("digital").Put("digital_1", ramp(40, 1))
		device.Group("support").Group("level_10").Put("mean", ramp(40, 1))
	})
	wantPrinted(t, "labels", info.Labels(), "[channel_1]")
}

func TestDatasetsAreChosenByName(t *testing.T) {
	path := build(t, func(root h5.Node) {
		root.SetAttr("fs", numbers(10))
		root.Group("day10").Put("Cz", ramp(40))
		root.Group("day2").Put("Pz", ramp(40))
		root.Put("short", ramp(5))
	})

	_, err := hdf5.Open(path, recording.Hints{})
	testenv.WantError(t, err, "several signals", "/day2/Pz [40]\n  /day10/Cz [40]")
	_, err = hdf5.Open(path, recording.Hints{Dataset: "absent"})
	testenv.WantError(t, err, `no signal at "absent"`, "/day2/Pz")

	tests := []struct{ name, dataset, labels string }{
		{name: "a candidate", dataset: "day2/Pz", labels: "[Pz]"},
		{name: "too short to be one", dataset: "/short", labels: "[short]"},
		{name: "a list", dataset: "day10/Cz, day2/Pz", labels: "[Cz Pz]"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := open(t, path, recording.Hints{Dataset: test.dataset})
			wantPrinted(t, "labels", f.Info().Labels(), test.labels)
		})
	}
}

func TestAdditionsAreFoundHoweverAListIsSpelled(t *testing.T) {
	path := build(t, func(root h5.Node) {
		root.SetAttr("fs", numbers(10))
		for _, name := range []string{"a", "b", "c"} {
			root.Put(name, ramp(40))
		}
	})
	path = copyWithNote(t, path, recording.Hints{Dataset: "a, b"}, "new")

	const found = "[{1s 0s new []}]"
	for list, want := range map[string]string{"a,b": found, "/b , /a": found, "a,c": "[]"} {
		wantPrinted(t, "annotations of "+list, open(t, path, recording.Hints{Dataset: list}).Info().Annotations, want)
	}
}
