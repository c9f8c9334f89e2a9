package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// bidsSubject is a recording of the test's dataset. Each is a stretch of the demo, with the same task.
type bidsSubject struct {
	// name is its place in the dataset. The extension chooses the format.
	name string
	// hasTable is false if the task's events are only annotations in the file.
	hasTable bool
}

var bidsSubjects = []bidsSubject{
	{name: "sub-01/eeg/sub-01_task-go_eeg.edf", hasTable: true},
	{name: "sub-02/ses-a/eeg/sub-02_ses-a_task-go_eeg.bdf", hasTable: true},
	{name: "sub-02/ses-b/eeg/sub-02_ses-b_task-go_eeg.edf"},
	{name: "sub-03/ieeg/sub-03_task-go_ieeg.edf", hasTable: true},
	{name: "sub-04/eeg/sub-04_task-go_eeg.vhdr", hasTable: true},
	{name: "sub-05/eeg/sub-05_task-go_eeg.set", hasTable: true},
}

// front returns the subject's name without its suffix.
func (s bidsSubject) front() string { return s.name[:strings.LastIndexByte(s.name, '_')] }

func (s bidsSubject) output() string {
	return s.front() + "_desc-eegmend" + strings.TrimPrefix(s.name, s.front())
}

// storeSubject writes a recording. eegmend makes no new sets, so SciPy writes those.
func storeSubject(t *testing.T, path string, src recording.Source) {
	t.Helper()
	if !strings.HasSuffix(path, ".set") {
		testenv.Check(t, write(path, src))
		return
	}
	const script = `
import json, os, sys, numpy as np, scipy.io
array, path = sys.argv[1:]
data, sidecar = np.load(array + ".npy") * 1e6, json.load(open(array + ".json"))
chanlocs = np.array([(c["label"],) for c in sidecar["channels"]], [("labels", object)])
fdt = path[:-len("set")] + "fdt"
os.makedirs(os.path.dirname(path), exist_ok=True)
data.T.astype("<f4").tofile(fdt)
eeg = dict(nbchan=len(data), pnts=data.shape[1], trials=1, srate=float(sidecar["rate_hz"]), chanlocs=chanlocs)
scipy.io.savemat(path, dict(EEG=dict(eeg, event=[], data=os.path.basename(fdt))))`
	array := t.TempDir() + "/samples"
	testenv.Check(t, write(array+".npy", src))
	testenv.Run(t, testenv.Python(t, "scipy"), "-c", script, array, path)
}

// taskEvents are those of taskTable. One is called as an artifact is, and one lies on a blink.
var taskEvents = []recording.Annotation{
	{Onset: 1 * time.Second, Text: "go"},
	{Onset: 2500 * time.Millisecond, Text: "stop"},
	{Onset: 5 * time.Second, Text: "blink"},
	{Onset: 11 * time.Second, Text: "go"},
}

const taskTable = `onset	duration	trial_type	value	sample	score	stim_file
1	0	go	1	256	10	arrow.png
2.5	n/a	stop	2	640	n/a	n/a
5	0	blink	3	1280	7	n/a
11	0	go	1	2816	9	arrow.png
`

// sharedMetadata holds the dataset's files, other than those that are made for each subject.
var sharedMetadata = map[string]string{
	"dataset_description.json": `{"Name": "test", "BIDSVersion": "1.9.0", "License": "CC0"}`,
	"participants.tsv":         "participant_id\tage\nsub-01\t31\nsub-02\t32\nsub-99\t99\n",
	"participants.json":        `{"age": {"Units": "year"}}`,
	"stimuli/arrow.png":        "\x89PNG\x00",
	"task-go_events.json": `{"trial_type": {"Levels": {"go": "", "stop": "", "blink": ""}},
		"score": {"Units": "%"}}`,
	"task-go_channels.json": `{"impedance": {"Units": "kOhm"}}`,
	"task-go_eeg.json": `{"TaskName": "go", "EEGReference": "FCz", "SamplingFrequency": 256, "EEGChannelCount": 19,
		"EOGChannelCount": 0, "RecordingDuration": 13, "PowerLineFrequency": 50, "SoftwareFilters": "n/a"}`,
	"task-go_ieeg.json": `{"TaskName": "go", "iEEGReference": "skull", "ECOGChannelCount": 17}`,

	"sub-01/sub-01_scans.tsv": "filename\tacq_time\toperator\nanat/sub-01_T1w.nii\t1920-01-01T08:00:00\tA\n" +
		"eeg/sub-01_task-go_eeg.edf\t1920-01-02T10:00:00\tB\n",
	"sub-02/sub-02_sessions.tsv":                     "session_id\tmood\nses-a\tgood\nses-b\tbad\nses-mri\tgood\n",
	"sub-03/ieeg/sub-03_space-ACPC_electrodes.tsv":   "name\tx\ty\tz\tsize\nF7\t1\t2\t3\t4\n",
	"sub-03/ieeg/sub-03_space-ACPC_coordsystem.json": `{"iEEGCoordinateSystem": "ACPC", "iEEGCoordinateUnits": "mm"}`,
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	testenv.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	testenv.Check(t, os.WriteFile(path, []byte(text), 0o600))
}

