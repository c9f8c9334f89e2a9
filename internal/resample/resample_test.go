package resample

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func tones(rate float64, hertz ...float64) []float64 {
	x := make([]float64, int(4*rate))
	for n := range x {
		for _, f := range hertz {
			x[n] += math.Sin(2 * math.Pi * f * float64(n) / rate)
		}
	}
	return x
}

func TestTheBandIsKeptAndWhatWouldAliasIsRemoved(t *testing.T) {
	for from, input := range map[float64][]float64{1000: tones(1000, 7, 39, 50.5, 130), 256: tones(256, 7, 39, 60), 100: tones(100, 7, 39), 98.5: tones(98.5, 7, 39)} {
		out := testenv.Must(To(sourcetest.Microvolts(from, []string{"Cz"}, input), 100))
		sourcetest.Conform(t, out)
		if d := sourcetest.Distance(sourcetest.Physical(out)[0][50:350], tones(100, 7, 39)[50:350]); d > 1e-3 {
			t.Errorf("from %g Hz: off by %g", from, d)
		}
	}
}

func TestGapsNaNAndTriggersDoNotSmear(t *testing.T) {
	step := slices.Concat(slices.Repeat([]float64{5}, 8), slices.Repeat([]float64{900}, 8))
	holed := slices.Clone(step)
	holed[2], holed[3] = math.NaN(), math.NaN()
	info := recording.Info{Channels: []recording.Channel{{Rate: 8}, {Rate: 8, Type: recording.Trigger}},
		Segments: []recording.Segment{{Duration: time.Second}, {Onset: 9 * time.Second, Duration: time.Second}}}
	codes := slices.Repeat([]float64{0, 0, 7, 7}, 4)
	got := sourcetest.Physical(testenv.Must(To(testenv.Must(recording.FromSamples(info, [][]float64{holed, codes})), 4)))
	if sourcetest.Distance(got[0], []float64{5, math.NaN(), 5, 5, 900, 900, 900, 900}) > 1e-9 || !slices.Equal(got[1], slices.Repeat([]float64{0, 7}, 4)) {
		t.Error(got)
	}
}
