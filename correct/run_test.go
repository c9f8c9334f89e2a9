package correct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

var both = Options{Presets: []Preset{Ocular, Pop}, Channels: allEEG}

func withBlinks(clean *synth.Scene, times ...float64) *synth.Scene {
	dirty := clean.Clone()
	for _, at := range times {
		dirty.Add(at, synth.Blink(250, 0.13, 0.3), synth.Vertical)
	}
	return dirty
}

func every(step, until float64) (times []float64) {
	for at := step / 2; at < until; at += step {
		times = append(times, at)
	}
	return times
}

func TestTheDemo(t *testing.T) {
	src := source(synth.Demo())
	result, got := mend(t, src, Options{Presets: []Preset{Ocular, Pop}})
	sourcetest.Conform(t, result.Corrected())
	sourcetest.Conform(t, result.Artifact())
	if blinks, pops := correctedOf(result, Blink), correctedOf(result, ElectrodePop); len(blinks) != 10 || len(pops) != 1 || len(result.Events) != 11 ||
		fmt.Sprint(blinks[0].Channels, pops[0].Channels) != "[Fp1 Fp2] [P3]" || math.Abs(pops[0].Amplitude+320) > 15 {
		t.Errorf("events: %+v", result.Events)
	}
	for c, removed := range sourcetest.Physical(result.Artifact()) {
		if floats.Add(removed, got[c]); sourcetest.Distance(removed, sourcetest.Physical(src)[c]) > 1e-9 {
			t.Errorf("the artifact and the corrected signal do not add up on channel %d", c)
		}
	}
	all, _ := mend(t, src, Options{Channels: allEEG})
	if notes := all.Corrected().Info().Annotations; notes[0].Text != "corrected_blink" || notes[0].Channels != nil {
		t.Errorf("an annotation on all EEG channels is %+v", notes[0])
	}
}

func TestUnitAndOffsetDoNotMatter(t *testing.T) {
	scene := synth.Demo()
	_, want := mend(t, realValued(scene), both)
	for _, channel := range scene.Samples {
		floats.AddConst(60000, channel)
		floats.Scale(1e-6, channel)
	}
	_, got := mend(t, sourcetest.Redescribed(realValued(scene), func(i *recording.Info) {
		for c := range i.Channels {
			i.Channels[c].Unit = "V"
		}
	}), both)
	for c := range got {
		floats.Scale(1e6, got[c])
		if floats.AddConst(-60000, got[c]); sourcetest.Distance(got[c], want[c]) > 0.01 {
			t.Errorf("channel %d differs by %g uV", c, sourcetest.Distance(got[c], want[c]))
		}
	}
}

func TestAnUnknownUnitUsesRelativeThresholds(t *testing.T) {
	scene := firstChannels(synth.Demo(), 2)
	floats.Scale(1e-9, scene.Samples[0])
	floats.Scale(1e-9, scene.Samples[1])
	result, _ := mend(t, sourcetest.Redescribed(realValued(scene), func(i *recording.Info) { i.Channels[0].Unit, i.Channels[1].Unit = "", "" }), Options{})
	if len(correctedOf(result, Blink)) != 10 || !slices.Contains(sourcetest.Codes(result.Warnings), "unknown_unit") {
		t.Error(result.Events, result.Warnings)
	}
}

func TestFlatStretchesPaddingAndNaNInventNothing(t *testing.T) {
	scene := synth.New(4, 256, 30)
	for c, channel := range scene.Samples {
		floats.AddConst(60000, channel)
		copy(channel[1000:], slices.Repeat([]float64{187500}, 400)) // at the amplifier's limit
		copy(channel[3000+c:], slices.Repeat([]float64{math.NaN()}, 50))
		clear(channel[len(channel)-40:])
		channel[5000] = math.Inf(1)
	}
	clear(scene.Samples[5])
	if result, _ := mend(t, realValued(scene), both); len(correctedOf(result, "")) > 0 {
		t.Errorf("invented %+v", correctedOf(result, ""))
	}
	// Blinks beside those stretches are still removed, and the stretches stay.
	dirty := withBlinks(scene, 2.9, 8, 10.9, 15, 24, 28.8)
	for c, channel := range dirty.Samples {
		copy(channel[1000:1400], scene.Samples[c][1000:])
		clear(channel[len(channel)-40:])
	}
	clear(dirty.Samples[5])
	for _, options := range []Options{both, {Presets: []Preset{Paper}}} {
		result, got := mend(t, realValued(dirty), options)
		if options.Presets[0] != Paper && (len(correctedOf(result, "")) != 6 || !slices.Contains(sourcetest.Codes(result.Warnings), "evidence_flat")) {
			t.Errorf("events: %+v, warnings: %v", result.Events, result.Warnings)
		}
		if !slices.Equal(got[0][1000:1400], scene.Samples[0][1000:1400]) || floats.Norm(got[0][len(got[0])-40:], 1)+floats.Norm(got[5], 1) != 0 {
			t.Error("a flat stretch was changed")
		}
	}
}

