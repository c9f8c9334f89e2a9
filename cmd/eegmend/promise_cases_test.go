package main

// This file draws the recordings, files and flags for promise_test.go.

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// features is a set of things that a format can hold.
type features int

const (
	// described stands for annotations, and a unit and a calibration for each channel.
	described features = 1 << iota
	mixedRates
	gaps
	// notNumbers stands for NaN and infinity.
	notNumbers
)

// trial is one stored recording, and the flags with which it is corrected. Its files are in the working folder.
type trial struct {
	rt     *rapid.T
	format promisedFormat
	python *foreignFiles

	// rate is that of the fastest channel, and seconds the length without the gaps.
	rate, seconds float64
	artifacts     []plantedArtifact
	info          recording.Info
	// request is how Python stored the recording, if it did.
	request foreignRequest
	// outputHints are what the output cannot be opened without.
	outputHints recording.Hints

	flags map[string]string
	// protected lists channels that the flags do not allow to change at all.
	protected []int
}

// plantedArtifact is a wave in the recording. It begins at some seconds, which do not count the gaps.
type plantedArtifact struct {
	kind  string
	at    float64
	wave  synth.Wave
	field synth.Field
}

func drawTrial(rt *rapid.T, format promisedFormat, python *foreignFiles) *trial {
	tr := &trial{rt: rt, format: format, python: python, flags: map[string]string{}}
	src := tr.drawRecording()
	if format.layout == "" {
		tr.check(write(tr.input(), src))
	} else {
		tr.storeForeign(src)
	}

	for _, f := range promisedFlags {
		isRuledOut := tr.flags[f.name] != "" || tr.flags[f.unless] != ""
		isWanted := tr.toss(f.name) && (f.often || tr.seldom(f.name))
		if isRuledOut || !isWanted {
			continue
		}
		if value := f.value(tr); value != "" {
			tr.flags[f.name] = value
		}
	}
	return tr
}

func (tr *trial) input() string  { return "in" + tr.format.in }
func (tr *trial) output() string { return "out" + tr.format.out }

func (tr *trial) commandLine() []string {
	args := []string{"eegmend", "correct", tr.input(), "-o", tr.output()}
	for _, name := range slices.Sorted(maps.Keys(tr.flags)) {
		args = append(args, "--"+name+"="+tr.flags[name])
	}
	return args
}

func (tr *trial) check(err error) {
	if err != nil {
		tr.rt.Fatal(err)
	}
}

func (tr *trial) holds(f features) bool { return tr.format.holds&f != 0 }

// toss is true every second time, and seldom every fourth.
func (tr *trial) toss(name string) bool { return rapid.Bool().Draw(tr.rt, name) }

func (tr *trial) seldom(name string) bool {
	first := tr.toss(name)
	return first && tr.toss(name)
}

// pickFrom draws one of some choices. The first are the likeliest, and a failure shrinks towards them.
func pickFrom[T any](tr *trial, name string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(tr.rt, name)
}

func oneOf(values ...string) func(*trial) string {
	return func(tr *trial) string { return pickFrom(tr, "value", values...) }
}

// The recording.

const (
	triggerLabel = "Status"
	// markCode marks each pop, on the trigger channel and at the end of an annotation.
	markCode = 5
)

func (tr *trial) drawRecording() recording.Source {
	tr.rate = pickFrom(tr, "rate", 128, 200, 256, 173.61, 100, 500)
	tr.seconds = pickFrom(tr, "seconds", 8, 12, 10.3, 6, 9, 2, 0.02)
	tr.drawArtifacts()
	tr.drawSegments()

	scenes := map[float64]*synth.Scene{}
	var samples [][]float64
	for c, label := range tr.drawLabels(pickFrom(tr, "channels", 4, 2, 7, 3, 1)) {
		channel := recording.Channel{Label: label, Unit: "uV", Rate: tr.rate}
		if c > 0 && tr.holds(mixedRates) && tr.seldom("slower") {
			channel.Rate /= pickFrom(tr, "divisor", 2.0, 4)
		}
		if scenes[channel.Rate] == nil {
			scenes[channel.Rate] = tr.scene(channel.Rate)
		}
		values := scenes[channel.Rate].Samples[c]
		tr.drawFault(values)
		if tr.holds(described) {
			tr.drawScale(&channel, values)
		}
		tr.info.Channels = append(tr.info.Channels, channel)
		samples = append(samples, values)
	}

	if tr.toss("trigger") {
		tr.info.Channels = append(tr.info.Channels, recording.Channel{Label: triggerLabel, Rate: tr.rate})
		samples = append(samples, tr.triggerCodes())
	}
	src, err := recording.FromSamples(tr.info, samples)
	tr.check(err)
	tr.info = src.Info().Clone()
	if tr.holds(described) {
		tr.annotate()
	}
	return recording.WithInfo(src, tr.info)
}

