//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// saveTable has the page download its table into the Downloads folder of a home, and returns the file.
func (b *browser) saveTable(home string) string {
	folder := filepath.Join(home, "Downloads")
	params := fmt.Sprintf(`{"behavior": "allow", "downloadPath": %q, "eventsEnabled": true}`, folder)
	b.call("Browser.setDownloadBehavior", params)
	before := b.downloads
	b.click("#save")
	for b.downloads == before {
		b.receive()
	}
	return onlyFile(b.T, filepath.Join(folder, "*.tsv"))
}

// applyReview saves the table, and runs the page's command in another folder. It returns the table's file.
func (b *browser) applyReview() string {
	home := b.TempDir()
	table := b.saveTable(home)
	shell(b.T, fmt.Sprintf("HOME=%q; cd; %s", home, b.evaluate(textOf("#command"))))
	return table
}

func onlyFile(t *testing.T, pattern string) string {
	t.Helper()
	paths := testenv.Must(filepath.Glob(pattern))
	if len(paths) != 1 {
		t.Fatalf("%s matches %q, want one file", pattern, paths)
	}
	return paths[0]
}

func tableRows(path string) []textfile.Row {
	return testenv.Must(textfile.Table(string(testenv.Must(os.ReadFile(path)))))
}

// withDoubtfulBlink returns the demo with a blink on one side only, which is not corrected unasked.
func withDoubtfulBlink() recording.Source {
	const onset, microvolts, width = 45.5, 200, 0.1
	scene := synth.Demo()
	scene.Add(onset, synth.Blink(microvolts, width, 0), synth.Around("Fp1", 0.5))
	return testenv.Must(scene.Source())
}

// removedFrom returns what a correction took from Fp1 during the event in a row.
func removedFrom(t *testing.T, in, out string, row textfile.Row) []float64 {
	original := open(t, in)
	var onset, duration float64
	testenv.Must(fmt.Sscan(row.Get("onset")+" "+row.Get("duration"), &onset, &duration))
	timeline := original.Info().Timeline(0)
	halfSample := 0.5 / original.Info().Channels[0].Rate
	start := timeline.Sample(recording.Seconds(onset - halfSample))
	end := timeline.Sample(recording.Seconds(onset + duration - halfSample))

	removed := sourcetest.Physical(original)[0][start:end]
	floats.Sub(removed, sourcetest.Physical(open(t, out))[0][start:end])
	return removed
}

func TestAReviewRejectsOneEventAndAcceptsAnother(t *testing.T) {
	b := newBrowser(t)
	t.Chdir(t.TempDir())
	const in = "it's $HOME `a` \"b\" <c>\t&é.edf"
	testenv.Check(t, write(in, withDoubtfulBlink()))
	eegmend(t, "correct", in, "-o", "first.edf", "--events", "first.tsv", "--suspected", "--report", "first.html")
	first := tableRows("first.tsv")
	const rejected = 3
	accepted := slices.IndexFunc(first, func(row textfile.Row) bool { return row.Get("doubt") != "" })
	if accepted < 0 {
		t.Fatal("no event is suspected")
	}

	b.navigate("first.html")
	for range rejected {
		b.press("ArrowRight")
	}
	b.press("r")
	b.click(fmt.Sprintf("#list button:nth-child(%d)", accepted+1))
	b.click("#accept")
	b.want(textOf("#status"), "1 rejected, 1 accepted")
	saved := tableRows(b.applyReview())
	b.screenshot("review")
	if len(saved) != len(first) {
		t.Fatalf("the saved table has %d rows, want %d", len(saved), len(first))
	}

	reviewed := onlyFile(t, "first_reviewed_*.edf")
	for k, row := range first {
		before, after := removedFrom(t, in, "first.edf", row), removedFrom(t, in, reviewed, row)
		wantType := row.Get("trial_type")
		switch k {
		case rejected:
			wantType = "suspected_blink"
			if left := floats.Norm(after, math.Inf(1)); left != 0 {
				t.Errorf("up to %g µV are still removed for the rejected event", left)
			}
		case accepted:
			wantType = "corrected_blink"
			if peak := floats.Max(after); peak < 100 {
				t.Errorf("%g µV are removed for the accepted event, want over 100", peak)
			}
		default:
			if !slices.Equal(before, after) {
				t.Errorf("what is removed for event %d has changed, though it was not overruled", k+1)
			}
		}
		if got := saved[k].Get("trial_type"); got != wantType {
			t.Errorf("event %d is saved as %s, want %s", k+1, got, wantType)
		}
	}
}

func TestAReviewWithoutDecisionsRepeatsTheRun(t *testing.T) {
	b := newBrowser(t)
	for name, flags := range map[string][]string{
		"files":  {"--montage", "own montage.txt", "--config", "../settings.toml", "--channels", "eeg"},
		"values": {"--preset", "ocular", "--preset", "pop", "--bad", "#4", "--resample", "128", "--force"},
	} {
		t.Chdir(t.TempDir())
		testenv.Check(t, write("-in.edf", demo()))
		testenv.Check(t, os.WriteFile("own montage.txt", []byte("Fp1-F7, Fp2-F8, F7-T7"), 0o600))
		testenv.Check(t, os.WriteFile("../settings.toml", []byte("version = 1\nhalf_life = 0.1\n"), 0o600))
		eegmend(t, slices.Concat([]string{"correct", "-o", "out.edf", "--report", "out.html"}, flags,
			[]string{"--", "-in.edf"})...)

		b.navigate("out.html")
		b.applyReview()
		want := sourcetest.Physical(open(t, "out.edf"))
		got := sourcetest.Physical(open(t, onlyFile(t, "out_reviewed_*.edf")))
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("with flags for %s, the samples differ from the first run's", name)
		}
	}
}

