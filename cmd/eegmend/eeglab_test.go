package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// compareSetsWithMNE takes pairs of a stem and a set. STEM.npy and STEM.json are what we read in the set.
// STEM.set is its corrected copy, and STEM.out.json our description of that.
const compareSetsWithMNE = `
import json, sys, mne, numpy as np, scipy.io
mne.set_log_level("error")

def read(path):
    mat = scipy.io.loadmat(path)
    fields = {name: mat["EEG"][0, 0][name] for name in mat["EEG"].dtype.names} if "EEG" in mat else mat
    if fields["trials"].item() > 1:
        volts = np.hstack(mne.read_epochs_eeglab(path).get_data())
    else:
        volts = mne.io.read_raw_eeglab(path, preload=True).get_data()
    return volts, mne.read_annotations(path), fields

def check_events(events, description):
    ours = json.load(open(description))["annotations"]
    assert [a["text"] for a in ours] == list(events.description), description
    np.testing.assert_allclose([a["onset_s"] for a in ours], events.onset, atol=1e-8)
    np.testing.assert_allclose([a["duration_s"] for a in ours], events.duration, atol=1e-8)

for stem, original in zip(sys.argv[1::2], sys.argv[2::2]):
    before, old_events, old_fields = read(original)
    np.testing.assert_allclose(np.load(stem + ".npy").reshape(before.shape), before, rtol=1e-12)
    check_events(old_events, stem + ".json")

    after, events, fields = read(stem + ".set")
    check_events(events, stem + ".out.json")
    rate = fields["srate"].item()
    annotated = np.zeros(after.shape[1], bool)
    for event in events:
        if event["description"].startswith("corrected_"):
            annotated[round(event["onset"] * rate):round((event["onset"] + event["duration"]) * rate)] = True
    assert (after != before).any(), stem
    assert (after == before)[:, ~annotated].all(), stem
    others = [e for e in events if not e["description"].startswith("corrected_")]
    assert others == list(old_events), stem
    for name in old_fields.keys() - {"data", "filename", "datfile", "event", "epoch", "etc"}:
        assert repr(fields[name]) == repr(old_fields[name]), (stem, name)
`

func TestPublicSetsAgreeWithMNEBeforeAndAfterCorrection(t *testing.T) {
	args := []string{"-c", compareSetsWithMNE}
	for _, set := range testenv.Must(filepath.Glob(testenv.Data(t, "corpus/labs/*.set"))) {
		stem := filepath.Join(t.TempDir(), "copy")
		eegmend(t, "convert", set, "-o", stem+"_read.npy")
		testenv.Check(t, os.Rename(stem+"_read.npy", stem+".npy"))
		testenv.Check(t, os.WriteFile(stem+".json", []byte(eegmend(t, "info", "--json", set)), 0o600))

		// Most of the sets are too short for a blink, so the bare optimisation is made to change something.
		flags := []string{"--preset", "paper", "--channels", open(t, set).Info().Channels[0].Label, "--sigma", "1"}
		if filepath.Base(set) == "eeglab_data.set" {
			flags = nil
		}
		eegmend(t, append([]string{"correct", set, "-o", stem + ".set"}, flags...)...)
		testenv.Check(t, os.WriteFile(stem+".out.json", []byte(eegmend(t, "info", "--json", stem+".set")), 0o600))
		args = append(args, stem, set)
	}
	testenv.Run(t, testenv.Python(t, "mne"), args...)
}

// makeSets moves to a new folder, in which in/ holds the demo recording as one.set, and as two.set with two.fdt.
func makeSets(t *testing.T) {
	t.Helper()
	const script = `
import numpy as np, scipy.io, sys
data = (np.load("demo.npy") * 1e6).astype("<f4")
chanlocs = np.array([(label,) for label in sys.argv[2:]], [("labels", object)])
eeg = dict(nbchan=len(data), pnts=data.shape[1], trials=1, srate=float(sys.argv[1]), chanlocs=chanlocs, event=[])
scipy.io.savemat("in/one.set", dict(eeg, data=data), do_compression=True)
scipy.io.savemat("in/two.set", dict(EEG=dict(eeg, data="two.fdt")))
data.T.tofile("in/two.fdt")
scipy.io.savemat("in/figure.fig", dict(x=1))`
	python := testenv.Python(t, "scipy")
	t.Chdir(t.TempDir())
	testenv.Check(t, os.Mkdir("in", 0o700))
	src := demo()
	testenv.Check(t, write("demo.npy", src))
	args := []string{"-c", script, fmt.Sprint(src.Info().Channels[0].Rate)}
	testenv.Run(t, python, append(args, src.Info().Labels()...)...)
}

