package edf

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// largestValue bounds physical values, so that arithmetic on them cannot overflow.
const largestValue = 1e100

// quantiser takes one channel's stored values to the digital values that are written.
type quantiser struct {
	calibration recording.Calibration
	unit        string
	// digital = round(stored × gain + offset), saturated at low and high.
	gain, offset, low, high float64
	// triggerBits keeps the low 16 bits of a BioSemi Status channel first.
	triggerBits bool
	// lossy means that values are rounded to new steps.
	lossy bool
	// last is the value that stands in for padding and NaN.
	last    float64
	clipped int
}

func (q *quantiser) copies() bool { return q.gain == 1 && q.offset == 0 && !q.triggerBits && !q.lossy }

func (q *quantiser) apply(samples []float64) {
	// Digital values that fit need no work, and are by far the usual case.
	if low, high := q.low, q.high; q.copies() {
		n := 0
		for n < len(samples) && samples[n] >= low && samples[n] <= high {
			n++
		}
		if n > 0 {
			q.last, samples = samples[n-1], samples[n:]
		}
	}
	for n, v := range samples {
		if !math.IsNaN(v - v) {
			if q.triggerBits {
				v = float64(uint16(int32(v)))
			}
			q.last = math.RoundToEven(float64(v*q.gain) + q.offset)
			if q.last < q.low || q.last > q.high {
				q.last = max(q.low, min(q.last, q.high))
				q.clipped++
			}
		}
		samples[n] = q.last
	}
}

func writableCalibration(c recording.Calibration, w width) bool {
	_, minFits := formatNumber(c.PhysicalMin)
	_, maxFits := formatNumber(c.PhysicalMax)
	return c.Digital() && minFits && maxFits && w.holds(c.DigitalMin, c.DigitalMax)
}

// chooseQuantisers returns a quantiser for each channel, and the channels that hold NaN or Inf.
// It reads only the channels whose calibration cannot be taken over unseen.
func chooseQuantisers(ctx context.Context, src recording.Source, w width, options Options) (qs []quantiser, incomplete []int, err error) {
	info := src.Info()
	narrowEnough := strings.HasPrefix(info.Format, "EDF") || strings.HasPrefix(info.Format, w.name())
	qs = make([]quantiser, len(info.Channels))
	var unsure []int
	for c, channel := range info.Channels {
		qs[c] = quantiser{calibration: channel.Calibration, unit: channel.Unit, gain: 1, low: float64(w.min()), high: float64(w.max())}
		if channel.Uncalibrated {
			qs[c].unit = ""
		}
		if !narrowEnough || !writableCalibration(channel.Calibration, w) || options.repair || options.RangeVolts > 0 {
			unsure = append(unsure, c)
		}
	}
	stats, err := recording.Measure(ctx, src, unsure)
	if err != nil {
		return nil, nil, err
	}
	for k, c := range unsure {
		channel, s := info.Channels[c], stats[k]
		if s.Finite < channel.Samples {
			incomplete = append(incomplete, c)
		}
		if s.Finite == 0 {
			s.Min, s.Max = 0, 0
		}
		if max(-s.Min, s.Max) > largestValue {
			return nil, nil, fmt.Errorf("channel %q reaches %g, which is no signal; check its data type and unit", channel.Label, max(-s.Min, s.Max))
		}
		qs[c].fit(channel, s, w, options)
		qs[c].last = float64(max(qs[c].calibration.DigitalMin, min(0, qs[c].calibration.DigitalMax)))
	}
	return qs, incomplete, nil
}

// fit takes the first way to store a channel that suits it, the exact ones first.
func (q *quantiser) fit(channel recording.Channel, stats recording.Stats, w width, options Options) {
	c := channel.Calibration
	gain, offset := c.Scale()
	volts, isVoltage := channel.Volts()
	isStatus := c.Digital() && strings.EqualFold(channel.Label, "Status")
	if options.RangeVolts > 0 && isVoltage && !isStatus && channel.Type != recording.Trigger {
		q.rescale(channel, -options.RangeVolts/volts, options.RangeVolts/volts, w)
		return
	}
	if isStatus && w == edfWidth && !w.holds(c.DigitalMin, c.DigitalMax) && !options.repair {
		q.triggerBits, q.unit = true, ""
		q.shift(1, 0, -w.min(), w)
		return
	}
	if low, high := storedExtremes(c, stats); c.Digital() && w.holds(low, high) {
		if writableCalibration(c, w) && (!options.repair || low >= c.DigitalMin && high <= c.DigitalMax) {
			return
		}
		// A limit may be off its line by this part of a step; repair must keep the digital values whatever that costs.
		const negligible = 0.02
		moved, offBy := moveLimits(c, low, high, w)
		if q.calibration = moved; offBy < negligible || options.repair {
			return
		}
	}
	whole := stats.Whole && gain == math.Trunc(gain) && offset == math.Trunc(offset) && (!isVoltage || volts < 1)
	if middle := int64(math.Ceil((stats.Min + stats.Max) / 2)); whole && max(-stats.Min, stats.Max) < 1<<23+1 {
		for _, shift := range []int64{0, middle} {
			if q.shift(gain, offset, shift, w); w.holds(int64(stats.Min)-shift, int64(stats.Max)-shift) && writableCalibration(q.calibration, w) {
				return
			}
		}
	}
	q.rescale(channel, stats.Min, stats.Max, w)
}

