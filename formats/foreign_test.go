package formats

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func makeForeign(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	testenv.Run(t, testenv.Python(t, "numpy", "h5py"), filepath.Join("testdata", "make_foreign.py"), dir)
	return dir
}

// raised adds 2 to some stored values of channel 1, and an annotation.
type raised struct{ recording.Source }

var raisedSpan = recording.Span{Start: 590, End: 610}

func (r raised) Base() recording.Source { return r.Source }

func (r raised) Changed(channel int) []recording.Span {
	return map[int][]recording.Span{1: {raisedSpan}}[channel]
}

func (r raised) Info() recording.Info {
	info := r.Source.Info().Clone()
	info.Annotations = append(info.Annotations, recording.Annotation{Onset: 5900 * time.Millisecond, Duration: time.Second / 4, Text: "corrected_pop µ", Channels: info.Labels()[1:]})
	info.History = append(info.History, recording.Step{Version: "1", Command: "correct", Settings: "any"})
	return info
}

func (r raised) Read(ranges ...recording.Range) error {
	err := r.Source.Read(ranges...)
	for _, part := range ranges {
		for s, n := part.Span().Intersect(raisedSpan), 0; part.Channel == 1 && n < s.Len(); n++ {
			part.Samples[s.Start-part.Start+n] += 2
		}
	}
	return err
}

func TestOtherProgramsFilesAreReadAndCopiedWithChanges(t *testing.T) {
	dir := makeForeign(t)
	const whole, gap = "[{0s 10s}]", "[{0s 6s} {36s 4s}]"
	described := map[string]string{
		"stored.npz": "[Fp1 Fp2 Cz]  " + whole, "deflated.npz": "[Fp1 Fp2 Cz]  " + whole, "lzf.h5": "[Fp1 Fp2 Cz]  " + whole, "tall.h5": "[Fp1 Fp2 Cz]  " + whole,
		"each.h5": "[ch2 ch10 ch11]  " + whole, "fieldtrip.mat": "[Fp1 Fp2 Cz]  " + gap, "epochs.set": "[Fp1 Fp2 Cz] uV [{0s 5s} {5s 5s}]",
		"digital.nwb": "[Fp1 Fp2 Cz] V " + whole + " [{1s 500ms BAD_invalid_times []}] 2021-03-04 05:06:07", "gap.nwb": "[Fp1 Fp2 Cz] V " + gap,
		"eeglab.set": "[Fp1 Fp2 Cz] uV [{0s 6s} {6s 4s}] [{1s 0s 7 []} {5.995s 0s boundary []}]",
	}
	for _, entry := range testenv.Must(os.ReadDir(dir)) {
		name, hints := entry.Name(), recording.Hints{}
		if strings.HasPrefix(name, "bad_") || strings.HasPrefix(name, "external") {
			continue
		}
		if strings.HasSuffix(name, ".npy") {
			hints.Rate, described[name] = 100, "[ch1 ch2 ch3]  "+whole
		}
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(dir, name)
			f := open(t, path, hints)
			sourcetest.Conform(t, f)
			info := f.Info()
			if got := fmt.Sprintf("%v %s %v %v %v", info.Labels(), info.Channels[0].Unit, info.Segments, info.Annotations, info.Start); !strings.HasPrefix(got, described[name]) {
				t.Errorf("got  %s\nwant %s", got, described[name])
			}
			for c, values := range sourcetest.Physical(f) {
				if len(values) != 1000 || values[0] != float64(100*c) || values[999] != float64(100*c+49) || values[601] != float64(100*c+1) {
					t.Errorf("channel %d starts %v", c, values[:3])
				}
			}
			copied := save(t, name, raised{f}, Options{KeepLayout: true})
			back := open(t, copied, recording.Hints{})
			wantSame(t, back, raised{f})
			if format, _ := ByName(name); format == HDF5 {
				wantOnlyOurDifferences(t, path, copied)
			} else if sizes := []int64{testenv.Must(os.Stat(path)).Size(), testenv.Must(os.Stat(copied)).Size()}; filepath.Ext(name) == ".npy" && sizes[0] != sizes[1] {
				t.Errorf("the sizes are %v", sizes)
			}
			// A second correction adds to the first.
			wantSame(t, open(t, save(t, name, raised{back}, Options{KeepLayout: true}), recording.Hints{}), raised{back})
		})
	}
}

var differences = regexp.MustCompile(`(?m)^(\d+) differences found`)

