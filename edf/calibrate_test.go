package edf

import (
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// bioSemiRecording has 24-bit channels: a small signal far from zero, a large one, and Status.
func bioSemiRecording() recording.Source {
	wide := recording.Calibration{PhysicalMin: -262144, PhysicalMax: 262143, DigitalMin: -8388608, DigitalMax: 8388607}
	info := recording.Info{Format: "BDF"}
	for _, label := range []string{"small", "large", "Status"} {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Unit: "uV", Rate: 4, Calibration: wide})
	}
	const highestBit, cmsInRange = -1 << 23, 1 << 20
	status := []float64{highestBit, highestBit + cmsInRange + 255, 40000, 65535}
	return testenv.Must(recording.FromSamples(info, [][]float64{ramp(4, 2e6, 11), ramp(4, -8e6, 5e6), status}))
}

func TestNarrowingTakesARangePerSignalAndKeepsTriggers(t *testing.T) {
	src := bioSemiRecording()
	back, warnings := roundTrip(t, src, Options{})

	got := sourcetest.Physical(back)
	want := sourcetest.Physical(src)
	wantClose(t, "the small signal", got[0], want[0], 1e-4)
	wantClose(t, "the large signal", got[1], want[1], 3.6)
	wantEqual(t, "the triggers", got[2], []float64{0, 255, 40000, 65535})

	wantCodes(t, warnings, "requantised", "status_narrowed", "requantised")
	wantContains(t, "the first warning", warnings[0].Message, "step size 7.15 uV")
}

func TestStatusPassesFromBDFToBDFBitForBit(t *testing.T) {
	const status = 2
	src := bioSemiRecording()
	cases := map[string]Options{
		"as it is":           {BDF: true},
		"with a fixed range": {BDF: true, RangeVolts: 1e-3},
	}
	for name, options := range cases {
		back, _ := roundTrip(t, src, options)
		wantEqual(t, "Status "+name, sourcetest.Stored(back)[status], sourcetest.Stored(src)[status])
	}
}

func TestAFixedRangeSaturatesAndCounts(t *testing.T) {
	back, warnings := roundTrip(t, oneChannel(4, []float64{0.5, 1e6, -1e6, -20}), Options{RangeVolts: 500e-6})
	wantClose(t, "the signal", sourcetest.Physical(back)[0], []float64{0.5, 500, -500, -20}, 0.01)
	wantCodes(t, warnings, "saturated", "requantised")
	wantEqual(t, "the count of saturated samples", warnings[0].Value, "2")
}

func TestConstantsAndWholeNumbersAreExact(t *testing.T) {
	cases := map[string][]float64{
		"zeros":               {0, 0},
		"a constant":          {-12.5, -12.5},
		"unsigned 16 bits":    {0, 65535},
		"small whole numbers": {-3, 7},
	}
	for name, samples := range cases {
		back, _ := roundTrip(t, oneChannel(2, samples), Options{})
		wantClose(t, "the signal of "+name, sourcetest.Physical(back)[0], samples, 1e-12)
	}
}

func TestVoltsAreWrittenAsMicrovolts(t *testing.T) {
	src := sourcetest.Redescribed(oneChannel(2, []float64{-1.234e-5, 5e-5}), func(info *recording.Info) {
		info.Channels[0].Unit = "V"
	})
	back, _ := roundTrip(t, src, Options{})
	wantEqual(t, "the unit", back.Info().Channels[0].Unit, "uV")
	wantClose(t, "the signal", sourcetest.Physical(back)[0], []float64{-12.34, 50}, 1e-3)
}
