package montage

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// noise returns a recording with other random samples in each channel.
func noise(labels string, length int) recording.Source {
	random := rand.New(rand.NewPCG(1, 2))
	channels := channelsOf(labels)
	samples := make([][]float64, len(channels))
	for c := range samples {
		for range length {
			samples[c] = append(samples[c], 50*random.NormFloat64())
		}
	}
	return testenv.Must(recording.FromSamples(recording.Info{Channels: channels}, samples))
}

// constants returns a second in which each channel has one value.
func constants(channels []recording.Channel, values ...float64) recording.Source {
	var samples [][]float64
	for c, v := range values {
		samples = append(samples, slices.Repeat([]float64{v}, int(channels[c].Rate)))
	}
	return testenv.Must(recording.FromSamples(recording.Info{Channels: channels}, samples))
}

// annotated returns a 10-20 recording with one annotation, which is tied to the given labels.
func annotated(text string, labels ...string) recording.Source {
	return sourcetest.Redescribed(noise(tenTwenty, 1), func(info *recording.Info) {
		info.Annotations = []recording.Annotation{{Text: text, Channels: labels}}
	})
}

func mustApply(m Montage, src recording.Source) recording.Source { return testenv.Must(m.Apply(src)) }

// firstValues returns "label=value" for the first sample of each channel.
func firstValues(src recording.Source) string {
	var parts []string
	for c, values := range sourcetest.Physical(src) {
		parts = append(parts, fmt.Sprintf("%s=%.6g", src.Info().Channels[c].Label, values[0]))
	}
	return strings.Join(parts, " ")
}

// wantSignals checks the physical values of every channel, but for rounding.
func wantSignals(t *testing.T, src recording.Source, want [][]float64) {
	t.Helper()
	got := sourcetest.Physical(src)
	if len(got) != len(want) {
		t.Fatalf("there are %d channels, want %d", len(got), len(want))
	}
	for c, label := range src.Info().Labels() {
		if distance := sourcetest.Distance(got[c], want[c]); distance >= 1e-9 {
			t.Errorf("%s is off by %g", label, distance)
		}
	}
}

func TestStandardMontagesHaveAllTheirChannels(t *testing.T) {
	src := noise(tenTwenty+",A1,A2", 1)
	for name := range standardMontages {
		want := 18
		if name == "tcp" {
			want = 22
		}
		wantEqual(t, "the number of channels in "+name, len(mustApply(Named(name), src).Info().Channels), want)
	}
}

func TestTCPDoesWithoutTheEars(t *testing.T) {
	info := mustApply(Named("tcp"), noise(tenTwenty, 1)).Info()
	wantEqual(t, "the number of channels", len(info.Channels), 20)
	wantEqual(t, "the warnings", sourcetest.Codes(info.Warnings), []string{"derivation_left_out", "not_derived"})
}

func TestBipolarInputGivesWhatReferentialInputGives(t *testing.T) {
	referential := noise(tenTwenty, 9000) // several blocks
	bipolar := mustApply(Named("double-banana"), referential)
	m := testenv.Must(Parse("own", "Fp1-O1, T3-C3, F7-Fp1, Fp2-F4"))

	fromBipolar := mustApply(m, bipolar)
	sourcetest.Conform(t, fromBipolar)
	wantSignals(t, fromBipolar, sourcetest.Physical(mustApply(m, referential)))
}

func TestAnAverageIsTheSameHoweverItIsRead(t *testing.T) {
	sourcetest.Conform(t, mustApply(Named("average"), noise(tenTwenty, 9000)))
}