// wantOnlyOurDifferences asks h5diff what changed, apart from the group that we add.
func wantOnlyOurDifferences(t *testing.T, before, after string) {
	t.Helper()
	out, _ := exec.Command(testenv.Tool(t, "h5diff"), "--exclude-path", "/eegmend", "--exclude-path", "/intervals/eegmend_events", "-c", before, after).CombinedOutput()
	count := 0
	for _, match := range differences.FindAllStringSubmatch(string(out), -1) {
		var n int
		testenv.Must(fmt.Sscan(match[1], &n))
		count += n
	}
	// h5diff cannot unpack LZF, and counts a dataset again for each reference to it.
	if strings.Contains(string(out), "Not comparable") || (count == 0 || count%raisedSpan.Len() != 0 || count > 3*raisedSpan.Len()) && !strings.Contains(before, "lzf") {
		t.Errorf("h5diff finds %d differences:\n%s", count, out)
	}
}

func TestOtherProgramsReadOurCopies(t *testing.T) {
	dir := makeForeign(t)
	var paths []string
	for _, name := range []string{"deflated.npz", "lef2.npy", "lzf.h5", "gap.nwb", "fieldtrip.mat"} {
		paths = append(paths, save(t, name, raised{open(t, filepath.Join(dir, name), recording.Hints{Rate: 100})}, Options{KeepLayout: true}))
	}
	const script = `
import sys, h5py, numpy as np
z, half, lzf, nwb, mat = np.load(sys.argv[1]), np.load(sys.argv[2]), *map(h5py.File, sys.argv[3:])
print(z["x"].dtype, z["x"][599:601, 1], z["note"], half.dtype, half[1, 609:611], lzf["session/eeg"].compression, lzf["session/eeg"][1, 589:591])
table = nwb["intervals/eegmend_events"]
print(table.attrs["neurodata_type"], table["id"].attrs["namespace"], table["start_time"][:], table["text"].asstr()[0])
print(open(sys.argv[5], "rb").read(10), mat["eegmend"].attrs["MATLAB_class"], "".join(map(chr, mat["eegmend/text"][:, 0])))`
	want := "int16 [151 102] kept float16 [111. 110.] lzf [139. 142.]\nTimeIntervals hdmf-common [12.9] corrected_pop µ\nb'MATLAB 7.3' b'struct' corrected_pop µ\n"
	if got := testenv.Run(t, testenv.Python(t, "h5py"), slices.Concat([]string{"-X", "utf8", "-c", script}, paths)...); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestWhatHoldsNoUsableSignalIsExplained(t *testing.T) {
	dir := makeForeign(t)
	needs(t, "a.h5")
	testenv.Check(t, os.WriteFile(filepath.Join(dir, "bad_cut.h5"), testenv.Must(os.ReadFile(filepath.Join(dir, "each.h5")))[:3000], 0o600))
	for name, want := range map[string]string{
		"bad_pickled.npy": "pickled", "bad_complex.npy": "complex", "bad_structured.npy": "not a plain number", "bad_epochs.npy": "3 dimensions",
		"bad_square.npy": "Hints.Layout", "lef8.npy": "Hints.Rate", "bad_two.npz": "first [3 1000], second [3 1000]", "bad_several.h5": "/a [3 1000]\n  /b/c",
		"bad_link.h5": "no signal", "bad_fdt.set": "samples.fdt", "bad_cut.h5": "cut short", "external.raw": "not an EDF",
	} {
		_, err := Open(filepath.Join(dir, name), recording.Hints{})
		testenv.WantError(t, err, name, want)
	}
	_, err := Open(filepath.Join(dir, "bad_link.h5"), recording.Hints{Dataset: "eeg"})
	testenv.WantError(t, err, "link to another file")
	_, err = Open(filepath.Join(dir, "tall.h5"), recording.Hints{Rate: 250})
	testenv.WantError(t, err, "100 Hz", "250 Hz")
	if f := open(t, filepath.Join(dir, "bad_several.h5"), recording.Hints{Dataset: "b/c", Rate: 5}); len(f.Info().Channels) != 3 {
		t.Error(f.Info())
	}
	out := t.TempDir()
	_, err = Write(t.Context(), filepath.Join(out, "a.h5"), raised{open(t, filepath.Join(dir, "external.h5"), recording.Hints{})}, Options{KeepLayout: true})
	if testenv.WantError(t, err, "another file"); len(testenv.Must(os.ReadDir(out))) > 0 {
		t.Error("a failed write left a file")
	}
}
