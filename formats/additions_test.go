package formats

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// Release 0.1.0 wrote these from files of make_foreign.py, with "correct --preset paper --sigma 1" on one channel.
// They must open whole in every later release.
func TestFilesThatRelease010CorrectedStillOpen(t *testing.T) {
	tests := []struct{ name, dataset, annotations string }{
		{name: "tall.h5", annotations: "[{357.5ms 9.6425s corrected_transient [Fp2]}]"},
		{name: "each.h5", dataset: "ch2,ch10", annotations: "[{317.5ms 9.6825s corrected_transient [ch10]}]"},
		{name: "variables.mat", annotations: "[{317.5ms 9.6825s corrected_transient [Fp2]}]"},
		{
			name:        "digital.nwb",
			annotations: "[{1s 500ms BAD_invalid_times []} {347.5ms 9.6525s corrected_transient [Fp2]}]",
		},
		{
			name:        "mcs.h5",
			annotations: "[{347.5ms 5.6525s corrected_transient [Fp2]} {36.3475s 3.6525s corrected_transient [Fp2]}]",
		},
		{
			name:        "fieldtrip.mat",
			annotations: "[{317.5ms 5.6825s corrected_transient [Fp2]} {36.3175s 3.6825s corrected_transient [Fp2]}]",
		},
		{
			name: "eeglab.set",
			annotations: "[{1s 0s 7 []} {5.995s 0s boundary []} " +
				"{317.5ms 5.6825s corrected_transient [Fp2]} {6.3175s 3.6825s corrected_transient [Fp2]}]",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			hints := recording.Hints{Dataset: test.dataset}
			old := open(t, testenv.Root(t, "testdata/additions-0.1.0/"+test.name), hints)
			if got := fmt.Sprint(old.Info().Annotations); got != test.annotations {
				t.Errorf("the annotations are %s, want %s", got, test.annotations)
			}

			again := open(t, saveCopy(t, test.name, raised(old)), hints).Info()
			want := len(old.Info().Annotations) + 1
			if got := len(again.Annotations); got != want {
				t.Errorf("after another correction there are %d annotations, want %d", got, want)
			}
			var versions []string
			for _, step := range again.History {
				versions = append(versions, step.Version)
			}
			if got := fmt.Sprint(versions); got != "[0.1.0 1]" {
				t.Errorf("after another correction the steps have the versions %s, want [0.1.0 1]", got)
			}
		})
	}
}

// matioSees returns the text and numbers that matio finds in a variable, in order, without their names and types.
func matioSees(t *testing.T, path, variable string) string {
	t.Helper()
	var values []string
	for line := range strings.Lines(testenv.Run(t, testenv.Tool(t, "matdump"), "-d", path, variable)) {
		line = strings.TrimSpace(line)
		isHeading := strings.Contains(line, ": ") || strings.HasPrefix(line, "Fields[")
		if !isHeading && strings.Trim(line, "{}") != "" {
			values = append(values, line)
		}
	}
	return strings.Join(values, "|")
}

func TestMatioSeesEveryFieldThatWeAdd(t *testing.T) {
	const (
		history = `[{"version":"1","command":"correct","settings":"any"}]`
		table   = "5.9|0.25|corrected_pop µ|Fp2|Cz|" + history
	)
	tests := []struct{ file, variable, ending string }{
		{"variables.mat", "eegmend", table},
		{"fieldtrip.mat", "ft", "|no|Fp1|Fp2|Cz|" + table},
		{"no_cfg.mat", "ft", "|" + table},
		{"eeglab.set", "EEG", "|0|corrected_pop µ|591|25|Fp2|Cz|boundary|600.5|0|2021|" + history + "|eeglab.set"},
		{"one_event.set", "EEG", "|7|101|1|0|corrected_pop µ|591|25|Fp2|Cz|" + history + "|one_event.set"},
		{"epochs.set", "event", "corrected_pop µ|591|25|2|Fp2|Cz"},
		{"epochs.set", "etc", history},
	}
	dir := makeForeign(t)
	for _, test := range tests {
		t.Run(test.file+" "+test.variable, func(t *testing.T) {
			path := saveCopy(t, test.file, raised(open(t, filepath.Join(dir, test.file), recording.Hints{})))
			if got := matioSees(t, path, test.variable); !strings.HasSuffix(got, test.ending) {
				t.Errorf("what matio sees ends in %q, want %q", got[max(0, len(got)-200):], test.ending)
			}
		})
	}
}

