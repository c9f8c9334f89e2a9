package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// expectedInfo is what info prints, or the part of it that comes with the public EDF files.
type expectedInfo struct {
	description
	// Channels hides that of description, whose embedded pointer cannot be decoded into.
	Channels []map[string]json.RawMessage `json:"channels"`

	Refuse          bool
	AnnotationCount int               `json:"annotation_count"`
	SomeAnnotations []annotationEntry `json:"some_annotations"`
}

func TestInfoMatchesThePublicFiles(t *testing.T) {
	var expected map[string]expectedInfo
	text := testenv.Must(os.ReadFile(testenv.Data(t, "corpus/edf/expected.json")))
	testenv.Check(t, json.Unmarshal(text, &expected))
	// The list gives this file's two-digit year as EDF reads it. Its recording field has all four digits.
	*expected["ieeg_control_char_header.edf"].Start = "1970-01-01T00:00:00"

	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			path := testenv.Data(t, "corpus/edf/"+name)
			if want.Refuse {
				wantFailure(t, "at byte", "info", path)
				return
			}
			var got expectedInfo
			testenv.Check(t, json.Unmarshal([]byte(eegmend(t, "info", path, "--json", "--stats")), &got))
			compareOutline(t, got, want)
			compareAnnotations(t, got, want)
			compareChannels(t, got, want)
		})
	}
}

func compareOutline(t *testing.T, got, want expectedInfo) {
	t.Helper()
	if got.Format != want.Format {
		t.Errorf("the format is %s, want %s", got.Format, want.Format)
	}
	if diff := cmp.Diff(want.Start, got.Start); diff != "" {
		t.Errorf("the start differs (-want +got):\n%s", diff)
	}
	if want.Segments == nil && len(got.Segments) > 1 {
		t.Errorf("there are %d segments, want no gap", len(got.Segments))
	}
	if want.Segments != nil && !slices.Equal(got.Segments, want.Segments) {
		t.Errorf("the segments are %v, want %v", got.Segments, want.Segments)
	}
}

func compareAnnotations(t *testing.T, got, want expectedInfo) {
	t.Helper()
	if len(got.Annotations) != want.AnnotationCount {
		t.Fatalf("there are %d annotations, want %d", len(got.Annotations), want.AnnotationCount)
	}
	for k, wanted := range want.SomeAnnotations {
		a := got.Annotations[k]
		timeError := math.Abs(a.Onset-wanted.Onset) + math.Abs(a.Duration-wanted.Duration)
		if a.Text != wanted.Text || timeError > 1e-9 {
			t.Errorf("annotation %d is %+v, want %+v", k, a, wanted)
		}
	}
}

func compareChannels(t *testing.T, got, want expectedInfo) {
	t.Helper()
	if len(got.Channels) != len(want.Channels) {
		t.Fatalf("there are %d channels, want %d", len(got.Channels), len(want.Channels))
	}
	for c, fields := range want.Channels {
		for key, wanted := range fields {
			if value := got.Channels[c][key]; !sameJSON(value, wanted) {
				t.Errorf("%s of channel %d is %s, want %s", key, c, value, wanted)
			}
		}
	}
}

// sameJSON compares two texts, or two numbers to six digits.
func sameJSON(got, want json.RawMessage) bool {
	if wantNumber, err := strconv.ParseFloat(string(want), 64); err == nil {
		gotNumber, _ := strconv.ParseFloat(string(got), 64)
		return math.Abs(gotNumber-wantNumber) <= 1e-6*(1+math.Abs(wantNumber))
	}
	var gotText, wantText string
	return json.Unmarshal(got, &gotText) == nil && json.Unmarshal(want, &wantText) == nil && gotText == wantText
}

func hasAnnotation(annotations []oracle.Annotation, prefix string) bool {
	return slices.ContainsFunc(annotations, func(a oracle.Annotation) bool { return strings.HasPrefix(a.Text, prefix) })
}

func TestMNEAndEDFlibReadOurCorrections(t *testing.T) {
	in := testenv.Data(t, "corpus/eeg/S001R01.edf")
	out := filepath.Join(t.TempDir(), "out.edf")
	eegmend(t, "correct", in, "-o", out)

	byEDFlib := oracle.NewEDFlib(t).Read(t, out)
	if byEDFlib.Refusal != 0 {
		t.Fatalf("EDFlib refuses the file, with error %d", byEDFlib.Refusal)
	}
	if !hasAnnotation(byEDFlib.Annotations, "corrected_blink@@Fp1.") {
		t.Fatalf("EDFlib sees no blink on Fp1 among %v", byEDFlib.Annotations)
	}
	if first := byEDFlib.Annotations[0].Text; first != "T0" {
		t.Errorf("the first annotation is %q, want the input's own T0", first)
	}
	byMNE := oracle.ReadMNE(t, out)[0]
	if !hasAnnotation(byMNE.Annotations, "corrected_blink") {
		t.Errorf("MNE sees no blink among %v", byMNE.Annotations)
	}

	// With the annotated samples taken from the output, the input must equal it.
	want := sourcetest.Stored(open(t, in))
	for c, label := range byMNE.Labels {
		for _, a := range byEDFlib.Annotations {
			if strings.HasPrefix(a.Text, "corrected_") && strings.HasSuffix(a.Text, "@@"+label) {
				from := int(math.Round(a.Onset * byMNE.Rate))
				to := int((a.Onset + a.Duration) * byMNE.Rate)
				copy(want[c][from:to], byEDFlib.Digital[c][from:])
			}
		}
		if !slices.Equal(want[c], byEDFlib.Digital[c]) {
			t.Errorf("%s changed outside its annotations", label)
		}
	}
}