// enterDataset makes a working folder that holds the dataset "raw".
func enterDataset(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range sharedMetadata {
		writeText(t, "raw/"+name, text)
	}
	src := testenv.Must(recording.Crop(demo(), 0, 13*time.Second))
	for _, s := range bidsSubjects {
		info := src.Info().Clone()
		if s.hasTable {
			writeText(t, "raw/"+s.front()+"_events.tsv", taskTable)
		} else {
			info.Annotations = taskEvents
		}
		writeText(t, "raw/"+s.front()+"_channels.tsv", channelsOf(s, info))
		storeSubject(t, "raw/"+s.name, recording.WithInfo(src, info))
	}
}

// channelsOf returns a subject's channels.tsv. In iEEG, only Fp1 and Fp2 are on the scalp.
func channelsOf(s bidsSubject, info recording.Info) string {
	text := "name\ttype\tunits\tlow_cutoff\thigh_cutoff\tsampling_frequency\timpedance\tamplifier\n"
	for c, label := range info.Labels() {
		channelType := "EEG"
		if strings.Contains(s.name, "_ieeg") && !strings.HasPrefix(label, "Fp") {
			channelType = "ECOG"
		}
		text += fmt.Sprintf("%s\t%s\tµV\t0.1\t100\t256\t%d\tA\n", label, channelType, c)
	}
	return text
}

// epochScript reads a recording as mne-bids does, in the dataset and in the derivative, and compares the epochs.
// It prints how many there are, and whether a correction shows in them.
const epochScript = `
import csv, os, sys
import mne, numpy as np
mne.set_log_level("error")

def table(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))

def read(path):
    raw = mne.io.read_raw(path, preload=True)
    front = path.rsplit("_", 1)[0]
    assert [row["name"] for row in table(front + "_channels.tsv")] == raw.ch_names, path
    if os.path.exists(front + "_events.tsv"):
        rows = [row for row in table(front + "_events.tsv") if "n/a" not in (row["onset"], row["trial_type"])]
        raw.set_annotations(mne.Annotations(
            [float(row["onset"]) for row in rows],
            [float(row["duration"].replace("n/a", "0")) for row in rows],
            [row["trial_type"] for row in rows]))
    return raw

def epochs(raw, ids):
    events, _ = mne.events_from_annotations(raw, ids)
    return mne.Epochs(raw, events, ids, -0.25, 1, baseline=None, preload=True)

for before, after in zip(sys.argv[1::2], sys.argv[2::2]):
    raw, derived = read(before), read(after)
    _, ids = mne.events_from_annotations(raw, None, regexp="(?!New Segment)")
    old, new = epochs(raw, ids), epochs(derived, ids)
    np.testing.assert_array_equal(new.events, old.events, after)

    times = old.events[:, :1] / raw.info["sfreq"] + old.times
    differs = (old.get_data() != new.get_data()).any(axis=1)
    is_corrected = np.zeros_like(differs)
    for a in derived.annotations:
        if a["description"].startswith("corrected_"):
            is_corrected |= (times > a["onset"] - 1e-5) & (times < a["onset"] + a["duration"] + 1e-5)
    assert not differs[~is_corrected].any(), after + " differs outside the corrections"
    print(len(new), "epochs of", len(ids), "types,", "partly corrected:", differs.any() and not is_corrected.all())
`

func TestMNEEpochsEachOutputOnTheTasksEvents(t *testing.T) {
	python := testenv.Python(t, "mne")
	enterDataset(t)
	eegmend(t, "batch", "raw", "-o", "out")
	wantValid(t, "out")

	args := []string{"-B", "-c", epochScript}
	for _, s := range bidsSubjects {
		args = append(args, "raw/"+s.name, "out/"+s.output())
	}
	want := strings.Repeat("4 epochs of 3 types, partly corrected: True\n", len(bidsSubjects))
	if got := testenv.Run(t, python, args...); got != want {
		t.Errorf("MNE finds:\n%swant:\n%s", got, want)
	}
}