func TestMATFilesGetNoSecondVariableAndEventsStayInStep(t *testing.T) {
	const script = `
import sys, h5py
fieldtrip, eeglab = map(h5py.File, sys.argv[1:])
print(*fieldtrip, *eeglab)
events = eeglab["EEG/event"]
for name in events.attrs["MATLAB_fields"]:
    field = events[name.tobytes()]
    print(field.name, *("-" if "MATLAB_empty" in eeglab[cell].attrs else "x" for cell in field[:, 0]))`
	const want = `#refs# ft #refs# EEG
/EEG/event/type x x x x
/EEG/event/latency x x x x
/EEG/event/urevent x - - -
/EEG/event/duration x x x x
/EEG/event/eegmend_channels - x x -
`
	dir := makeForeign(t)
	args := []string{"-c", script}
	for _, name := range []string{"fieldtrip.mat", "eeglab.set"} {
		once := saveCopy(t, name, raised(open(t, filepath.Join(dir, name), recording.Hints{})))
		args = append(args, saveCopy(t, name, raised(open(t, once, recording.Hints{}))))
	}
	if got := testenv.Run(t, testenv.Python(t, "h5py"), args...); got != want {
		t.Errorf("Python printed\n%swant\n%s", got, want)
	}
}

func TestACopyIsNotNamedAsWhatItIsNot(t *testing.T) {
	dir := makeForeign(t)
	own := readFile(t, save(t, "a.h5", sample()))
	writeFile(t, filepath.Join(dir, "own.h5"), own)
	writeFile(t, filepath.Join(dir, "own.nwb"), own)
	writeFile(t, filepath.Join(dir, "octave.mat"), readFile(t, filepath.Join(dir, "tall.h5")))
	writeFile(t, filepath.Join(dir, "nwb.h5"), readFile(t, filepath.Join(dir, "digital.nwb")))
	writeFile(t, filepath.Join(dir, "set.mat"), readFile(t, filepath.Join(dir, "eeglab.set")))

	tests := []struct{ from, to, refusal string }{
		{from: "own.h5", to: "b.nwb", refusal: "not an NWB file"},
		{from: "own.nwb", to: "b.nwb", refusal: "not an NWB file"},
		{from: "tall.h5", to: "b.MAT", refusal: "not a MAT file"},
		{from: "digital.nwb", to: "b.set", refusal: "not an EEGLAB set"},
		{from: "fieldtrip.mat", to: "b.set", refusal: "not an EEGLAB set"},
		{from: "digital.nwb", to: "b.h5"},
		{from: "nwb.h5", to: "b.nwb"},
		{from: "eeglab.set", to: "b.mat"},
		{from: "set.mat", to: "b.set"},
		{from: "octave.mat", to: "b.mat"},
	}
	for _, test := range tests {
		t.Run(test.from+" to "+test.to, func(t *testing.T) {
			src := open(t, filepath.Join(dir, test.from), recording.Hints{})
			_, err := WriteCopy(t.Context(), filepath.Join(t.TempDir(), test.to), src, Options{})
			if test.refusal == "" {
				testenv.Check(t, err)
			} else {
				testenv.WantError(t, err, test.refusal)
			}
		})
	}
}

func TestEDFGetsTheLocalTimeOfNWB(t *testing.T) {
	const dateAndTime = 168 // the offset of those two fields
	content := readFile(t, save(t, "a.edf", open(t, filepath.Join(makeForeign(t), "digital.nwb"), recording.Hints{})))
	if want := "04.03.2106.06.07"; !strings.HasPrefix(string(content[dateAndTime:]), want) {
		t.Errorf("the header has %q, want %q", content[dateAndTime:][:len(want)], want)
	}
}
