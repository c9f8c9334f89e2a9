package pipeline

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// enterDemoFolder makes a new working folder that holds only demo.edf.
func enterDemoFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	_, err := formats.Write(t.Context(), "demo.edf", testenv.Must(synth.Demo().Source()), formats.Options{})
	testenv.Check(t, err)
}

func wantFiles(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, entry := range testenv.Must(os.ReadDir(".")) {
		got = append(got, entry.Name())
	}
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func viewOf(t *testing.T, settings Settings) recording.Info {
	t.Helper()
	view, err := settings.Open(t.Context(), "demo.edf")
	testenv.Check(t, err)
	testenv.Check(t, view.Close())
	return view.Info()
}

// fullCorrection asks for every output that there is.
func fullCorrection() Task {
	return Task{
		Settings: Settings{Correct: &config.Config{}},
		In:       "demo.edf",
		Out:      "clean.edf",
		Artifact: "removed.edf",
		Events:   "events.tsv",
		Report:   "report.html",
	}
}

func TestACorrectionWritesEveryOutput(t *testing.T) {
	enterDemoFolder(t)
	task := fullCorrection()
	var shares []float64
	task.Progress = func(done float64) { shares = append(shares, done) }
	outcome, err := task.Run(t.Context())
	testenv.Check(t, err)

	wantFiles(t, "demo.edf", "clean.edf", "removed.edf", "events.tsv", "report.html")
	if len(outcome.Events) != 10 {
		t.Errorf("there are %d events, want the demo's 10 blinks", len(outcome.Events))
	}
	if !slices.IsSorted(shares) {
		t.Errorf("progress goes backwards: %v", shares)
	}
	if last := shares[len(shares)-1]; last != 1 {
		t.Errorf("progress ends at %g, want 1", last)
	}
}

func TestOneFailedOutputLeavesNoOther(t *testing.T) {
	enterDemoFolder(t)
	task := fullCorrection()
	task.Artifact = "removed.nwb" // which is refused only once clean.edf has been written
	_, err := task.Run(t.Context())
	testenv.WantError(t, err, "demo.edf", "removed.nwb")
	wantFiles(t, "demo.edf")
}

func TestCancellingAtTheLastMomentLeavesNothing(t *testing.T) {
	enterDemoFolder(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	task := fullCorrection()
	task.Progress = func(done float64) {
		if done == 1 {
			cancel()
		}
	}
	if _, err := task.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want a cancellation", err)
	}
	wantFiles(t, "demo.edf")
}

func TestOutputsAreCheckedBeforeAnyWork(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*Task)
		mention string
	}{
		"the input":        {func(task *Task) { task.Out, task.Force = "./demo.edf", true }, "never replaced"},
		"a link to it":     {func(task *Task) { task.Out, task.Force = "link.edf", true }, "never replaced"},
		"a config":         {func(task *Task) { task.Protected = []string{"events.tsv"} }, "never replaced"},
		"another output":   {func(task *Task) { task.Report = "events.tsv" }, "two outputs"},
		"an existing file": {func(task *Task) { task.Events = "notes.txt" }, "already exists"},
		"a missing folder": {func(task *Task) { task.Report = "absent/report.html" }, "does not exist"},
	} {
		t.Run(name, func(t *testing.T) {
			enterDemoFolder(t)
			testenv.Check(t, os.Symlink("demo.edf", "link.edf"))
			testenv.Check(t, os.WriteFile("notes.txt", nil, 0o600))
			task := fullCorrection()
			task.Progress = func(float64) { t.Error("work has begun") }
			c.change(&task)
			_, err := task.Run(t.Context())
			testenv.WantError(t, err, c.mention)
			wantFiles(t, "demo.edf", "link.edf", "notes.txt")
		})
	}
}

func TestStepsAreTakenInTheOrderOfTheFields(t *testing.T) {
	enterDemoFolder(t)
	info := viewOf(t, Settings{Input: Input{
		Montage:  "double-banana",
		Channels: []string{"Fp1-F7"}, // which exists only after the montage
		Start:    10 * time.Second,
		End:      12 * time.Second,
		Resample: 100,
	}})
	if got := info.Labels(); !slices.Equal(got, []string{"Fp1-F7"}) {
		t.Fatalf("the channels are %v, want Fp1-F7", got)
	}
	if got := info.Channels[0].Samples; got != 200 {
		t.Errorf("there are %d samples, want 2 s at 100 Hz", got)
	}
	var steps []string
	for _, step := range info.History {
		steps = append(steps, step.Settings)
	}
	if diff := cmp.Diff([]string{"montage=double-banana", "resample=100"}, steps); diff != "" {
		t.Errorf("the history differs (-want +got):\n%s", diff)
	}
}

func TestFlagsWinOverTheConfigAndThatOverBIDS(t *testing.T) {
	enterDemoFolder(t)
	emg := Stated{Type: recording.EMG}
	info := viewOf(t, Settings{
		Input: Input{
			Stated: map[string]Stated{"Fp1": emg, "Fp2": emg, "F7": emg},
			Types:  []config.TypeRule{{Pattern: "Fp1", Type: recording.EOG}},
		},
		Correct: &config.Config{Types: []config.TypeRule{{Pattern: "Fp*", Type: recording.ECG}}},
	})
	for c, want := range []recording.Type{recording.EOG, recording.ECG, recording.EMG, recording.EEG} {
		if channel := info.Channels[c]; channel.Type != want {
			t.Errorf("%s is %s, want %s", channel.Label, channel.Type, want)
		}
	}
}

func TestAMontageIsAFileOnlyIfItLooksLikeOne(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Check(t, os.WriteFile("own", []byte("Fp1-F7\n"), 0o600))
	testenv.Check(t, os.Mkdir("average", 0o700))
	for name, wantText := range map[string]string{"own": "Fp1-F7\n", "average": "", "Cz": ""} {
		var input Input
		testenv.Check(t, input.SetMontage(name))
		if input.MontageText != wantText {
			t.Errorf("%s gives the text %q, want %q", name, input.MontageText, wantText)
		}
	}
	testenv.WantError(t, new(Input).SetMontage("absent.txt"), "absent.txt", "does not exist")
}
