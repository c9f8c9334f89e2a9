package resample

import (
	"math"
	"sync"

	"github.com/eegmend/eegmend/internal/finite"
)

// The filter is a sinc with a Blackman window. It is flat to 80% of the lower
// of the two Nyquist frequencies, and stops at that frequency.
const (
	// crossings is the number of the sinc's zero crossings on either side of its peak.
	crossings = 28
	// cutoff is where the gain is a half, as a share of the lower Nyquist frequency.
	cutoff = 0.9

	entriesPerCrossing = 512
	lastEntry          = crossings * entriesPerCrossing
)

// sincTable holds the filter from its peak to its last zero crossing, and a zero beyond that to interpolate towards.
var sincTable = sync.OnceValue(func() []float64 {
	table := make([]float64, lastEntry+2)
	table[0] = 1
	for k := 1; k <= lastEntry; k++ {
		x := math.Pi * float64(k) / entriesPerCrossing
		blackman := 0.42 + 0.5*math.Cos(x/crossings) + 0.08*math.Cos(2*x/crossings)
		table[k] = math.Sin(x) / x * blackman
	}
	return table
})

// kernel is the filter, stretched to suit one change of rate.
type kernel struct {
	crossingsPerSample float64
	// reach is the number of old samples that it covers on either side.
	reach int
}

// newKernel returns the filter for new samples that lie step old samples apart.
func newKernel(step float64) kernel {
	crossingsPerSample := cutoff * min(1, 1/step)
	return kernel{crossingsPerSample: crossingsPerSample, reach: int(crossings/crossingsPerSample) + 1}
}

// interpolate returns the filtered signal at nearest+offset: the mean of the samples around, weighted by the sinc.
// From an end of x or a sample that is not finite onwards, the last good sample stands in.
func (k kernel) interpolate(x []float64, nearest int, offset float64) float64 {
	table := sincTable()
	var sum, weights float64
	for _, direction := range []int{-1, 1} {
		first := 0
		if direction > 0 {
			first = 1 // the nearest sample was counted on the way back
		}
		sample := x[nearest]
		unbroken := true
		for distance := first; distance <= k.reach; distance++ {
			lag := distance * direction
			n := nearest + lag
			unbroken = unbroken && n >= 0 && n < len(x) && finite.Is(x[n])
			if unbroken {
				sample = x[n]
			}

			place := math.Abs(float64(lag)-offset) * k.crossingsPerSample * entriesPerCrossing
			entry := int(place)
			if entry <= lastEntry {
				weight := table[entry] + (place-float64(entry))*(table[entry+1]-table[entry])
				sum += weight * sample
				weights += weight
			}
		}
	}
	return sum / weights
}
