package brainvision

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

var sampleStep = recording.Step{Version: "1", Command: "correct", Settings: "a=1, [Comment]\n"}

func TestACopyGainsOnlyTheNewLines(t *testing.T) {
	src := sourcetest.Redescribed(sample().open(t, "a.vhdr"), func(info *recording.Info) {
		info.History = append(info.History, sampleStep)
		info.Annotations = append(info.Annotations,
			recording.Annotation{Onset: 200 * ms, Duration: 50 * ms, Text: "corrected_blink"},
			recording.Annotation{Onset: 300 * ms, Duration: 50 * ms, Text: "corrected_pop", Channels: []string{"Cz"}},
			recording.Annotation{Onset: 400 * ms, Text: "BAD_x", Channels: []string{"Fp1", "Cz"}})
	})
	files := copyOf(t, "b.vhdr", src)

	want := sample().markers(
		"Mk3=Comment,corrected_blink,21,5,0", "; eegmend/1 Mk3=plain",
		"Mk4=Comment,corrected_pop,31,5,3", "; eegmend/1 Mk4=plain",
		"Mk5=BAD_x,,41,0,0", "; eegmend/1 Mk5=plain 1 3",
	).replace("a.vmrk", "a.eeg", "b.eeg").replace("a.vhdr", "a.eeg", "b.eeg", "a.vmrk",
		"b.vmrk\n"+`; eegmend/1 Step={"version":"1","command":"correct","settings":"a=1, \u005bComment]\n"}`)
	wantEqual(t, "the header differs", files["b.vhdr"], want["a.vhdr"])
	wantEqual(t, "the markers differ", files["b.vmrk"], want["a.vmrk"])

	copied := files.open(t, "b.vhdr")
	wantEqual(t, "the description differs", copied.Info(), src.Info())
	wantEqual(t, "a second copy differs", copyOf(t, "b.vhdr", copied), files)
}

func TestACopyTakesOtherChangesOfDescription(t *testing.T) {
	noMarkers := sample().replace("a.vhdr", "MarkerFile=a.vmrk\n", "").without("a.vmrk")
	for _, original := range []folder{sample(), noMarkers} {
		src := sourcetest.Redescribed(original.open(t, "a.vhdr"), func(info *recording.Info) {
			info.Channels[0].Label, info.Channels[0].Unit = "AF7", "mV"
			info.Annotations = []recording.Annotation{{Text: "only this"}}
		})
		files := copyOf(t, "b.vhdr", src)
		wantEqual(t, "the description differs", files.open(t, "b.vhdr").Info(), src.Info())
		if !strings.Contains(files["b.vhdr"], "\n1     AF7   1") {
			t.Error("the amplifier's table lacks the new label")
		}
	}
}

func writeNew(t *testing.T, src recording.Source) (folder, []string, error) {
	return written("a.vhdr", func(out Output) ([]recording.Warning, error) { return Write(t.Context(), out, src) })
}

func TestANewFileKeepsValuesWhereItCan(t *testing.T) {
	line := func(physicalMin, physicalMax float64, digitalMin, digitalMax int64) recording.Calibration {
		return recording.Calibration{
			PhysicalMin: physicalMin, PhysicalMax: physicalMax, DigitalMin: digitalMin, DigitalMax: digitalMax,
		}
	}
	tests := []struct {
		name         string
		calibration  recording.Calibration
		values       []float64
		format, code string
	}{
		{"16 bits", line(-3276.8, 3276.7, -32768, 32767), []float64{-32768, 1, 32767}, "INT_16", ""},
		{"whole offset", line(-1024, 1023.5, 0, 4095), []float64{0, 4095}, "INT_16", ""},
		{"negative gain", line(100, -100, -1000, 1000), []float64{-1000, 3}, "INT_16", ""},
		{"beyond its limits", line(-100, 100, -100, 100), []float64{40000}, "INT_32", ""},
		{"24 bits", line(-262144, 262143.96875, -1<<23, 1<<23-1), []float64{-1 << 23, 77}, "INT_32", ""},
		{"half a step of offset", line(-200, 200, -32768, 32767), []float64{-32768, 0, 32767}, "IEEE_FLOAT_32", ""},
		{"floats", recording.Calibration{}, []float64{0.5, math.NaN(), math.Inf(1)}, "IEEE_FLOAT_32", ""},
		{"doubles", recording.Calibration{}, []float64{0.01}, "IEEE_FLOAT_32", "requantised"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			channel := recording.Channel{Label: "Cz", Rate: 300, Calibration: test.calibration}
			info := recording.Info{Channels: []recording.Channel{channel}}
			src := testenv.Must(recording.FromSamples(info, [][]float64{test.values}))
			files, codes, err := writeNew(t, src)
			testenv.Check(t, err)
			wantCodes(t, codes, strings.Fields(test.code)...)
			f := files.open(t, "a.vhdr")
			wantEqual(t, "the type differs", f.header.binary.name, test.format)
			wantEqual(t, "the rate differs", f.Info().Channels[0].Rate, 300)
			wantPhysical(t, f, sourcetest.Physical(src), 1e-9)
		})
	}
}

