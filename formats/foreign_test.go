package formats

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// makeForeign returns a folder with one small signal in the layouts of other programs.
func makeForeign(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	testenv.Run(t, testenv.Python(t, "numpy", "h5py"), filepath.Join("testdata", "make_foreign.py"), dir)
	return dir
}

// foreignFile is how one of the files of makeForeign should be described. Lists are as fmt prints them.
type foreignFile struct {
	name                   string
	hints                  recording.Hints
	labels, unit, segments string
	// annotations is empty if there are none.
	annotations string
	start       time.Time
}

func foreignFiles(t *testing.T, dir string) []foreignFile {
	const (
		labels  = "[Fp1 Fp2 Cz]"
		whole   = "[{0s 10s}]"
		withGap = "[{0s 6s} {36s 4s}]"
		invalid = "[{1s 500ms BAD_invalid_times []}]"
	)
	nwbStart := time.Date(2021, 3, 4, 6, 6, 7, 0, time.UTC) // local time, at +01:00

	files := []foreignFile{
		{name: "stored.npz", labels: labels, segments: whole},
		{name: "deflated.npz", labels: labels, segments: whole},
		{name: "lzf.h5", labels: labels, segments: whole},
		{name: "tall.h5", labels: labels, segments: whole},
		{name: "each.h5", labels: "[ch2 ch10 ch11]", segments: whole},
		{name: "mcs.h5", labels: labels, unit: "V", segments: withGap},
		{name: "digital.nwb", labels: labels, unit: "V", segments: whole, annotations: invalid, start: nwbStart},
		{name: "gap.nwb", labels: labels, unit: "V", segments: withGap, annotations: invalid, start: nwbStart},
		{name: "variables.mat", labels: labels, segments: whole},
		{name: "fieldtrip.mat", labels: labels, segments: withGap},
		{name: "no_cfg.mat", labels: labels, segments: withGap},
		{name: "unlabelled.h5", labels: "[ch1 ch2 ch3]", segments: whole},
		{name: "unlabelled.mat", labels: "[ch1 ch2 ch3]", segments: whole},
		{name: "one_event.set", labels: labels, unit: "uV", segments: whole, annotations: "[{1s 0s 7 []}]"},
		{name: "epochs.set", labels: labels, unit: "uV", segments: "[{0s 5s} {5s 5s}]"},
		{
			name: "eeglab.set", labels: labels, unit: "uV", segments: "[{0s 6s} {6s 4s}]",
			annotations: "[{1s 0s 7 []} {5.995s 0s boundary []}]",
		},
	}

	entries, err := os.ReadDir(dir)
	testenv.Check(t, err)
	for _, entry := range entries {
		if name := entry.Name(); filepath.Ext(name) == ".npy" && !strings.HasPrefix(name, "bad_") {
			hints := recording.Hints{Rate: 100}
			files = append(files, foreignFile{name: name, hints: hints, labels: "[ch1 ch2 ch3]", segments: whole})
		}
	}
	return files
}

func (want foreignFile) check(t *testing.T, info recording.Info) {
	t.Helper()
	if got := fmt.Sprint(info.Labels()); got != want.labels {
		t.Errorf("the labels are %s, want %s", got, want.labels)
	}
	if got := info.Channels[0].Unit; got != want.unit {
		t.Errorf("the unit is %q, want %q", got, want.unit)
	}
	if got := fmt.Sprint(info.Segments); got != want.segments {
		t.Errorf("the segments are %s, want %s", got, want.segments)
	}
	annotations := ""
	if len(info.Annotations) > 0 {
		annotations = fmt.Sprint(info.Annotations)
	}
	if annotations != want.annotations {
		t.Errorf("the annotations are %q, want %q", annotations, want.annotations)
	}
	if !info.Start.Equal(want.start) {
		t.Errorf("the start is %v, want %v", info.Start, want.start)
	}
}

// wantForeignSignal checks every sample against the signal that make_foreign.py writes.
func wantForeignSignal(t *testing.T, src recording.Source) {
	t.Helper()
	for c, values := range sourcetest.Physical(src) {
		if len(values) != 1000 {
			t.Fatalf("channel %d has %d samples, want 1000", c, len(values))
		}
		for n, got := range values {
			if want := float64(100*c + n%50); got != want {
				t.Fatalf("sample %d of channel %d is %g, want %g", n, c, got, want)
			}
		}
	}
}