func TestMetadataChangesOnlyWhereSettingsOutdateIt(t *testing.T) {
	const (
		output   = "sub-01/eeg/sub-01_task-go_desc-eegmend"
		channels = output + "_channels.tsv"
		sidecar  = output + "_eeg.json"
		events   = output + "_events.tsv"
	)
	enterDataset(t)
	for flags, want := range map[string]map[string][]string{
		"--convert": {
			channels:                  {filesIn(t, "raw")["sub-01/eeg/sub-01_task-go_channels.tsv"]},
			events:                    {taskTable},
			output + "_channels.json": {"kOhm"},
			sidecar:                   {`"EEGReference": "FCz"`},
			"participants.tsv":        {"sub-01\t31\n"},
			"sub-01/sub-01_scans.tsv": {"_desc-eegmend_eeg.edf\t1920-01-02T10:00:00\tB\n"},
		},
		"--bad Fp2 --type F7=eog --force-unit F3=mV": {
			channels: {
				"Fp1\tEEG\tµV\t0.1\t100\t256\t0\tA\tgood\n", "Fp2\tEEG\tµV\t0.1\t100\t256\t1\tA\tbad\n",
				"F7\tEOG\tµV\t0.1\t100\t256\t2\tA\tgood\n", "F3\tEEG\tmV\t0.1\t100\t256\t3\tA\tgood\n",
			},
			sidecar:                 {`"EEGChannelCount": 18`, `"EOGChannelCount": 1`},
			output + "_events.json": {`"Units": "%"`, `"corrected_blink"`},
		},
		"--convert --channels Cz,Fp2 --resample 128": {
			channels: {"amplifier\nCz\tEEG\tµV\t0.1\t64\t128\t9\tA\nFp2\t"},
			events:   {"2.5\tn/a\tstop\t2\t320\t"},
		},
		"--montage double-banana": {
			channels: {"Fp1-F7\tEEG\tµV\t0.1\t100\t256\tn/a\tA\tF7\n"},
			sidecar:  {`"EEGReference": "Bipolar (montage double-banana)`},
		},
		"--convert --montage average": {
			channels: {"Fp2-AVG\tEEG\tµV\t0.1\t100\t256\t1\tA\tAVG\n"},
			sidecar:  {`"EEGReference": "AVG (montage average)"`},
		},
		"--format npy": {channels: {"Fp1\tEEG\tV\t"}, ".bidsignore": {"*_eeg.npy\n"}},
	} {
		t.Run(flags, func(t *testing.T) {
			out := t.TempDir()
			eegmend(t, append([]string{"batch", "raw/sub-01", "-o", out}, strings.Fields(flags)...)...)
			wantValid(t, out)
			files := filesIn(t, out)
			for name, texts := range want {
				for _, text := range texts {
					if !strings.Contains(files[name], text) {
						t.Errorf("%s lacks %q:\n%s", name, text, files[name])
					}
				}
			}
		})
	}
}

func TestFormatsThatBIDSLacksLeaveADerivativeValid(t *testing.T) {
	for _, format := range []string{"npy", "bdf", "h5"} { // BDF is not allowed for iEEG
		t.Run(format, func(t *testing.T) {
			if format == "h5" {
				needHDF5(t)
			}
			enterDataset(t)
			eegmend(t, "batch", "raw", "-o", "out", "--convert", "--format", format)
			wantValid(t, "out")
		})
	}
}

func TestADatasetWithoutMetadataGivesAValidDerivative(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "raw/dataset_description.json", "{}")
	testenv.Check(t, write("raw/sub-01/ieeg/sub-01_task-a_ieeg.edf", demo()))
	eegmend(t, "batch", "raw", "-o", "out", "--convert", "--type", "C*=seeg")
	wantValid(t, "out")
	if got := filesIn(t, "out")["sub-01/ieeg/sub-01_electrodes.tsv"]; !strings.Contains(got, "\nCz\tn/a\t") {
		t.Errorf("electrodes.tsv lacks Cz:\n%s", got)
	}
}