func TestANewFileKeepsTheValuesOfTextAndNoneOfItsWords(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := "Smith Jones Miller\n"
	for range 1000 {
		text += fmt.Sprintf("%.6f %.3e %g\n", 100*random.NormFloat64(), random.NormFloat64(), random.NormFloat64())
	}
	original := sample().replace("a.vhdr", ",0.5,", ",0.1,", "Cz,,,", "Cz,,0.0488281,").
		text("SkipLines=1", text).open(t, "a.vhdr")

	files, codes, err := writeNew(t, original)
	testenv.Check(t, err)
	wantCodes(t, codes)
	wantPhysical(t, files.open(t, "a.vhdr"), sourcetest.Physical(original), 0)
	if strings.Contains(files["a.eeg"], "Smith") {
		t.Error("the data file holds a line that was to be skipped")
	}
}

// described returns a recording with all that a new file can hold.
func described() recording.Source {
	return testenv.Must(recording.FromSamples(recording.Info{
		Format: "BrainVision",
		Start:  time.Date(2020, 1, 2, 3, 4, 5, 6000, time.UTC),
		Channels: []recording.Channel{
			{Label: "a,b", Unit: "µV", Rate: 100, Type: recording.EOG, Bad: true, Prefilter: "HP:1Hz"},
			{Label: "SpO2", Unit: "%", Rate: 100},
			{Label: "Status", Rate: 100},
		},
		Segments: []recording.Segment{{Duration: 500 * ms}, {Onset: time.Hour, Duration: 500 * ms}},
		Annotations: []recording.Annotation{
			{Text: "Stimulus/S  1", Duration: 10 * ms},
			{Text: "Lights, off", Onset: 100 * ms, Duration: time.Hour, Channels: []string{"a,b", "Status"}},
			{Text: "New Segment/", Onset: 400 * ms, Duration: 100 * ms},
			{Text: "Comment/x", Onset: time.Hour},
		},
		History: []recording.Step{sampleStep},
	}, ramps(100, 0)))
}

func TestANewFileKeepsTheDescription(t *testing.T) {
	files, codes, err := writeNew(t, described())
	testenv.Check(t, err)
	wantCodes(t, codes)
	wantEqual(t, "the description differs", files.open(t, "a.vhdr").Info(), described().Info())
}

func TestANewFileWarnsOfEachLoss(t *testing.T) {
	for code, change := range map[string]func(*recording.Info){
		"annotations_moved":      func(info *recording.Info) { info.Annotations[0].Onset = 3 * ms },
		"text_changed":           func(info *recording.Info) { info.Annotations[0].Text = "a\nMk9=b" },
		"label_changed":          func(info *recording.Info) { info.Channels[1].Label = "a\nb" },
		"segments_joined":        func(info *recording.Info) { info.Start = time.Time{} },
		"identification_dropped": func(info *recording.Info) { info.PatientID = "17 X X X" },
	} {
		t.Run(code, func(t *testing.T) {
			files, codes, err := writeNew(t, sourcetest.Redescribed(described(), change))
			testenv.Check(t, err)
			wantCodes(t, codes, code)
			files.open(t, "a.vhdr")
		})
	}
}

func TestACorrectionsMarginIsNoLoss(t *testing.T) {
	const margin = 2500 * time.Microsecond
	files, codes, err := writeNew(t, sourcetest.Redescribed(described(), func(info *recording.Info) {
		info.Annotations = []recording.Annotation{
			{Onset: 100*ms - margin, Duration: 50*ms + 2*margin, Text: "corrected_blink"},
		}
	}))
	testenv.Check(t, err)
	wantCodes(t, codes)
	wantEqual(t, "the annotations differ", files.open(t, "a.vhdr").Info().Annotations,
		[]recording.Annotation{{Onset: 100 * ms, Duration: 50 * ms, Text: "corrected_blink"}})
}

func TestWhatCannotBeWrittenIsRefused(t *testing.T) {
	info := recording.Info{Channels: []recording.Channel{{Label: "Cz", Rate: 2}, {Label: "Resp", Rate: 1}}}
	_, _, err := writeNew(t, testenv.Must(recording.FromSamples(info, [][]float64{{1, 2}, {3}})))
	testenv.WantError(t, err, "Resp", "resample")

	_, _, err = writeNew(t, sourcetest.Microvolts(1, []string{"Cz"}, slices.Repeat([]float64{1e300}, 2)))
	testenv.WantError(t, err, "Cz", "does not fit")
}