func TestUndoingBothDecisionsInASecondReviewGivesTheFirstResult(t *testing.T) {
	b := newBrowser(t)
	t.Chdir(t.TempDir())
	testenv.Check(t, write("in.edf", withDoubtfulBlink()))
	eegmend(t, "correct", "in.edf", "-o", "a.edf", "--events", "a.tsv", "--suspected", "--report", "a.html")
	doubtful := slices.IndexFunc(tableRows("a.tsv"), func(row textfile.Row) bool { return row.Get("doubt") != "" })
	review := func(report, onFirst, onDoubtful string) {
		b.navigate(report)
		b.click("#list button:nth-child(1)")
		b.press(onFirst)
		b.click(fmt.Sprintf("#list button:nth-child(%d)", doubtful+1))
		b.press(onDoubtful)
		b.applyReview()
	}

	review("a.html", "r", "a")
	testenv.Check(t, os.Remove(onlyFile(t, "a_reviewed_*.edf")))
	review(onlyFile(t, "a_reviewed_*.html"), "a", "r")

	want, got := open(t, "a.edf"), open(t, onlyFile(t, "a_reviewed_*.edf"))
	if !sourcetest.Same(sourcetest.Physical(got), sourcetest.Physical(want)) {
		t.Error("the samples differ from the first run's")
	}
	isSuspected := func(a recording.Annotation) bool { return a.Text == "suspected_blink" }
	if !slices.ContainsFunc(got.Info().Annotations, isSuspected) {
		t.Error("the blink that was left alone has lost its annotation")
	}
}

func TestTheDemosReviewCanBeAppliedFromWhereItWasStarted(t *testing.T) {
	b := newBrowser(t)
	t.Chdir(t.TempDir())
	eegmend(t, "demo")
	b.navigate("eegmend-demo/demo_report.html")
	b.press("r")
	rejected := tableRows(b.applyReview())[0]

	reviewed := onlyFile(t, "eegmend-demo/demo_reviewed_*.edf")
	if left := floats.Norm(removedFrom(t, "eegmend-demo/demo.edf", reviewed, rejected), math.Inf(1)); left != 0 {
		t.Errorf("up to %g µV are still removed for the rejected event", left)
	}
}

func TestAReviewTakesThePlaceOfMarks(t *testing.T) {
	b := newBrowser(t)
	info := demo().Info().Clone()
	info.Annotations = []recording.Annotation{{Onset: recording.Seconds(31.4), Text: "pulse"}} // at the demo's pop
	for _, flags := range [][]string{{"--at", "pulse"}, {"--config", "marks.toml"}} {
		t.Chdir(t.TempDir())
		testenv.Check(t, write("in.edf", recording.WithInfo(demo(), info)))
		testenv.Check(t, os.WriteFile("marks.toml", []byte("version = 1\nat = 'pulse'\n"), 0o600))
		eegmend(t, append([]string{"correct", "in.edf", "--dry-run", "--report", "in.html"}, flags...)...)

		b.navigate("in.html")
		b.applyReview()
		described := eegmend(t, "info", "--json", onlyFile(t, "in_reviewed_*.edf"))
		if !strings.Contains(described, "corrected_pop") {
			t.Errorf("with %s, the review corrects no pop", flags[0])
		}
	}
}

func TestAReviewCanReplaceTheTableOfAReadyCommand(t *testing.T) {
	b, task := newBrowser(t), demoTask(t.TempDir())
	testenv.Check(t, write(task.In, demo()))
	task.Review = report.Review{Table: "a b_events.tsv", Command: []string{"eegmend", "batch", "my study"}}
	testenv.Must(task.Run(t.Context()))

	b.navigate(task.Report)
	b.press("r")
	if name := filepath.Base(b.saveTable(t.TempDir())); name != task.Review.Table {
		t.Errorf("the table is saved as %q, want %q", name, task.Review.Table)
	}
	if got, want := b.evaluate(textOf("#command")), "eegmend batch 'my study'"; got != want {
		t.Errorf("the command is %q, want %q", got, want)
	}
}

func TestDecisionsAreNotLost(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	eegmend(t, "demo", dir)
	b.navigate(filepath.Join(dir, "demo_report.html"))
	wantWarnings := func(when string, want int) {
		t.Helper()
		b.warnings = 0
		b.click("h1") // a browser asks only on a page that has been used
		b.reload()
		if b.warnings != want {
			t.Errorf("leaving %s brings %d warnings, want %d", when, b.warnings, want)
		}
	}
	wantWarnings("without decisions", 0)

	b.click("#reject")
	wantWarnings("with unsaved decisions", 1)
	b.want(textOf("#caption"), "rejected blink")

	b.saveTable(t.TempDir())
	wantWarnings("after saving", 0)

	// The saved table is out of date now, and so is its command.
	b.click("#accept")
	b.want(`document.getElementById("command").checkVisibility()`, "false")
	wantWarnings("after undoing a saved decision", 1)
}