func TestTaskEventsStayOnTheirSamplesWhenGapsAreClosed(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "raw/dataset_description.json", "{}")
	writeText(t, "raw/task-a_events.tsv", "onset\tduration\ttrial_type\tsample\n125\t0\tgo\t32000\n")
	src := demo()
	info := src.Info().Clone()
	info.Segments = []recording.Segment{
		{Duration: 20 * time.Second},
		{Onset: 2 * time.Minute, Duration: 40 * time.Second},
	}
	testenv.Check(t, write("raw/sub-01/eeg/sub-01_task-a_eeg.edf", recording.WithInfo(src, info)))

	eegmend(t, "batch", "raw", "-o", "out", "--close-gaps", "--resample", "128")
	wantValid(t, "out")
	events := filesIn(t, "out")["sub-01/eeg/sub-01_task-a_desc-eegmend_events.tsv"]
	for _, want := range []string{"\n20\t0\tBAD boundary\t2560\t", "\n25\t0\tgo\t3200\t"} {
		if !strings.Contains(events, want) {
			t.Errorf("the table lacks %q:\n%s", want, events)
		}
	}
}

// pulseScript prints, for each output, at how many of the table's events MNE finds a pulse in Pz.
const pulseScript = `
import csv, sys
import mne
mne.set_log_level("error")
for path in sys.argv[1:]:
    raw = mne.io.read_raw(path)
    pz, rate = raw.get_data("Pz")[0], raw.info["sfreq"]
    rows = list(csv.DictReader(open(path.rsplit("_", 1)[0] + "_events.tsv"), delimiter="\t"))
    assert all(float(row["onset"]) < raw.times[-1] for row in rows), path
    events = [row for row in rows if row["trial_type"].endswith("go")]
    samples = [round(float(row["onset"]) * rate) for row in events]
    assert all(int(row.get("sample", at)) == at for row, at in zip(events, samples)), path
    print(sum(pz[at - 3:at + 4].argmax() == 3 and pz[at] > 2e-4 for at in samples), "of", len(events))
`

// pulsed has a pulse in one channel at every tenth second of its stored samples, from the fifth.
type pulsed struct {
	recording.Source
	channel int
}

func (p pulsed) Read(ranges ...recording.Range) error {
	err := p.Source.Read(ranges...)
	for _, r := range ranges {
		for k := range r.Samples {
			if r.Channel == p.channel && (r.Start+k)%(10*256) == 5*256 {
				r.Samples[k] = math.MaxInt16 / 2
			}
		}
	}
	return err
}

// enterPausedDataset makes the dataset "raw", of the demo with a pause of two minutes after 30.5 s.
// It returns the recordings: in each format, one with a table in each clock, and one with only annotations.
func enterPausedDataset(t *testing.T) (subjects []bidsSubject) {
	t.Helper()
	t.Chdir(t.TempDir())
	writeText(t, "raw/dataset_description.json", "{}")
	info := demo().Info().Clone()
	info.Segments = []recording.Segment{
		{Duration: 30500 * time.Millisecond},
		{Onset: 150500 * time.Millisecond, Duration: 29500 * time.Millisecond},
	}
	src := pulsed{demo(), slices.Index(info.Labels(), "Pz")}
	const header = "onset\tduration\ttrial_type\tsample\n25\t0\tgo\t6400\n"
	for _, extension := range []string{"vhdr", "edf"} {
		for clock, table := range map[string]string{
			"stored": header + "35\t0\tgo\t8960\n55\t0\tgo\t14080\n",
			"true":   header + "155\t0\tgo\t39680\n175\t0\tgo\t44800\n",
			"none":   "",
		} {
			s := bidsSubject{name: fmt.Sprintf("sub-%[1]s/eeg/sub-%[1]s_task-%s_eeg.%[1]s", extension, clock)}
			info.Annotations = nil
			if table == "" {
				for _, onset := range []time.Duration{25, 155, 175} {
					event := recording.Annotation{Onset: onset * time.Second, Text: "go"}
					info.Annotations = append(info.Annotations, event)
				}
			} else {
				writeText(t, "raw/"+s.front()+"_events.tsv", table)
			}
			testenv.Check(t, write("raw/"+s.name, recording.WithInfo(src, info)))
			subjects = append(subjects, s)
		}
	}
	return subjects
}

