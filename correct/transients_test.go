package correct

import (
	"fmt"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
)

func paperWith(p Parameters) Options { return Options{Presets: []Preset{Paper}, Parameters: p} }

func TestAnEstimatedSigmaSparesAColouredBackground(t *testing.T) {
	eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
		for _, background := range backgrounds {
			clean := firstChannels(background, 2)
			_, got := mend(t, source(clean), paperWith(Parameters{}))
			harm := relativeError(got, clean.Samples)
			t.Logf("%g Hz: %.3f", clean.Rate, harm)
			wantAtMost(t, fmt.Sprintf("the change of clean signal at %g Hz", clean.Rate), harm, 0.1)
		}
	})
}

func TestAnEstimatedSigmaStillRemovesADecay(t *testing.T) {
	clean := firstChannels(synth.New(4, 1000, 10), 1)
	dirty := clean.Clone()
	dirty.Add(4, synth.Pop(500, 0.08), on("Fp1"))
	for order, mostLeft := range map[int]float64{1: 0.15, 2: 0.3} {
		t.Run(fmt.Sprint("order ", order), func(t *testing.T) {
			_, got := mend(t, source(dirty), paperWith(Parameters{Order: order}))
			wantLeft(t, got, dirty, clean, mostLeft)
		})
	}
}

func TestThePaperPresetDoesNotShowItsBlocks(t *testing.T) {
	// The whole recording is two blocks, which meet at 150 s. The cut from 100 to 200 s is one.
	const rate = 256
	scene := withBlinks(firstChannels(synth.New(6, rate, 300), 1), append(every(5, 295), 149.9)...)
	options := paperWith(Parameters{Sigma: 8, Cutoff: 0.5})
	_, inBlocks := mend(t, realValued(scene), options)

	scene.Samples[0] = scene.Samples[0][100*rate : 200*rate]
	_, inOne := mend(t, realValued(scene), options)
	off := sourcetest.Distance(inBlocks[0][140*rate:160*rate], inOne[0][40*rate:60*rate])
	wantAtMost(t, "the difference in µV where the blocks meet", off, 0.02)
}

func TestASolveThatStopsShortIsReported(t *testing.T) {
	scene := firstChannels(synth.New(4, 2000, 2), 1)
	illConditioned := Parameters{HalfLife: 30, Cutoff: 0.01, FilterOrder: 2, Lambda: 1e-9}
	result, _ := mend(t, realValued(scene), paperWith(illConditioned))
	wantWarning(t, result.Warnings, "not_converged")
}
