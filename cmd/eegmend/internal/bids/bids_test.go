package bids

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/resample"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// recordingWith writes files into a dataset, and returns its recording sub-1/ieeg/sub-1_task-a_ieeg.edf.
func recordingWith(t *testing.T, files map[string]string) Recording {
	t.Helper()
	t.Chdir(t.TempDir())
	files["dataset_description.json"] = "{}"
	for name, text := range files {
		path := filepath.Join("in", name)
		testenv.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		testenv.Check(t, os.WriteFile(path, []byte(text), 0o600))
	}
	return NewDataset("in").Recording(filepath.FromSlash("in/sub-1/ieeg/sub-1_task-a_ieeg.edf"))
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s differs (-want +got):\n%s", what, diff)
	}
}

func TestMetadataIsInheritedFromTheTopDown(t *testing.T) {
	r := recordingWith(t, map[string]string{
		"ieeg.json":                         `{"A": 1, "B": 1, "C": 1}`,
		"task-a_ieeg.json":                  `{"B": 2, "C": 2}`,
		"sub-1/ieeg/sub-1_task-a_ieeg.json": `{"C": 3}`,
		"task-b_ieeg.json":                  `{"D": 4}`,
		"task-a_run-1_ieeg.json":            `{"D": 4}`,
	})
	var files reader
	wantEqual(t, "the sidecar", encode(files.object(r.sidecars...)), encode(map[string]int{"A": 1, "B": 2, "C": 3}))
}

func TestFaultsInMetadataAreNamedWithTheirLines(t *testing.T) {
	for _, fault := range []struct{ name, text, want string }{
		{"ieeg.json", "{\n\"A\": 1\n\"B\": 2}", "line 3"},
		{"channels.json", "", "line 1"},
		{"coordsystem.json", "[]", "not a JSON object"},
		{"events.tsv", "onset\n1\nsoon\n", `line 3: onset is "soon"`},
		{"events.tsv", "time\n1\n", `no column called "onset"`},
		{"participants.tsv", "participant_id\nsub-1\t30\n", "line 2 has 2 cells"},
	} {
		_, err := recordingWith(t, map[string]string{fault.name: fault.text}).Check()
		testenv.WantError(t, err, fault.name, fault.want)
	}
}

func TestAGuessedEncodingAndMissingPositionsAreWarnedOf(t *testing.T) {
	warnings, err := recordingWith(t, map[string]string{
		"channels.tsv": "name\ttype\tunits\nA\tSEEG\t\xb5V\n",
		"ieeg.json":    "\xff\xfe{\x00}\x00",
		"events.tsv":   "\ufeffonset\tnote\n1\tµ\n",
	}).Check()
	testenv.Check(t, err)
	var got []string
	for _, w := range warnings {
		got = append(got, w.Code+" "+w.Value)
	}
	wantEqual(t, "the warnings", got, []string{"metadata_encoding ieeg.json, channels.tsv", "positions_missing "})
}

func TestIntendedForLeadsToTheRawDataset(t *testing.T) {
	const want = `"bids:raw:sub-1/anat/T1w.nii"`
	for _, target := range []string{
		`"anat/T1w.nii"`, `"/sub-1/anat/T1w.nii"`, `"bids::sub-1/anat/T1w.nii"`, `["sub-1/anat/T1w.nii"]`,
	} {
		r := recordingWith(t, map[string]string{"coordsystem.json": `{"IntendedFor": ` + target + "}"})
		if got := r.copyOf(&reader{}, r.coordinateSystems[0]); !strings.Contains(got, want) {
			t.Errorf("%s becomes %s, want %s in it", target, got, want)
		}
	}
}

// tenSeconds describes a recording with one channel.
func tenSeconds(rate float64) recording.Info {
	samples := int(10 * rate)
	return recording.Info{
		Channels: []recording.Channel{{Label: "Fp1", Type: recording.EEG, Rate: rate, Samples: samples}},
		Segments: recording.Continuous(samples, rate),
	}
}

