package formats

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

// wantNamed checks which channels, by their indices, the annotation from raised names.
func wantNamed(t *testing.T, src recording.Source, want ...int) {
	t.Helper()
	info := src.Info()
	var got []int
	isOurs := func(a recording.Annotation) bool { return a.Text == "corrected_pop µ" }
	ours := slices.IndexFunc(info.Annotations, isOurs)
	for _, label := range info.Annotations[ours].Channels {
		got = append(got, slices.Index(info.Labels(), label))
	}
	if !slices.Equal(got, want) {
		t.Errorf("among %q, our annotation names the channels %v, want %v", info.Labels(), got, want)
	}
}

func TestAnnotationsNameTheChangedChannelsWhateverTheLabels(t *testing.T) {
	dir := makeForeign(t)
	files := foreignFiles(t, dir)
	plain := open(t, filepath.Join(dir, "tall.h5"), recording.Hints{})
	for _, name := range []string{"own.h5", "own.npy"} {
		for _, part := range Files(save(t, name, plain)) {
			writeFile(t, filepath.Join(dir, filepath.Base(part)), readFile(t, part))
		}
		files = append(files, foreignFile{name: name})
	}

	for _, file := range files {
		t.Run(file.name, func(t *testing.T) {
			// These are the labels that most of the files have, in another order.
			rotated := recording.Hints{Rate: 100, Labels: []string{"Cz", "Fp1", "Fp2"}}
			path := saveCopy(t, file.name, raised(open(t, filepath.Join(dir, file.name), rotated)))
			wantNamed(t, open(t, path, recording.Hints{}), 1, 2)
			wantNamed(t, open(t, path, rotated), 1, 2)

			renamed := open(t, path, recording.Hints{Labels: []string{"a", "b", "c"}})
			wantNamed(t, renamed, 1, 2)
			wantNamed(t, open(t, saveCopy(t, file.name, renamed), recording.Hints{}), 1, 2)
		})
	}
}

func TestAMatrixWithoutLabelsKeepsThoseThatItIsGiven(t *testing.T) {
	dir := makeForeign(t)
	for _, name := range []string{"unlabelled.h5", "unlabelled.mat"} {
		t.Run(name, func(t *testing.T) {
			numbered := saveCopy(t, name, raised(open(t, filepath.Join(dir, name), recording.Hints{})))
			labelled := raised(open(t, numbered, recording.Hints{Labels: []string{"Cz", "Fp1", "Fp2"}}))
			wantSame(t, open(t, saveCopy(t, name, labelled), recording.Hints{}), labelled)
		})
	}
}

// withFirstChannel returns src with its first channel described anew.
func withFirstChannel(src recording.Source, change func(*recording.Channel)) recording.Source {
	return sourcetest.Redescribed(src, func(info *recording.Info) { change(&info.Channels[0]) })
}

func TestACopyInOurOwnLayoutStatesNewUnitsAndTypes(t *testing.T) {
	for _, name := range []string{"a.h5", "a.npy"} {
		t.Run(name, func(t *testing.T) {
			original := open(t, save(t, name, sample()), recording.Hints{})
			restated := withFirstChannel(original, func(c *recording.Channel) {
				c.Unit = "mV"
				c.Type = recording.EOG
				c.Bad = true
			})
			path := saveCopy(t, name, restated)
			wantSame(t, open(t, path, recording.Hints{}), restated)

			// The digital values that an array remembers must not bring the old unit back.
			digital := openDigital(t, path)
			if got := digital.Info().Channels[0].Unit; got != "mV" {
				t.Errorf("the digital values are in %s, want mV", got)
			}
			got, want := sourcetest.Physical(digital)[0], sourcetest.Physical(restated)[0]
			if distance := sourcetest.Distance(got, want); distance > 1e-9*math.Abs(want[0]) {
				t.Errorf("the digital values stand for %v, want %v", got, want)
			}
		})
	}
}

func TestAGivenUnitSurvivesAnArraysReturnToDigitalValues(t *testing.T) {
	unitless := withFirstChannel(sample(), func(c *recording.Channel) { c.Unit = "" })
	array := open(t, save(t, "a.npy", unitless), recording.Hints{Unit: "uV"})
	got := digitalOf(t, array).Info().Channels[0]
	if want := sample().Info().Channels[0]; got != want {
		t.Errorf("the channel is %v, want %v", got, want)
	}
}
