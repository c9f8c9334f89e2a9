package edf

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// gappedEDF has a gap from 2 s to 7.5 s, and after it an annotation on Fp1's samples 9 and 10.
func gappedEDF() fixture {
	return markDiscontinuous(plusEDF("+0||$", "+1||$", "+7.5||$+7.75~0.5|late|$"))
}

func TestGapsAreWrittenWithAWarning(t *testing.T) {
	_, warnings := write(t, gappedEDF().open(), Options{BDF: true})
	wantCodes(t, warnings, "discontinuous")
	wantContains(t, "the warning", warnings[0].Message, "BDF+D")
	wantContains(t, "the warning", warnings[0].Message, "(recording.CloseGaps)")
}

func TestMNEFindsAnnotationsOnTheirSamplesOnceGapsAreClosed(t *testing.T) {
	// Fp1 alone, since MNE would resample a mix of rates.
	src := recording.Select(gappedEDF().open(), []int{0})
	file, warnings := write(t, recording.CloseGaps(src), Options{})
	wantCodes(t, warnings)
	wantSameStored(t, file.open(), src)

	got := oracle.ReadMNE(t, save(t, "closed.edf", file))[0]
	wantEqual(t, "the annotations", fmt.Sprint(got.Annotations),
		"[{2 0 BAD boundary} {2 0 EDGE boundary} {2.25 0.5 late}]")

	late := got.Annotations[2]
	first, end := int(late.Onset*got.Rate), int((late.Onset+late.Duration)*got.Rate)
	wantClose(t, "the signal under the annotation", got.Volts[0][first:end], []float64{0.4e-6, 0.5e-6}, 1e-15)
}

// saveWithMNE prints the last channel of an EDF file, in microvolts, after MNE has saved it as FIF and read it again.
// MNE skips only whole buffers, so those are short.
const saveWithMNE = `
import sys, mne
mne.set_log_level("error")
fif = sys.argv[1] + "_raw.fif"
mne.io.read_raw_edf(sys.argv[1], preload=True).save(fif, buffer_size_sec=1)
print((mne.io.read_raw_fif(fif).get_data()[-1] * 1e6).tolist())
`

func TestMNEKeepsTheOtherChannelsWhereOneIsMissing(t *testing.T) {
	faulty := ramp(12, 1, 1)
	fillNaN(faulty[4:8])
	good := ramp(12, 100, 1)
	file, _ := write(t, sourcetest.Microvolts(4, []string{"faulty", "good"}, faulty, good), Options{})

	var got []float64
	printed := testenv.Run(t, testenv.Python(t, "mne"), "-c", saveWithMNE, save(t, "a.edf", file))
	testenv.Check(t, json.Unmarshal([]byte(printed), &got))
	wantClose(t, "the good channel", got, good, 1e-3)
}

func TestOnlyAStretchMissingInAllChannelsIsASkip(t *testing.T) {
	nan := math.NaN()
	src := sourcetest.Microvolts(4, []string{"a", "b"}, []float64{nan, 1, nan, 2}, []float64{nan, 1, 2, 3})
	back, _ := roundTrip(t, src, Options{})
	wantEqual(t, "the annotations", fmt.Sprint(back.Info().Annotations),
		"[{0s 250ms BAD_ACQ_SKIP_missing []} {500ms 250ms BAD_missing [a]}]")
}

func TestAnEarlierReleasesSkipOfOneChannelIsRenamed(t *testing.T) {
	src := plusEDF("+0||$+0~0.25|BAD_ACQ_SKIP_missing@@Fp1|$+0.5~0.25|BAD_ACQ_SKIP_missing|$").open()
	back, warnings := roundTrip(t, src, Options{})
	wantEqual(t, "the annotations", fmt.Sprint(back.Info().Annotations),
		"[{0s 250ms BAD_missing [Fp1]} {500ms 250ms BAD_ACQ_SKIP_missing []}]")
	wantCodes(t, warnings, "text_changed")
	wantEqual(t, "the source's text", src.Info().Annotations[0].Text, "BAD_ACQ_SKIP_missing")
}

