package montage

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// warningOf returns the warning with a code, or the zero one. It fails the test if there are several.
func warningOf(t *testing.T, src recording.Source, code string) recording.Warning {
	t.Helper()
	var found recording.Warning
	for _, w := range src.Info().Warnings {
		if w.Code != code {
			continue
		}
		if found.Code != "" {
			t.Errorf("%s is warned of more than once", code)
		}
		found = w
	}
	return found
}

func TestTheZeroMontageIsAnError(t *testing.T) {
	_, err := Montage{}.Apply(noise(tenTwenty, 1))
	testenv.WantError(t, err, "empty")
}

func TestPinsAndContactsAreNotEars(t *testing.T) {
	for name, labels := range map[string]string{
		"pins":     runs("A,B", 32) + ",EXG1,EXG2,Status",
		"contacts": runs("A,B,M", 8) + ",Fz,Cz",
	} {
		t.Run(name, func(t *testing.T) {
			src := noise(labels, 1)
			_, err := Named("linked-ears").Apply(src)
			testenv.WantError(t, err, "missing: A1, A2", "pins", "name them as the reference")

			first := mustApply(Named("A1+A2"), src).Info().Labels()[0]
			wantEqual(t, "the first channel when they are named", first, "A3-A1A2")
		})
	}
}

func TestShaftsNamedLikeRowsGetTheirPairs(t *testing.T) {
	labels := mustApply(Named("bipolar"), noise(runs("A,T", 8)+",Fz,Cz", 1)).Info().Labels()
	wantEqual(t, "the channels after shaft A", strings.Join(labels[7:], " "),
		"T1-T2 T2-T3 T3-T4 T4-T5 T5-T6 T6-T7 T7-T8 Fz Cz")
}

func TestAScalpElectrodeIsNotTakenForAContactOfItsNewName(t *testing.T) {
	src := noise("T5,"+runs("P", 12)+",LA1,LA2,LA3,LA4", 1)
	recorded := sourcetest.Physical(src)
	derived := sourcetest.Physical(mustApply(testenv.Must(Parse("own", "P7-P8, T5-P8")), src))
	wantEqual(t, "P7-P8", derived[0][0], recorded[7][0]-recorded[8][0])
	wantEqual(t, "T5-P8", derived[1][0], recorded[0][0]-recorded[8][0])
}

func TestTheRecordingReferenceIsAnElectrodeToo(t *testing.T) {
	cases := []struct{ name, montage, labels, want string }{
		{"in the average", "average", "C3-Pz,C4-Pz", "C3-AVG=-1 C4-AVG=5 Pz-AVG=-4"},
		{"against another", "C3", "C3-Pz,C4-Pz", "C4-C3=6 Pz-C3=-3"},
		{"though the eyes come first", "average", "E1-Cz,C4-Cz", "C4-AVG=4.5 Cz-AVG=-4.5 E1-Cz=3"},
		{"an ear, which is not in the mean", "average", "C3-A1,C4-A1", "C3-AVG=-3 C4-AVG=3 A1-AVG=-6"},
		{"but not an amplifier's input", "average", "C3-G2,C4-G2", "C3-AVG=-3 C4-AVG=3"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			out := mustApply(Named(c.montage), constants(channelsOf(c.labels), 3, 9))
			wantEqual(t, "the values", firstValues(out), c.want)
		})
	}
}

func TestAChannelThatIsNotLinkedToTheRestPassesThrough(t *testing.T) {
	labels := each("%s-LE", tenTwenty)
	for _, stray := range []string{"A2-A1", "T1-T2"} {
		for _, name := range []string{"average", "Cz", "linked-ears"} {
			t.Run(stray+" "+name, func(t *testing.T) {
				src := noise(labels+","+stray, 50)
				out := mustApply(Named(name), src)
				want := sourcetest.Physical(mustApply(Named(name), noise(labels, 50)))
				wantSignals(t, out, append(want, sourcetest.Physical(src)[19]))
				wantEqual(t, "the channels warned of", warningOf(t, out, "not_derived").Channels, []string{stray})
			})
		}
	}
}

