package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// brainVisionInMNE leaves out the markers that we read as segments.
func brainVisionInMNE(t *testing.T, paths ...string) []oracle.MNEFile {
	t.Helper()
	files := oracle.ReadMNE(t, paths...)
	isNewSegment := func(a oracle.Annotation) bool { return a.Text == "New Segment/" }
	for k := range files {
		files[k].Annotations = slices.DeleteFunc(files[k].Annotations, isNewSegment)
	}
	return files
}

// wantValuesOfMNE checks that a recording has the labels and values that MNE reads.
func wantValuesOfMNE(t *testing.T, src recording.Source, mne oracle.MNEFile) {
	t.Helper()
	if diff := cmp.Diff(mne.Labels, src.Info().Labels()); diff != "" {
		t.Fatalf("the labels differ (-MNE +ours):\n%s", diff)
	}
	for c, values := range sourcetest.Physical(src) {
		channel := src.Info().Channels[c]
		scale, isVoltage := channel.Volts()
		switch {
		case channel.Unit == "µS" || channel.Unit == "uS":
			scale = 1e-6
		case !isVoltage:
			scale = 1
		}
		near := func(ours, theirs float64) bool {
			return math.Abs(ours-theirs/scale) <= 2e-7*math.Abs(ours)+1e-9 // MNE scales floats in 32 bits
		}
		if !slices.EqualFunc(values, mne.Volts[c], near) {
			t.Errorf("the values of %s differ from MNE's", channel.Label)
		}
	}
}

// wantEventsOfMNE checks that a recording without gaps has the annotations that MNE reads.
func wantEventsOfMNE(t *testing.T, info recording.Info, mne oracle.MNEFile) {
	t.Helper()
	if len(info.Annotations) != len(mne.Annotations) {
		t.Errorf("there are %d annotations, but MNE has %d", len(info.Annotations), len(mne.Annotations))
	}
	for _, a := range info.Annotations {
		matches := func(theirs oracle.Annotation) bool {
			const tolerance = 2e-6 // MNE rounds to microseconds
			shift := max(math.Abs(theirs.Onset-a.Onset.Seconds()), math.Abs(theirs.Duration-a.Duration.Seconds()))
			return shift < tolerance && (theirs.Text == a.Text || theirs.Text == "Comment/"+a.Text)
		}
		if !slices.ContainsFunc(mne.Annotations, matches) {
			t.Errorf("MNE lacks %v", a)
		}
	}
}

// changesInMNE counts the samples that differ, each of which must lie within one of our annotations.
func changesInMNE(t *testing.T, before, after oracle.MNEFile) (changes int) {
	t.Helper()
	annotated := map[int]bool{}
	for _, a := range after.Annotations {
		first := int(math.Round(a.Onset * after.Rate))
		for n := range int(math.Round(a.Duration * after.Rate)) {
			annotated[first+n] = annotated[first+n] || strings.HasPrefix(a.Text, "Comment/corrected_")
		}
	}
	for c, values := range before.Volts {
		for n, v := range values {
			if after.Volts[c][n] == v {
				continue
			}
			if !annotated[n] {
				t.Fatalf("sample %d of %s changed outside our annotations", n, before.Labels[c])
			}
			changes++
		}
	}
	return changes
}

func TestPublicBrainVisionFilesAgreeWithMNE(t *testing.T) {
	var paths []string
	for _, in := range testenv.Must(filepath.Glob(testenv.Data(t, "corpus/labs/*.vhdr"))) {
		out := filepath.Join(t.TempDir(), "corrected.vhdr")
		eegmend(t, "correct", in, "-o", out, "--preset", "paper") // which changes even these short files
		paths = append(paths, in, out)
	}
	mne := brainVisionInMNE(t, paths...)
	changes := 0
	for k := 0; k < len(paths); k += 2 {
		t.Run(filepath.Base(paths[k]), func(t *testing.T) {
			for _, j := range []int{k, k + 1} {
				f := open(t, paths[j])
				sourcetest.Conform(t, f)
				wantValuesOfMNE(t, f, mne[j])
				wantEventsOfMNE(t, f.Info(), mne[j])
			}
			changes += changesInMNE(t, mne[k], mne[k+1])
		})
	}
	if changes == 0 {
		t.Error("MNE finds no sample changed in any file")
	}
}

func TestBrainVisionIsConvertedAndCorrected(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Check(t, write("demo.edf", demo()))
	eegmend(t, "convert", "demo.edf", "-o", "demo.vhdr")
	eegmend(t, "correct", "demo.vhdr")

	corrected := open(t, "demo_corrected.vhdr").Info()
	isBlink := func(a recording.Annotation) bool {
		return a.Text == "corrected_blink" && slices.Equal(a.Channels, []string{"Fp1", "Fp2"})
	}
	if !slices.ContainsFunc(corrected.Annotations, isBlink) {
		t.Errorf("no blink is annotated on Fp1 and Fp2: %v", corrected.Annotations)
	}
	if last := corrected.History[len(corrected.History)-1]; last.Command != "correct" || last.Settings == "" {
		t.Errorf("the last step is %v, want the correction with its settings", last)
	}

	mne := brainVisionInMNE(t, "demo.vhdr", "demo_corrected.vhdr")
	wantValuesOfMNE(t, open(t, "demo.edf"), mne[0])
	wantEventsOfMNE(t, corrected, mne[1])
	if changesInMNE(t, mne[0], mne[1]) == 0 {
		t.Error("MNE finds no sample changed")
	}
}

func TestBrainVisionCompanionsAreNotRecordings(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a", "b", "orphan"} {
		testenv.Check(t, write("in/"+name+".vhdr", demo()))
	}
	testenv.Check(t, os.Remove("in/orphan.vhdr"))
	testenv.Check(t, os.Rename("in/b.vhdr", "in/renamed.vhdr"))

	wantFailure(t, "name its header, "+filepath.Join("in", "a.vhdr"), "info", "in/a.eeg")
	wantFailure(t, "name its header, "+filepath.Join("in", "renamed.vhdr"), "info", "in/b.vmrk")
	wantFailure(t, "put its .vhdr file beside it", "info", "in/orphan.eeg")
	wantFailure(t, "b.eeg", "correct", "in/renamed.vhdr", "-o", "in/b.vhdr", "--force")

	wantFailure(t, "orphan.vmrk", "batch", "in", "-o", "out")
	var failed, others []string
	for _, row := range strings.Split(strings.TrimSpace(filesIn(t, "out")["summary.tsv"]), "\n")[1:] {
		if cells := strings.Split(row, "\t"); cells[1] == "failed" {
			failed = append(failed, cells[0])
		} else {
			others = append(others, cells[0])
		}
	}
	want := [][]string{{"a.vhdr", "renamed.vhdr"}, {"orphan.eeg", "orphan.vmrk"}}
	if diff := cmp.Diff(want, [][]string{others, failed}); diff != "" {
		t.Errorf("the done and the failed rows differ (-want +got):\n%s", diff)
	}
}
