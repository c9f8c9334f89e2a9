package pipeline

import (
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestClosingGapsMovesEventsAndFindsNoneAtTheJoint(t *testing.T) {
	t.Chdir(t.TempDir())
	scene := synth.New(1, 256, 40)
	scene.Add(20, synth.Pop(400, 0.2), synth.Around("C3", 0.01)) // the amplifier settling after the gap
	scene.Add(30, synth.Pop(400, 0.2), synth.Around("P3", 0.01))
	src := withSegments(testenv.Must(scene.Source()), []recording.Segment{
		{Duration: 20 * time.Second},
		{Onset: 120 * time.Second, Duration: 20 * time.Second},
	})
	testenv.Must(formats.Write(t.Context(), "gaps.edf", src, formats.Options{}))

	run := func(out string, closeGaps bool) []correct.Event {
		pops := &config.Config{Options: correct.Options{Presets: []correct.Preset{correct.Pop}}}
		task := Task{Settings: Settings{Input: Input{CloseGaps: closeGaps}, Correct: pops}, In: "gaps.edf", Out: out}
		return testenv.Must(task.Run(t.Context())).Events
	}
	open, closed := run("open.edf", false), run("closed.edf", true)
	if len(closed) != len(open) || len(open) == 0 {
		t.Fatalf("the events are %v with the gap closed, and %v without", closed, open)
	}
	for k := range open {
		if moved := open[k].Peak - closed[k].Peak; moved != 100*time.Second {
			t.Errorf("event %d has moved by %v, want the gap's 100 s", k, moved)
		}
	}

	file := testenv.Must(formats.Open("closed.edf", recording.Hints{}))
	defer func() { testenv.Check(t, file.Close()) }()
	if format := file.Info().Format; format != "EDF+C" {
		t.Errorf("the output is %s, want EDF+C", format)
	}
	var atJoint []string
	for _, a := range file.Info().Annotations {
		if a.Onset == 20*time.Second && a.Duration == 0 {
			atJoint = append(atJoint, a.Text)
		}
	}
	if want := []string{"BAD boundary", "EDGE boundary"}; !slices.Equal(atJoint, want) {
		t.Errorf("the joint is marked %q, want %q", atJoint, want)
	}
}
