package ocular

import (
	"slices"
	"testing"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// trialsOf returns a block of one trace, cut into trials of a second.
func trialsOf(x []float64) *Block {
	b := blockOf(x)
	for from := 0; from < len(x); from += testRate {
		to := from + testRate
		b.Trials = append(b.Trials, Trial{Interval: Interval{b.time(from), b.time(to)}, From: from, To: to})
	}
	return b
}

func TestAJumpBetweenTrialsShowsInNoBand(t *testing.T) {
	x := trace(4, func(t float64) float64 { return box(t, 1, 2, 500) })
	b := trialsOf(x)
	for name, filtered := range map[string][]float64{
		"filter": b.filter(x, blinkBand),
		"band":   b.band(b.Traces, blinkBand).traces[0],
		"edges":  b.edgesOf(x, stepBlur, all(len(x))).heights,
	} {
		if peak := dsp.Peak(filtered); peak > 1e-9 {
			t.Errorf("%s: the jump leaves %g, want nothing", name, peak)
		}
	}
}

func TestOnlyShortSegmentsShareAWindow(t *testing.T) {
	var got []int
	for _, w := range tile([]Interval{{0, 2}, {2, 4}, {4, 6}, {6, 40}, {40, 42}}) {
		got = append(got, len(w.Trials))
	}
	if want := []int{3, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("the windows have %v trials, want %v", got, want)
	}
}

func TestThresholdsOfTrials(t *testing.T) {
	b := trialsOf(make([]float64, 10*testRate))
	s := &search{block: b}
	isWhole := func(latency float64) bool { return !s.isPartial(wave{at: b.samples(1 + latency)}) }
	checkBoundaries(t, []boundary{
		{"longestTrial", 9.9, 10, func(v float64) bool { return len(tile([]Interval{{0, v}, {v, 2 * v}})) == 1 }},
		{"wholeLead", 0.3, 0.29, isWhole},
		{"wholeTail", 0.79, 0.8, isWhole},
		{"lockedJitter", 0.03, 0.05, func(v float64) bool {
			return b.isLocked(50, []int{50, 150, 250, 350 + b.samples(v)})
		}},
		{"lockedFlank", 0.21, 0.19, func(v float64) bool {
			return b.isLocked(50, slices.Repeat([]int{50, 150 + b.samples(v)}, fewestLocked))
		}},
		{"fewestLocked", 4, 3, func(v float64) bool { return b.isLocked(50, slices.Repeat([]int{50}, int(v))) }},
		{"largestEvoked", 100, 99, func(v float64) bool {
			return defaultLimits.outgrowsEvoked(topography{conclusive: true}, v)
		}},
		{"cutProminence", 8, 7.9, func(v float64) bool { return defaultLimits.scoreCutBlink(v, 1, 10) >= 1 }},
		{"leastCutBlink", 41, 39, func(v float64) bool { return defaultLimits.scoreCutBlink(v, 1, 100) >= 1 }},
		{"copyHeight", 1.04, 1.06, func(v float64) bool {
			return b.distinct([]wave{{height: 1, field: atAngle(1)}, {height: v, field: atAngle(1)}}) == 1
		}},
		{"copyField", 0.996, 0.994, func(v float64) bool {
			return b.distinct([]wave{{height: 1, field: atAngle(1)}, {height: 1, field: atAngle(v)}}) == 1
		}},
	})
}
