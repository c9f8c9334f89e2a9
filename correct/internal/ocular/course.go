package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// course is the slow time course of the eyes' source, measured from its baseline.
type course struct {
	values []float64
	// noise is its size away from the blinks.
	noise float64
	// usual is the extent of the mean blink, and essential that of its larger part, in seconds from the peak.
	usual, essential Interval
}

// meanBlink is the course of the typical blink. It holds the response of the recording's
// filters, whatever they were: an undershoot after the peak, or a dip before it.
type meanBlink struct {
	values []float64
	peak   int // the index of the value at the peak
	step   int // samples from one value to the next
}

// newCourse learns the baseline and the mean blink in turn, each from what the other leaves.
// So a blink's mean does not take in the tails of its neighbours, however often the person blinks.
func (s *search) newCourse(model *blinkModel) course {
	const (
		rounds = 3
		// Each round after the first takes this share of what is left, since overlapping blinks all claim it.
		damping = 0.6
		blur    = 0.1 // seconds
	)
	own := Interval{-0.5, 1.5} // the seconds around a peak that the first round puts down to that blink
	times := model.blinkTimes()
	settled := s.quietBut(times, -own.Start, own.End)
	smoothed := s.block.smooth(model.source.raw, blur)
	sizes := scaled(1/typicalHeight(model.family.waves), pick(model.source.peaks, times))
	step := s.samples(blur)
	mean := meanBlink{
		values: make([]float64, s.samples(longestLead+longestTail)/step+1),
		peak:   s.samples(longestLead) / step,
		step:   step,
	}

	c := course{values: s.block.Arena.Room(len(smoothed))}
	residual := s.block.Arena.Copy(smoothed)
	for round := range rounds {
		// The baseline is the running median of the source without its blinks.
		free := s.block.Arena.Scope()
		baseline := s.baseline(model, residual, settled)
		floats.SubTo(c.values, smoothed, baseline)
		floats.Sub(residual, baseline)
		free()
		c.noise = max(settled.spread(residual), model.source.noise/2)

		// At each lag, the mean blink takes up the median of the residual.
		for k := range mean.values {
			lag := mean.lag(k)
			switch {
			case round > 0:
				mean.values[k] += damping * dsp.Quantile(s.block.valuesAt(residual, times, sizes, lag), 0.5)
			case own.holds(float64(lag) / s.block.Rate):
				mean.values[k] = dsp.Quantile(s.block.valuesAt(residual, times, sizes, lag), 0.5)
			}
		}

		copy(residual, smoothed)
		for k, at := range times {
			t := s.block.trialAt(at)
			mean.takeFrom(t.of(residual), at-t.From, sizes[k])
		}
	}

	if s.block.Trials != nil {
		s.discountTrials(&c, residual, settled, model.source.noise/2)
	}

	// The furthest lags hold no blink, and show how much drift and chance there is where the blinks are.
	floats.Sub(residual, s.baseline(model, residual, settled))
	earliest := s.block.valuesAt(residual, times, sizes, mean.lag(0))
	latest := s.block.valuesAt(residual, times, sizes, mean.lag(len(mean.values)-1))
	local := dsp.Spread(slices.Concat(earliest, latest), nil)

	c.usual = mean.extentAbove(leastMean(c.noise, local, s.bouts(times)), s.block.Rate)
	c.essential = c.usual.intersect(mean.essential(model.rise(), s.block.Rate))
	return c
}

// discountTrials takes the evoked response out of a course and its residual, since it is no deflection.
// It then measures the noise anew, without that response and without the trials' offsets.
func (s *search) discountTrials(c *course, residual []float64, settled mask, leastNoise float64) {
	evoked := s.block.evoked(c.values, settled, median)
	floats.Sub(c.values, evoked)
	floats.Sub(residual, evoked)

	within := s.block.Arena.Copy(residual)
	floats.Sub(within, s.block.trialLevels(residual, settled, 0))
	c.noise = max(settled.spread(within), leastNoise)
}

// baseline returns the running median of the eyes' source, or its level in each trial.
func (s *search) baseline(model *blinkModel, x []float64, settled mask) []float64 {
	const reach = 5 // seconds
	if s.block.Trials != nil {
		return s.block.trialLevels(x, settled, levelSlack*model.rise())
	}
	return s.block.runningMedian(x, settled, reach)
}

// leastMean returns the size from which the mean blink stands out. The noise is that of
// the whole block, local that near the blinks, and bouts the number of independent blinks.
func leastMean(noise, local float64, bouts int) float64 {
	standardError := max(noise, local) / math.Sqrt(float64(bouts))
	return max(leastMeanNoises*noise, leastMeanErrors*standardError)
}

// essential returns the extent of the larger part of a mean blink with some rise.
func (m meanBlink) essential(rise, rate float64) Interval {
	return m.extentAbove(essentialShare*rise, rate)
}

// bouts counts the blinks, with each quick train as one.
func (s *search) bouts(times []int) (count int) {
	for k, at := range times {
		if k == 0 || at-times[k-1] > s.samples(2*trainSpacing) {
			count++
		}
	}
	return count
}

// valuesAt returns x some samples after each blink, as for a blink of typical size.
func (b *Block) valuesAt(x []float64, times []int, sizes []float64, lag int) []float64 {
	values := make([]float64, 0, len(times))
	for k, at := range times {
		t := b.trialAt(at)
		if n := at + lag; n >= t.From && n < t.To {
			values = append(values, x[n]/sizes[k])
		}
	}
	return values
}

// lag returns how many samples after the peak a value lies.
func (m meanBlink) lag(k int) int { return (k - m.peak) * m.step }

// takeFrom subtracts one blink of some size from x.
func (m meanBlink) takeFrom(x []float64, peak int, size float64) {
	for k := range len(m.values) - 1 {
		first := peak + m.lag(k)
		slope := (m.values[k+1] - m.values[k]) / float64(m.step)
		for n := max(0, first); n < min(len(x), first+m.step); n++ {
			x[n] -= size * (m.values[k] + slope*float64(n-first))
		}
	}
}

// extentAbove returns the seconds around the peak over which the mean blink exceeds a size, but for short pauses.
func (m meanBlink) extentAbove(size, rate float64) Interval {
	furthest := func(direction int, reach float64) float64 {
		for k := m.peak; k >= 0 && k < len(m.values); k += direction {
			lag := math.Abs(float64(m.lag(k))) / rate
			// A value that is twice as large may follow a pause that is twice as long.
			excess := math.Abs(m.values[k]) / size
			continues := excess > 1 && lag <= reach+pause
			resumes := excess > 2 && lag <= reach+meanPause
			if lag > reach && (continues || resumes) {
				reach = lag
			}
		}
		return reach
	}
	return Interval{-furthest(-1, coreLead), furthest(1, coreTail)}
}
