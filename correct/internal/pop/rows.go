package pop

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// background is the activity around a pop, as an autoregressive process.
type background struct {
	// filter whitens it, to a size of 1.
	filter []float64
	// sumNoises holds the size of the sum of 1, 2, 4, … whitened samples. A short filter
	// cannot whiten the slowest waves, so these may grow faster than those of white noise.
	sumNoises []float64
}

// learnBackground describes a quiet stretch. least is the smallest noise that it may report.
func learnBackground(arena *dsp.Arena, quiet []float64, least float64) background {
	const (
		order      = 16   // of the whitening filter
		floor      = 1e-3 // see whitener
		taperShare = 0.1  // of the stretch, at each end
		fewestSums = 8    // from which their size can be measured
	)
	defer arena.Scope()()
	centred := arena.Copy(quiet)
	if len(centred) > 0 {
		floats.AddConst(-stat.Mean(centred, nil), centred)
	}

	// Ends that are cut off sharply would leak the strong slow waves into the weak fast ones.
	tapered := arena.Copy(centred)
	taper := int(taperShare * float64(len(tapered)))
	for n := range taper {
		weight := float64(n) / float64(taper)
		tapered[n] *= weight
		tapered[len(tapered)-1-n] *= weight
	}

	b := background{filter: whitener(tapered, order, floor), sumNoises: []float64{1}}
	sums := dsp.Window(whiten(arena, centred, b.filter), order, len(centred))
	noise := max(dsp.Spread(sums, nil), least)
	floats.Scale(1/noise, b.filter)

	// Each round adds the sums in pairs. Their size is taken to be at least that of white noise, √samples.
	for len(sums) >= 2*fewestSums {
		for n := range len(sums) / 2 {
			sums[n] = sums[2*n] + sums[2*n+1]
		}
		sums = sums[:len(sums)/2]
		ifWhite := math.Sqrt(math.Exp2(float64(len(b.sumNoises))))
		b.sumNoises = append(b.sumNoises, max(dsp.Spread(sums, nil)/noise, ifWhite))
	}
	return b
}

// sumNoise returns the size of the sum of 2^doublings whitened samples.
// Beyond those that were measured, it grows as that of white noise does.
func (b background) sumNoise(doublings int) float64 {
	known := min(doublings, len(b.sumNoises)-1)
	return b.sumNoises[known] * math.Sqrt(math.Exp2(float64(doublings-known)))
}

// rows turns signals into the rows of a regression in which the background is white.
//
// Near the pop, each whitened sample is a row. Further off a decay is smooth, so a row is the
// sum over a bin, and bins widen with the distance. A fit then costs the same at every rate and length.
type rows struct {
	background background
	// near holds the head, and the samples after it that the filter mixes with it.
	near  recording.Span
	onset int
	// after and before hold the weight of each bin, from the pop outwards.
	after, before []float64
}

// binsPerWidth is how many bins follow each other before their width doubles.
const binsPerWidth = 8

func binWidth(bin int) int { return 1 << (bin / binsPerWidth) }

// newRows lays out the rows for a window that holds a head, which holds the onset.
func newRows(b background, window, head recording.Span, onset int) rows {
	order := len(b.filter) - 1
	near := recording.Span{Start: head.Start, End: min(head.End+order, window.End)}
	r := rows{background: b, onset: onset, near: near}
	weights := func(samples int) (weights []float64) {
		for bin := 0; binWidth(bin) <= samples; bin++ {
			samples -= binWidth(bin)
			weights = append(weights, 1/b.sumNoise(bin/binsPerWidth))
		}
		return weights
	}
	r.after = weights(window.End - r.near.End)
	r.before = weights(r.near.Start - window.Start - order)
	return r
}

func (r rows) count() int { return r.near.Len() + len(r.after) + len(r.before) }

// split returns the three parts of a column.
func (r rows) split(column []float64) (near, after, before []float64) {
	near, far := column[:r.near.Len()], column[r.near.Len():]
	return near, far[:len(r.after)], far[len(r.after):]
}

// ofWhitened returns the column of a whitened signal.
func (r rows) ofWhitened(arena *dsp.Arena, white []float64) []float64 {
	column := arena.Room(r.count())
	near, after, before := r.split(column)
	copy(near, white[r.near.Start:])

	unbinned := white[r.near.End:]
	for bin, weight := range r.after {
		after[bin] = weight * floats.Sum(unbinned[:binWidth(bin)])
		unbinned = unbinned[binWidth(bin):]
	}
	unbinned = white[:r.near.Start]
	for bin, weight := range r.before {
		edge := len(unbinned) - binWidth(bin)
		before[bin] = weight * floats.Sum(unbinned[edge:])
		unbinned = unbinned[:edge]
	}
	return column
}

// ofConstant returns the column of a constant signal, to within a factor.
func (r rows) ofConstant(arena *dsp.Arena) []float64 {
	column := arena.Take(r.count())
	near, after, before := r.split(column)
	floats.AddConst(1, near)
	addSeries(after, r.after, 1, 1)
	addSeries(before, r.before, 1, 1)
	return column
}

// ofCurve returns the column of a curve.
func (r rows) ofCurve(arena *dsp.Arena, c curve) []float64 {
	order := len(r.background.filter) - 1
	column := arena.Take(r.count())
	near, after, before := r.split(column)

	// The near rows are filtered sample by sample.
	values := arena.Take(order + len(near))
	c.addTo(values, r.near.Start-order-r.onset, 1)
	for lag, weight := range r.background.filter {
		floats.AddScaled(near, weight, values[order-lag:][:len(near)])
	}

	// A filtered exponential is the same exponential at another size, so the bins are sums of a geometric series.
	// The filter's gain is its polynomial at the exponential's ratio, by Horner's rule.
	for _, t := range c {
		var gain complex128
		if t.isBefore() {
			ratio := cmplx.Exp(-t.pole)
			for lag := range r.background.filter {
				gain = gain*ratio + complex(r.background.filter[order-lag], 0)
			}
			newest := complex(float64(r.near.Start-1-r.onset), 0)
			addSeries(before, r.before, t.size*gain*cmplx.Exp(t.pole*newest), ratio)
		} else {
			ratio := cmplx.Exp(t.pole)
			for _, weight := range r.background.filter {
				gain = gain*ratio + complex(weight, 0)
			}
			oldest := complex(float64(r.near.End-order-r.onset), 0)
			addSeries(after, r.after, t.size*gain*cmplx.Exp(t.pole*oldest), ratio)
		}
	}
	return column
}

// addSeries adds to each bin its weight times its part of the geometric series first·ratioⁿ.
func addSeries(bins, weights []float64, first, ratio complex128) {
	const negligible = 1e-30
	// sum is that of a bin which starts at 1, and ratio takes one bin to the next.
	sum := complex(1, 0)
	for bin, weight := range weights {
		if bin > 0 && bin%binsPerWidth == 0 {
			sum *= 1 + ratio
			ratio *= ratio
		}
		bins[bin] += weight * real(first*sum)
		first *= ratio
		if math.Abs(real(first))+math.Abs(imag(first)) < negligible {
			return
		}
	}
}