func TestAnyShortOrOddRecordingIsSafe(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		rate := rapid.SampledFrom([]float64{32, 64, 100, 173.61, 256, 2048}).Draw(rt, "rate")
		scene := firstChannels(synth.New(1, rate, 6), rapid.IntRange(1, 4).Draw(rt, "channels"))
		for range rapid.IntRange(0, 4).Draw(rt, "artifacts") {
			size := rapid.Float64Range(-3000, 3000).Draw(rt, "size")
			wave := rapid.SampledFrom([]synth.Wave{synth.Blink(size, 0.12, 0.3), synth.Pop(size, 0.1), synth.Pop(size, 5)}).Draw(rt, "wave")
			scene.Add(rapid.Float64Range(-0.3, 6).Draw(rt, "at"), wave, rapid.SampledFrom([]synth.Field{synth.Vertical, synth.Around("Fp1", 0.01)}).Draw(rt, "field"))
		}
		length := rapid.IntRange(1, len(scene.Samples[0])).Draw(rt, "samples")
		for c := range scene.Samples {
			scene.Samples[c] = scene.Samples[c][:length]
		}
		options := Options{Presets: []Preset{Pop, Ocular, Paper}[:rapid.IntRange(1, 3).Draw(rt, "presets")], Sensitivity: rapid.SampledFrom([]float64{1, 10}).Draw(rt, "sensitivity")}
		if rapid.Bool().Draw(rt, "given") {
			for _, kind := range []Kind{Blink, EyeMovement, ElectrodePop, Transient} {
				options.Events = append(options.Events, Event{Kind: kind, Channels: []string{"Fp1"}, Onset: recording.Seconds(float64(rapid.IntRange(0, length-1).Draw(rt, "onset")) / rate),
					Duration: recording.Seconds(rapid.Float64Range(1/rate, 3).Draw(rt, "duration"))})
			}
		}
		mend(t, realValued(scene), options)
	})
}

func TestSamplesAreSaturatedAndNeverWrapped(t *testing.T) {
	stored := []float64{90, -90, 120, 0, 5}
	c := recording.Calibration{PhysicalMin: -50, PhysicalMax: 50, DigitalMin: -100, DigitalMax: 100}
	if changed, saturated := subtract(c, stored, []float64{-20, 20, -5, 0.2, 1}); !slices.Equal(stored, []float64{100, -100, 120, 0, 3}) || changed != 3 || saturated != 3 {
		t.Error(stored, changed, saturated)
	}
	// An upward blink on a signal that hugs its lower limit.
	scene := withBlinks(firstChannels(synth.New(1, 128, 20), 1), 3, 9, 15)
	result, _ := mend(t, sourcetest.Redescribed(source(scene), func(i *recording.Info) {
		i.Channels[0].Calibration = recording.Calibration{PhysicalMin: -0.1, PhysicalMax: 1000, DigitalMin: -1, DigitalMax: 10000}
	}), Options{})
	if result.Summaries[0].Saturated == 0 || !slices.Contains(sourcetest.Codes(result.Warnings), "saturated") {
		t.Error(result.Summaries, result.Warnings)
	}
}

