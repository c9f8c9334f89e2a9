package batch

import (
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestThePlanFindsRecordingsAndNamesTheirOutputs(t *testing.T) {
	for name, c := range map[string]struct {
		files     []string
		extension string
		// want has the output of each recording.
		want map[string]string
	}{
		"a tree is mirrored": {
			files: []string{"a.edf", "deep/b.BDF", "notes.txt"},
			want:  map[string]string{"a.edf": "a.edf", "deep/b.BDF": "deep/b.BDF"},
		},
		"hidden files and earlier results are passed over": {
			files: []string{"a.edf", "._a.edf", ".git/b.edf", "old/c.edf", "old/.eegmend/record.json"},
			want:  map[string]string{"a.edf": "a.edf"},
		},
		"twins keep their old extensions in a new format": {
			files:     []string{"a.edf", "a.bdf", "b.edf"},
			extension: ".npy",
			want:      map[string]string{"a.edf": "a_edf.npy", "a.bdf": "a_bdf.npy", "b.edf": "b.npy"},
		},
		"BIDS outputs get a description": {
			files: []string{
				"dataset_description.json", "sourcedata/raw_eeg.edf",
				"sub-1/eeg/sub-1_eeg.edf", "sub-1/emg/sub-1_emg.edf", "sub-2/ieeg/sub-2_desc-own_ieeg.edf",
			},
			want: map[string]string{
				"sub-1/eeg/sub-1_eeg.edf":            "sub-1/eeg/sub-1_desc-eegmend_eeg.edf",
				"sub-2/ieeg/sub-2_desc-own_ieeg.edf": "sub-2/ieeg/sub-2_desc-ownEegmend_ieeg.edf",
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for _, file := range c.files {
				writeFiles(t, "", filepath.Join("in", file))
			}
			p, err := newPlan(t.Context(), []string{"in"}, "out", naming{extension: c.extension})
			testenv.Check(t, err)
			got := map[string]string{}
			for _, it := range p.items {
				got[it.name] = it.out
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("the outputs differ (-want +got):\n%s", diff)
			}
		})
	}
}

func TestSamplesWithoutAHeaderAreAProblem(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, "\x00\x01", "in/a.fdt", "in/b.dat", "in/c.seg", "in/d.eeg", "in/persyst.dat", "in/whole.fdt")
	writeFiles(t, "1.5 -2.25\n", "in/text.dat")
	writeFiles(t, "subject 12 slept well", "in/notes.dat", "in/persyst.lay", "in/whole.set")
	p, err := newPlan(t.Context(), []string{"in"}, "out", naming{})
	testenv.Check(t, err)
	var got []string
	for _, it := range p.items {
		if it.Problem != "" {
			got = append(got, it.name)
		}
	}
	want := []string{"a.fdt", "b.dat", "c.seg", "d.eeg", "persyst.lay"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the files with a problem differ (-want +got):\n%s", diff)
	}
}

func TestAListMayNameFilesBesideItself(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, "", "here.edf", "lists/beside.edf")
	writeFiles(t, "# night one\r\n\"here.edf\"\r\n\r\n  beside.edf\r\nabsent.edf", "lists/all.txt")
	want := []string{"here.edf", filepath.Join("lists", "beside.edf"), "absent.edf"}
	if diff := cmp.Diff(want, testenv.Must(tree.ReadList("lists/all.txt"))); diff != "" {
		t.Errorf("the paths differ (-want +got):\n%s", diff)
	}
}
