package formats

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"codeberg.org/sbinet/npyio"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// needs skips the test if a path is HDF5 and the library is missing.
func needs(t *testing.T, path string) {
	t.Helper()
	if format, _ := ByName(path); format == HDF5 {
		f, err := Open(testenv.StoredHDF5(t), recording.Hints{})
		testenv.SkipWithoutHDF5(t, err)
		testenv.Check(t, f.Close())
	}
}

func open(t *testing.T, path string, hints recording.Hints) File {
	t.Helper()
	needs(t, path)
	f, err := Open(path, hints)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

func save(t *testing.T, name string, src recording.Source, options Options) string {
	t.Helper()
	needs(t, name)
	path := filepath.Join(t.TempDir(), name)
	_, err := Write(t.Context(), path, src, options)
	testenv.Check(t, err)
	return path
}

// sample has all that a recording can have, bar mixed rates. The stored files under testdata were written from it.
func sample() recording.Source {
	limits := recording.Calibration{PhysicalMin: -500, PhysicalMax: 499.5, DigitalMin: -2000, DigitalMax: 1998}
	info := recording.Info{Start: time.Date(2021, 3, 4, 5, 6, 7, 25e7, time.UTC), PatientID: "X F X Name", RecordingID: "Startdate 04-MAR-2021 X X X",
		RecordDuration: time.Second, Segments: []recording.Segment{{Duration: 2 * time.Second}, {Onset: 10500 * time.Millisecond, Duration: time.Second}},
		Channels: []recording.Channel{
			{Label: "Fp1", Unit: "uV", Rate: 8, Calibration: limits, Transducer: "AgCl", Prefilter: "HP:0.1Hz"},
			{Label: "Temp", Unit: "degC", Rate: 8, Calibration: limits},
		},
		Annotations: []recording.Annotation{{Onset: 500 * time.Millisecond, Text: "Réveil, #1"}, {Onset: 11 * time.Second, Duration: 250 * time.Millisecond, Text: "blink", Channels: []string{"Fp1"}}},
	}
	samples := [][]float64{make([]float64, 24), make([]float64, 24)}
	for n := range 24 {
		samples[0][n], samples[1][n] = float64(171*n-2000), float64(n*n)
	}
	return testenv.Must(recording.FromSamples(info, samples))
}

// digital returns a file's digital values, which an array has to be asked for.
func digital(t *testing.T, f File) recording.Source {
	t.Helper()
	if array, ok := f.(*npy.File); ok {
		return testenv.Must(array.Digital(t.Context()))
	}
	return f
}

func wantSame(t *testing.T, got, want recording.Source) {
	t.Helper()
	if diff := cmp.Diff(want.Info(), got.Info(), cmpopts.IgnoreFields(recording.Info{}, "Format", "Warnings"), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
	if !sourcetest.Same(sourcetest.Stored(got), sourcetest.Stored(want)) {
		t.Error("the stored values differ")
	}
}

func TestEveryFormatConformsAndKeepsEverything(t *testing.T) {
	for _, name := range []string{"a.edf", "a.BDF", "a.npy", "a.h5"} {
		t.Run(name, func(t *testing.T) {
			path := save(t, name, sample(), Options{})
			f := open(t, path, recording.Hints{})
			sourcetest.Conform(t, f)
			wantSame(t, digital(t, f), sample())
			for k, again := range Files(save(t, name, sample(), Options{})) {
				if !bytes.Equal(testenv.Must(os.ReadFile(again)), testenv.Must(os.ReadFile(Files(path)[k]))) {
					t.Errorf("%s differs from run to run", filepath.Base(again))
				}
			}
			_, err := Write(t.Context(), path, sample(), Options{})
			testenv.WantError(t, err, "exists", "Options.Replace")
		})
	}
}

// These files must open whole in every later release.
func TestStoredFilesOfVersion1StillOpen(t *testing.T) {
	for _, name := range []string{"sidecar-1/version1.npy", "hdf5-layout-1/version1.h5"} {
		t.Run(name, func(t *testing.T) {
			wantSame(t, digital(t, open(t, testenv.Root(t, "testdata/"+name), recording.Hints{})), sample())
		})
	}
}

func TestPublicEDFFilesSurviveARoundTrip(t *testing.T) {
	for _, path := range testenv.Must(filepath.Glob(testenv.Data(t, "corpus/edf/*.?df"))) {
		original, err := Open(path, recording.Hints{})
		if err != nil || original.Info().Duration() == 0 {
			continue // the refused and the empty have their own tests
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			defer func() { testenv.Check(t, original.Close()) }()
			name := "back" + filepath.Ext(path)
			want := testenv.Must(os.ReadFile(save(t, name, original, Options{})))
			for _, via := range []string{"a.npy", "a.h5"} {
				if channels := original.Info().Channels; via == "a.npy" && slices.ContainsFunc(channels, func(c recording.Channel) bool { return c.Rate != channels[0].Rate }) {
					_, err := Write(t.Context(), filepath.Join(t.TempDir(), via), original, Options{})
					testenv.WantError(t, err, fmt.Sprint(channels[0].Rate, " Hz"), "recording.Select", "resample")
					continue
				}
				between := digital(t, open(t, save(t, via, original, Options{}), recording.Hints{}))
				if wantSame(t, between, original); !original.Info().Start.IsZero() && !bytes.Equal(testenv.Must(os.ReadFile(save(t, name, between, Options{}))), want) {
					t.Errorf("by way of %s, the file is not that of a direct copy", via)
				}
			}
		})
	}
}

func TestArraysAreInVoltsAndOtherReadersAgree(t *testing.T) {
	file := testenv.Must(os.Open(save(t, "a.npy", sample(), Options{})))
	var values []float64
	testenv.Check(t, npyio.Read(file, &values))
	testenv.Check(t, file.Close())
	if len(values) != 48 || math.Abs(values[0]+500e-6) > 1e-15 || values[24+2] != 1 {
		t.Error(values)
	}
	const script = `
import sys, h5py, mne
with h5py.File(sys.argv[1]) as h:
    print(h["channels/label"].asstr()[0], h["signals/0"][0, 0] * h["channels/gain"][0] + h["channels/offset"][0], h["signals/0"].compression)
for path in sys.argv[2:]:
    print([(float(a["onset"]), str(a["description"]), *a.get("ch_names", ())) for a in mne.read_annotations(path)])`
	single := sample().Info().Clone()
	single.Annotations, single.Segments = single.Annotations[1:], recording.Continuous(24, 8)
	got := testenv.Run(t, testenv.Python(t, "h5py", "mne"), "-c", script, save(t, "a.h5", sample(), Options{}),
		npy.AnnotationsPath(file.Name()), npy.AnnotationsPath(save(t, "b.npy", recording.WithInfo(sample(), single), Options{})))
	if want := "Fp1 -500.0 gzip\n[(0.5, 'Reveil; _1'), (2.0, 'BAD boundary'), (2.0, 'EDGE boundary'), (2.5, 'blink', 'Fp1')]\n[(11.0, 'blink')]\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestNaNStaysWhereItIs(t *testing.T) {
	want := [][]float64{{1, math.NaN(), math.Inf(-1), 4}}
	src := testenv.Must(recording.FromSamples(recording.Info{Channels: []recording.Channel{{Label: "Cz", Unit: "V", Rate: 1}}}, want))
	for _, name := range []string{"a.npy", "a.h5"} {
		if got := sourcetest.Physical(open(t, save(t, name, src, Options{}), recording.Hints{})); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestDamagedArraysAndSidecarsAreRefused(t *testing.T) {
	path := save(t, "a.npy", sample(), Options{})
	array, sidecar := testenv.Must(os.ReadFile(path)), testenv.Must(os.ReadFile(npy.SidecarPath(path)))
	swap := func(data []byte, old, new string) []byte { return bytes.Replace(data, []byte(old), []byte(new), 1) }
	for want, files := range map[string][2][]byte{
		"cut short":             {array[:len(array)-1], sidecar},
		"inside its header":     {array[:40], sidecar},
		"only 384 follow":       {swap(array, "(2, 24), }            ", "(99999999999, 9999), }"), sidecar},
		"but the array has":     {swap(array, "(2, 24)", "(2, 23)"), sidecar},
		"does not fit it":       {array, swap(sidecar, `"rate_hz": 8`, `"rate_hz": 80`)},
		"upgrade eegmend":       {array, swap(sidecar, `"version": 1`, `"version": 2`)},
		"is not valid":          {array, sidecar[:100]},
		"is not a channel type": {array, swap(sidecar, `"type": ""`, `"type": "meg"`)},
		"Hints.Layout":          {array, []byte(`{"somebody": "else's"}`)},
	} {
		testenv.Check(t, os.WriteFile(path, files[0], 0o600))
		testenv.Check(t, os.WriteFile(npy.SidecarPath(path), files[1], 0o600))
		_, err := Open(path, recording.Hints{})
		testenv.WantError(t, err, "a.npy", want)
	}
}

func TestPublicArrays(t *testing.T) {
	var expected map[string]struct {
		Signal   json.RawMessage
		Channels int      `json:"n_channels"`
		Rate     float64  `json:"sample_rate"`
		RateAt   string   `json:"sample_rate_at"`
		Labels   []string `json:"channel_names_first"`
		Stats    []struct {
			Ch             int
			Mean, Min, Max float64
		} `json:"stats_stored_values"`
	}
	testenv.Check(t, json.Unmarshal(testenv.Must(os.ReadFile(testenv.Data(t, "corpus/arrays/expected.json"))), &expected))
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			path, hints := testenv.Data(t, "corpus/arrays/"+name), recording.Hints{}
			needs(t, path)
			f, err := Open(path, hints)
			switch {
			case err == nil:
				testenv.Check(t, f.Close())
			case want.Signal == nil:
				testenv.WantError(t, err, "no EEG signal")
				return
			case strings.HasPrefix(want.RateAt, "not stored"):
				testenv.WantError(t, err, "Hints.Rate")
				hints.Rate = want.Rate
			default:
				testenv.WantError(t, err, "several signals", "Hints.Dataset")
				hints.Dataset = strings.Trim(string(want.Signal), "[]\" \n")
			}
			src := open(t, path, hints)
			info, stored := src.Info(), sourcetest.Stored(src)
			if sourcetest.Conform(t, src); len(info.Channels) != want.Channels || math.Abs(info.Channels[0].Rate/want.Rate-1) > 1e-9 || !slices.Equal(info.Labels()[:len(want.Labels)], want.Labels) {
				t.Fatalf("%d channels at %g Hz: %.80s", len(info.Channels), info.Channels[0].Rate, info.Labels())
			}
			for _, s := range want.Stats {
				if slices.Min(stored[s.Ch]) != s.Min || slices.Max(stored[s.Ch]) != s.Max {
					t.Errorf("channel %d runs from %g to %g", s.Ch, slices.Min(stored[s.Ch]), slices.Max(stored[s.Ch]))
				}
			}
		})
	}
}