func TestMNEFindsAPulseAtEachEventOfAPausedRecording(t *testing.T) {
	python := testenv.Python(t, "mne")
	enterPausedDataset(t)
	var outputs []string
	for k, flags := range []string{
		"raw", "raw --close-gaps", "raw --convert --resample 128", "raw --convert --format edf", "out0 --convert",
	} {
		out := fmt.Sprint("out", k)
		eegmend(t, append([]string{"batch", "-o", out}, strings.Fields(flags)...)...)
		wantValid(t, out)
		for name := range filesIn(t, out) {
			if bidsRecording.MatchString(name) {
				outputs = append(outputs, out+"/"+name)
			}
		}
	}
	got := testenv.Run(t, python, append([]string{"-B", "-c", pulseScript}, outputs...)...)
	if want := strings.Repeat("3 of 3\n", 5*6); got != want {
		t.Errorf("in %v, MNE finds pulses at:\n%s", outputs, got)
	}
}

func TestThePausedRecordingsTableCorrectsTheSameSamplesAgain(t *testing.T) {
	subjects := enterPausedDataset(t)
	isBrainVision := func(s bidsSubject) bool { return strings.HasSuffix(s.name, "stored_eeg.vhdr") }
	s := subjects[slices.IndexFunc(subjects, isBrainVision)]
	table := s.front() + "_desc-eegmend_events.tsv"
	data := strings.TrimSuffix(s.output(), "vhdr") + "eeg"

	for _, flags := range [][]string{nil, {"--close-gaps"}} {
		out := t.TempDir()
		eegmend(t, append([]string{"batch", "raw/sub-vhdr", "-o", out}, flags...)...)
		first := filesIn(t, out)

		again := t.TempDir()
		apply := []string{"correct", "raw/" + s.name, "-o", again + "/a.vhdr", "--from-events", out + "/" + table}
		eegmend(t, append(apply, flags...)...)
		if filesIn(t, again)["a.eeg"] != first[data] {
			t.Errorf("with the flags %v, --from-events gives other samples than the batch", flags)
		}

		writeText(t, out+"/"+table, first[table]+"\n")
		testenv.Check(t, os.Remove(out+"/"+data))
		eegmend(t, "batch", "raw/sub-vhdr", "-o", out, "--reviewed")
		if filesIn(t, out)[data] != first[data] {
			t.Errorf("with the flags %v, --reviewed gives other samples than the batch", flags)
		}
	}
}

func TestTwoPresetsServeScalpAndIntracranialRecordings(t *testing.T) {
	t.Chdir(t.TempDir())
	writeText(t, "raw/dataset_description.json", "{}")
	src := testenv.Must(recording.Crop(demo(), 0, 13*time.Second))
	testenv.Check(t, write("raw/sub-01/eeg/sub-01_task-a_eeg.edf", src))
	testenv.Check(t, write("raw/sub-02/ieeg/sub-02_task-a_ieeg.edf", src))
	channels := "name\ttype\n" + strings.Join(src.Info().Labels(), "\tECOG\n") + "\tECOG\n"
	writeText(t, "raw/sub-02/ieeg/sub-02_task-a_channels.tsv", channels)

	eegmend(t, "batch", "raw", "-o", "out", "--preset", "ocular,pop", "--report")
	files := filesIn(t, "out")
	if got := strings.Count(files["summary.tsv"], "preset_unused"); got != 1 {
		t.Errorf("%d recordings pass over a preset, want one:\n%s", got, files["summary.tsv"])
	}
	if !strings.Contains(files["sub-01/eeg/sub-01_task-a_desc-eegmend_events.tsv"], "corrected_blink") {
		t.Error("no blink was corrected on the scalp")
	}
	if strings.Contains(files["sub-02/ieeg/sub-02_task-a_desc-eegmend_events.tsv"], "corrected_blink") {
		t.Error("a blink was corrected in ECoG")
	}
}

func TestTheDataFileOfARenamedSetIsNoOrphan(t *testing.T) {
	t.Chdir(t.TempDir())
	storeSubject(t, "in/old.set", demo())
	testenv.Check(t, os.Rename("in/old.set", "in/new.set"))
	eegmend(t, "batch", "in", "-o", "out", "--convert")
	eegmend(t, "info", "in")

	testenv.Check(t, os.Remove("in/new.set"))
	wantFailure(t, "the .set file of these EEGLAB samples is missing", "batch", "in", "-o", "again")
}

