package hdf5_test

import (
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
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
		root.Put("data", ramp(40, 2))
		root.Put("srate", numbers(10))
		root.Put("nbchan", numbers(2))
		root.Put("pnts", numbers(40))

		events := root.Group("event")
		putCells(events, "type", chars("boundary"), chars("tone"), chars("boundary"))
		putCells(events, "latency", numbers(1), numbers(11), numbers(30.5))
		putCells(events, "duration", numbers(99), numbers(5), numbers(99))
	})
	wantPrinted(t, "segments", info.Segments, "[{0s 3s} {3s 1s}]")
	const want = "[{0s 0s boundary []} {1s 500ms tone []} {2.95s 0s boundary []}]"
	wantPrinted(t, "annotations", info.Annotations, want)
}