// drawArtifacts plants blinks at a steady pace, and more artifacts at the edges and where a gap may be.
func (tr *trial) drawArtifacts() {
	const (
		blinksApart  = 2.3  // seconds
		oneElectrode = 0.01 // a field too narrow to reach a neighbour
	)
	blink := plantedArtifact{kind: "blink", wave: synth.Blink(220, 0.12, 0.25), field: synth.Vertical}
	for blink.at = pickFrom(tr, "first blink", 0.6, 0, -0.1); blink.at < tr.seconds; blink.at += blinksApart {
		tr.artifacts = append(tr.artifacts, blink)
	}
	blink.at = tr.seconds - pickFrom(tr, "last blink", 0.4, 0.15)
	tr.artifacts = append(tr.artifacts, blink)

	middle := tr.seconds / 2
	for range pickFrom(tr, "pops", 2, 3, 1) {
		tr.artifacts = append(tr.artifacts, plantedArtifact{
			kind:  "pop",
			at:    pickFrom(tr, "pop", 1.9, middle-0.2, tr.seconds-0.3, 0.1, middle, 0, tr.seconds-0.02),
			wave:  synth.Pop(pickFrom(tr, "microvolts", 600.0, -2500), pickFrom(tr, "decay", 0.1, 0.03, 1)),
			field: synth.Around(pickFrom(tr, "electrode", "Fp2", "Fp1", "F3"), oneElectrode),
		})
	}
}

// drawSegments may put a gap in the middle.
func (tr *trial) drawSegments() {
	samples := int(tr.rate * tr.seconds)
	tr.info.Segments = recording.Continuous(samples, tr.rate)
	if samples < 2 || !tr.holds(gaps) || !tr.toss("gap") {
		return
	}
	first := recording.Seconds(float64(samples/2) / tr.rate)
	gap := recording.Seconds(pickFrom(tr, "gap", 3, 0.25, 4000.123456))
	second := recording.Segment{Onset: first + gap, Duration: tr.info.Segments[0].Duration - first}
	tr.info.Segments = []recording.Segment{{Duration: first}, second}
}

// scene returns the scalp at one rate. Its first channels are Fp1, Fp2, F7 and F3.
func (tr *trial) scene(rate float64) *synth.Scene {
	scene := synth.New(rapid.Uint64().Draw(tr.rt, "background"), rate, tr.seconds)
	for _, a := range tr.artifacts {
		scene.Add(a.at, a.wave, a.field)
	}
	return scene
}

// drawLabels returns labels that are mostly those of the scene, but may be odd, or occur twice.
func (tr *trial) drawLabels(count int) []string {
	labels := strings.Fields("Fp1 Fp2 F7 F3 Fz F4 F8 T7")[:count]
	for c, label := range labels {
		if tr.seldom("odd label") {
			labels[c] = pickFrom(tr, "label", "EEG "+label+"-REF", labels[0], "EEG "+label+"-LongReference",
				label+"-Cz", "EOG", label+"@@x", label+" µ", "eeg", "#99", "*", label+"..", label+`"b`, label+",x")
		}
	}
	return labels
}