func TestEveryFormatGetsTheSameCorrection(t *testing.T) {
	needHDF5(t)
	t.Chdir(t.TempDir())
	testenv.Check(t, write("a.edf", demo()))
	correctedMicrovolts := func(name string) [][]float64 {
		out := renamed(name, "_corrected"+filepath.Ext(name))
		eegmend(t, "correct", name, "--preset", "ocular,pop", "--channels", "eeg")
		eegmend(t, "check", out)
		f := open(t, out)
		if count := len(f.Info().Annotations); count < 11 {
			t.Errorf("%s has %d annotations, want those of ten blinks and a pop", out, count)
		}
		samples := sourcetest.Physical(f)
		for c, channel := range f.Info().Channels {
			volts, _ := channel.Volts()
			floats.Scale(volts/1e-6, samples[c])
		}
		return samples
	}

	want := correctedMicrovolts("a.edf")
	for _, name := range []string{"a.bdf", "a.h5", "a.npy"} {
		eegmend(t, "convert", "a.edf", "-o", name)
		for c, got := range correctedMicrovolts(name) {
			if distance := sourcetest.Distance(got, want[c]); distance > 0.06 {
				t.Errorf("%s: channel %d is %g uV from the EDF's, want about half a step of 0.1", name, c, distance)
			}
		}
	}
}

func TestThePythonHelperAgreesWithMNE(t *testing.T) {
	python, examples := testenv.Python(t, "mne"), testenv.Root(t, "docs/examples")
	t.Chdir(t.TempDir())
	testenv.Check(t, write("a.edf", demo()))
	eegmend(t, "correct", "a.edf", "-o", "b.edf")
	eegmend(t, "convert", "b.edf", "-o", "b.npy", "--type", "O2=ecg", "--bad", "O1")
	const script = `
import sys; sys.path.insert(0, sys.argv[1])
import mne, numpy as np
from eegmend_mne import correct_raw, read_raw, write_raw
mne.set_log_level("error")
ours, theirs = read_raw("b.npy"), mne.io.read_raw_edf("b.edf")
print(np.abs(ours.get_data() - theirs.get_data()).max() < 1e-12, ours.info["meas_date"] == theirs.info["meas_date"])
blink = ours.annotations[1]
print(ours.get_channel_types()[-2:], ours.info["bads"], blink["description"], *blink["ch_names"])
write_raw(ours.copy().crop(5), "c.npy")
back = read_raw("c.npy")
same = np.array_equal(back.get_data(), ours.get_data(start=1280))
print(same, back.info["meas_date"].second, round(back.annotations[0]["onset"], 1))
clean = correct_raw(mne.io.read_raw_edf("a.edf").crop(5))
error = np.abs(clean.get_data([0]) - theirs.get_data([0], start=1280)).max()
print(error < 2e-5, len(clean.annotations), round(clean.annotations[0]["onset"], 1))

codes = np.resize([0, 3, 2**16 + 3, 2**20], (1, clean.n_times)).astype(float)
status = mne.io.RawArray(codes, mne.create_info(["Status"], 256, "stim"), first_samp=clean.first_samp)
raw = mne.io.read_raw_edf("a.edf", preload=True).crop(5).add_channels([status], force_update_info=True)
raw.annotations.append([6, 90], [0, 1], ["BAD boundary", "late"])
clean = correct_raw(raw)
texts = [text for text in clean.annotations.description if not text.startswith("corrected_")]
print(np.array_equal(clean.get_data("Status"), codes), type(clean) is type(raw), *texts)
write_raw(raw, "d.npy")
back = read_raw("d.npy")
print(np.array_equal(back.get_data("Status"), codes), *back.annotations.description, *back.annotations.onset)`
	const want = `True True
['eeg', 'ecg'] ['O1'] corrected_blink Fp1 Fp2
True 5 2.2
True 9 7.2
True True BAD boundary late
True BAD boundary late 1.0 85.0
`
	if got := testenv.Run(t, python, "-B", "-c", script, examples); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