// sixteenBits has steps of 0.1 uV.
var sixteenBits = recording.Calibration{
	PhysicalMin: -3276.8, PhysicalMax: 3276.7,
	DigitalMin: -32768, DigitalMax: 32767,
}

// input returns a stored value for a share of the recording's length, given a standard normal number.
type input func(at, normal float64) float64

// withInputs returns a minute of the 10-20 electrodes, of which some have the given inputs.
func withInputs(limits recording.Calibration, inputs map[string]input) recording.Source {
	const length = 6000
	random := rand.New(rand.NewPCG(3, 4))
	channels := channelsOf(tenTwenty)
	samples := make([][]float64, len(channels))
	for c := range channels {
		channels[c].Calibration = limits
		valueAt := inputs[channels[c].Label]
		if valueAt == nil {
			valueAt = func(_, normal float64) float64 { return 100 * normal }
		}
		for n := range length {
			samples[c] = append(samples[c], math.Round(valueAt(float64(n)/length, random.NormFloat64())))
		}
	}
	return testenv.Must(recording.FromSamples(recording.Info{Channels: channels}, samples))
}

func around(level, deviation float64) input {
	return func(_, normal float64) float64 { return level + deviation*normal }
}

func railedFrom(start float64) input {
	return func(at, normal float64) float64 {
		if at >= start {
			return 32767
		}
		return 100 * normal
	}
}

func TestDeadInputsAreLeftOutOfTheAverage(t *testing.T) {
	var floating recording.Calibration
	zero := around(0, 0)
	top := around(32767, 0)
	bottom := around(-32768, 0)
	betweenRails := func(_, normal float64) float64 { return math.Copysign(32767, normal) }
	allUnplugged := map[string]input{}
	for label := range strings.SplitSeq(tenTwenty, ",") {
		allUnplugged[label] = railedFrom(0.5)
	}

	cases := []struct {
		name   string
		limits recording.Calibration
		inputs map[string]input
		dead   []string
	}{
		{"both rails", sixteenBits, map[string]input{"F3": top, "O1": bottom}, []string{"F3", "O1"}},
		{"noise at a rail", sixteenBits, map[string]input{"F3": around(32760, 2)}, []string{"F3"}},
		{"from rail to rail", sixteenBits, map[string]input{"F3": betweenRails}, []string{"F3"}},
		{"a rail that the header lacks", floating, map[string]input{"F3": around(187500, 1)}, []string{"F3"}},
		{"unplugged late", sixteenBits, map[string]input{"F3": railedFrom(0.7)}, []string{"F3"}},
		{"flat", sixteenBits, map[string]input{"F3": around(500, 0)}, []string{"F3"}},
		{"zeros beside the reference", floating, map[string]input{"F3": zero, "Cz": zero}, []string{"F3"}},

		{"the reference", sixteenBits, map[string]input{"Pz": zero}, nil},
		{"DC offsets", sixteenBits, map[string]input{"F3": around(32000, 100), "O1": around(-25000, 15)}, nil},
		{"a moment at a rail", sixteenBits, map[string]input{"F3": railedFrom(0.97)}, nil},
		{"all unplugged at once", sixteenBits, allUnplugged, nil},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			src := withInputs(c.limits, c.inputs)
			out := mustApply(Named("average"), src)
			wantEqual(t, "the dead inputs", warningOf(t, out, "dead_input").Channels, c.dead)

			want := sourcetest.Physical(src)
			mean := make([]float64, len(want[0]))
			for k, label := range src.Info().Labels() {
				if !slices.Contains(c.dead, label) {
					floats.AddScaled(mean, 1/float64(len(want)-len(c.dead)), want[k])
				}
			}
			for k := range want {
				floats.Sub(want[k], mean)
			}
			wantSignals(t, out, want)
		})
	}
}

func TestADeadReferenceIsNamed(t *testing.T) {
	src := withInputs(sixteenBits, map[string]input{"Cz": around(32767, 0)})
	wantEqual(t, "against Cz", warningOf(t, mustApply(Named("Cz"), src), "dead_input").Channels, []string{"Cz"})
	wantEqual(t, "against Pz", warningOf(t, mustApply(Named("Pz"), src), "dead_input").Channels, nil)
}

type unreadable struct{ recording.Source }