// eventsAfter returns the lines of a derived table, with spaces for tabs, and only the given columns.
func eventsAfter(raw string, c change, columns string) []string {
	blink := correct.Event{Kind: correct.Blink, Onset: 2 * time.Second, Duration: time.Second, Score: 3}
	rawTable := testenv.Must(parseTable(strings.ReplaceAll(raw, " ", "\t"), onsetColumn))
	derived := deriveEvents(rawTable, object{}, []correct.Event{blink}, c)
	if columns != "" {
		isMissing := func(name string) bool { return !derived.has(name) }
		derived.columns = slices.DeleteFunc(strings.Fields(columns), isMissing)
	}
	return strings.Split(strings.ReplaceAll(strings.TrimSpace(derived.String()), "\t", " "), "\n")
}

func TestEventsFollowTheRecording(t *testing.T) {
	converted := change{recorded: tenSeconds(100), seen: tenSeconds(100), written: tenSeconds(100)}
	corrected := converted
	corrected.settings.Correct = &config.Config{}
	resampled := corrected
	resampled.settings.Resample, resampled.seen = 50, tenSeconds(50)
	closed := converted
	closed.recorded.Segments = []recording.Segment{
		{Duration: 4 * time.Second}, {Onset: 24 * time.Second, Duration: 6 * time.Second},
	}
	annotated := converted
	annotated.seen.Annotations = []recording.Annotation{{Onset: time.Second, Text: "-1", Channels: []string{"Fp1"}}}

	for name, test := range map[string]struct {
		raw    string
		change change
		want   []string
	}{
		"in order of onset, and with ours": {"onset duration trial_type value sample\n" +
			"n/a n/a late 3 n/a\n3.50 0 go 1 351\n-1 n/a n/a 2 -99", corrected, []string{
			"onset duration trial_type value sample listed_by",
			"-1 n/a n/a 2 -99 task",
			"2.000000 1.000000 corrected_blink n/a 200 eegmend",
			"3.50 0 go 1 351 task",
			"n/a n/a late 3 n/a task",
		}},
		"values stand in for trial types": {"onset duration value\n1 0 7\n3 0 n/a", corrected, []string{
			"onset trial_type value", "1 7 7", "2.000000 corrected_blink n/a", "3 n/a n/a",
		}},
		"the task keeps its column": {"onset duration trial_type score\n1 0 go 10", corrected, []string{
			"score eegmend_score", "10 n/a", "n/a 3",
		}},
		"resampled": {"onset duration sample\n1.01 0 101\n3.5 0 350\n4 0 n/a", resampled, []string{
			"trial_type sample", "event 50", "corrected_blink 100", "event 175", "event n/a",
		}},
		"gaps closed": {"onset duration trial_type sample\n3.0 22 a 300\n9 n/a b n/a\n25.5 1 c 2550", closed, []string{
			"onset duration trial_type sample",
			"3.0 2 a 300", "4 n/a b n/a", "4 0 BAD boundary 400", "4 0 EDGE boundary 400", "5.5 1 c 550",
		}},
		"annotations without a table": {"", annotated, []string{"onset duration trial_type channel", "1 0 -1 Fp1"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantEqual(t, "the table", eventsAfter(test.raw, test.change, test.want[0]), test.want)
		})
	}

	const plain = "onset duration value\n1 0 7"
	wantEqual(t, "a converted table", eventsAfter(plain, converted, ""), strings.Split(plain, "\n"))
}

// paused returns the change of a recording that stops for some seconds after the first four of its ten.
func paused(seconds time.Duration) change {
	info := tenSeconds(100)
	info.Segments = []recording.Segment{
		{Duration: 4 * time.Second}, {Onset: (4 + seconds) * time.Second, Duration: 6 * time.Second},
	}
	return change{recorded: info, seen: info, written: info}
}