func TestOtherProgramsFilesAreReadAndCopiedWithChanges(t *testing.T) {
	dir := makeForeign(t)
	for _, file := range foreignFiles(t, dir) {
		t.Run(file.name, func(t *testing.T) {
			path := filepath.Join(dir, file.name)
			original := open(t, path, file.hints)
			sourcetest.Conform(t, original)
			file.check(t, original.Info())
			wantForeignSignal(t, original)

			copyPath := saveCopy(t, file.name, raised(original))
			once := open(t, copyPath, recording.Hints{})
			wantSame(t, once, asReadBack(raised(original)))
			if format, _ := ByName(file.name); format == HDF5 {
				wantOnlyOurDifferences(t, path, copyPath)
			}
			if filepath.Ext(file.name) == ".npy" {
				wantSameSize(t, path, copyPath)
			}

			// A second correction adds to the first.
			twice := open(t, saveCopy(t, file.name, raised(once)), recording.Hints{})
			wantSame(t, twice, asReadBack(raised(once)))
		})
	}
}

// asReadBack returns src with its annotations in the order of a copy. A set keeps its events in order of time.
func asReadBack(src recording.Source) recording.Source {
	return sourcetest.Redescribed(src, func(info *recording.Info) {
		if info.Format == "EEGLAB" {
			byOnset := func(a, b recording.Annotation) int { return int(a.Onset - b.Onset) }
			slices.SortStableFunc(info.Annotations, byOnset)
		}
	})
}

func wantSameSize(t *testing.T, before, after string) {
	t.Helper()
	got := len(readFile(t, after))
	if want := len(readFile(t, before)); got != want {
		t.Errorf("the copy has %d bytes, want %d", got, want)
	}
}

var differencesFound = regexp.MustCompile(`(?m)^(\d+) differences found`)

// ourPaths are where a correction may add to a file or change it, apart from the samples.
var ourPaths = []string{
	"/eegmend", "/ft/cfg/eegmend", "/EEG/event", "/EEG/etc", "/event", "/etc",
	"/intervals/eegmend_events", "/general/eegmend", "/identifier", "/file_create_date",
}

// wantOnlyOurDifferences asks h5diff what changed, apart from ourPaths.
func wantOnlyOurDifferences(t *testing.T, before, after string) {
	t.Helper()
	args := []string{"-c"}
	for _, path := range ourPaths {
		args = append(args, "--exclude-path", path)
	}
	h5diff := exec.Command(testenv.Tool(t, "h5diff"), append(args, before, after)...)
	output, _ := h5diff.CombinedOutput() // it fails if there are differences
	report := string(output)

	// A struct to which we add a field has a longer list of them.
	if strings.Count(report, "Not comparable") > strings.Count(report, "Not comparable: <MATLAB_fields>") {
		t.Errorf("h5diff cannot compare the files:\n%s", report)
	}
	if strings.Contains(before, "lzf") {
		return // which h5diff cannot unpack
	}

	count := 0
	for _, match := range differencesFound.FindAllStringSubmatch(report, -1) {
		count += testenv.Must(strconv.Atoi(match[1]))
	}
	// h5diff counts a dataset again for each reference to it.
	changed := raisedSpan.Len()
	if want := []int{changed, 2 * changed, 3 * changed}; !slices.Contains(want, count) {
		t.Errorf("h5diff finds %d differences, want one of %v:\n%s", count, want, report)
	}
}

func TestOtherProgramsReadOurCopies(t *testing.T) {
	const script = `
import sys, h5py, numpy as np
npz_path, half_path, lzf_path, nwb_path = sys.argv[1:]

npz = np.load(npz_path)
print(npz["x"].dtype, npz["x"][599:601, 1], npz["note"])
half = np.load(half_path)
print(half.dtype, half[1, 609:611])
eeg = h5py.File(lzf_path)["session/eeg"]
print(eeg.compression, eeg[1, 589:591])
table = h5py.File(nwb_path)["intervals/eegmend_events"]
print(table.attrs["neurodata_type"], table["id"].attrs["namespace"], table["start_time"][:], table["text"].asstr()[0])`
	const want = `int16 [151 102] kept
float16 [111. 110.]
lzf [139. 142.]
TimeIntervals hdmf-common [12.9] corrected_pop µ
`
	dir := makeForeign(t)
	args := []string{"-X", "utf8", "-c", script}
	for _, name := range []string{"deflated.npz", "lef2.npy", "lzf.h5", "gap.nwb"} {
		original := open(t, filepath.Join(dir, name), recording.Hints{Rate: 100})
		args = append(args, saveCopy(t, name, raised(original)))
	}
	if got := testenv.Run(t, testenv.Python(t, "h5py"), args...); got != want {
		t.Errorf("Python printed\n%swant\n%s", got, want)
	}
}

