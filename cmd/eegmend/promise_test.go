package main

// This file checks the central promise: every sample outside an annotation is unchanged, bit for bit.
// To cover a new format or flag, add a row to its table. To try many more cases:
//
//	go test ./cmd/eegmend -run OutsideAnAnnotation -v -rapid.checks 500 -rapid.seed 2

import (
	"flag"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// promisedFormat is a way to store a recording, in which correct must keep the promise.
type promisedFormat struct {
	name string
	// in and out are the extensions of the input and the output.
	in, out string
	holds   features
	// layout names a writer in testdata/foreign_files.py. If it is empty, eegmend writes the input itself.
	layout string
	// needs, unless nil, sets the flags that such a file cannot be corrected without.
	needs func(*trial)
}

var promisedFormats = []promisedFormat{
	{name: "EDF", in: ".edf", out: ".edf", holds: described | mixedRates},
	{name: "EDF+D", in: ".edf", out: ".edf", holds: described | mixedRates | gaps},
	{name: "BDF", in: ".bdf", out: ".bdf", holds: described | mixedRates | gaps},
	{name: "EDF to BDF", in: ".edf", out: ".bdf", holds: described | mixedRates | gaps},
	{name: "BDF to HDF5", in: ".bdf", out: ".h5", holds: described | mixedRates | gaps},
	{name: "our NPY", in: ".npy", out: ".npy", holds: described | gaps | notNumbers},
	{name: "our HDF5", in: ".h5", out: ".h5", holds: described | mixedRates | gaps | notNumbers},
	{name: "bare NPY", in: ".npy", out: ".npy", holds: notNumbers, layout: "npy", needs: (*trial).describeArray},
	{name: "NPZ", in: ".npz", out: ".npz", holds: notNumbers, layout: "npz", needs: (*trial).locateMatrix},
	{name: "HDF5 matrix", in: ".h5", out: ".h5", holds: notNumbers, layout: "matrix", needs: (*trial).locateMatrix},
	{name: "HDF5 vectors", in: ".h5", out: ".h5", holds: notNumbers, layout: "vectors", needs: (*trial).typeVectors},
	{name: "NWB", in: ".nwb", out: ".nwb", holds: gaps | notNumbers, layout: "nwb"},
	{name: "MCS", in: ".h5", out: ".h5", holds: gaps, layout: "mcs"},
	{name: "FieldTrip", in: ".mat", out: ".mat", holds: gaps | notNumbers, layout: "fieldtrip"},
	{name: "EEGLAB", in: ".set", out: ".set", holds: notNumbers, layout: "eeglab"},
	{name: "EEGLAB 5", in: ".set", out: ".set", holds: notNumbers, layout: "eeglab5"},
	{name: "BrainVision", in: ".vhdr", out: ".vhdr", holds: notNumbers, layout: "brainvision"},
}

// promisedFlag is a flag of correct, under which the promise must hold.
type promisedFlag struct {
	name string
	// value draws the flag's value, or returns "" if the flag does not suit the trial.
	value func(*trial) string
	// often gives it to half of the trials. Other flags go to one in eight.
	often bool
	// unless names an earlier flag that it cannot go with.
	unless string
}

var promisedFlags = []promisedFlag{
	{name: "labels", value: (*trial).drawLabelsFlag},
	{name: "rate", value: (*trial).trueRate},
	{name: "unit", value: (*trial).trueUnit},
	{name: "type", value: (*trial).drawTypeRule},
	{name: "force-unit", value: oneOf("uV", "mV")},
	{name: "close-gaps", value: (*trial).closesGaps},
	{name: "bad", value: (*trial).drawChannel},
	{name: "channels", value: (*trial).drawSelection, often: true},
	{name: "config", value: (*trial).drawConfig},
	{name: "from-events", value: (*trial).drawEventsTable},
	{name: "at", value: (*trial).markPattern, unless: "from-events"},
	{name: "preset", value: oneOf("ocular,pop", "pop", "paper", "pop,ocular,paper"), often: true, unless: "at"},
	{name: "sensitivity", value: oneOf("10", "2", "0.7"), often: true},
	{name: "polarity", value: oneOf("positive", "negative")},
	{name: "order", value: oneOf("1", "2")},
	{name: "r", value: oneOf("0.95", "0.8")},
	{name: "half-life", value: oneOf("0.05", "0.3"), unless: "r"},
	{name: "cutoff", value: oneOf("1", "0.3")},
	{name: "filter-order", value: oneOf("1", "2")},
	{name: "sigma", value: oneOf("10uV", "3")},
	{name: "lambda", value: oneOf("200uV"), unless: "sigma"},
	{name: "penalty", value: oneOf("log", "atan")},
	{name: "jobs", value: oneOf("1", "3")},
	{name: "events", value: oneOf("events.tsv")},
	{name: "suspected", value: oneOf("true")},
	{name: "artifact", value: oneOf("artifact.bdf")},
	{name: "report", value: oneOf("report.html")},
}

// closesGaps suits the layouts that eegmend writes itself. A copy of another program's file keeps its gaps.
func (tr *trial) closesGaps() string {
	if tr.format.layout != "" {
		return ""
	}
	return "true"
}

// otherFlags are the flags of correct that are not drawn, each with the reason.
var otherFlags = map[string]string{
	"montage":  "it makes other channels",
	"resample": "it makes other samples",
	"range":    "it stores the samples in other steps",
	"dry-run":  "it writes no recording",
	"output":   "every trial has it",
	"layout":   "the formats that need it have it",
	"dataset":  "the formats that need it have it",
	"force":    "it has no part in correcting",
	"quiet":    "it has no part in correcting",
	"json":     "it has no part in correcting",
}

func TestEveryFlagOfCorrectIsHeldToThePromise(t *testing.T) {
	offered := regexp.MustCompile(`(?m)^ +--?([a-z-]+)`).FindAllStringSubmatch(eegmend(t, "correct", "--help"), -1)
	if len(offered) < len(promisedFlags) {
		t.Fatalf("help offers %d flags, want at least %d", len(offered), len(promisedFlags))
	}
	for _, match := range offered {
		name := match[1]
		isDrawn := slices.ContainsFunc(promisedFlags, func(f promisedFlag) bool { return f.name == name })
		if !isDrawn && otherFlags[name] == "" {
			t.Errorf("--%s is in neither promisedFlags nor otherFlags", name)
		}
	}
}

func TestNothingChangesOutsideAnAnnotation(t *testing.T) {
	const trialsPerFormat = "24"
	defaultChecks(t, trialsPerFormat)

	// effective holds the flags of the trials that changed a sample. The others prove little.
	effective := map[string]bool{}
	checked := 0
	for row, format := range promisedFormats {
		t.Run(format.name, func(t *testing.T) {
			checkFormat(t, format, row, effective)
			checked++
		})
	}

	if checked < len(promisedFormats) {
		return
	}
	for _, f := range promisedFlags {
		if !effective[f.name] {
			t.Errorf("no trial with --%s changed a sample", f.name)
		}
	}
}

// defaultChecks sets the number of cases for one test, unless the command line has set it.
func defaultChecks(t *testing.T, count string) {
	t.Helper()
	checks := flag.Lookup("rapid.checks")
	if checks.Value.String() == checks.DefValue {
		testenv.Check(t, checks.Value.Set(count))
		t.Cleanup(func() { testenv.Check(t, checks.Value.Set(checks.DefValue)) })
	}
}

// checkFormat runs the trials of a row of promisedFormats, and adds to the effective flags.
func checkFormat(t *testing.T, format promisedFormat, row int, effective map[string]bool) {
	if !slices.Contains([]string{".edf", ".bdf", ".npy", ".npz", ".vhdr"}, format.out) {
		needHDF5(t)
	}
	t.Chdir(t.TempDir())
	var python *foreignFiles
	if format.layout != "" {
		python = startForeignFiles(t)
	}

	var trials, refused, changed int
	testenv.Property(t, func(rt *rapid.T) {
		// All rows have one seed. Each skips another number of draws, so that they get different trials.
		rapid.SliceOfN(rapid.Bool(), row, row).Draw(rt, "skipped")
		emptyWorkingFolder(rt)
		tr := drawTrial(rt, format, python)

		trials++
		if refusal := tr.correct(); refusal != "" {
			t.Log(refusal)
			refused++
		} else if tr.checkPromise() > 0 {
			changed++
			for name := range tr.flags {
				effective[name] = true
			}
		}
	})

	t.Logf("of %d trials, %d changed samples and %d were refused", trials, changed, refused)
	if 4*changed < trials {
		t.Errorf("only %d of %d trials changed a sample, want a quarter", changed, trials)
	}
}

func emptyWorkingFolder(rt *rapid.T) {
	for _, entry := range testenv.Must(os.ReadDir(".")) {
		if err := os.RemoveAll(entry.Name()); err != nil {
			rt.Fatal(err)
		}
	}
}

// correct runs the command. It may refuse the recording if it then writes none, and its message is returned.
func (tr *trial) correct() (refusal string) {
	args := tr.commandLine()
	var printed strings.Builder
	status := run(args, &printed, &printed)
	tr.rt.Logf("%s\n%s", strings.Join(args, " "), &printed)
	if status == exitSuccess {
		return ""
	}

	if status != exitFailure {
		tr.rt.Fatalf("the exit status is %d, so the trial's flags are wrong", status)
	}
	if _, err := os.Stat(tr.output()); err == nil {
		tr.rt.Fatal("the command failed, yet wrote its output")
	}
	return printed.String()
}

// checkPromise fails the trial if a sample has changed that may not. It returns how many have changed in all.
func (tr *trial) checkPromise() (count int) {
	// The output is opened as its next user would open it, who does not know the flags that it was corrected with.
	out := tr.open(tr.output(), tr.outputHints)
	info := out.Info()

	for c, samples := range tr.changedSamples(out) {
		label := info.Channels[c].Label
		if len(samples) > 0 && slices.Contains(tr.protected, c) {
			tr.rt.Fatalf("channel %d, %q, has changed, though the flags leave it out", c+1, label)
		}

		corrections := correctionsOn(label, info.Annotations)
		timeline := info.Timeline(c)
		for _, n := range samples {
			at := timeline.Time(n)
			covers := func(a recording.Annotation) bool { return a.Onset <= at && at < a.Onset+a.Duration }
			if !slices.ContainsFunc(corrections, covers) {
				tr.rt.Fatalf("sample %d of channel %d, %q, has changed at %v, outside its annotations; the file has %q",
					n, c+1, label, at, info.Annotations)
			}
		}
		count += len(samples)
	}
	return count
}

// correctionsOn returns the annotations that allow a channel to change.
func correctionsOn(label string, annotations []recording.Annotation) []recording.Annotation {
	return slices.DeleteFunc(slices.Clone(annotations), func(a recording.Annotation) bool {
		// An EDF annotation keeps its "@@label" as text if no channel has that label.
		isCorrection := strings.HasPrefix(a.Text, "corrected_") && !strings.Contains(a.Text, "@@")
		isOnChannel := len(a.Channels) == 0 || slices.Contains(a.Channels, label)
		return !isCorrection || !isOnChannel
	})
}

// changedSamples returns, for each channel, the samples whose stored bits differ between the input and the output.
// NumPy or h5py compares the files that it wrote, since it sees their bits without a detour through float64.
func (tr *trial) changedSamples(out recording.Source) [][]int {
	if tr.format.layout != "" {
		request := tr.request
		request.Copy = tr.output()
		return tr.python.ask(tr.rt, request)
	}

	in := tr.open(tr.input(), recording.Hints{})
	before, after := sourcetest.Stored(in), sourcetest.Stored(out)
	if len(after) != len(before) {
		tr.rt.Fatalf("the output has %d channels, want %d", len(after), len(before))
	}
	changed := make([][]int, len(before))
	for c := range before {
		tr.wantSameScale(out.Info().Channels[c], in.Info().Channels[c])
		for n := range before[c] {
			if math.Float64bits(before[c][n]) != math.Float64bits(after[c][n]) {
				changed[c] = append(changed[c], n)
			}
		}
	}
	return changed
}

// wantSameScale checks that a channel's stored values still mean what they meant.
func (tr *trial) wantSameScale(got, want recording.Channel) {
	if got.Samples != want.Samples || got.Rate != want.Rate {
		tr.rt.Fatalf("%q has %d samples at %g Hz, want %d at %g Hz",
			want.Label, got.Samples, got.Rate, want.Samples, want.Rate)
	}
	if got.Calibration != want.Calibration {
		tr.rt.Fatalf("%q has the calibration %+v, want %+v", want.Label, got.Calibration, want.Calibration)
	}
}

func (tr *trial) open(path string, hints recording.Hints) recording.Source {
	file, err := formats.Open(path, hints)
	tr.check(err)
	tr.rt.Cleanup(func() { tr.check(file.Close()) })
	return file
}