func TestADerivativeIsTheSameInWhateverPartsItIsMade(t *testing.T) {
	enterDataset(t)
	withoutState := func(folder string) map[string]string {
		files := filesIn(t, folder)
		maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, ".eegmend/") })
		return files
	}
	eegmend(t, "batch", "raw", "-o", "whole", "--convert")
	for _, shard := range []string{"2/2", "1/2"} {
		eegmend(t, "batch", "raw", "-o", "shards", "--convert", "--shard", shard)
		wantValid(t, "shards")
	}
	for _, s := range slices.Backward(bidsSubjects) {
		eegmend(t, "batch", "raw/"+path.Dir(path.Dir(s.name)), "-o", "sessions", "--convert")
		wantValid(t, "sessions")
	}
	for _, folder := range []string{"shards", "sessions"} {
		if diff := cmp.Diff(withoutState("whole"), withoutState(folder)); diff != "" {
			t.Errorf("%s differs from one run (-whole +parts):\n%s", folder, diff)
		}
	}
}

func TestEditsToSharedFilesAreKept(t *testing.T) {
	enterDataset(t)
	eegmend(t, "batch", "raw/sub-01", "-o", "out", "--convert")
	edited := []string{"README", "participants.tsv", "sub-01/sub-01_scans.tsv", "stimuli/arrow.png"}
	for _, name := range edited {
		writeText(t, "out/"+name, "my own")
	}
	eegmend(t, "batch", "raw", "-o", "out", "--convert")
	files := filesIn(t, "out")
	for _, name := range edited {
		if files[name] != "my own" {
			t.Errorf("%s was replaced by:\n%s", name, files[name])
		}
	}
}

func TestASharedFileIsNoMoreOpenThanItsSource(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no modes")
	}
	enterDataset(t)
	for _, subject := range []string{"sub-01", "sub-03"} {
		eegmend(t, "batch", "raw/"+subject, "-o", "out", "--convert")
		if mode := testenv.Must(os.Stat("out/participants.tsv")).Mode(); mode != 0o600 {
			t.Errorf("after %s, participants.tsv has mode %v, want the raw one's", subject, mode)
		}
	}
}

func TestADerivativesTableCanBeEditedAndApplied(t *testing.T) {
	enterDataset(t)
	eegmend(t, "batch", "raw/sub-01", "-o", "out")
	table := filesIn(t, "out")["sub-01/eeg/sub-01_task-go_desc-eegmend_events.tsv"]
	apply := []string{"correct", "raw/" + bidsSubjects[0].name, "--dry-run", "--from-events", "edited.tsv"}

	writeText(t, "edited.tsv", strings.Replace(table, "corrected_blink", "suspected_blink", 1))
	eegmend(t, append(apply, "--events", "applied.tsv")...)
	applied := string(testenv.Must(os.ReadFile("applied.tsv")))
	if got := strings.Count(applied, "corrected_"); got != 2 {
		t.Errorf("%d events were corrected, want two of the three blinks and none of the task's:\n%s", got, applied)
	}

	writeText(t, "edited.tsv", strings.Replace(table, "corrected_blink", "corected_blink", 1))
	wantFailure(t, `trial_type is "corected_blink"`, apply...)
}

func TestTheCheckerFindsWhatTheFirstReleaseLeftOut(t *testing.T) {
	faults := strings.Join(faultsOf(t, stored(t, "batch-0.1.0/derivative")), "\n")
	for _, want := range []string{"README", "participants.tsv", "scans.tsv", "EEGReference"} {
		if !strings.Contains(faults, want) {
			t.Errorf("no fault mentions %s:\n%s", want, faults)
		}
	}
}

func wantValid(t *testing.T, folder string) {
	t.Helper()
	for _, fault := range faultsOf(t, folder) {
		t.Error(fault)
	}
}

// checker holds a derivative to the rules of BIDS 1.10, and to what mne-bids needs beyond them.
// It shares no code with what it checks, other than to open a recording.
type checker struct {
	t      *testing.T
	folder string
	// files holds the content of all that .bidsignore does not list.
	files  map[string]string
	faults []string
}