// shift stores whole physical values exactly, less a constant.
func (q *quantiser) shift(gain, offset float64, by int64, w width) {
	q.calibration = identity(w)
	q.calibration.PhysicalMin += float64(by)
	q.calibration.PhysicalMax += float64(by)
	q.gain, q.offset = gain, offset-float64(by)
}

// rescale spreads the physical values from low to high over all digital ones.
func (q *quantiser) rescale(channel recording.Channel, low, high float64, w width) {
	factor := 1.0
	if volts, ok := channel.Volts(); ok && volts == 1 && max(-low, high) < 9 {
		factor, q.unit = 1e6, "uV" // eight characters say too little about microvolts in volts
	}
	if low, high = low*factor, high*factor; high-low < 1/largestValue {
		// A constant lies on a limit, where it is stored as exactly as the header allows.
		high = low + max(1, math.Abs(low)*1e-3)
	}
	q.calibration = recording.Calibration{PhysicalMin: roundNumber(low, math.Floor), PhysicalMax: roundNumber(high, math.Ceil), DigitalMin: w.min(), DigitalMax: w.max()}
	gain, offset := channel.Calibration.Scale()
	step, zero := q.calibration.Scale()
	q.gain, q.offset, q.lossy = gain*factor/step, (offset*factor-zero)/step, true
}

// moveLimits returns a calibration on the line of c that can be written and
// covers the digital values from low to high. Rounding its physical limits to
// eight characters takes them off that line by the returned number of steps.
func moveLimits(c recording.Calibration, low, high int64, w width) (recording.Calibration, float64) {
	gain, offset := c.Scale()
	search := func(from, direction int64) (digital int64, physical, offBy float64) {
		const candidates = 1 << 16
		offBy = math.Inf(1)
		for d := from; offBy > 1e-4 && w.holds(d, d) && (d-from)*direction < candidates; d += direction {
			exact := float64(d)*gain + offset
			rounded := roundNumber(exact, math.Round)
			if off := math.Abs((rounded - exact) / gain); off < offBy {
				digital, physical, offBy = d, rounded, off
			}
		}
		return digital, physical, offBy
	}
	// The old limits are kept where they can be; else there is as much room as the samples need.
	if w.holds(c.DigitalMin, c.DigitalMin) {
		low = min(low, c.DigitalMin)
	}
	if w.holds(c.DigitalMax, c.DigitalMax) {
		high = max(high, c.DigitalMax)
	}
	var lowOff, highOff float64
	c.DigitalMin, c.PhysicalMin, lowOff = search(min(low, w.max()-1), -1)
	c.DigitalMax, c.PhysicalMax, highOff = search(max(high, c.DigitalMin+1), 1)
	if c.PhysicalMin == c.PhysicalMax {
		return identity(w), math.Inf(1)
	}
	return c, max(lowOff, highOff)
}

// findMissing returns an annotation for each stretch of NaN or Inf in the given channels.
func findMissing(ctx context.Context, src recording.Source, channels []int) ([]recording.Annotation, error) {
	info := src.Info()
	spans, count := make([][]recording.Span, len(channels)), 0
	err := recording.Scan(ctx, src, channels, func(block []recording.Range) error {
		for k, r := range block {
			for n, v := range r.Samples {
				switch at, last := r.Start+n, len(spans[k])-1; {
				case !math.IsNaN(v - v):
				case last >= 0 && spans[k][last].End == at:
					spans[k][last].End++
				default:
					spans[k], count = append(spans[k], recording.Span{Start: at, End: at + 1}), count+1
				}
			}
		}
		if count > maxAnnotations {
			return fmt.Errorf("there are over %d stretches of NaN, too many to annotate; write HDF5 or NPY, which hold NaN", maxAnnotations)
		}
		return nil
	})
	var notes []recording.Annotation
	index := map[recording.Segment]int{}
	for k, c := range channels {
		timeline := info.Timeline(c)
		for _, s := range spans[k] {
			onset := timeline.Time(s.Start)
			key := recording.Segment{Onset: onset, Duration: timeline.Time(s.End-1) + recording.Seconds(1/info.Channels[c].Rate) - onset}
			if _, ok := index[key]; !ok {
				index[key], notes = len(notes), append(notes, recording.Annotation{Onset: key.Onset, Duration: key.Duration, Text: missingText})
			}
			notes[index[key]].Channels = append(notes[index[key]].Channels, info.Channels[c].Label)
		}
	}
	for k := range notes {
		if len(notes[k].Channels) == len(info.Channels) {
			notes[k].Channels = nil
		}
	}
	return notes, err
}
