//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// traceLabels is the expression for the labels of the traces, from top to bottom.
const traceLabels = `[...document.querySelectorAll("#traces text")].map(text => text.textContent)`

// browse opens a report, and steps through its first events and its views.
func (b *browser) browse(path, name string) {
	b.navigate(path)
	b.want(textOf("#caption"), "Event 1 of")
	b.press("ArrowRight")
	b.want(textOf("#caption"), "Event 2 of")
	b.click("#list button:nth-child(4)")
	b.want(textOf("#caption"), "Event 4 of")

	b.click("#views [value=closeUp]")
	for _, drawn := range []string{
		"#traces .removed", "#blink .corrected", "#spectrum .original", "#timeline rect", "#field .electrode",
		"#blink-field .map",
	} {
		b.want(fmt.Sprintf("document.querySelector(%q) !== null", drawn), "true")
	}
	b.screenshot(name + "_nearest")
	b.press("n")
	b.press("m")
	const ownChannelIsInSight = `((sheet, row) => row.top >= sheet.top && row.bottom <= sheet.bottom)(
		byId("sheet").getBoundingClientRect(),
		[...document.querySelectorAll("#traces text")].find(text => text.textContent === shown.signal.closeUp[0].label)
			.getBoundingClientRect())`
	b.want(ownChannelIsInSight, "true")
	b.screenshot(name + "_all")
	b.press("m")
	b.want(traceLabels, "Fp1-F7,F7-T7,T7-P7,P7-O1")
	b.screenshot(name + "_bipolar")
	b.press("n")
}

func TestReportsWorkInABrowser(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	eegmend(t, "demo", dir)
	b.browse(filepath.Join(dir, "demo_report.html"), "demo")

	// Many events, a label that is markup, and a patient whose name has to be respelled.
	const markup = `</script><b>"`
	long := testenv.Must(synth.Tile(demo(), 1800, 19))
	info := long.Info().Clone()
	info.Channels[1].Label, info.PatientID = markup, "P-4711 F X Müller"
	in, report := filepath.Join(dir, "long.npy"), filepath.Join(dir, "long.html")
	testenv.Check(t, write(in, recording.WithInfo(long, info)))
	eegmend(t, "correct", in, "--channels", "#1,#2", "-o", filepath.Join(dir, "long.edf"), "--report", report)
	b.browse(report, "long")
	b.want(textOf("table"), markup)
	b.want(textOf("body"), "120 of 300 events: the largest, the least certain")
	b.click("#views [value=recorded]")
	b.want(traceLabels, markup)
	b.want(traceLabels+".length", "19")

	page := string(testenv.Must(os.ReadFile(report)))
	if len(page) > 5e6 {
		t.Errorf("the page has %d bytes, want at most 5 MB", len(page))
	}
	if strings.Contains(page, "P-4711") {
		t.Error("the page names the patient")
	}

	table := b.saveTable(t.TempDir())
	if rows := len(tableRows(table)); rows != 300 {
		t.Errorf("the saved table has %d rows, want all 300", rows)
	}
}

func (b *browser) number(expression string) float64 {
	return testenv.Must(strconv.ParseFloat(b.evaluate(expression), 64))
}

func TestThePageDrawsTheRecordedValuesEitherWayUp(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	eegmend(t, "demo", dir)
	b.navigate(filepath.Join(dir, "demo_report.html"))

	scene := synth.Demo()
	from := int(math.Round(scene.Rate * b.number("data.events[0].from")))
	to := int(math.Round(scene.Rate * b.number("data.events[0].to")))
	fp1, f7 := scene.Samples[slices.Index(scene.Labels, "Fp1")], scene.Samples[slices.Index(scene.Labels, "F7")]
	low, high := math.Inf(1), math.Inf(-1)
	for n := from; n <= to; n++ {
		difference := fp1[n] - f7[n]
		low, high = min(low, difference), max(high, difference)
	}
	got := b.number("(values => Math.max(...values) - Math.min(...values))(shown.signal.bipolar[0].original)")
	if math.Abs(got-(high-low)) > 1 {
		t.Errorf("Fp1-F7 spans %g µV in the page, want %g", got, high-low)
	}

	// The blink reaches further from the trace's start in one direction than in the other.
	const blinkPointsUp = `(path => {
		const box = path.getBBox();
		return path.getPointAtLength(0).y > box.y + box.height / 2;
	})(document.querySelector("#traces .original"))`
	b.want(blinkPointsUp, "true")
	b.click("#negative")
	b.want(blinkPointsUp, "false")
}

func TestThePageSaysWhatItCannotShow(t *testing.T) {
	b := newBrowser(t)
	t.Chdir(t.TempDir())
	testenv.Check(t, write("in.edf", demo()))
	eegmend(t, "correct", "in.edf", "--montage", "double-banana", "--dry-run", "--report", "bipolar.html")
	b.navigate("bipolar.html")
	b.want(textOf("#field-note"), "The channels are bipolar")
	b.want(`document.querySelectorAll("#field .derivation").length`, "18")
	b.click("#views [value=bipolar]")
	b.want(traceLabels, "Fp1-F7,F7-T7,T7-P7,P7-O1")
	b.screenshot("recorded_bipolar")

	info := demo().Info().Clone()
	for c := range info.Channels {
		info.Channels[c].Label = fmt.Sprint("EEG ", c+1)
	}
	testenv.Check(t, write("numbered.edf", recording.WithInfo(demo(), info)))
	eegmend(t, "correct", "numbered.edf", "--channels", "#1,#2", "--dry-run", "--report", "numbered.html")
	b.navigate("numbered.html")
	b.want(textOf("#field-note"), "places of the electrodes are unknown")
	b.want(`document.querySelector("#views [value=bipolar]").disabled`, "true")
}

func TestTheReportsOfRealRecordings(t *testing.T) {
	for name, run := range map[string]struct{ file, channels string }{
		"64_channels": {file: "corpus/eeg/S001R01.edf", channels: "eeg"},
		"patient":     {file: "patients/with-eyes/LRDA4.edf", channels: "Fp1,Fp2"},
	} {
		t.Run(name, func(t *testing.T) {
			in, report := testenv.Data(t, run.file), filepath.Join(t.TempDir(), "real.html")
			b := newBrowser(t)
			eegmend(t, "correct", in, "--channels", run.channels, "--dry-run", "--report", report)
			b.browse(report, name)
		})
	}
}

func TestTheIndexKeepsAStatusOnOneLine(t *testing.T) {
	b := newBrowser(t)
	t.Chdir(t.TempDir())
	testenv.Check(t, write("in/sub-01/night.edf", demo()))
	testenv.Check(t, write("in/sub-02/night.edf", demo()))
	broken := "in/" + strings.Repeat("broken_", 6) + ".edf"
	testenv.Check(t, os.WriteFile(broken, []byte("0       not a recording"), 0o600))
	wantFailure(t, "broken", "batch", "in", "-o", "out", "--report")

	b.navigate("out/index.html")
	const linesOfStatus = `(range => {
		range.selectNodeContents(document.querySelector(".failed td:nth-child(2)"));
		return range.toString() + " on " + range.getClientRects().length + " line";
	})(document.createRange())`
	b.want(linesOfStatus, "failed on 1 line")
	b.screenshot("batch")
}