var (
	bidsRecording = regexp.MustCompile(`_eeg\.(edf|bdf|vhdr|set)$|_ieeg\.(edf|vhdr|set|nwb)$`)
	bidsName      = regexp.MustCompile(`^(` + strings.Join([]string{
		`README|LICENSE|dataset_description\.json|participants\.(tsv|json)|stimuli/.+`,
		`sub-\w+/(ses-\w+/)?sub-\w+(_ses-\w+)?_(scans|sessions)\.(tsv|json)`,
		`sub-\w+/(ses-\w+/)?i?eeg/sub-\w+(_ses-\w+)?(_space-\w+)?_(electrodes\.(tsv|json)|coordsystem\.json)`,
		`sub-\w+/(ses-\w+/)?i?eeg/sub-\w+(_ses-\w+)?_task-\w+(_run-\d+)?_desc-[a-zA-Z0-9]+_` +
			`((channels|events)\.(tsv|json)|i?eeg\.(json|edf|vhdr|vmrk|eeg|set|fdt)|eeg\.bdf|ieeg\.nwb)`,
	}, "|") + `)$`)
)

func faultsOf(t *testing.T, folder string) []string {
	t.Helper()
	c := &checker{t: t, folder: folder, files: filesIn(t, folder)}
	ignored := strings.Fields(c.files[".bidsignore"])
	maps.DeleteFunc(c.files, func(name, _ string) bool {
		base := path.Base(name)
		isHidden := strings.HasPrefix(name, ".") || strings.HasPrefix(base, ".")
		matches := func(pattern string) bool { return testenv.Must(path.Match(pattern, base)) }
		return isHidden || slices.ContainsFunc(ignored, matches)
	})

	c.require(c.files["README"] != "", "README is missing")
	c.requireFields("dataset_description.json", "Name", "BIDSVersion", "DatasetType", "GeneratedBy")
	c.checkFolders("participants.tsv", "participant_id", "sub-*")
	for name := range c.files {
		c.checkFile(name)
	}
	slices.Sort(c.faults)
	return c.faults
}

func (c *checker) require(holds bool, format string, args ...any) {
	if !holds {
		c.faults = append(c.faults, fmt.Sprintf(format, args...))
	}
}

func (c *checker) checkFile(name string) {
	c.require(bidsName.MatchString(name), "%s has no name that BIDS allows", name)
	front, _, isOfRecording := strings.Cut(name, "_desc-")
	hasRecording := slices.ContainsFunc(slices.Collect(maps.Keys(c.files)), func(other string) bool {
		return strings.HasPrefix(other, front+"_desc-") && bidsRecording.MatchString(other)
	})
	c.require(!isOfRecording || hasRecording, "%s belongs to no recording", name)

	switch {
	case bidsRecording.MatchString(name):
		c.checkRecording(name)
	case strings.HasSuffix(name, "_sessions.tsv"):
		c.checkFolders(name, "session_id", path.Dir(name)+"/ses-*")
	case strings.HasSuffix(name, "_scans.tsv"):
		for _, row := range c.table(name, "filename") {
			listed := path.Join(path.Dir(name), row["filename"])
			c.require(c.files[listed] != "", "%s lists the missing %s", name, listed)
		}
	case strings.HasSuffix(name, "_electrodes.tsv"):
		c.table(name, "name", "x", "y", "z")
		prefix := strings.Replace(path.Base(path.Dir(name)), "eeg", "EEG", 1)
		system := strings.TrimSuffix(name, "electrodes.tsv") + "coordsystem.json"
		c.requireFields(system, prefix+"CoordinateSystem", prefix+"CoordinateUnits")
	}
}

// table returns the rows of a TSV file, which must start with certain columns and have no empty cell.
func (c *checker) table(name string, first ...string) (rows []map[string]string) {
	c.require(utf8.ValidString(c.files[name]), "%s is not UTF-8", name)
	lines := strings.Split(strings.TrimSuffix(c.files[name], "\n"), "\n")
	c.require(strings.HasPrefix(lines[0], strings.Join(first, "\t")), "%s does not start with %v", name, first)
	columns := strings.Split(lines[0], "\t")
	for _, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		row := map[string]string{}
		for k := range min(len(cells), len(columns)) {
			row[columns[k]] = cells[k]
		}
		isFull := len(row) == len(columns) && len(cells) == len(columns) && !slices.Contains(cells, "")
		c.require(isFull, "%s has not one cell for each column in %q", name, line)
		rows = append(rows, row)
	}
	return rows
}

// requireFields returns the content of a JSON file, which must have certain fields.
func (c *checker) requireFields(name string, fields ...string) (object map[string]any) {
	_ = json.Unmarshal([]byte(c.files[name]), &object) // a missing or faulty file has no fields
	for _, field := range fields {
		c.require(object[field] != nil, "%s lacks %s", name, field)
	}
	return object
}

