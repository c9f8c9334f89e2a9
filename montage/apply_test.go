package montage

import (
	"encoding/json"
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

func noise(labels string, length int) recording.Source {
	random, channels := rand.New(rand.NewPCG(1, 2)), channelsOf(labels)
	samples := make([][]float64, len(channels))
	for c := range samples {
		for range length {
			samples[c] = append(samples[c], 50*random.NormFloat64())
		}
	}
	return testenv.Must(recording.FromSamples(recording.Info{Channels: channels}, samples))
}

func constants(channels []recording.Channel, values ...float64) recording.Source {
	var samples [][]float64
	for c, v := range values {
		samples = append(samples, slices.Repeat([]float64{v}, int(channels[c].Rate)))
	}
	return testenv.Must(recording.FromSamples(recording.Info{Channels: channels}, samples))
}

func summary(src recording.Source) string {
	var parts []string
	for c, values := range sourcetest.Physical(src) {
		parts = append(parts, fmt.Sprintf("%s=%.6g", src.Info().Channels[c].Label, values[0]))
	}
	return strings.Join(parts, " ")
}

const mneMontages = `
import json, sys, mne, numpy as np
labels, data, pairs = map(json.loads, sys.argv[1:])
raw = mne.io.RawArray(np.array(data), mne.create_info(labels, 100, "eeg"), verbose="error")
out = {}
for name, reference in {"average": labels[:19], "linked-ears": ["A1", "A2"], "Cz": ["Cz"]}.items():
    derived = mne.set_eeg_reference(raw, reference, verbose="error")[0]
    out[name] = [row for label, row in zip(labels, derived.get_data().tolist()) if name == "average" or label not in reference]
for name, names in pairs.items():
    plus, minus = zip(*(n.split("-") for n in names))
    out[name] = mne.set_bipolar_reference(raw, list(plus), list(minus), verbose="error").get_data(names).tolist()
print(json.dumps(out))
`

func TestMontagesMatchMNE(t *testing.T) {
	python, src := testenv.Python(t, "mne"), noise(tenTwenty+",A1,A2", 20)
	pairs := map[string][]string{}
	for name := range lists {
		pairs[name] = testenv.Must(Named(name).Apply(src)).Info().Labels()
		if want := map[bool]int{true: 22, false: 18}[name == "tcp"]; len(pairs[name]) != want {
			t.Errorf("%s has %d channels", name, len(pairs[name]))
		}
	}
	var want map[string][][]float64
	testenv.Check(t, json.Unmarshal([]byte(testenv.Run(t, python, "-c", mneMontages, string(testenv.Must(json.Marshal(src.Info().Labels()))),
		string(testenv.Must(json.Marshal(sourcetest.Physical(src)))), string(testenv.Must(json.Marshal(pairs))))), &want))
	for name, rows := range want {
		got := sourcetest.Physical(testenv.Must(Named(name).Apply(src)))
		if !slices.EqualFunc(got, rows, func(a, b []float64) bool { return sourcetest.Distance(a, b) < 1e-9 }) {
			t.Errorf("%s differs from MNE", name)
		}
	}
}

func TestBipolarInputGivesWhatReferentialInputGives(t *testing.T) {
	src := noise(tenTwenty, 9000)
	m := testenv.Must(Parse("own", "Fp1-O1, T3-C3, F7-Fp1, Fp2-F4"))
	direct, chained := testenv.Must(m.Apply(src)), testenv.Must(m.Apply(testenv.Must(Named("double-banana").Apply(src))))
	sourcetest.Conform(t, chained)
	sourcetest.Conform(t, testenv.Must(Named("average").Apply(src)))
	for c, want := range sourcetest.Physical(direct) {
		if d := sourcetest.Distance(sourcetest.Physical(chained)[c], want); d > 1e-9 {
			t.Errorf("channel %d is off by %g", c, d)
		}
	}
}

func TestDerivations(t *testing.T) {
	millivolts, bad := channelsOf("C3,C4"), channelsOf("C3,C4,Cz,A1")
	millivolts[1].Unit, bad[2].Bad = "mV", true
	for _, c := range []struct {
		montage  Montage
		src      recording.Source
		want     string
		warnings []string
	}{
		{Named("C4"), constants(millivolts, 5000, 2), "C3-C4=3000", nil},
		{Named("average"), constants(bad, 1, 3, 900, 10), "C3-AVG=-1 C4-AVG=1 Cz-AVG=898 A1-AVG=8", []string{"average_reference"}},
		{Named("average"), constants(channelsOf("C3,C4,Cz"), math.NaN(), 3, 5), "C3-AVG=NaN C4-AVG=-1 Cz-AVG=1", []string{"average_reference"}},
		{Named("Linked Ears"), constants(channelsOf("Cz,M1,M2,ECG,Status"), 10, 1, 3, 7, 8), "Cz-M1M2=8 ECG=7 Status=8", []string{"mastoid_for_ear", "mastoid_for_ear"}},
		{Named("linked-ears"), constants(channelsOf("EEG CZ-LE,EEG T3-LE"), 10, 1), "CZ-LE=10 T3-LE=1", nil},
		{Named("EXG1+EXG2"), constants(channelsOf("Cz,EXG1,EXG2"), 10, 1, 3), "Cz-EXG1EXG2=8 EXG1=1 EXG2=3", nil},
		{Named("bipolar"), constants(channelsOf("v'10,v'9,v'4,v'3,v'11,Cz"), 10, 90, 4, 30, 1, 5), "v'3-v'4=26 v'9-v'10=80 v'10-v'11=9 Cz=5", nil},
		{testenv.Must(Parse("own", "# eyes\r\nHEOG = f7 – F8\n\"EEG F7-REF - EEG F8-REF\";F8\nF7-avg")), constants(channelsOf("EEG F7-REF,EEG F8-REF"), 5, 1),
			"HEOG=4 F7-F8=4 EEG F8-REF=1 F7-AVG=2", []string{"average_reference"}},
	} {
		out, err := c.montage.Apply(c.src)
		if err != nil {
			t.Error(err)
		} else if got := summary(out); got != c.want || !slices.Equal(sourcetest.Codes(out.Info().Warnings), c.warnings) {
			t.Errorf("%s gives %s with %v, want %s", c.montage.name, got, out.Info().Warnings, c.want)
		}
	}
	if tcp := testenv.Must(Named("tcp").Apply(noise(tenTwenty, 1))).Info(); len(tcp.Channels) != 20 || len(tcp.Warnings) != 2 {
		t.Errorf("tcp without ears: %v %v", tcp.Labels(), tcp.Warnings)
	}
}

func TestAnnotationsFollowTheirChannels(t *testing.T) {
	src := noise(tenTwenty, 1)
	info := src.Info().Clone()
	info.Annotations = []recording.Annotation{{Text: "pop", Channels: []string{"Fp1"}}}
	if got := testenv.Must(Named("double-banana").Apply(recording.WithInfo(src, info))).Info().Annotations; fmt.Sprint(got[0].Channels) != "[Fp1-F7 Fp1-F3]" {
		t.Error(got)
	}
}

func TestWhatCannotBeDerivedIsNamed(t *testing.T) {
	slow, blank := channelsOf("C3,C4"), channelsOf("C3,C4")
	slow[1].Rate, blank[1].Unit = 50, ""
	banana := testenv.Must(Named("double-banana").Apply(noise(tenTwenty, 1)))
	for _, c := range []struct {
		montage string
		src     recording.Source
		want    string
	}{
		{"ipsilateral", noise(tenTwenty, 1), "missing: A1, A2"},
		{"transverse", banana, "C3-Cz is impossible, since no chain"},
		{"average", banana, "Fp1-AVG is impossible"},
		{"C4", constants(slow, 1, 2), "differ in rate"},
		{"C4", constants(blank, 1, 2), "one unit"},
		{"bipolar", noise(tenTwenty, 1), "double-banana"},
		{"banana", noise(tenTwenty, 1), "nor one of the montages"},
		{"average", noise("ECG", 1), "no EEG"},
	} {
		_, err := Named(c.montage).Apply(c.src)
		testenv.WantError(t, err, c.want, "the channels are")
	}
	for text, want := range map[string]string{"Fp1-F7\nFp1-": "line 2", "= C3-C4": "no name", "# nothing": "no derivation"} {
		_, err := Parse("own.txt", text)
		testenv.WantError(t, err, "own.txt", want)
	}
}

func FuzzMontageFile(f *testing.F) {
	f.Add("Fp1-F7, X = C3 - A1+A2\nCz-average # c\nECG")
	src := noise(tenTwenty+",A1,A2,ECG", 2)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse("fuzz", text)
		if err != nil {
			m = Named(text)
		}
		if out, err := m.Apply(src); err == nil {
			sourcetest.Conform(t, out)
		}
	})
}
