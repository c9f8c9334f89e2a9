package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

// epoching is a way to cut a scene. A length of 0 leaves it whole.
type epoching struct {
	// seconds is the length of an epoch, and step the time from one to the next, if they overlap.
	seconds, step float64
}

func (e epoching) length(s *synth.Scene) int {
	if e.seconds == 0 {
		return len(s.Samples[0])
	}
	return int(math.Round(e.seconds * s.Rate))
}

// cut returns the epochs of a scene end to end, each less the mean of its first 0.2 s.
func (e epoching) cut(s *synth.Scene) *synth.Scene {
	if e.seconds == 0 {
		return s
	}
	length := e.length(s)
	step := length
	if e.step != 0 {
		step = int(e.step * s.Rate)
	}
	joined := &synth.Scene{Rate: s.Rate, Labels: s.Labels, Samples: make([][]float64, len(s.Samples))}
	for c, channel := range s.Samples {
		for start := 0; start+length <= len(channel); start += step {
			joined.Samples[c] = append(joined.Samples[c], channel[start:start+length]...)
		}
	}
	return e.lessMeans(joined, int(0.2*s.Rate))
}

// lessMeans returns epochs that lie end to end, each less the mean of its first samples.
func (e epoching) lessMeans(s *synth.Scene, samples int) *synth.Scene {
	return under(s, onEachChannel(func(x []float64, _ float64) {
		for epoch := range slices.Chunk(x, e.length(s)) {
			floats.AddConst(-stat.Mean(epoch[:samples], nil), epoch)
		}
	}))
}

// source returns epochs that lie end to end as a segment each.
func (e epoching) source(s *synth.Scene) recording.Source {
	return sourcetest.Redescribed(realValued(s), func(info *recording.Info) {
		info.Segments = nil
		for start := 0; start < len(s.Samples[0]); start += e.length(s) {
			onset := recording.Seconds(float64(start) / s.Rate)
			end := recording.Seconds(float64(start+e.length(s)) / s.Rate)
			info.Segments = append(info.Segments, recording.Segment{Onset: onset, Duration: end - onset})
		}
	})
}

// mend is the function mend for epochs. It also checks that no event crosses a joint.
func (e epoching) mend(t *testing.T, s *synth.Scene, options Options) (*Result, *synth.Scene) {
	t.Helper()
	src := e.source(s)
	result, got := mend(t, src, options)
	timeline := src.Info().Timeline(0)
	for _, event := range result.Events {
		last := timeline.Sample(event.Onset+event.Duration) - 1
		if timeline.Segment(timeline.Sample(event.Onset)) != timeline.Segment(last) {
			t.Errorf("an event crosses a joint: %+v", event)
		}
	}
	return result, &synth.Scene{Rate: s.Rate, Labels: s.Labels, Samples: got}
}

// oneSecond gives epochs whose length the ocular stage's decimation does not divide, at 250 Hz.
var oneSecond = epoching{seconds: 1}

// blinkingEpochs returns a minute of epochs without blinks and with them. Some blinks are cut by a joint.
func blinkingEpochs(e epoching) (clean, dirty *synth.Scene) {
	whole := synth.New(5, 250, 60)
	return e.cut(whole), e.cut(withBlinks(whole, every(3.37, 58)...))
}

func TestBlinksAreLearnedFromAllEpochs(t *testing.T) {
	for _, e := range []epoching{{seconds: 0.8}, oneSecond, {seconds: 2}, {seconds: 1, step: 0.4}} {
		t.Run(fmt.Sprint(e), func(t *testing.T) {
			clean, dirty := blinkingEpochs(e)
			_, got := e.mend(t, dirty, eyesAndPops)
			wantLeft(t, got.Samples, dirty, clean, 0.35)
		})
	}
}

func TestABlinkThatAJointHalvesIsCorrectedInBothEpochs(t *testing.T) {
	const joint = 30
	whole := synth.New(5, 250, 60)
	times := append(every(4.3, 28), joint-synth.BlinkPeak*0.13)
	clean, dirty := oneSecond.cut(whole), oneSecond.cut(withBlinks(whole, times...))
	_, got := oneSecond.mend(t, dirty, everyChannel)

	for _, n := range []int{joint*250 - 1, joint*250 + 100} {
		before, after := dirty.Samples[0][n]-clean.Samples[0][n], got.Samples[0][n]-clean.Samples[0][n]
		wantAtMost(t, fmt.Sprint("the share that is left at sample ", n), math.Abs(after/before), 0.25)
	}
}

func gainAt(label string, field synth.Field) float64 {
	_, position, _ := tenten.Locate(label)
	return field(position)
}

// withOffsets returns epochs to each of which a random offset is added, with a field.
func withOffsets(s *synth.Scene, size float64, field synth.Field) *synth.Scene {
	s = s.Clone()
	for c, channel := range s.Samples {
		random := rand.New(rand.NewPCG(1, 2))
		for epoch := range slices.Chunk(channel, oneSecond.length(s)) {
			floats.AddConst(size*gainAt(s.Labels[c], field)*random.NormFloat64(), epoch)
		}
	}
	return s
}