func TestACorrectedSetHasAnFDTOnlyIfItsInputHas(t *testing.T) {
	makeSets(t)
	for name, wantFDT := range map[string]bool{"one": false, "two": true} {
		var output strings.Builder
		if status := run([]string{"eegmend", "correct", "in/" + name + ".set"}, &output, &output); status != 0 {
			t.Fatalf("correcting %s: status %d\n%s", name, status, &output)
		}
		fdt := filepath.Join("in", name+"_corrected.fdt")
		if _, err := os.Stat(fdt); (err == nil) != wantFDT {
			t.Errorf("looking for %s gives the error %v", fdt, err)
		}
		if strings.Contains(output.String(), "Wrote "+fdt) != wantFDT {
			t.Errorf("correcting %s printed\n%s", name, &output)
		}

		path := filepath.Join("in", name+"_corrected.set")
		if history := open(t, path).Info().History; len(history) != 1 || history[0].Settings == "" {
			t.Errorf("the history of %s is %v, want one step with its settings", path, history)
		}
	}
	for variable, path := range map[string]string{"event": "in/one_corrected.set", "EEG": "in/two_corrected.set"} {
		dump := testenv.Run(t, testenv.Tool(t, "matdump"), "-d", path, variable)
		if !strings.Contains(dump, "corrected_blink") {
			t.Errorf("matio finds no blink in %s", path)
		}
	}
}

func TestTheFDTOfAnInputIsNeverReplaced(t *testing.T) {
	makeSets(t)
	testenv.Check(t, os.Rename("in/two.set", "in/renamed.set"))
	wantFailure(t, "two.fdt", "correct", "in/renamed.set", "-o", "in/two.set", "--force")
}

func TestAMATFileWithoutASetIsOfNoKnownFormat(t *testing.T) {
	makeSets(t)
	_, err := formats.Open("in/figure.fig", recording.Hints{})
	testenv.WantError(t, err, "figure.fig", "no EEGLAB set", "-v7.3")
	if !errors.Is(err, formats.ErrUnknown) {
		t.Errorf("the error %q does not wrap ErrUnknown", err)
	}
}

func TestInABatchASetIsOneRecording(t *testing.T) {
	makeSets(t)
	eegmend(t, "batch", "in", "-o", "out")
	first := filesIn(t, "out")
	isOther := func(name string) bool { return !slices.Contains([]string{".set", ".fdt"}, filepath.Ext(name)) }
	written := slices.DeleteFunc(slices.Sorted(maps.Keys(first)), isOther)
	if want := []string{"one.set", "two.fdt", "two.set"}; !slices.Equal(written, want) {
		t.Errorf("the batch wrote %v, want %v", written, want)
	}
	if lines := strings.Count(first["summary.tsv"], "\n"); lines != 3 {
		t.Errorf("the summary has %d lines, want a heading and two rows", lines)
	}

	finished := testenv.Must(os.Stat("out/one.set"))
	testenv.Check(t, os.Remove("out/two.fdt"))
	eegmend(t, "batch", "in", "-o", "out")
	if !os.SameFile(finished, testenv.Must(os.Stat("out/one.set"))) {
		t.Error("a second batch wrote the finished set again")
	}
	if filesIn(t, "out")["two.fdt"] != first["two.fdt"] {
		t.Error("a second batch did not restore the missing .fdt")
	}
}

func TestACopyThatCannotStateAForcedUnitSaysSo(t *testing.T) {
	makeSets(t)
	for out, want := range map[string]bool{"copy.set": true, "converted.edf": false} {
		var output strings.Builder
		status := run([]string{"eegmend", "correct", "in/one.set", "-o", out, "--force-unit", "mV"}, &output, &output)
		if status != exitSuccess {
			t.Fatalf("for %s, the status is %d:\n%s", out, status, &output)
		}
		if got := strings.Contains(output.String(), "states the same unit"); got != want {
			t.Errorf("for %s, whether it warns is %t, want %t:\n%s", out, got, want, &output)
		}
	}
}