// drawFault may make a stretch of a channel flat, or no number.
func (tr *trial) drawFault(values []float64) {
	if !tr.seldom("fault") {
		return
	}
	faults := []float64{0, math.Copysign(0, -1), 3000}
	if tr.holds(notNumbers) {
		faults = append([]float64{math.NaN(), math.Inf(1)}, faults...)
	}
	value := pickFrom(tr, "value", faults...)
	start := len(values) * pickFrom(tr, "percent", 25, 0, 10, 50, 90) / 100
	end := min(len(values), start+pickFrom(tr, "length", 1, 5, 200))
	for n := start; n < end; n++ {
		values[n] = value
	}
}

// drawScale gives a channel a unit and a calibration, and turns its microvolts into stored values.
func (tr *trial) drawScale(channel *recording.Channel, values []float64) {
	channel.Unit = pickFrom(tr, "unit", "uV", "uV", "uV", "µV", "mV", "V", "")
	perMicrovolt := 1.0
	if volts, isKnown := channel.Volts(); isKnown {
		perMicrovolt = 1e-6 / volts
	}
	for n := range values {
		values[n] *= perMicrovolt
	}
	if tr.holds(notNumbers) && tr.toss("real numbers") {
		return
	}

	// The ranges are in microvolts: a plain one, a negative gain, an offset, and one that clips the artifacts.
	limits := pickFrom(tr, "range", [2]float64{-3200, 3200}, [2]float64{3000, -3000}, [2]float64{-1000, 5000},
		[2]float64{-200, 200})
	steps := pickFrom(tr, "steps", [2]int64{math.MinInt16, math.MaxInt16}, [2]int64{0, 4095})
	if tr.format.in == ".bdf" {
		steps = [2]int64{-1 << 23, 1<<23 - 1}
	}
	channel.Calibration = recording.Calibration{
		PhysicalMin: limits[0] * perMicrovolt, PhysicalMax: limits[1] * perMicrovolt,
		DigitalMin: steps[0], DigitalMax: steps[1],
	}
	channel.Calibration.ToStored(values)
	for n, v := range values {
		if math.IsNaN(v) {
			v = 0
		}
		values[n] = max(float64(steps[0]), min(v, float64(steps[1])))
	}
}

// sampleAt returns the first sample of the fastest channel from some seconds on, or the nearest that there is.
func (tr *trial) sampleAt(seconds float64) int {
	last := int(tr.rate*tr.seconds) - 1
	return max(0, min(int(math.Ceil(seconds*tr.rate)), last))
}

func (tr *trial) triggerCodes() []float64 {
	codes := make([]float64, int(tr.rate*tr.seconds))
	for _, a := range tr.artifacts {
		if a.kind == "pop" {
			codes[tr.sampleAt(a.at)] = markCode
		}
	}
	return codes
}

// annotate marks each pop, and adds a note that is tied to a channel.
func (tr *trial) annotate() {
	note := recording.Annotation{Duration: time.Second, Text: "loose lead", Channels: tr.info.Labels()[:1]}
	tr.info.Annotations = []recording.Annotation{note}
	for _, a := range tr.artifacts {
		if a.kind == "pop" {
			onset := tr.info.Timeline(0).Time(tr.sampleAt(a.at))
			mark := recording.Annotation{Onset: onset, Text: fmt.Sprint("Stim ", markCode)}
			tr.info.Annotations = append(tr.info.Annotations, mark)
		}
	}
}

// The flags.

func (tr *trial) drawLabelsFlag() string {
	labels := tr.drawLabels(len(tr.info.Channels))
	if tr.toss("reversed") {
		slices.Reverse(labels)
	}
	return labelsFlag(labels)
}

// labelsFlag returns a value for --labels, in which a label cannot hold a comma.
func labelsFlag(labels []string) string {
	const separator = "\n"
	return strings.NewReplacer(",", ";", separator, ",").Replace(strings.Join(labels, separator))
}

// trueRate and trueUnit return what all channels agree on, or "". The command refuses any other value.
func (tr *trial) trueRate() string {
	if slices.ContainsFunc(tr.info.Channels, func(c recording.Channel) bool { return c.Rate != tr.rate }) {
		return ""
	}
	return fmt.Sprint(tr.rate)
}