func TestNothingIsFilteredAcrossAGap(t *testing.T) {
	// The first segment ends in a blink's tail, and the second has another offset.
	scene := withBlinks(firstChannels(synth.New(2, 200, 40), 2), 4, 11, 19.4, 26, 33)
	gapped := func() recording.Source {
		return sourcetest.Redescribed(realValued(scene), func(i *recording.Info) {
			i.Segments = []recording.Segment{{Duration: 20 * time.Second}, {Onset: time.Hour, Duration: 20 * time.Second}}
		})
	}
	_, want := mend(t, gapped(), both)
	floats.AddConst(900, scene.Samples[0][4000:])
	result, got := mend(t, gapped(), both)
	floats.AddConst(-900, got[0][4000:])
	if events := correctedOf(result, ""); len(events) != 5 || events[2].Onset+events[2].Duration > 20*time.Second ||
		(events[3].Peak-time.Hour-6150*time.Millisecond).Abs() > 50*time.Millisecond || sourcetest.Distance(got[0], want[0]) > 0.01 {
		t.Errorf("off by %g, with %+v", sourcetest.Distance(got[0], want[0]), events)
	}
}

func TestBlocksLeaveNoTraceAndJobsChangeNothing(t *testing.T) {
	// The blocks meet at 120 and 240 s, and the background grows fourfold over the recording.
	clean := firstChannels(synth.New(5, 128, 360), 7)
	for _, channel := range clean.Samples {
		for n := range channel {
			channel[n] *= 0.5 + 1.5*float64(n)/float64(len(channel))
		}
	}
	times := append(every(7, 355), 119.85, 239.2)
	dirty := withBlinks(clean, slices.DeleteFunc(times, func(at float64) bool { return at == 122.5 || at == 241.5 })...)
	dirty.Add(179.99, synth.Pop(400, 0.4), synth.Around("F4", 0.01))
	var first [][]float64
	for _, jobs := range []int{1, 2, 7} {
		options := both
		options.Jobs = jobs
		result, got := mend(t, source(dirty), options)
		if first == nil {
			first = got
		}
		if len(correctedOf(result, Blink)) != 51 || len(correctedOf(result, ElectrodePop)) != 1 || !sourcetest.Same(got, first) {
			t.Errorf("%d jobs give %d events, or other samples", jobs, len(result.Events))
		}
	}
	errorAt := func(at float64) float64 {
		return floats.Distance(first[0][int(at*128):][:256], clean.Samples[0][int(at*128):][:256], 2)
	}
	for joint, usual := range map[float64][]float64{119.85: {108.5, 115.5, 129.5, 136.5}, 239.2: {227.5, 234.5, 248.5, 255.5}} {
		worst := 0.0
		for _, at := range usual {
			worst = max(worst, errorAt(at))
		}
		if errorAt(joint) > 1.5*worst {
			t.Errorf("the error at %g s is %.0f, and nearby at most %.0f", joint, errorAt(joint), worst)
		}
	}
}

func TestThePaperPresetDoesNotShowItsBlocks(t *testing.T) {
	scene := withBlinks(firstChannels(synth.New(6, 256, 300), 1), append(every(5, 295), 149.9)...)
	options := Options{Presets: []Preset{Paper}, Parameters: Parameters{Sigma: 8, Cutoff: 0.5}}
	_, inBlocks := mend(t, realValued(scene), options)
	scene.Samples[0] = scene.Samples[0][100*256 : 200*256]
	_, whole := mend(t, realValued(scene), options)
	if d := sourcetest.Distance(inBlocks[0][140*256:160*256], whole[0][40*256:60*256]); d > 0.02 {
		t.Errorf("off by %g uV where the blocks meet", d)
	}
}

func TestWaveformsBeyondTheMemoryLimitGoToANamelessFile(t *testing.T) {
	s := &store{dir: t.TempDir(), limit: 12}
	kept, spilled := testenv.Must(s.put([]float64{1, 2, 3})), testenv.Must(s.put([]float64{4, 5, 6}))
	got := make([]float64, 4)
	testenv.Check(t, errors.Join(s.get(got[:2], kept, 1, new([]byte)), s.get(got[2:], spilled, 1, new([]byte)), s.Close()))
	if left := testenv.Must(os.ReadDir(s.dir)); !slices.Equal(got, []float64{2, 3, 5, 6}) || spilled.data != nil || len(left) > 0 {
		t.Error(got, left)
	}
}

