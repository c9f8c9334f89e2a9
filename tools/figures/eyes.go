package main

import (
	"context"
	"errors"
	"slices"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/recording"
)

// drawEyes shows the ocular preset on two blinks, between which lies a frontal slow wave that is the brain's.
func drawEyes(ctx context.Context, path string) error {
	const (
		seed, rate, seconds = 1, 128, 60
		shownSeconds        = 12
		width, undershoot   = 0.14, 0.25
	)
	scene := synth.New(seed, rate, seconds)
	for _, onset := range []float64{1.5, 8.6, 15, 23, 29, 36, 44, 52} {
		scene.Add(onset, synth.Blink(220, width, undershoot), synth.Vertical)
	}
	// The brain's wave has a blink's shape, so that only its field tells it apart.
	scene.Add(5.6, synth.Blink(150, width, undershoot), synth.Around("Fz", 0.8))

	input, err := scene.Source()
	if err != nil {
		return err
	}
	result, err := correct.Run(ctx, input, correct.Options{Channels: []string{"eeg"}})
	if err != nil {
		return err
	}

	f := figure{rate: rate, low: -100, high: 260}
	for _, event := range result.Events {
		if event.Doubt == "" && event.Onset.Seconds() < shownSeconds {
			f.shade(event.Onset.Seconds(), (event.Onset + event.Duration).Seconds())
		}
	}
	for _, label := range []string{"Fp1", "Fz", "Cz"} {
		channel := slices.Index(scene.Labels, label)
		before := scene.Samples[channel][:rate*shownSeconds]
		after := make([]float64, len(before))
		err := recording.ReadPhysical(result.Corrected(), recording.Range{Channel: channel, Samples: after})
		if err != nil {
			return errors.Join(err, result.Close())
		}
		f.add(label, trace{samples: before, colour: orange}, trace{samples: after, colour: blue})
	}
	return errors.Join(f.save(path), result.Close())
}