func (tr *trial) trueUnit() string {
	isInVolts := tr.format.layout == "nwb" || tr.format.layout == "mcs"
	hasOtherUnit := func(c recording.Channel) bool { return c.Unit == "mV" || c.Unit == "V" }
	if isInVolts || slices.ContainsFunc(tr.info.Channels, hasOtherUnit) {
		return ""
	}
	return "uV"
}

func (tr *trial) drawIndex() int { return pickFrom(tr, "channel", tr.info.All()...) }

// drawChannel returns a pattern for one channel.
func (tr *trial) drawChannel() string { return fmt.Sprint("#", tr.drawIndex()+1) }

func (tr *trial) drawTypeRule() string {
	return tr.drawChannel() + "=" + pickFrom(tr, "type", "eog", "eeg", "ecog", "trigger", "other")
}

func (tr *trial) drawSelection() string {
	if tr.toss("many channels") {
		return pickFrom(tr, "pattern", "eeg", "all")
	}
	first, second := tr.drawIndex(), tr.drawIndex()
	others := slices.DeleteFunc(tr.info.All(), func(c int) bool { return c == first || c == second })
	tr.protected = append(tr.protected, others...)
	return fmt.Sprintf("#%d,#%d", first+1, second+1)
}

// drawConfig writes a config that gives one channel settings of its own, and protects one.
func (tr *trial) drawConfig() string {
	const name = "settings.toml"
	const template = `preset = "ocular"
[[rule]]
channels = %q
preset = %q
penalty = "log"
[[rule]]
channels = "#%d"
preset = "none"
`
	protected := tr.drawIndex()
	tr.protected = append(tr.protected, protected)
	text := fmt.Sprintf(template, tr.drawChannel(), pickFrom(tr, "preset", "ocular,pop", "paper"), protected+1)
	tr.check(os.WriteFile(name, []byte(text), 0o600))
	return name
}

// drawEventsTable writes a row for each artifact. It may be of the wrong kind, end too soon, or overlap the next.
func (tr *trial) drawEventsTable() string {
	const name = "given.tsv"
	const lead = 0.05 // seconds by which a row begins before its artifact
	timeline := tr.info.Timeline(0)
	rows := []string{"onset\tduration\ttrial_type\tchannel"}
	for _, a := range tr.artifacts {
		start := tr.sampleAt(a.at - lead)
		onset := timeline.Time(start)
		untilGap := tr.info.Segments[timeline.Segment(start)].End() - onset
		duration := min(untilGap.Seconds(), pickFrom(tr, "duration", 1, 0.2, 3))
		kind := pickFrom(tr, "kind", a.kind, a.kind, "transient", "eye_movement")
		channels := pickFrom(tr, "channels", "all", "#1", tr.drawChannel())
		rows = append(rows, fmt.Sprintf("%.6f\t%.6f\t%s\t%s", onset.Seconds(), duration, kind, channels))
	}
	table := strings.Join(rows, "\n")
	tr.rt.Log(table)
	tr.check(os.WriteFile(name, []byte(table), 0o600))
	return name
}

func (tr *trial) markPattern() string {
	if !tr.holds(described) && !slices.Contains(tr.info.Labels(), triggerLabel) {
		return ""
	}
	return fmt.Sprint("*", markCode)
}

// Other programs' files.

// foreignRequest asks testdata/foreign_files.py to store a recording, or to compare that file with a copy.
// A layout ignores the choices that it does not have.
type foreignRequest struct {
	Layout string `json:"layout"`
	Path   string `json:"path"`
	Copy   string `json:"copy"`

	Dtype        string `json:"dtype"`
	ChannelsLast bool   `json:"channels_last"`
	Fortran      bool   `json:"fortran"`
	Compression  string `json:"compression"`

	Labels   []string         `json:"labels"`
	Rate     float64          `json:"rate"`
	Unit     string           `json:"unit"`
	Segments []foreignSegment `json:"segments"`
	// Samples holds one channel after another, as little-endian float64.
	Samples []byte `json:"samples"`
}

// foreignSegment is the seconds at which a segment begins, and its samples.
type foreignSegment struct {
	Onset float64 `json:"onset"`
	Start int     `json:"start"`
	End   int     `json:"end"`
}