func TestFieldsThatH5pyListedKeepTheirOrder(t *testing.T) {
	// Unlike MATLAB, h5py pads the characters of the names instead of ending them.
	const relist = `
import sys, h5py, numpy as np
with h5py.File(sys.argv[1], "r+") as file:
    names = np.empty(2, h5py.vlen_dtype(np.dtype("S1")))
    names[:] = [np.array(list(name), "S1") for name in ("demean", "channel")]
    file["ft/cfg"].attrs["MATLAB_fields"] = names`
	path := filepath.Join(makeForeign(t), "fieldtrip.mat")
	testenv.Run(t, testenv.Python(t, "h5py"), "-c", relist, path)

	got := matioSees(t, saveCopy(t, "a.mat", raised(open(t, path, recording.Hints{}))), "ft")
	if want := "|no|Fp1|Fp2|Cz|5.9|"; !strings.Contains(got, want) {
		t.Errorf("what matio sees ends in %q, want %q in it", got[max(0, len(got)-200):], want)
	}
}

func TestWhatHoldsNoUsableSignalIsExplained(t *testing.T) {
	dir := makeForeign(t)
	skipUnlessSupported(t, "a.h5")
	writeFile(t, filepath.Join(dir, "bad_cut.h5"), readFile(t, filepath.Join(dir, "each.h5"))[:3000])

	tests := []struct {
		file  string
		hints recording.Hints
		want  []string
	}{
		{file: "bad_pickled.npy", want: []string{"pickled"}},
		{file: "bad_complex.npy", want: []string{"complex"}},
		{file: "bad_structured.npy", want: []string{"not a plain number"}},
		{file: "bad_epochs.npy", want: []string{"4 dimensions"}},
		{file: "bad_square.npy", want: []string{"Hints.Layout"}},
		{file: "lef8.npy", want: []string{"Hints.Rate"}},
		{file: "bad_two.npz", want: []string{"first [3 1000], second [3 1000]"}},
		{file: "bad_several.h5", want: []string{"/a [3 1000]\n  /b/c"}},
		{file: "bad_link.h5", want: []string{"no signal"}},
		{file: "bad_link.h5", hints: recording.Hints{Dataset: "eeg"}, want: []string{"link to another file"}},
		{file: "bad_fdt.set", want: []string{"samples.fdt"}},
		{file: "bad_cut.h5", want: []string{"cut short"}},
		{file: "external.raw", want: []string{"not an EDF"}},
		{file: "tall.h5", hints: recording.Hints{Rate: 250}, want: []string{"100 Hz", "250 Hz"}},
	}
	for _, test := range tests {
		t.Run(test.file, func(t *testing.T) {
			_, err := Open(filepath.Join(dir, test.file), test.hints)
			testenv.WantError(t, err, test.file)
			testenv.WantError(t, err, test.want...)
		})
	}
}

func TestOneOfSeveralSignalsCanBeChosen(t *testing.T) {
	f := open(t, filepath.Join(makeForeign(t), "bad_several.h5"), recording.Hints{Dataset: "b/c", Rate: 5})
	if got := len(f.Info().Channels); got != 3 {
		t.Errorf("there are %d channels, want 3", got)
	}
}

func TestACopyThatWouldDoHarmIsRefused(t *testing.T) {
	dir := makeForeign(t)
	tests := []struct{ file, want string }{
		{file: "external.h5", want: "another file"},
		{file: "lossy.h5", want: "may change other samples"},
	}
	for _, test := range tests {
		t.Run(test.file, func(t *testing.T) {
			original := open(t, filepath.Join(dir, test.file), recording.Hints{})
			out := t.TempDir()

			_, err := WriteCopy(t.Context(), filepath.Join(out, "a.h5"), raised(original), Options{})
			testenv.WantError(t, err, test.want)
			if left := testenv.Must(os.ReadDir(out)); len(left) > 0 {
				t.Errorf("the failed write left %v, want nothing", left)
			}
		})
	}
}