func TestAJumpAtAJointIsNoEvent(t *testing.T) {
	clean, _ := blinkingEpochs(oneSecond)
	times := []float64{2.4, 9.3, 17.5, 25.35, 38.45, 51.25}
	fields := map[string]synth.Field{"the eyes' field": synth.Vertical, "one electrode": on("C3")}
	for name, field := range fields {
		t.Run(name, func(t *testing.T) {
			result, _ := oneSecond.mend(t, withOffsets(withBlinks(clean, times...), 200, field), eyesAndPops)
			wantCount(t, "events", len(result.Events), len(times))
			wantCorrected(t, result, Blink, len(times))
		})
	}
}

func TestNothingIsFilteredAcrossAJoint(t *testing.T) {
	// Offsets this large leave each epoch its own level, so their size must make no difference.
	_, dirty := blinkingEpochs(oneSecond)
	removed := func(size float64) []float64 {
		shifted := withOffsets(dirty, size, synth.Vertical)
		_, got := oneSecond.mend(t, shifted, everyChannel)
		return floats.SubTo(got.Samples[0], shifted.Samples[0], got.Samples[0])
	}
	wantAtMost(t, "the largest difference in µV", sourcetest.Distance(removed(1e6), removed(-3e6)), 0.5)
}

func TestEpochsWithoutASignalAreLeftAlone(t *testing.T) {
	_, dirty := blinkingEpochs(oneSecond)
	for _, channel := range dirty.Samples {
		fill(channel[500:750], 0)
		fill(channel[1500:1750], math.NaN())
	}
	result, _ := oneSecond.mend(t, dirty, everyChannel)
	wantAtLeast(t, "corrected blinks", float64(len(correctedOf(result, Blink))), 15)
}

func TestEpochsOfAFewSamplesAreLeftAlone(t *testing.T) {
	scene := firstChannels(withBlinks(synth.New(5, 1000, 3), 1), 8)
	for _, seconds := range []float64{0.002, 0.02, 0.1} {
		result, _ := epoching{seconds: seconds}.mend(t, scene, eyesAndPops)
		wantNoneCorrected(t, result)
	}
}

func TestEventsInEpochsCanBeHandedBack(t *testing.T) {
	_, dirty := blinkingEpochs(oneSecond)
	result, want := oneSecond.mend(t, dirty, everyChannel)
	_, got := oneSecond.mend(t, dirty, Options{Channels: allEEG, Events: correctedOf(result, anyKind)})
	wantAtMost(t, "the relative difference", relativeError(got.Samples, want.Samples), 0.05)
}

// withResponse returns epochs with a bump in the middle of every so many, of some microvolts where its field is 1.
func (e epoching) withResponse(s *synth.Scene, size float64, field synth.Field, oneIn int) *synth.Scene {
	const width = 0.07 // seconds
	s = s.Clone()
	length := e.length(s)
	for c, channel := range s.Samples {
		for n := range channel {
			if n/length%oneIn == 0 {
				away := float64(n%length-length/2) / s.Rate / width
				channel[n] += size * gainAt(s.Labels[c], field) * math.Exp(-away*away/2)
			}
		}
	}
	return s
}

func TestAnEvokedResponseIsNotLearnedAsABlink(t *testing.T) {
	// With the eyes' very field, only its timing and its size tell it from one.
	clean, _ := blinkingEpochs(oneSecond)
	for _, oneIn := range []int{1, 5} {
		result, _ := oneSecond.mend(t, oneSecond.withResponse(clean, 70, synth.Vertical, oneIn), everyChannel)
		wantNoneCorrected(t, result)
	}
}

func TestReflexBlinksAreCorrected(t *testing.T) {
	clean, _ := blinkingEpochs(oneSecond)
	// If every epoch has a blink, none shows the baseline.
	for step, mostLeft := range map[float64]float64{1: 0.6, 3: 0.3} {
		times := every(step, 60)
		floats.AddConst(-0.2, times)
		dirty := withBlinks(clean, times...)
		_, got := oneSecond.mend(t, dirty, everyChannel)
		wantLeft(t, got.Samples, dirty, clean, mostLeft)
	}
}

func TestOneWaveInOverlappingEpochsIsNotAFamily(t *testing.T) {
	// Without a field, a lone wave this narrow may be a sharp wave, and four of them are blinks.
	e := epoching{seconds: 2, step: 0.25}
	scene := firstChannels(synth.New(5, 256, 30), 2)
	scene.Add(15, synth.Blink(300, 0.07, 0), synth.Vertical)
	result, _ := e.mend(t, e.cut(scene), everyChannel)
	wantNoneCorrected(t, result)
}