// storeForeign has Python store a recording in microvolts, and sets the flags that its file cannot be read without.
func (tr *trial) storeForeign(src recording.Source) {
	dtypes := []string{"<f4", "<i2", ">f8", ">i4", "<u2", "<f2", "<i8", ">f4", "<f8"}
	if tr.format.in == ".h5" {
		dtypes = append(dtypes, "longdouble")
	}
	tr.request = foreignRequest{
		Layout:       tr.format.layout,
		Path:         tr.input(),
		Dtype:        pickFrom(tr, "dtype", dtypes...),
		ChannelsLast: tr.toss("channels last"),
		Fortran:      tr.toss("Fortran order"),
		Compression:  pickFrom(tr, "compression", "", "gzip", "lzf"),
		Labels:       tr.info.Labels(),
		Rate:         tr.rate,
		Unit:         "uV",
		Samples:      testenv.Must(binary.Append(nil, binary.LittleEndian, slices.Concat(sourcetest.Stored(src)...))),
	}
	for s, span := range tr.info.Timeline(0).Spans {
		segment := foreignSegment{Onset: tr.info.Segments[s].Onset.Seconds(), Start: span.Start, End: span.End}
		tr.request.Segments = append(tr.request.Segments, segment)
	}
	tr.python.ask(tr.rt, tr.request)
	if tr.format.needs != nil {
		tr.format.needs(tr)
	}
}

// describeArray gives the flags for a bare array, whose output gets a sidecar. The unit may stay unknown.
func (tr *trial) describeArray() {
	tr.flags["rate"] = tr.trueRate()
	tr.flags["labels"] = labelsFlag(tr.info.Labels())
	tr.flags["layout"] = string(tr.request.axes())
	if !tr.seldom("no unit") {
		tr.flags["unit"] = tr.trueUnit()
	}
}

// locateMatrix says where the signal is and which way round, since the shape of a short one leaves a doubt.
func (tr *trial) locateMatrix() {
	tr.outputHints = recording.Hints{Dataset: "eeg", Layout: tr.request.axes()}
	tr.flags["dataset"] = tr.outputHints.Dataset
	tr.flags["layout"] = string(tr.outputHints.Layout)
}

// typeVectors makes EEG of channels whose only labels are ch1, ch2 and so on.
func (tr *trial) typeVectors() { tr.flags["type"] = "all=eeg" }

func (r foreignRequest) axes() recording.Layout {
	if r.ChannelsLast {
		return recording.ChannelsLast
	}
	return recording.ChannelsFirst
}

// foreignFiles is a running testdata/foreign_files.py.
type foreignFiles struct {
	requests *json.Encoder
	replies  *json.Decoder
}

// startForeignFiles starts the helper in the working folder. It ends with the test.
func startForeignFiles(t *testing.T) *foreignFiles {
	t.Helper()
	script := testenv.Root(t, "cmd/eegmend/testdata/foreign_files.py")
	cmd := exec.Command(testenv.Python(t, "numpy", "h5py"), "-B", script)
	cmd.Stderr = os.Stderr
	stdin := testenv.Must(cmd.StdinPipe())
	stdout := testenv.Must(cmd.StdoutPipe())
	testenv.Check(t, cmd.Start())
	t.Cleanup(func() {
		testenv.Check(t, stdin.Close())
		testenv.Check(t, cmd.Wait())
	})
	return &foreignFiles{requests: json.NewEncoder(stdin), replies: json.NewDecoder(stdout)}
}

// ask carries out a request. For a comparison it returns the samples of each channel that differ.
func (f *foreignFiles) ask(rt *rapid.T, request foreignRequest) [][]int {
	var reply struct {
		Changed [][]int `json:"changed"`
		Error   string  `json:"error"`
	}
	if err := f.requests.Encode(request); err != nil {
		rt.Fatal(err)
	}
	if err := f.replies.Decode(&reply); err != nil {
		rt.Fatal(err)
	}
	if reply.Error != "" {
		rt.Fatal("foreign_files.py: ", reply.Error)
	}
	return reply.Changed
}