func TestMNEKeepsAnnotationsThatHadLineBreaks(t *testing.T) {
	src := sourcetest.Redescribed(oneChannel(4, ramp(8, 0, 1)), func(info *recording.Info) {
		info.Annotations = []recording.Annotation{{Text: "a\nb"}, {Onset: time.Second, Text: "c\r\nd\re"}}
	})
	file, warnings := write(t, src, Options{})
	wantCodes(t, warnings, "text_changed")

	got := oracle.ReadMNE(t, save(t, "a.edf", file))[0]
	wantEqual(t, "the annotations", fmt.Sprint(got.Annotations), "[{0 0 a b} {1 0 c d e}]")
}

// inUnits returns a recording with the same samples in a channel for each unit, which is its label too.
func inUnits(calibration recording.Calibration, samples []float64, units ...string) recording.Source {
	var info recording.Info
	for _, unit := range units {
		channel := recording.Channel{Label: unit, Unit: unit, Rate: 4, Calibration: calibration}
		info.Channels = append(info.Channels, channel)
	}
	return testenv.Must(recording.FromSamples(info, slices.Repeat([][]float64{samples}, len(units))))
}

// over16Bits returns the calibration that spreads a physical range over all digital values of EDF.
func over16Bits(low, high float64) recording.Calibration {
	return recording.Calibration{PhysicalMin: low, PhysicalMax: high, DigitalMin: -32768, DigitalMax: 32767}
}

func TestMNEReadsEveryVoltageAtItsTrueSize(t *testing.T) {
	units := []string{"nV", "nanovolts", "uv", "UV", "microvolts", "uV", "mv", "millivolt", "mV", "V", "volts"}
	cases := []struct {
		name string
		src  recording.Source
	}{
		{name: "digital", src: inUnits(over16Bits(-3276.8, 3276.7), []float64{-32768, -5, 77, 32767}, units...)},
		{name: "whole", src: inUnits(recording.Calibration{}, []float64{-3000, -5, 77, 3000}, units...)},
		{name: "real", src: inUnits(recording.Calibration{}, []float64{-3000.5, -5.25, 77, 3000.5}, units...)},
	}
	var paths []string
	for _, c := range cases {
		file, _ := write(t, c.src, Options{})
		paths = append(paths, save(t, c.name+".edf", file))
	}

	const step = 0.1 // the coarsest, in each channel's own unit
	for k, got := range oracle.ReadMNE(t, paths...) {
		src := cases[k].src
		for c, want := range sourcetest.Physical(src) {
			volts, _ := src.Info().Channels[c].Volts()
			floats.Scale(volts, want)
			wantClose(t, cases[k].name+" values in "+units[c], got.Volts[c], want, step/2*volts)
		}
	}
}

func TestNanovoltsKeepTheirDigitalValues(t *testing.T) {
	cases := []struct {
		name       string
		limits     recording.Calibration
		unit, code string
		// says is the end of the warning, and nanovoltsOff is the most that a physical value may move.
		says         string
		nanovoltsOff float64
	}{
		{
			name: "limits that fit", limits: over16Bits(-3276.8, 3276.7),
			unit: "uV", code: "unit_changed", says: "takes any other for volts", nanovoltsOff: 1e-9,
		},
		{
			name: "limits that must be rounded", limits: over16Bits(-1234567, 1234567),
			unit: "uV", code: "unit_changed", says: "by up to 0.003 uV", nanovoltsOff: 3.001,
		},
		{
			name: "limits that rounding would distort", limits: over16Bits(-1234567, -1234467),
			unit: "nV", code: "unit_kept", says: "stay in nanovolts", nanovoltsOff: 1e-9,
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			original := plainEDF().with(unitField, "nV").
				with(physicalMinField, fmt.Sprintf("%.8g", c.limits.PhysicalMin)).
				with(physicalMaxField, fmt.Sprintf("%.8g", c.limits.PhysicalMax)).
				with(digitalMinField, "-32768").with(digitalMaxField, "32767").open()
			src := patched(original, recording.Span{Start: 2, End: 4})

			back, warnings := roundTrip(t, src, Options{})
			wantSameStored(t, back, src)
			wantCodes(t, warnings, c.code)
			wantContains(t, "the warning", warnings[0].Message, c.says)

			channel := back.Info().Channels[0]
			wantEqual(t, "the unit", channel.Unit, c.unit)
			volts, _ := channel.Volts()
			got := sourcetest.Physical(back)[0]
			floats.Scale(volts/nanovolt, got)
			wantClose(t, "the signal in nanovolts", got, sourcetest.Physical(src)[0], c.nanovoltsOff)
		})
	}
}