func TestTheClockOfARawTableIsWorkedOut(t *testing.T) {
	long, short := paused(20), paused(1)
	bySample, marked := short, short
	bySample.marksSamples = true
	marked.recorded.Annotations = []recording.Annotation{{Onset: 8 * time.Second}}

	for name, test := range map[string]struct {
		rows   string
		change change
		// want is the last onset, which may be the joint's, and then the codes of the warnings.
		want string
	}{
		"before the gap":            {"3", short, "4"},
		"in the gap":                {"7", long, "7"},
		"past the stored length":    {"27 2700", long, "7"},
		"in the gap and past":       {"9\n26\n27", long, "7 events_clock events_in_gaps"},
		"one stray":                 {"4.5\n6\n7", short, "7 events_clock"},
		"samples without the gap":   {"7 601", bySample, "6"},
		"samples like the onsets":   {"7 700", bySample, "7"},
		"the same in a timed file":  {"7 700", short, "7 events_clock"},
		"stored, on an annotation":  {"7", marked, "7"},
		"true, on an annotation":    {"8 800", marked, "7"},
		"no sign, in a timed file":  {"7", short, "6 events_clock"},
		"no sign, marked by sample": {"7", bySample, "7 events_clock"},
	} {
		t.Run(name, func(t *testing.T) {
			raw := "onset sample\n" + test.rows
			onsets := eventsAfter(raw, test.change, "onset")
			got := onsets[len(onsets)-1]
			rawTable := testenv.Must(parseTable(strings.ReplaceAll(raw, " ", "\t"), onsetColumn))
			for _, w := range clockWarnings(rawTable, object{}, test.change) {
				got += " " + w.Code
			}
			wantEqual(t, "the reading", got, test.want)
		})
	}
}

func TestEventsDoNotDriftWhereResamplingShortensSegments(t *testing.T) {
	info := tenSeconds(100)
	info.Segments = nil
	for s := range time.Duration(8) {
		segment := recording.Segment{Onset: s * 1250 * time.Millisecond, Duration: 1250 * time.Millisecond}
		info.Segments = append(info.Segments, segment)
	}
	kept := testenv.Must(resample.To(t.Context(), described{info}, 10))
	for name, src := range map[string]recording.Source{"kept": kept, "closed": recording.CloseGaps(kept)} {
		c := change{recorded: info, seen: src.Info(), written: src.Info()}
		c.settings.Resample = 10
		onsets := eventsAfter("onset\n9.75", c, "onset")
		wantEqual(t, "the onset with segments "+name, onsets[len(onsets)-1], "9.4")
	}
}

// described is a source that only has a description.
type described struct{ info recording.Info }

func (d described) Info() recording.Info { return d.info }

func (described) Read(...recording.Range) error { return nil }

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const want = "onset\tnote\n1\ta, b\n2\tn/a\n"
	for _, text := range []string{
		"onset\tnote\t\n1\ta, b\t\t\n\n2\n",
		"\"Onset\"\t\"note\"\n1\t\"a, b\"\n2\tN/A",
		"sep=,\nonset,note\n1,\"a, b\"\n2,",
	} {
		wantEqual(t, "the table", testenv.Must(parseTable(text, onsetColumn)).String(), want)
	}
}

// A table that has been written once must come back the same.
func FuzzTable(f *testing.F) {
	f.Add("onset\tnote\tnote\n1\t\"a\tb\"\t\"c\" d\n")
	f.Fuzz(func(t *testing.T, text string) {
		read, err := parseTable(text, onsetColumn)
		if err != nil {
			return
		}
		read.startWith(onsetColumn, durationColumn)
		back, err := parseTable(read.String(), onsetColumn)
		testenv.Check(t, err)
		wantEqual(t, "the table", back.String(), read.String())
		_, _ = parseObject(text) // which must not panic either
	})
}
