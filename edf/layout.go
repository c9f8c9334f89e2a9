package edf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// layout is a record's duration and each channel's number of samples in it.
type layout struct {
	duration time.Duration
	samples  []int
}

const (
	// Records are not made shorter than shortestRecord to save padding or bytes:
	// each needs its own timekeeping.
	shortestRecord = 10 * time.Millisecond
	// exactRate is the relative error of a rate that counts as none.
	exactRate = 1e-12
	// worstRate is the relative error of a rate beyond which nothing is written.
	worstRate = 1e-5
)

// layoutOf returns the layout with the given duration, and the greatest relative error of its rates.
func layoutOf(rates []float64, duration time.Duration) (layout, float64) {
	l, worst := layout{duration, make([]int, len(rates))}, 0.0
	for c, rate := range rates {
		exact := rate * seconds(duration)
		l.samples[c] = int(min(math.Round(exact), maxCount))
		worst = max(worst, math.Abs(float64(l.samples[c])/exact-1))
	}
	return l, worst
}

func (l layout) bytes(w width) int {
	total := 0
	for _, n := range l.samples {
		total += n * int(w)
	}
	return total
}

// writableDuration reports whether the header holds d in the 100 ns steps that EDFlib counts in.
func writableDuration(d time.Duration) bool {
	_, fits := formatNumber(seconds(d))
	return fits && d > 0 && d%100 == 0
}

// chooseLayout returns the layout for a recording that has channels, and the error of its rates.
func chooseLayout(info recording.Info, w width) (layout, float64, error) {
	rates := make([]float64, len(info.Channels))
	for c, channel := range info.Channels {
		rates[c] = channel.Rate
	}
	l, rateError := layoutOf(rates, info.RecordDuration)
	inherited := writableDuration(info.RecordDuration) && rateError < exactRate
	limit := strictRecordBytes / 2 // the other half is for annotations
	if !inherited {
		limit = recommendedRecordBytes - 512
		if l, rateError = layoutOf(rates, searchDuration(rates)); !(rateError <= worstRate) {
			return l, 0, errors.New("no record duration suits all of the sampling rates; select channels of one rate, or resample")
		}
	}
	// A cut or a gap is better met with shorter records than with invented samples.
	options := l.divisions()
	if inherited || len(info.Segments) > 1 {
		if k := slices.IndexFunc(options, func(o layout) bool { return o.bytes(w) <= limit && o.fills(info) }); k >= 0 {
			return options[k], rateError, nil
		}
	}
	if k := slices.IndexFunc(options, func(o layout) bool { return o.bytes(w) <= limit }); k >= 0 {
		return options[k], rateError, nil
	}
	return options[len(options)-1], rateError, nil
}

// searchDuration returns the duration that gives the rates most exactly:
// whole seconds if possible, else the best of those up to ten seconds.
func searchDuration(rates []float64) time.Duration {
	rates = slices.Compact(slices.Sorted(slices.Values(rates)))
	for _, whole := range []time.Duration{1, 2, 3, 4, 5, 10} {
		if _, rateError := layoutOf(rates, whole*time.Second); rateError < exactRate {
			return whole * time.Second
		}
	}
	const candidates = 50_000
	best, bestError, slowest := time.Second, math.Inf(1), rates[0]
	first := math.Ceil(slowest / 4)
	for n := first; n < first+candidates && (n <= 10*slowest || n < first+10 && bestError > worstRate); n++ {
		duration := recording.Seconds(roundNumber(n/slowest, math.Round))
		if _, rateError := layoutOf(rates, duration); writableDuration(duration) && rateError < bestError && bestError >= exactRate {
			best, bestError = duration, rateError
		}
	}
	return best
}

// divisions returns l and the shorter layouts with exactly its rates, longest first.
func (l layout) divisions() []layout {
	parts := 0
	for _, n := range l.samples {
		for n != 0 {
			parts, n = n, parts%n
		}
	}
	const candidates = 4096
	options := []layout{l}
	stride := 1
	for parts/stride > candidates && parts%(2*stride) == 0 {
		stride *= 2
	}
	for k := parts - stride; k > 0; k -= stride {
		exact := float64(l.duration) * float64(k) / float64(parts)
		duration := time.Duration(exact)
		if duration < shortestRecord || len(options) > candidates {
			break
		}
		if float64(duration) != exact || !writableDuration(duration) {
			continue
		}
		shorter := layout{duration, make([]int, len(l.samples))}
		for c, n := range l.samples {
			shorter.samples[c] = n / parts * k
		}
		options = append(options, shorter)
	}
	// Those that divide the original record come first: they keep its boundaries.
	slices.SortStableFunc(options, func(a, b layout) int {
		return int(min(l.duration%a.duration, 1) - min(l.duration%b.duration, 1))
	})
	return options
}

// fills reports whether the recording takes whole records, without padding.
func (l layout) fills(info recording.Info) bool {
	for _, s := range info.Segments {
		if rest := s.Duration % l.duration; min(rest, l.duration-rest) > time.Microsecond {
			return false
		}
	}
	return true
}

func driftWarning(info recording.Info, l layout, rateError float64) recording.Warning {
	rate := float64(l.samples[0]) / seconds(l.duration)
	return recording.Warning{Code: "rate_rounded", Field: durationField.name, Value: fmt.Sprint(seconds(l.duration)),
		Message: fmt.Sprintf("EDF cannot hold %.12g Hz exactly; it is written as %.12g Hz, which drifts by %.2g ms over the recording",
			info.Channels[0].Rate, rate, 1e3*rateError*info.Duration().Seconds())}
}
