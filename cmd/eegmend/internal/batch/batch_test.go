package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// writeFiles makes files, and their folders, with the same text in each.
func writeFiles(t *testing.T, text string, paths ...string) {
	t.Helper()
	for _, path := range paths {
		testenv.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		testenv.Check(t, os.WriteFile(path, []byte(text), 0o600))
	}
}

// writeRecordings stores the first ten seconds of the demo under each path.
func writeRecordings(t *testing.T, paths ...string) {
	t.Helper()
	src := testenv.Must(recording.Crop(testenv.Must(synth.Demo().Source()), 0, 10*time.Second))
	for _, path := range paths {
		testenv.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		testenv.Must(formats.Write(t.Context(), path, src, formats.Options{Replace: true}))
	}
}

// correction is a batch that corrects the folder in, and writes the folder out.
func correction() Batch {
	b := Batch{Inputs: []string{"in"}, Out: "out", Finished: func(Result) {}, Progress: func(float64) {}}
	b.Correct = &config.Config{}
	return b
}

// wantOutcomes compares what became of each recording: its status, or "skipped".
func wantOutcomes(t *testing.T, rows []Result, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	for _, row := range rows {
		got[row.File] = string(row.Status)
		if row.Skipped {
			got[row.File] = "skipped"
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the outcomes differ (-want +got):\n%s\nThe rows are %+v", diff, rows)
	}
}

func runBatch(t *testing.T, b Batch) []Result {
	t.Helper()
	rows, err := b.Run(t.Context())
	testenv.Check(t, err)
	return rows
}

func TestABadFileDoesNotStopTheRest(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, "no recording", "in/a.edf")
	writeRecordings(t, "in/b.edf")
	rows := runBatch(t, correction())
	wantOutcomes(t, rows, map[string]string{"a.edf": "failed", "b.edf": "done"})
	if got := rows[1].Events; got != 3 {
		t.Errorf("b.edf has %d events, want the 3 blinks of its ten seconds", got)
	}
}

func TestARerunDoesOnlyWhatIsNotFinished(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRecordings(t, "in/kept.edf", "in/lost.edf")
	writeFiles(t, "no recording", "in/mended.edf")
	runBatch(t, correction())

	testenv.Check(t, os.Remove("out/lost.edf"))
	writeRecordings(t, "in/mended.edf", "in/new.edf")
	wantOutcomes(t, runBatch(t, correction()), map[string]string{
		"kept.edf":   "skipped",
		"lost.edf":   "done",
		"mended.edf": "done",
		"new.edf":    "done",
	})
}

func TestOtherSettingsReplaceNothingWithoutForce(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRecordings(t, "in/a.edf")
	runBatch(t, correction())

	other := correction()
	other.Correct.Sensitivity = 2
	wantOutcomes(t, runBatch(t, other), map[string]string{"a.edf": "failed"})
	wantOutcomes(t, runBatch(t, correction()), map[string]string{"a.edf": "skipped"})
	other.Force = true
	wantOutcomes(t, runBatch(t, other), map[string]string{"a.edf": "done"})
}

func TestAFolderWithSomebodyElsesSummaryIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRecordings(t, "in/a.edf")
	writeFiles(t, "my own", "out/summary.tsv")
	_, err := correction().Run(t.Context())
	testenv.WantError(t, err, "summary.tsv", "no batch wrote")
}

func TestMergeSeesWhatEachShardHasDone(t *testing.T) {
	t.Chdir(t.TempDir())
	writeRecordings(t, "in/a.edf", "in/b.edf")
	first := correction()
	first.Shard, first.Shards = 1, 2
	wantOutcomes(t, runBatch(t, first), map[string]string{"a.edf": "done"})
	merged := testenv.Must(correction().Merge(t.Context()))
	wantOutcomes(t, merged, map[string]string{"a.edf": "done", "b.edf": "pending"})
}

func TestAnEditedSharedFileIsNamedOnceItLacksNews(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, "{}", "in/dataset_description.json")
	writeRecordings(t, "in/sub-1/eeg/sub-1_task-a_eeg.edf")
	var kept []string
	b := correction()
	b.Kept = func(path string) { kept = append(kept, filepath.Base(path)) }
	runBatch(t, b)

	writeFiles(t, "my own", "out/README", "out/participants.tsv")
	writeRecordings(t, "in/sub-2/eeg/sub-2_task-a_eeg.edf")
	runBatch(t, b)
	if diff := cmp.Diff([]string{"participants.tsv"}, kept); diff != "" {
		t.Errorf("other files are named (-want +got):\n%s", diff)
	}
}

func TestShardsShareAllFilesEvenly(t *testing.T) {
	var items []job
	for k, size := range []int64{10, 70, 20, 30, 40, 10} {
		items = append(items, job{item: item{name: fmt.Sprint(k), size: size}})
	}
	owners := map[string]int{}
	for shard := 1; shard <= 2; shard++ {
		var load int64
		for _, it := range shardOf(items, shard, 2) {
			owners[it.name]++
			load += it.size
		}
		if load != 90 {
			t.Errorf("shard %d has %d bytes, want half of 180", shard, load)
		}
	}
	for _, it := range items {
		if owners[it.name] != 1 {
			t.Errorf("file %s is in %d shards, want 1", it.name, owners[it.name])
		}
	}
}
