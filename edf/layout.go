package edf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// layout is a record's duration and each channel's number of samples in it.
//
// EDF has no field for a rate. Readers divide the samples by the duration, so
// the duration must hold a whole number of samples of every channel.
type layout struct {
	duration time.Duration
	samples  []int
}

// Bounds on the relative error between a channel's rate and the one that a layout gives.
const (
	// negligibleRateError is the error below which a rate counts as exact.
	negligibleRateError = 1e-12
	// maxRateError is the error beyond which nothing is written.
	maxRateError = 1e-5
)

// Bounds on the bytes that samples take in a record. Both leave room for annotations.
const (
	// inheritedSampleBytes applies where the recording comes with a record duration, which is kept if possible.
	inheritedSampleBytes = strictRecordBytes / 2
	// newSampleBytes applies where the duration is chosen here.
	newSampleBytes = recommendedRecordBytes - 512
)

// shortestRecord is as short as a record is made to save padding or bytes, since each needs its own timekeeping.
const shortestRecord = 10 * time.Millisecond

// timeSlack is the difference between two times that is put down to rounding.
const timeSlack = time.Microsecond

// chooseLayout returns the layout for a recording that has channels, and the greatest relative error of its rates.
func chooseLayout(info recording.Info, width sampleWidth) (layout, float64, error) {
	rates := make([]float64, len(info.Channels))
	for c, channel := range info.Channels {
		rates[c] = channel.Rate
	}

	full, rateError := layoutOf(rates, info.RecordDuration)
	maxBytes := inheritedSampleBytes
	inherited := isWritableDuration(info.RecordDuration) && rateError < negligibleRateError
	if !inherited {
		full, rateError = layoutOf(rates, searchDuration(rates))
		maxBytes = newSampleBytes
	}
	if rateError > maxRateError || math.IsNaN(rateError) {
		return layout{}, 0, errors.New(
			"no record duration suits all of the sampling rates; select channels of one rate, or resample")
	}

	candidates := full.divisions()
	// A cut or a gap is better met with shorter records than with invented samples.
	if inherited || len(info.Segments) > 1 {
		for _, l := range candidates {
			if l.bytes(width) <= maxBytes && l.needsNoPadding(info.Segments) {
				return l, rateError, nil
			}
		}
	}
	for _, l := range candidates {
		if l.bytes(width) <= maxBytes {
			return l, rateError, nil
		}
	}
	return candidates[len(candidates)-1], rateError, nil
}

// layoutOf returns the layout with the given duration, and the greatest relative error of its rates.
func layoutOf(rates []float64, duration time.Duration) (l layout, rateError float64) {
	l = layout{duration: duration, samples: make([]int, len(rates))}
	for c, rate := range rates {
		exact := rate * seconds(duration)
		l.samples[c] = int(min(math.Round(exact), maxCount))
		rateError = max(rateError, math.Abs(float64(l.samples[c])/exact-1))
	}
	return l, rateError
}

// bytes returns the size of a record, without its annotation signal.
func (l layout) bytes(width sampleWidth) int {
	total := 0
	for _, samples := range l.samples {
		total += samples * int(width)
	}
	return total
}

// needsNoPadding reports whether every segment lasts a whole number of records.
func (l layout) needsNoPadding(segments []recording.Segment) bool {
	for _, s := range segments {
		over := s.Duration % l.duration
		under := l.duration - over
		if min(over, under) > timeSlack {
			return false
		}
	}
	return true
}

// isWritableDuration reports whether the header holds d exactly, and EDFlib can count in it.
func isWritableDuration(d time.Duration) bool {
	const edflibTick = 100 * time.Nanosecond
	return d > 0 && d%edflibTick == 0 && fitsHeader(seconds(d))
}

// searchDuration returns the record duration that gives the rates most exactly.
// The specification recommends whole seconds, so those are tried first.
func searchDuration(rates []float64) time.Duration {
	distinct := slices.Compact(slices.Sorted(slices.Values(rates)))
	for _, wholeSeconds := range []time.Duration{1, 2, 3, 4, 5, 10} {
		duration := wholeSeconds * time.Second
		if _, rateError := layoutOf(distinct, duration); rateError < negligibleRateError {
			return duration
		}
	}
	return searchFractionalDuration(distinct)
}

// searchFractionalDuration tries the durations of a quarter second to ten seconds
// that hold a whole number of samples at the slowest rate. Rates must be sorted.
func searchFractionalDuration(rates []float64) time.Duration {
	const (
		mostTries = 50_000
		// Very slow rates have few samples in ten seconds, or none. They get this many tries if they need them.
		leastTries = 10
	)
	slowest := rates[0]
	fewestSamples := math.Ceil(slowest / 4)

	best := time.Second
	bestError := math.Inf(1)
	for tries := 0; tries < mostTries && bestError >= negligibleRateError; tries++ {
		samples := fewestSamples + float64(tries)
		overTenSeconds := samples > 10*slowest
		mustGoOn := tries < leastTries && bestError > maxRateError
		if overTenSeconds && !mustGoOn {
			break
		}

		duration := recording.Seconds(roundNumber(samples/slowest, math.Round))
		_, rateError := layoutOf(rates, duration)
		if isWritableDuration(duration) && rateError < bestError {
			best, bestError = duration, rateError
		}
	}
	return best
}

// divisions returns l and the shorter layouts that have exactly its rates. Those
// that divide l evenly come first, since they keep its records' boundaries.
// Within each group the longest comes first.
func (l layout) divisions() []layout {
	const mostDivisions = 4096

	// The record splits into this many parts with a whole number of samples of
	// every channel. A shorter record is some of those parts.
	parts := 0
	for _, samples := range l.samples {
		parts = gcd(parts, samples)
	}
	// Where there are too many to try, only every second, fourth and so on is tried.
	stride := 1
	for parts/stride > mostDivisions && parts%(2*stride) == 0 {
		stride *= 2
	}

	divisions := []layout{l}
	for kept := parts - stride; kept > 0 && len(divisions) <= mostDivisions; kept -= stride {
		exact := float64(l.duration) * float64(kept) / float64(parts)
		duration := time.Duration(exact)
		if duration < shortestRecord {
			break
		}
		if float64(duration) != exact || !isWritableDuration(duration) {
			continue
		}
		shorter := layout{duration: duration, samples: make([]int, len(l.samples))}
		for c, samples := range l.samples {
			shorter.samples[c] = samples / parts * kept
		}
		divisions = append(divisions, shorter)
	}

	group := func(shorter layout) int {
		if l.duration%shorter.duration == 0 {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(divisions, func(a, b layout) int { return cmp.Compare(group(a), group(b)) })
	return divisions
}

// gcd returns the greatest common divisor, by Euclid's algorithm.
func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// driftWarning says how far a rate that is not exact moves the end of the recording.
func driftWarning(info recording.Info, l layout, rateError float64) recording.Warning {
	writtenRate := float64(l.samples[0]) / seconds(l.duration)
	driftMilliseconds := 1e3 * rateError * info.Duration().Seconds()
	return recording.Warning{
		Code:  "rate_rounded",
		Field: durationField.name,
		Value: fmt.Sprint(seconds(l.duration)),
		Message: fmt.Sprintf(
			"EDF cannot hold %.12g Hz exactly; it is written as %.12g Hz, which drifts by %.2g ms over the recording",
			info.Channels[0].Rate, writtenRate, driftMilliseconds),
	}
}