func (unreadable) Read(...recording.Range) error { return errors.New("the disk is gone") }

func TestAFailureToReadTheInputsIsAnError(t *testing.T) {
	_, err := Named("average").Apply(unreadable{noise(tenTwenty, 10)})
	testenv.WantError(t, err, "the disk is gone")
}

func TestAnnotationsFollowTheirChannels(t *testing.T) {
	cases := []struct {
		name, montage string
		tiedTo        []string
		want          [][]string
	}{
		{"to their derivations", "double-banana", []string{"Fp1"}, [][]string{{"Fp1-F7", "Fp1-F3"}}},
		{"on all channels", "double-banana", nil, [][]string{nil}},
		{"out with them", "tcp", []string{"Fz", "Pz"}, nil},
		{"to those that remain", "tcp", []string{"Fz", "F7"}, [][]string{{"Fp1-F7", "F7-T7"}}},
		{"into a linked reference", "Cz-O1+O2,C3-C4", []string{"O1"}, [][]string{{"Cz-O1O2"}}},
		{"not into a whole average", "average", []string{"O1"}, [][]string{{"O1-AVG"}}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			out := mustApply(Named(c.montage), annotated("pop", c.tiedTo...))
			var got [][]string
			for _, a := range out.Info().Annotations {
				got = append(got, a.Channels)
			}
			wantEqual(t, "each annotation's channels", got, c.want)
			warned := warningOf(t, out, "annotations_left_out").Code != ""
			wantEqual(t, "whether a loss is warned of", warned, c.want == nil)
		})
	}
}

func TestOneWarningNamesWhatIsNotDerived(t *testing.T) {
	out := mustApply(Named("double-banana"), noise(tenTwenty+",A1,Oz,ECG", 1))
	wantEqual(t, "the warning", warningOf(t, out, "not_derived").Message,
		"the montage leaves out A1, Oz; it passes ECG through as recorded")
}

func TestAMontageThatFailsOffersWhatIsPossible(t *testing.T) {
	src := noise("Fp1,F7,T3,Cz,Pz", 1)
	const possible = "Fp1-F7,F7-T7,Cz-Pz"
	_, err := Named("double-banana").Apply(src)
	testenv.WantError(t, err, "missing: P7, O1, F3", ": "+possible+";", "suit this recording are: average;")

	wantEqual(t, "the offer's channels", mustApply(Named(possible), src).Info().Labels(),
		[]string{"Fp1-F7", "F7-T3", "Cz-Pz"})
	wantEqual(t, "one derivation's channel", mustApply(Named("Cz-Pz"), src).Info().Labels(), []string{"Cz-Pz"})
}

func TestAMontageFileIsReadHoweverItIsSaved(t *testing.T) {
	src := noise(tenTwenty, 1)
	want := firstValues(mustApply(testenv.Must(Parse("plain", "Fp1-F7\nH = Cz-C3+C4")), src))
	for name, text := range map[string]string{
		"a byte order mark":   "\ufeffFp1-F7\r\nH = Cz-C3+C4\r\n\x1a",
		"old Mac lines":       "Fp1-F7\rH = Cz-C3+C4\r",
		"cells with tabs":     "Fp1-F7\tH = Cz-C3+C4\t\t\n\t\n",
		"tabs that line up":   "Fp1\t-\tF7\nH\t= Cz-C3+C4",
		"a spreadsheet":       "sep=;\n\"Fp1-F7\";;\n\" H = Cz-C3+C4 \";;\n;;",
		"a word processor":    "“Fp1\u00a0—\u00a0F7”\nH = Cz\u2011C3+C4\u200b",
		"a mean, written out": "Fp1-F7\nH = Cz - (C3 + C4)/2",
	} {
		t.Run(name, func(t *testing.T) {
			m, err := Parse("saved", text)
			testenv.Check(t, err)
			wantEqual(t, "the values", firstValues(mustApply(m, src)), want)
		})
	}
}

func TestATitleInAMontageFileIsNamedWithItsLine(t *testing.T) {
	_, err := testenv.Must(Parse("own", "\nMy montage\nFp1-F7")).Apply(noise(tenTwenty, 1))
	testenv.WantError(t, err, "My montage (line 2)")
}
