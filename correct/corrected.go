package correct

import (
	"math"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

// corrected is a recording less a removal.
type corrected struct {
	recording.Source
	info    recording.Info
	removal *removal
}

func (c *corrected) Info() recording.Info                 { return c.info }
func (c *corrected) Base() recording.Source               { return c.Source }
func (c *corrected) Changed(channel int) []recording.Span { return c.removal.changed(channel) }

func (c *corrected) Read(ranges ...recording.Range) error {
	if err := c.Source.Read(ranges...); err != nil {
		return err
	}
	return c.takeFrom(ranges)
}

// takeFrom corrects ranges that hold the original's stored values.
func (c *corrected) takeFrom(ranges []recording.Range) error {
	return c.eachTaken(ranges, func(r recording.Range, taken []float64) {
		subtract(c.info.Channels[r.Channel].Calibration, r.Samples, taken)
	})
}

var takenBuffers = sync.Pool{New: func() any { return new([]float64) }}

// eachTaken calls apply for the ranges from which something is to be taken.
func (c *corrected) eachTaken(ranges []recording.Range, apply func(r recording.Range, taken []float64)) error {
	var touched []recording.Range
	total := 0
	for _, r := range ranges {
		if slices.ContainsFunc(c.removal.near(r.Span()), func(p patch) bool { return slices.Contains(p.channels, r.Channel) }) {
			touched, total = append(touched, r), total+len(r.Samples)
		}
	}
	buffer := takenBuffers.Get().(*[]float64)
	defer takenBuffers.Put(buffer)
	*buffer = grown(*buffer, total)
	taken, free := slices.Clone(touched), *buffer
	for k, r := range touched {
		taken[k].Samples, free = free[:len(r.Samples)], free[len(r.Samples):]
	}
	if err := c.removal.render(taken); err != nil {
		return err
	}
	for k, r := range touched {
		apply(r, taken[k].Samples)
	}
	return nil
}

// subtract takes physical amounts from stored values. Whole numbers stay whole, and
// within the digital range unless they were outside it before. It counts the
// samples that it changed, and those that it had to saturate.
func subtract(c recording.Calibration, stored, taken []float64) (changed, saturated int) {
	stored = stored[:len(taken)]
	if !c.Digital() {
		for n, amount := range taken {
			if v := stored[n] - amount; v < stored[n] || v > stored[n] {
				stored[n], changed = v, changed+1
			}
		}
		return changed, 0
	}
	// Adding this and taking it away again rounds to a whole number, without a branch.
	const rounder = 3 << 51
	gain, _ := c.Scale()
	perUnit, low, high := 1/gain, float64(c.DigitalMin), float64(c.DigitalMax)
	for n, amount := range taken {
		old := stored[n]
		v := old - (float64(float64(amount*perUnit)+rounder) - rounder)
		if v < low && v < old {
			v, saturated = min(low, old), saturated+1
		} else if v > high && v > old {
			v, saturated = max(high, old), saturated+1
		}
		stored[n] = v
		differs := math.Float64bits(v - old)
		changed += int((differs | -differs) >> 63)
	}
	return changed, saturated
}

// artifact is the original less the corrected recording, on the channels that were corrected.
type artifact struct {
	corrected *corrected
	info      recording.Info
	channels  []int
}

func (a *artifact) Info() recording.Info { return a.info }

func (a *artifact) Read(ranges ...recording.Range) error {
	if err := a.info.CheckRanges(ranges); err != nil {
		return err
	}
	before := slices.Clone(ranges)
	for k, r := range ranges {
		before[k].Channel = a.channels[r.Channel]
	}
	if err := a.corrected.Source.Read(before...); err != nil {
		return err
	}
	after := slices.Clone(before)
	for k, r := range before {
		after[k].Samples = slices.Clone(r.Samples)
	}
	if err := a.corrected.takeFrom(after); err != nil {
		return err
	}
	for k, r := range before {
		gain, _ := a.corrected.info.Channels[r.Channel].Calibration.Scale()
		for n, v := range after[k].Samples {
			if r.Samples[n] = (r.Samples[n] - v) * gain; math.IsNaN(r.Samples[n]) {
				r.Samples[n] = 0
			}
		}
	}
	return nil
}
