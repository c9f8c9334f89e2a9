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

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestInfoMatchesThePublicFiles(t *testing.T) {
	var expected map[string]struct {
		description
		Refuse bool
		Count  int               `json:"annotation_count"`
		Some   []annotationEntry `json:"some_annotations"`
		// The embedded pointer of channelEntry cannot be decoded into.
		Channels []map[string]json.RawMessage `json:"channels"`
	}
	testenv.Check(t, json.Unmarshal(testenv.Must(os.ReadFile(testenv.Data(t, "corpus/edf/expected.json"))), &expected))
	for name, want := range expected {
		path := testenv.Data(t, "corpus/edf/"+name)
		if want.Refuse {
			var message strings.Builder
			if run([]string{"eegmend", "info", path}, &message, &message) != 1 || !strings.Contains(message.String(), "at byte") {
				t.Errorf("%s: %s", name, &message)
			}
			continue
		}
		got := want
		got.description, got.Channels = description{}, nil
		testenv.Check(t, json.Unmarshal([]byte(eegmend(t, "info", path, "--json", "--stats")), &got))
		if got.Format != want.Format || (got.Start == nil) != (want.Start == nil) || got.Start != nil && *got.Start != *want.Start || len(got.Channels) != len(want.Channels) ||
			len(got.Annotations) != want.Count || want.Segments != nil && !slices.Equal(got.Segments, want.Segments) || want.Segments == nil && len(got.Segments) > 1 {
			t.Fatalf("%s: %s, %d channels, %d annotations, segments %v", name, got.Format, len(got.Channels), len(got.Annotations), got.Segments)
		}
		for k, a := range want.Some {
			if b := got.Annotations[k]; a.Text != b.Text || math.Abs(a.Onset-b.Onset)+math.Abs(a.Duration-b.Duration) > 1e-9 {
				t.Errorf("%s: annotation %d is %+v", name, k, b)
			}
		}
		for c, channel := range want.Channels {
			for key, text := range channel {
				var a, b string
				x, notNumber := strconv.ParseFloat(string(text), 64)
				y, _ := strconv.ParseFloat(string(got.Channels[c][key]), 64)
				if notNumber == nil && math.Abs(x-y) > 1e-6*(1+math.Abs(x)) || notNumber != nil && (json.Unmarshal(text, &a) != nil || json.Unmarshal(got.Channels[c][key], &b) != nil || a != b) {
					t.Errorf("%s: %s of channel %d is %s, want %s", name, key, c, got.Channels[c][key], text)
				}
			}
		}
	}
}

func TestMNEAndEDFlibReadOurCorrections(t *testing.T) {
	edflib, dir := oracle.NewEDFlib(t), t.TempDir()
	in, out := testenv.Data(t, "corpus/eeg/S001R01.edf"), filepath.Join(dir, "out.edf")
	eegmend(t, "correct", in, "-o", out)
	before, byEDFlib, byMNE := sourcetest.Stored(open(t, in)), edflib.Read(t, out), oracle.ReadMNE(t, out)[0]
	isBlink := func(a oracle.Annotation) bool { return a.Text == "corrected_blink@@Fp1." }
	if byEDFlib.Refusal != 0 || !slices.ContainsFunc(byEDFlib.Annotations, isBlink) || byEDFlib.Annotations[0].Text != "T0" ||
		!slices.ContainsFunc(byMNE.Annotations, func(a oracle.Annotation) bool { return strings.HasPrefix(a.Text, "corrected_blink") }) {
		t.Fatalf("EDFlib gives error %d and %v; MNE gives %v", byEDFlib.Refusal, byEDFlib.Annotations, byMNE.Annotations)
	}
	for c, label := range byMNE.Labels {
		for _, a := range byEDFlib.Annotations {
			if from, to := int(math.Round(a.Onset*160)), int((a.Onset+a.Duration)*160); strings.HasPrefix(a.Text, "corrected_") && strings.HasSuffix(a.Text, "@@"+label) {
				copy(before[c][from:to], byEDFlib.Digital[c][from:])
			}
		}
		if !slices.Equal(before[c], byEDFlib.Digital[c]) {
			t.Errorf("%s changed outside its annotations", label)
		}
	}
}

func TestEveryFormatGetsTheSameCorrection(t *testing.T) {
	needHDF5(t)
	t.Chdir(t.TempDir())
	testenv.Check(t, write("a.edf", demo()))
	var want [][]float64
	for _, name := range []string{"a.edf", "a.bdf", "a.h5", "a.npy"} {
		if want != nil {
			eegmend(t, "convert", "a.edf", "-o", name)
		}
		eegmend(t, "correct", name, "--preset", "ocular,pop", "--channels", "eeg")
		eegmend(t, "check", tagged(name, "_corrected"))
		f := open(t, tagged(name, "_corrected"))
		got := sourcetest.Physical(f)
		if want == nil {
			want = got
		}
		for c, channel := range f.Info().Channels {
			volts, _ := channel.Volts()
			if floats.Scale(volts/1e-6, got[c]); sourcetest.Distance(got[c], want[c]) > 0.06 || len(f.Info().Annotations) < 11 {
				t.Errorf("%s: %s is off by %g uV", name, channel.Label, sourcetest.Distance(got[c], want[c]))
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
print(ours.get_channel_types()[-2:], ours.info["bads"], ours.annotations[1]["description"], *ours.annotations[1]["ch_names"])
write_raw(ours.copy().crop(5), "c.npy")
back = read_raw("c.npy")
print(np.array_equal(back.get_data(), ours.get_data(start=1280)), back.info["meas_date"].second, round(back.annotations[0]["onset"], 1))
clean = correct_raw(mne.io.read_raw_edf("a.edf").crop(5))
print(np.abs(clean.get_data([0]) - theirs.get_data([0], start=1280)).max() < 2e-5, len(clean.annotations), round(clean.annotations[0]["onset"], 1))`
	if got, want := testenv.Run(t, python, "-B", "-c", script, examples), "True True\n['eeg', 'ecg'] ['O1'] corrected_blink Fp1 Fp2\nTrue 5 2.2\nTrue 9 7.2\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