// checkFolders requires a table to list just the subjects or sessions that there are.
func (c *checker) checkFolders(name, column, pattern string) {
	var listed, present []string
	for _, row := range c.table(name, column) {
		listed = append(listed, row[column])
	}
	for _, folder := range testenv.Must(filepath.Glob(filepath.Join(c.folder, pattern))) {
		present = append(present, filepath.Base(folder))
	}
	c.require(slices.Equal(listed, present), "%s lists %v, but there are %v", name, listed, present)
}

func (c *checker) checkRecording(name string) {
	file := testenv.Must(formats.Open(filepath.Join(c.folder, name), recording.Hints{}))
	info := file.Info()
	testenv.Check(c.t, file.Close())
	front := name[:strings.LastIndexByte(name, '_')]
	datatype := path.Base(path.Dir(name))

	prefix := strings.Replace(datatype, "eeg", "EEG", 1)
	sidecar := c.requireFields(front+"_"+datatype+".json",
		"TaskName", prefix+"Reference", "SamplingFrequency", "PowerLineFrequency", "SoftwareFilters", "Sources")
	truths := c.checkChannels(front, datatype, info)
	truths["SamplingFrequency"] = info.Channels[0].Rate
	truths["RecordingDuration"] = info.Duration().Seconds()
	for field, truth := range truths {
		c.require(sidecar[field] == nil || sidecar[field] == truth, "%s of %s is not %g", field, name, truth)
	}
	c.checkEvents(front, info.Channels[0].Rate)

	session := path.Dir(path.Dir(name))
	scans := session + "/" + strings.ReplaceAll(session, "/", "_") + "_scans.tsv"
	isDated := func(row map[string]string) bool { return session+"/"+row["filename"] == name && row["acq_time"] != "" }
	c.require(slices.ContainsFunc(c.table(scans, "filename"), isDated), "%s does not date %s", scans, name)

	electrodes := testenv.Must(filepath.Glob(filepath.Join(c.folder, path.Dir(name), "*_electrodes.tsv")))
	c.require(datatype != "ieeg" || electrodes != nil, "%s has no electrodes.tsv", name)
}

// checkChannels returns the counts that a sidecar may give.
func (c *checker) checkChannels(front, datatype string, info recording.Info) map[string]float64 {
	first := []string{"name", "type", "units"}
	if datatype == "ieeg" {
		first = append(first, "low_cutoff", "high_cutoff")
	}
	defined := strings.Fields("name type units low_cutoff high_cutoff description sampling_frequency " +
		"reference notch status status_description")
	explained := c.requireFields(front + "_channels.json")
	counts := map[string]float64{"EEGChannelCount": 0, "EOGChannelCount": 0, "ECOGChannelCount": 0}
	var names []string
	for _, row := range c.table(front+"_channels.tsv", first...) {
		names = append(names, row["name"])
		counts[row["type"]+"ChannelCount"]++
		for column := range row {
			isAllowed := slices.Contains(defined, column) || explained[column] != nil
			c.require(isAllowed, "%s_channels.json does not explain %s", front, column)
		}
	}
	c.require(slices.Equal(names, info.Labels()), "%s_channels.tsv lists %v, want %v", front, names, info.Labels())
	return counts
}

func (c *checker) checkEvents(front string, rate float64) {
	name := front + "_events.tsv"
	trialType, _ := c.requireFields(front + "_events.json")["trial_type"].(map[string]any)
	levels, _ := trialType["Levels"].(map[string]any)
	values := map[string]string{}
	previous := math.Inf(-1)
	for _, row := range c.table(name, "onset", "duration") {
		kind := row["trial_type"]
		onset, err := strconv.ParseFloat(row["onset"], 64)
		c.require(err == nil && onset >= previous, "%s has the onset %s after %g", name, row["onset"], previous)
		previous = onset

		sample, err := strconv.ParseFloat(row["sample"], 64)
		c.require(err != nil || math.Abs(sample-onset*rate) < 1, "%s has the sample %g at %g s", name, sample, onset)
		c.require(levels == nil || levels[kind] != nil, "%s_events.json has no level %s", front, kind)
		if value, isSeen := values[kind]; isSeen {
			c.require(value == row["value"], "%s gives %s several values", name, kind)
		}
		values[kind] = row["value"]
		if stimulus := row["stim_file"]; stimulus != "" && stimulus != "n/a" {
			c.require(c.files["stimuli/"+stimulus] != "", "%s names the missing stimulus %s", name, stimulus)
		}
	}
}