func TestDerivations(t *testing.T) {
	c4InMillivolts := channelsOf("C3,C4")
	c4InMillivolts[1].Unit = "mV"
	czIsBad := channelsOf("C3,C4,Cz,A1")
	czIsBad[2].Bad = true
	const montageFile = "# eyes\r\n" +
		"HEOG = f7 – F8\n" +
		"\"EEG F7-REF - EEG F8-REF\";F8\n" +
		"F7-avg"

	cases := []struct {
		name     string
		montage  Montage
		src      recording.Source
		want     string
		warnings []string
	}{
		{
			name:    "units are converted",
			montage: Named("C4"),
			src:     constants(c4InMillivolts, 5000, 2),
			want:    "C3-C4=3000",
		},
		{
			name:     "the average leaves out ears and bad channels",
			montage:  Named("average"),
			src:      constants(czIsBad, 1, 3, 900, 10),
			want:     "C3-AVG=-1 C4-AVG=1 Cz-AVG=898 A1-AVG=8",
			warnings: []string{"average_reference"},
		},
		{
			name:     "the average leaves out NaN",
			montage:  Named("average"),
			src:      constants(channelsOf("C3,C4,Cz"), math.NaN(), 3, 5),
			want:     "C3-AVG=NaN C4-AVG=-1 Cz-AVG=1",
			warnings: []string{"average_reference"},
		},
		{
			name:    "a linked pair keeps NaN",
			montage: Named("linked-ears"),
			src:     constants(channelsOf("Cz,A1,A2"), 10, math.NaN(), 3),
			want:    "Cz-A1A2=NaN",
		},
		{
			name:     "mastoids stand in for ears",
			montage:  Named("Linked Ears"),
			src:      constants(channelsOf("Cz,M1,M2,ECG,Status"), 10, 1, 3, 7, 8),
			want:     "Cz-M1M2=8 ECG=7 Status=8",
			warnings: []string{"mastoid_for_ear", "not_derived"},
		},
		{
			name:    "recorded against linked ears",
			montage: Named("linked-ears"),
			src:     constants(channelsOf("EEG CZ-LE,EEG T3-LE"), 10, 1),
			want:    "CZ-LE=10 T3-LE=1",
		},
		{
			name:     "an outside reference",
			montage:  Named("EXG1+EXG2"),
			src:      constants(channelsOf("Cz,EXG1,EXG2"), 10, 1, 3),
			want:     "Cz-EXG1EXG2=8 EXG1=1 EXG2=3",
			warnings: []string{"not_derived"},
		},
		{
			name:     "contacts are paired by number, and not across a hole",
			montage:  Named("bipolar"),
			src:      constants(channelsOf("v'10,v'9,v'4,v'3,v'11,Cz"), 10, 90, 4, 30, 1, 5),
			want:     "v'3-v'4=26 v'9-v'10=80 v'10-v'11=9 Cz=5",
			warnings: []string{"not_derived"},
		},
		{
			name:     "a montage file",
			montage:  testenv.Must(Parse("own", montageFile)),
			src:      constants(channelsOf("EEG F7-REF,EEG F8-REF"), 5, 1),
			want:     "HEOG=4 F7-F8=4 EEG F8-REF=1 F7-AVG=2",
			warnings: []string{"average_reference"},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			out, err := c.montage.Apply(c.src)
			testenv.Check(t, err)
			wantEqual(t, "the values", firstValues(out), c.want)
			wantEqual(t, "the warnings", sourcetest.Codes(out.Info().Warnings), c.warnings)
		})
	}
}

func TestMixingCorrectedChannelsWithOthersWarns(t *testing.T) {
	banana := Named("double-banana")

	warnings := mustApply(banana, annotated("corrected_blink", "Fp1", "F7")).Info().Warnings
	if len(warnings) != 1 {
		t.Fatalf("the warnings are %v, want one", warnings)
	}
	wantEqual(t, "the code", warnings[0].Code, "partly_corrected")
	wantEqual(t, "the mixed derivations", warnings[0].Channels, []string{"F7-T7", "Fp1-F3"})

	warnings = mustApply(banana, annotated("corrected_blink")).Info().Warnings
	wantEqual(t, "the warnings if all channels are corrected", warnings, nil)
}

func TestWhatCannotBeDerivedIsNamed(t *testing.T) {
	scalp := noise(tenTwenty, 1)
	banana := mustApply(Named("double-banana"), scalp)
	c4IsSlow := channelsOf("C3,C4")
	c4IsSlow[1].Rate = 50
	c4HasNoUnit := channelsOf("C3,C4")
	c4HasNoUnit[1].Unit = ""

	cases := []struct {
		name    string
		montage string
		src     recording.Source
		want    string
	}{
		{name: "no ears", montage: "ipsilateral", src: scalp, want: "missing: A1, A2"},
		{name: "no chain", montage: "transverse", src: banana, want: "C3-Cz is impossible, since no chain"},
		{name: "an average of separate chains", montage: "average", src: banana, want: "Fp1-AVG is impossible"},
		{name: "two rates", montage: "C4", src: constants(c4IsSlow, 1, 2), want: "differ in rate"},
		{name: "an unknown unit", montage: "C4", src: constants(c4HasNoUnit, 1, 2), want: "one unit"},
		{name: "no contacts", montage: "bipolar", src: scalp, want: "double-banana"},
		{name: "an unknown name", montage: "banana", src: scalp, want: "nor one of the montages"},
		{name: "no brain channel", montage: "average", src: noise("ECG", 1), want: "no EEG"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := Named(c.montage).Apply(c.src)
			testenv.WantError(t, err, c.want, "the channels are")
		})
	}
}

func TestFaultsInAMontageFileAreNamed(t *testing.T) {
	cases := []struct{ name, text, want string }{
		{name: "half a derivation", text: "Fp1-F7\nFp1-", want: "line 2"},
		{name: "an empty label", text: "= C3-C4", want: "no name"},
		{name: "two columns", text: "C3\tM2\nC4\tM1\n", want: "write C4-M1"},
		{name: "only a comment", text: "# nothing", want: "no derivation"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := Parse("own.txt", c.text)
			testenv.WantError(t, err, "own.txt", c.want)
		})
	}
}

// Whatever montage can be applied must give a sound recording.
func FuzzMontageFile(f *testing.F) {
	f.Add("Fp1-F7, X = C3 - A1+A2\nCz-average # c\nECG")
	src := noise(tenTwenty+",A1,A2,ECG", 2)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse("fuzz", text)
		if err != nil {
			m = Named(text)
		}
		out, err := m.Apply(src)
		if err != nil {
			return
		}
		sourcetest.Conform(t, out)
	})
}