func TestHardInputs(t *testing.T) {
	clean := synth.New(8, 256, 60)
	apply := func(name string) func(*synth.Scene) recording.Source {
		return func(s *synth.Scene) recording.Source { return testenv.Must(montage.Named(name).Apply(realValued(s))) }
	}
	edit := func(change func(s *synth.Scene)) func(*synth.Scene) recording.Source {
		return func(s *synth.Scene) recording.Source {
			s = s.Clone()
			change(s)
			return realValued(s)
		}
	}
	for name, c := range map[string]struct {
		view    func(*synth.Scene) recording.Source
		blinks  []float64
		warning string
	}{
		"bipolar":                      {apply("double-banana"), every(5, 58), ""},
		"transverse":                   {apply("transverse"), every(5, 58), ""},
		"average, which lacks a rank":  {apply("average"), every(5, 58), ""},
		"a single blink":               {realValued, []float64{30}, ""},
		"a train of blinks":            {realValued, []float64{10, 20, 20.45, 20.9, 21.35, 40, 50}, ""},
		"twin channels":                {edit(func(s *synth.Scene) { s.Samples[4] = s.Samples[3] }), every(5, 58), ""},
		"a dead Fp2":                   {edit(func(s *synth.Scene) { clear(s.Samples[1]) }), every(5, 58), "evidence_flat"},
		"a noisy channel":              {edit(func(s *synth.Scene) { floats.AddScaled(s.Samples[12], 60, synth.New(9, 256, 60).Samples[0]) }), every(5, 58), "evidence_noisy"},
		"labels that say nothing":      {edit(func(s *synth.Scene) { s.Labels = strings.Fields("1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19") }), every(5, 58), ""},
		"a recording that is inverted": {edit(func(s *synth.Scene) { each(s, func(v float64) float64 { return -v }) }), every(5, 58), "inverted_blinks"},
		"saturated blinks":             {edit(func(s *synth.Scene) { each(s, func(v float64) float64 { return min(v, 170) }) }), every(5, 58), ""},
	} {
		t.Run(name, func(t *testing.T) {
			src, want := c.view(withBlinks(clean, c.blinks...)), sourcetest.Physical(c.view(clean))[:1]
			result, got := mend(t, src, Options{Channels: allEEG})
			before, after := relativeError(sourcetest.Physical(src), want), relativeError(got, want)
			if len(correctedOf(result, "")) != len(c.blinks) || after > 0.2*before || c.warning != "" && !slices.Contains(sourcetest.Codes(result.Warnings), c.warning) {
				t.Errorf("%d events, and the error falls from %.2f to %.2f; warnings: %v", len(correctedOf(result, "")), before, after, result.Warnings)
			}
		})
	}
}

func each(s *synth.Scene, change func(float64) float64) {
	for _, channel := range s.Samples {
		for n, v := range channel {
			channel[n] = change(v)
		}
	}
}

func TestPopsAtEveryRate(t *testing.T) {
	for _, rate := range []float64{64, 2048, 30000} {
		clean := firstChannels(synth.New(3, rate, 12), 1)
		dirty := clean.Clone()
		dirty.Add(3, synth.Pop(500, 0.05), synth.Vertical)
		dirty.Add(7, synth.Pop(-300, 0.3), synth.Vertical)
		result, got := mend(t, realValued(dirty), Options{Presets: []Preset{Pop}})
		if off := relativeError(got, clean.Samples); len(correctedOf(result, ElectrodePop)) != 2 || off > 0.3 {
			t.Errorf("at %g Hz the error is %.2f, with %+v", rate, off, result.Events)
		}
	}
}

func TestSensitivityTradesMissesForAlarms(t *testing.T) {
	scene := synth.New(1, 128, 60)
	for k, at := range every(6, 58) {
		scene.Add(at, synth.Blink(35*float64(k+1), 0.13, 0.2), synth.Vertical)
	}
	var counts []int
	for _, sensitivity := range []float64{0.4, 1, 2.5} {
		result, _ := mend(t, source(scene), Options{Sensitivity: sensitivity})
		counts = append(counts, len(correctedOf(result, Blink)))
	}
	if counts[0] >= counts[1] || counts[1] >= counts[2] {
		t.Errorf("blinks found: %v", counts)
	}
}

func TestGivenEventsAreCorrectedExactly(t *testing.T) {
	src := source(synth.Demo())
	detected, want := mend(t, src, Options{Presets: []Preset{Ocular, Pop}})
	again, got := mend(t, src, Options{Events: detected.Events})
	for c := range want {
		if d := sourcetest.Distance(got[c], want[c]); d > 0.11 {
			t.Errorf("the same events give channel %d a difference of %g", c, d)
		}
	}
	spans := func(r *Result) (text []string) {
		for _, e := range r.Events {
			text = append(text, fmt.Sprint(e.Kind, e.Onset, e.Duration, e.Channels))
		}
		return text
	}
	if diff := cmp.Diff(spans(detected), spans(again)); diff != "" {
		t.Error(diff)
	}
	// A row as a person would type it, with no peak, and one channel only.
	one, _ := mend(t, src, Options{Events: []Event{{Kind: Blink, Onset: 14 * time.Second, Duration: 2 * time.Second, Channels: []string{"fp2"}}}})
	if e := one.Events[0]; len(one.Events) != 1 || len(one.Summaries) != 1 || (e.Peak-14332*time.Millisecond).Abs() > 50*time.Millisecond || e.Amplitude < 150 {
		t.Errorf("%+v", one.Events)
	}
	if none, got := mend(t, src, Options{Events: []Event{}}); len(none.Events) > 0 || !sourcetest.Same(got, sourcetest.Physical(src)) {
		t.Error("no events changed something")
	}
	_, err := Run(t.Context(), src, Options{Events: []Event{{Kind: Blink, Onset: time.Hour, Duration: time.Second}}})
	testenv.WantError(t, err, "event 1", "covers no sample")
}

func TestResolve(t *testing.T) {
	var info recording.Info
	for label := range strings.SplitSeq("EEG FP1-REF,EEG FP2-REF,Cz,G1,G2,G3,ECG,Status", ",") {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Rate: 256})
	}
	grid := Rule{Channels: []string{"G*"}, Presets: []Preset{Pop}}
	for want, options := range map[string]Options{
		"0 ocular 2, 1 ocular 2":                            {},
		"0 pop 1, 1 pop 1, 2 pop 1, 3 pop 1, 4 pop 1":       {Presets: []Preset{Pop}, Rules: []Rule{{Channels: []string{"G3"}, Presets: []Preset{None}}}},
		"3 pop 1, 4 pop 1, 5 pop 1":                         {Rules: []Rule{grid}},
		"0 ocular 2, 1 ocular 2, 3 pop 1, 4 pop 1, 5 pop 1": {Presets: []Preset{Ocular}, Rules: []Rule{grid}},
		"0 ocular 2, 1 ocular 1":                            {Rules: []Rule{{Channels: []string{"Fp2"}, Parameters: Parameters{Order: 1}}}},
		"4 pop 1, 6 paper 2":                                {Presets: []Preset{Paper}, Channels: []string{"G2", "ecg", "Status"}, Rules: []Rule{grid}},
	} {
		assignments, _, err := Resolve(info, options)
		var parts []string
		for _, a := range assignments {
			parts = append(parts, fmt.Sprint(a.Channel, " ", a.Preset, " ", a.Order))
		}
		if got := strings.Join(parts, ", "); got != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
	for want, options := range map[string]Options{
		"the channels are EEG FP1-REF": {Channels: []string{"Oz"}},
		"line 7 matches nothing":       {Rules: []Rule{{Name: "line 7", Channels: []string{"Oz"}}}},
		"no channel is left":           {Channels: []string{"Status"}},
		"less than 128 Hz":             {Presets: []Preset{Paper}, Parameters: Parameters{Cutoff: 128}},
		"r is 1.5":                     {Parameters: Parameters{R: 1.5}},
		"sigma is NaN":                 {Parameters: Parameters{Sigma: math.NaN()}},
		"leave one out":                {Parameters: Parameters{R: 0.9, HalfLife: 1}},
		"not a preset":                 {Presets: []Preset{"blink"}},
	} {
		_, _, err := Resolve(info, options)
		testenv.WantError(t, err, want)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Run(ctx, source(synth.Demo()), Options{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
